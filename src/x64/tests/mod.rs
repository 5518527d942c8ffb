//! The encoder, the assembler and the printer, against iced-x86 and GNU as.

mod baseline;
mod forms;

use std::fs;
use std::process::Command;

use iced_x86::{Decoder, Formatter, GasFormatter, Instruction, Mnemonic};

use super::assembler::{Assembler, PackedOperand};
use super::inst::*;
use super::vector_inst::{Form, VectorInst, VectorOp};
use super::{Code, GlobalLayout, Item, Program};
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::ir::Module;
use crate::output::{assembly, syntax::Printer};
use crate::random::dice::Dice;

fn settings() -> Settings {
    Settings { keep_lines: true, keep_listing: true, ..Settings::default() }
}

fn assemble(labels: u32, items: impl IntoIterator<Item = Item>) -> Code {
    assemble_as(false, labels, items)
}

/// `Align(n)` stands for a loop of `n` bytes.
fn assemble_as(is_hot: bool, labels: u32, items: impl IntoIterator<Item = Item>) -> Code {
    let mut asm = Assembler::new(settings(), labels, 0);
    asm.align_jumps(is_hot);
    for item in items {
        match item {
            Item::Inst(inst) => asm.emit(inst),
            Item::Label(label) => asm.bind(label),
            Item::Align(size) => {
                let start = asm.start_loop();
                (0..size).for_each(|_| asm.emit(Inst::Cdq));
                asm.end_straight_loop(start);
            }
            _ => unreachable!(),
        }
    }
    asm.finish(Callee::Runtime(Routine::Write))
}

fn alone(code: Code) -> (Module, Source, Program) {
    let module = Module::default();
    let program = Program::new(vec![code], GlobalLayout::new(&module), "test", settings());
    (module, Source::new("test", ""), program)
}

fn decode(bytes: &[u8], offset: u32) -> Instruction {
    let decoded = Decoder::with_ip(64, bytes, offset.into(), 0).decode();
    assert_eq!(decoded.len(), bytes.len(), "{bytes:02x?}");
    decoded
}

/// Checks that GNU as makes the same bytes of the code's text.
fn check_with_gnu_as(code: Code) {
    let (module, source, program) = alone(code);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.s"), assembly::text(&module, &source, &program, false))
        .unwrap();
    let script = "as --fatal-warnings a.s -o a.o && objcopy -O binary -j .text a.o a.bin";
    assert!(
        Command::new("sh").args(["-c", script]).current_dir(&folder).status().unwrap().success()
    );
    let (theirs, code) = (fs::read(folder.path().join("a.bin")).unwrap(), &program.functions[0]);
    for (offset, item, bytes) in code.items() {
        assert_eq!(bytes, &theirs[offset as usize..][..bytes.len()], "{item:?}");
    }
    assert_eq!(theirs.len(), code.bytes.len());
}

#[test]
fn every_form_decodes_to_what_is_printed() {
    let (module, source, program) = alone(assemble(0, forms::all().into_iter().map(Item::Inst)));
    let printer = Printer::new(&module, &source, &program);
    let mut formatter = GasFormatter::new();
    formatter.options_mut().set_number_base(iced_x86::NumberBase::Decimal);

    formatter.options_mut().set_always_show_scale(true);
    for (offset, item, bytes) in program.functions[0].items() {
        let Item::Inst(inst) = item else { continue };
        let options = formatter.options_mut();
        options.set_use_pseudo_ops(!matches!(inst, Inst::Vector(_)));
        options.set_signed_immediate_operands(!matches!(inst, Inst::Vector(_)));
        options.set_gas_show_mnemonic_size_suffix(!matches!(
            inst,
            Inst::Cmov { .. } | Inst::Set { .. } | Inst::Leave | Inst::Ret
        ));
        let mut theirs = String::new();
        formatter.format(&decode(bytes, offset), &mut theirs);
        let ours = printer.inst(inst, |_| unreachable!()).replace(" 0(,", "(,").replace(' ', "");
        let ours = match inst {
            // The decoder leaves out a source that is also the destination.
            Inst::ImulImm { dst, src, .. } if src == dst.into() => {
                ours.rsplit_once(',').unwrap().0.into()
            }
            Inst::RepStos => ours + "%eax,(%rdi)",
            Inst::Vector(VectorInst { op: VectorOp::FromDouble, form: Form::Avx256, .. }) => {
                ours.replace("dq", "dqy")
            }
            _ => ours,
        };
        assert_eq!(ours, theirs.replace(' ', "").replace(",)", ")"), "{inst:?}");
    }
}

#[test]
fn gnu_as_gives_every_form_the_same_bytes() {
    check_with_gnu_as(assemble(0, forms::all().into_iter().map(Item::Inst)));
}

