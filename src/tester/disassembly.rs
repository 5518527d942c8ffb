//! A student's bytes as instructions, with the evidence marked. No mark is a guess: each says what
//! the bytes are, or what the processor did.

use iced_x86::{
    Decoder, DecoderOptions, FlowControl, Formatter, GasFormatter, Instruction,
    InstructionInfoFactory, OpAccess, OpKind,
};

use super::verdict::CodeLine;

pub struct Code {
    pub bytes: Vec<u8>,
    pub start: u64,
    pub entry: u64,
    /// The bytes are exactly those that were written. Otherwise their end is not known.
    pub is_whole: bool,
}

/// What a run has shown about the code.
pub enum Evidence {
    None,
    DiedAt(u64),
    /// These registers were not restored.
    Lost(Vec<&'static str>),
    /// The stack was misaligned at a call to the BPL function with this number.
    Calls(i64),
}

impl Code {
    fn offset(&self, address: u64) -> u64 {
        address.wrapping_sub(self.start)
    }

    /// How the processor came to be at `address`, if that is not among the bytes.
    pub fn describe_stray(&self, address: u64) -> Option<&'static str> {
        match self.offset(address).checked_sub(self.bytes.len() as u64)? {
            0 if self.is_whole => Some("runs past its last byte"),
            _ => Some("goes to an address outside itself"),
        }
    }

    /// Decodes from the first byte on. Where the end is not known, it stops after a return or a jump
    /// that nothing seen so far goes beyond.
    fn instructions(&self) -> Vec<Instruction> {
        let (mut all, mut furthest) = (Vec::new(), self.offset(self.entry));
        for instruction in Decoder::with_ip(64, &self.bytes, 0, DecoderOptions::NONE) {
            furthest = furthest
                .max(target(&instruction).filter(|&to| to < self.bytes.len() as u64).unwrap_or(0));
            all.push(instruction);
            let leaves = matches!(
                instruction.flow_control(),
                FlowControl::Return | FlowControl::UnconditionalBranch
            );
            let is_blank = self.bytes[instruction.next_ip() as usize..].starts_with(&[0; 8]);
            if !self.is_whole && (is_blank || leaves && instruction.next_ip() > furthest) {
                break;
            }
        }
        all
    }

    pub fn listing(&self, evidence: &Evidence) -> Vec<CodeLine> {
        let (instructions, mut formatter) = (self.instructions(), GasFormatter::new());
        let options = formatter.options_mut();
        options.set_gas_show_mnemonic_size_suffix(true);
        options.set_space_after_operand_separator(true);
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_signed_immediate_operands(true);
        options.set_first_operand_char_index(7);
        let line = |instruction: &Instruction| {
            let bytes = &self.bytes[instruction.ip() as usize..instruction.next_ip() as usize];
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
            let mut text = format!("{:04x}  {hex:24}", instruction.ip());
            formatter.format(instruction, &mut text);
            CodeLine { text, mark: self.mark(instruction, &instructions, evidence) }
        };
        let mut lines: Vec<_> = instructions.iter().map(line).collect();
        if let Evidence::Lost(_) = evidence {
            // The first write of each register says it all.
            let mut told = Vec::new();
            for line in &mut lines {
                line.mark = line.mark.take().filter(|mark| !told.contains(mark));
                told.extend(line.mark.clone());
            }
        }
        lines
    }

    fn mark(
        &self,
        instruction: &Instruction,
        all: &[Instruction],
        evidence: &Evidence,
    ) -> Option<String> {
        let holds = |instruction: &Instruction, offset| {
            (instruction.ip()..instruction.next_ip()).contains(&offset)
        };
        let mut marks = Vec::new();
        if instruction.is_invalid() {
            marks.push("these bytes are no instruction".into());
        }
        if let Some(to) = target(instruction) {
            let is_call = instruction.flow_control() == FlowControl::Call;
            match all.iter().find(|other| holds(other, to)) {
                Some(other) if other.ip() != to => {
                    marks.push(format!("this lands inside the instruction at {:04x}", other.ip()))
                }
                None if self.is_whole || !is_call && to >= self.bytes.len() as u64 => {
                    marks.push("this goes outside the code".into())
                }
                _ => {}
            }
        }
        match evidence {
            Evidence::DiedAt(address) if holds(instruction, self.offset(*address)) => {
                let is_inside = instruction.ip() != self.offset(*address);
                marks.push(
                    if is_inside {
                        "it died part of the way into these bytes"
                    } else {
                        "it died here"
                    }
                    .into(),
                );
            }
            Evidence::Lost(names) => {
                marks.extend(
                    written(instruction)
                        .filter(|name| names.contains(&&name[..]))
                        .map(|name| format!("this writes %{name}")),
                );
            }
            _ => {}
        }
        (!marks.is_empty()).then(|| marks.join("; "))
    }
}

/// Where a direct jump or call goes.
fn target(instruction: &Instruction) -> Option<u64> {
    (instruction.op0_kind() == OpKind::NearBranch64).then(|| instruction.near_branch_target())
}

/// The 64-bit names of the registers that it changes.
fn written(instruction: &Instruction) -> impl Iterator<Item = String> + use<> {
    let mut factory = InstructionInfoFactory::new();
    let used = factory.info(instruction).used_registers().to_vec().into_iter();
    let changed = used.filter(|used| {
        matches!(used.access(), OpAccess::Write | OpAccess::ReadWrite | OpAccess::CondWrite)
    });
    changed.map(|used| format!("{:?}", used.register().full_register()).to_lowercase())
}

#[test]
fn each_kind_of_evidence_is_marked() {
    // jne +1; mov $5, %ebx; jmp +64; a byte that 64-bit mode lacks
    let bytes = vec![0x75, 0x01, 0xbb, 5, 0, 0, 0, 0xeb, 0x40, 0x06];
    let code = Code { bytes, start: 0x1000, entry: 0x1000, is_whole: true };
    let marks = |evidence| {
        code.listing(&evidence)
            .into_iter()
            .map(|line| line.mark.unwrap_or_default())
            .collect::<Vec<_>>()
    };
    let lost = marks(Evidence::Lost(vec!["rbx"]));
    let inside = "this lands inside the instruction at 0002";
    assert_eq!(
        lost,
        [
            inside,
            "this writes %rbx",
            "this goes outside the code",
            "these bytes are no instruction"
        ]
    );
    assert_eq!(marks(Evidence::DiedAt(0x1002))[1], "it died here");
}
