//! `.eh_frame`: how to find each function's caller, from any of its instructions.

use gimli::write::{
    CallFrameInstruction, CommonInformationEntry, EhFrame, FrameDescriptionEntry, FrameTable,
};
use gimli::{DW_EH_PE_pcrel, DW_EH_PE_sdata4, Encoding, Format, X86_64};

use super::section::{Base, Section, dwarf_register};
use crate::x64::{Program, Unwind};

/// Functions are written this many at a time, since `gimli` holds some 400 bytes for each.
const BATCH: usize = 256;

/// `starts` has each function's offset in the text.
pub fn eh_frame(program: &Program, starts: &[u32]) -> gimli::write::Result<Section> {
    let encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 1 };
    let mut on_entry = CommonInformationEntry::new(encoding, 1, -8, X86_64::RA);
    on_entry.fde_address_encoding = DW_EH_PE_pcrel | DW_EH_PE_sdata4;
    on_entry.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
    on_entry.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));

    let mut section = EhFrame(Section::default());
    section.0.relocations.reserve_exact(starts.len());
    for (codes, starts) in program.functions.chunks(BATCH).zip(starts.chunks(BATCH)) {
        let mut table = FrameTable::default();
        let on_entry = table.add_cie(on_entry.clone());
        for (code, &start) in codes.iter().zip(starts) {
            let size = code.bytes.len() as u32;
            let mut entry = FrameDescriptionEntry::new(Base::Text.plus(start), size);
            for &(offset, change) in &code.unwind {
                entry.add_instruction(offset, instruction(change));
            }
            table.add_fde(on_entry, entry);
        }
        table.write_eh_frame(&mut section)?;
    }
    Ok(section.0)
}

fn instruction(change: Unwind) -> CallFrameInstruction {
    match change {
        Unwind::Cfa(reg, offset) => CallFrameInstruction::Cfa(dwarf_register(reg), offset),
        Unwind::Saved(reg, offset) => CallFrameInstruction::Offset(dwarf_register(reg), offset),
        Unwind::Restored(reg) => CallFrameInstruction::Restore(dwarf_register(reg)),
        Unwind::RememberState => CallFrameInstruction::RememberState,
        Unwind::RestoreState => CallFrameInstruction::RestoreState,
    }
}