#[test]
fn an_address_from_rip_allows_for_the_immediate_after_it() {
    let (width, dst) = (Width::Long, Rm::Mem(Mem::Data { data: Data::Globals, disp: 12 }));
    for src in [Src::Reg(Reg::R9), Src::Imm(1), Src::Imm(1000)] {
        for inst in [Inst::Mov { width, dst, src }, Inst::Alu { op: AluOp::Cmp, width, dst, src }] {
            let mut code = assemble(0, [Item::Inst(inst)]);
            let [relocation] = code.relocations[..] else { panic!("{inst:?}") };
            let field = relocation.resolve(100, 5000);
            code.bytes[relocation.offset as usize..][..4].copy_from_slice(&field);
            assert_eq!(decode(&code.bytes, 100).ip_rel_memory_address(), 5012, "{inst:?}");
        }
    }
}

#[test]
fn the_short_cut_gives_the_bytes_of_the_instructions_that_it_lists() {
    let edges = [0, 127, 128, -128, -129, 1 << 30];
    let mut places = Reg::ALL.map(PackedOperand::register).to_vec();
    places.extend(edges.map(PackedOperand::slot).into_iter().chain([
        PackedOperand::global(Data::Initialised, 0),
        PackedOperand::global(Data::Globals, 1 << 30),
    ]));
    let constants = edges.into_iter().chain([i32::MIN, i32::MAX]);
    let sources: Vec<_> =
        places.iter().copied().chain(constants.clone().map(PackedOperand::constant)).collect();
    let (mut asm, mut expected) = (Assembler::new(settings(), 0, 0), Vec::new());
    let pairs = places.iter().flat_map(|&dst| sources.iter().map(move |&src| (dst, src)));
    for (dst, src) in pairs.filter(|(dst, src)| !(dst.is_memory() && src.is_memory())) {
        let width = Width::Long;
        asm.copy(dst, src);
        expected.extend((dst != src).then(|| Inst::Mov { width, dst: dst.rm(), src: src.src() }));
        for op in [AluOp::Add, AluOp::Sub, AluOp::Cmp] {
            asm.alu(op, dst, src);
            expected.push(Inst::Alu { op, width, dst: dst.rm(), src: src.src() });
        }
        if let (Rm::Reg(reg), None) = (dst.rm(), src.as_constant()) {
            asm.multiply(dst, src);
            expected.push(Inst::Imul { width, dst: reg, src: src.rm() });
            for imm in constants.clone() {
                asm.scale(dst, src, imm);
                expected.push(Inst::ImulImm { width, dst: reg, src: src.rm(), imm });
            }
        }
    }
    let expected = assemble(0, expected.into_iter().map(Item::Inst));
    let quick = asm.finish(expected.symbol);
    quick.items().zip(expected.items()).for_each(|(quick, expected)| assert_eq!(quick, expected));
    assert_eq!(
        (quick.bytes.len(), quick.relocations),
        (expected.bytes.len(), expected.relocations)
    );
}

fn filler(bytes: usize) -> impl Iterator<Item = Item> {
    std::iter::repeat_n(Item::Inst(Inst::Cdq), bytes)
}

/// Checks that each jump lands on its label, and that each padding aligns what follows it.
fn check_layout(code: &Code) {
    let place =
        |label| code.listing.iter().find(|(_, item)| *item == Item::Label(label)).unwrap().0;
    for (offset, item, bytes) in code.items() {
        if let Some(target) = item.target() {
            assert_eq!(decode(bytes, offset).near_branch_target(), u64::from(place(target)));
        } else if let Item::Align(alignment) = item {
            assert!(bytes.len() < alignment as usize);
            assert!(bytes.is_empty() || (offset + bytes.len() as u32).is_multiple_of(alignment));
            assert!(
                Decoder::new(64, bytes, 0).iter().all(|no_op| no_op.mnemonic() == Mnemonic::Nop)
            );
        } else if let Item::Inst(inst) = item {
            assert_eq!(bytes, assemble(0, [item]).bytes, "{inst:?}");
        }
    }
}

#[test]
fn jumps_change_size_where_gnu_as_changes_it() {
    let mut items = Vec::new();
    let conditions = Cc::ALL.into_iter().map(Some).chain([None]);
    let cases = conditions.flat_map(|cc| (125..=129).map(move |gap| (cc, gap)));
    for (number, (cc, gap)) in (0..).zip(cases) {
        let (ahead, back) = (Label(2 * number), Label(2 * number + 1));
        let jump =
            |target| Item::Inst(cc.map_or(Inst::Jump(target), |cc| Inst::JumpIf(cc, target)));
        items.extend([jump(ahead)].into_iter().chain(filler(gap)).chain([Item::Label(ahead)]));
        items.extend([Item::Label(back)].into_iter().chain(filler(gap)).chain([jump(back)]));
    }
    let code = assemble(2 * 17 * 5, items);
    check_layout(&code);
    let sizes =
        code.items().filter(|(_, item, _)| item.target().is_some()).map(|item| item.2.len());
    assert_eq!(sizes.take(10).collect::<Vec<_>>(), [2, 2, 2, 2, 2, 6, 6, 6, 6, 6]);
    check_with_gnu_as(code);
}

#[test]
fn padding_is_that_of_gnu_as() {
    let padded = |bytes| filler(bytes).chain([Item::Align(64)]);
    check_with_gnu_as(assemble(0, (1..=64).flat_map(padded)));
}

#[test]
fn a_loop_is_padded_just_when_it_would_reach_the_end_of_its_last_fetch_block() {
    for (before, size, padding) in [(8, 23, 0), (8, 24, 24), (20, 40, 0), (25, 40, 7), (32, 32, 0)]
    {
        let code = assemble(0, filler(before).chain([Item::Align(size)]));
        assert_eq!(code.bytes.len(), before + padding + size as usize, "{size} after {before}");
    }
}

/// Each jump just reaches over the next, until the last one grows: a round for each.
#[test]
fn a_chain_of_jumps_that_push_one_another_out_of_reach_still_lands() {
    const JUMPS: u32 = 40;
    let mut items = Vec::new();
    for number in 0..JUMPS {
        items.push(Item::Inst(Inst::Jump(Label(number))));
        items.extend(number.checked_sub(1).map(|earlier| Item::Label(Label(earlier))));
        items.extend(filler(125));
    }
    items.extend(filler(9).chain([Item::Label(Label(JUMPS - 1))]));
    items.extend([Item::Label(Label(JUMPS)), Item::Inst(Inst::Jump(Label(JUMPS)))]);
    let code = assemble(JUMPS + 1, items);
    check_layout(&code);
    assert!(code.bytes.ends_with(b"\xe9\xfb\xff\xff\xff"), "the rounds ran out");
    check_with_gnu_as(code);
}

#[test]
fn random_jumps_land_and_relocations_follow_their_instructions() {
    let call = Item::Inst(Inst::Call(Callee::Libc(Libc::Puts)));
    for seed in 0..100 {
        let (mut dice, mut items) = (Dice::seeded(seed), Vec::new());
        let labels = 1 + dice.below(40);
        for label in (0..labels as u32).map(Label) {
            let target = Label(dice.below(labels) as u32);
            let jumps = [Inst::Jump(target), Inst::JumpIf(Cc::L, target)].map(Item::Inst);
            items.extend([Item::Label(label)].into_iter().chain(filler(dice.below(40))));
            items.push(dice.pick(&[Item::Align(16), call, jumps[0], jumps[1]]));
        }
        let code = assemble(labels as u32, items);
        check_layout(&code);
        let fields = code.listing.iter().filter(|(_, item)| *item == call).map(|(at, _)| at + 1);
        assert!(fields.eq(code.relocations.iter().map(|found| found.offset)), "seed {seed}");
    }
}

#[test]
fn a_hot_jump_and_its_comparison_are_padded_just_when_they_would_reach_a_boundary() {
    let test = Inst::Test { width: Width::Long, lhs: Reg::Rax.into(), rhs: Reg::Rax.into() };
    let call = Inst::Call(Callee::Libc(Libc::Puts));
    let (near, far) = (Inst::JumpIf(Cc::E, Label(0)), Inst::JumpIf(Cc::E, Label(1)));
    let groups: [(&[Inst], usize); 5] =
        [(&[test, near], 4), (&[test, far], 8), (&[far], 6), (&[call], 5), (&[Inst::Ret], 1)];
    for ((group, size), start) in groups.iter().flat_map(|&group| (0..33).map(move |n| (group, n)))
    {
        let mut items: Vec<Item> = filler(start).collect();
        items.extend(group.iter().copied().map(Item::Inst).chain([Item::Label(Label(0))]));
        items.extend(filler(200).chain([Item::Label(Label(1))]));
        let code = assemble_as(true, 2, items);
        check_layout(&code);
        let first = code.items().find(|&(_, item, _)| item == Item::Inst(group[0])).unwrap();
        let expected = if start + size >= 32 { 32 } else { start };
        assert_eq!((first.0 as usize, code.alignment), (expected, 32), "{group:?} at {start}");
    }
}

#[test]
fn gnu_as_pads_hot_jumps_alike() {
    const LABELS: u32 = 400;
    let test = Inst::Test { width: Width::Long, lhs: Reg::Rax.into(), rhs: Reg::Rax.into() };
    let (mut dice, mut items) = (Dice::seeded(0), Vec::new());
    for number in 0..LABELS {
        let target = Label((number + dice.below(24) as u32).saturating_sub(12).min(LABELS - 1));
        items.extend([Item::Label(Label(number))].into_iter().chain(filler(dice.below(12))));
        items.extend([test, Inst::JumpIf(Cc::L, target)].map(Item::Inst));
    }
    let code = assemble_as(true, LABELS, items);
    check_layout(&code);
    check_with_gnu_as(code);
}
