//! Every form of instruction, with every register and at the edges of each immediate's size.

use crate::opt::ssa::{Narrow, Size};
use crate::x64::inst::*;
use crate::x64::vector_inst::{Class, Field, Form, K, Operand, VectorInst, VectorOp, Xmm};

/// AVX-512 counts a short displacement in units of up to 64 bytes.
const EDGES: [i32; 13] =
    [0, 1, -1, 127, 128, -128, -129, i32::MAX, i32::MIN, 508, 8128, 8192, -8192];
const WIDTHS: [Width; 2] = [Width::Long, Width::Quad];

pub fn all() -> Vec<Inst> {
    let mut insts = vec![
        Inst::Cdq,
        Inst::RepStos,
        Inst::Leave,
        Inst::Ret,
        Inst::Syscall,
        Inst::Ud2,
        Inst::Endbr64,
    ];
    insts.extend([Inst::Vzeroupper, Inst::Cpuid, Inst::Xgetbv]);
    for reg in Reg::ALL {
        insts.extend([Inst::Push(reg), Inst::Pop(reg)]);
        insts.extend([false, true].map(|is_untracked| Inst::JumpThrough { reg, is_untracked }));
        insts.extend(Cc::ALL.map(|cc| Inst::Set { cc, dst: reg }));
    }
    let pairs = Reg::ALL.into_iter().flat_map(|reg| Reg::ALL.map(|other| (reg, Rm::Reg(other))));
    // Each address meets one register. Seventeen is prime, so they pair up in ever new ways.
    let turns = (0..).map(|turn| Reg::ALL[turn % 17 % 16]);
    for (turn, (reg, rm)) in pairs.chain(turns.zip(addresses().map(Rm::Mem))).enumerate() {
        // The sixteen turns of each register cover every edge, shift and condition.
        let turn = turn / 16 + turn % 16;
        for width in WIDTHS {
            general(&mut insts, width, reg, rm, turn);
        }
        VectorOp::ALL.iter().for_each(|&op| vector(&mut insts, op, reg as u8, rm, turn));
    }
    insts
}

fn addresses() -> impl Iterator<Item = Mem> {
    let indices = || Reg::ALL.into_iter().filter(|&index| index != Reg::Rsp);
    let based = Reg::ALL.into_iter().flat_map(|base| EDGES.map(|disp| Mem::Base { base, disp }));
    let pairs = indices().flat_map(|index| Reg::ALL.map(|base| (base, index))).enumerate();
    let indexed = pairs.map(|(turn, (base, index))| Mem::Indexed {
        base,
        index,
        scale: 1 << (turn / 7 % 4),
        disp: EDGES[turn % EDGES.len()],
    });
    let scaled = indices().zip(EDGES.into_iter().cycle());
    let scaled = scaled
        .flat_map(|(index, disp)| [1, 2, 4, 8].map(|scale| Mem::Scaled { index, scale, disp }));
    based.chain(indexed).chain(scaled)
}

fn general(insts: &mut Vec<Inst>, width: Width, reg: Reg, rm: Rm, turn: usize) {
    use AluOp::*;
    use UnaryOp::*;
    let imm = EDGES[turn % EDGES.len()];
    for (dst, src) in [(rm, reg.into()), (reg.into(), rm.into()), (rm, Src::Imm(imm))] {
        insts.push(Inst::Mov { width, dst, src });
        insts.extend([Add, Or, And, Sub, Xor, Cmp].map(|op| Inst::Alu { op, width, dst, src }));
    }
    insts.extend([reg.into(), Src::Imm(imm)].map(|rhs| Inst::Test { width, lhs: rm, rhs }));
    let unary = [Inc, Dec, Neg, Imul, Div, Idiv];
    insts.extend(unary.map(|op| Inst::Unary { op, width, operand: rm }));
    let (shifts, amount) = ([ShiftOp::Shl, ShiftOp::Shr, ShiftOp::Sar], [1, 2, 31, 63][turn % 4]);
    insts.extend(shifts.map(|op| Inst::Shift { op, width, dst: rm, amount }));
    insts.extend(shifts.map(|op| Inst::ShiftBy { op, dst: rm }));
    insts.extend([
        Inst::TrailingZeros { dst: reg, src: rm },
        Inst::Imul { width, dst: reg, src: rm },
        Inst::ImulImm { width, dst: reg, src: rm, imm },
        Inst::Cmov { cc: Cc::ALL[turn % 16], width, dst: reg, src: rm },
        Inst::SignExtend { dst: reg, src: rm },
    ]);
    insts.extend(Narrow::ALL.map(|from| Inst::Extend { from, dst: reg, src: rm }));
    if let Rm::Mem(mem) = rm {
        insts.push(Inst::Lea { width, dst: reg, src: mem });
        for src in [reg.into(), Src::Imm(imm)] {
            insts.extend([Size::Byte, Size::Word].map(|size| Inst::StoreLow {
                size,
                dst: mem,
                src,
            }));
        }
    }
}

/// The forms that the processor has of an operation.
fn forms_of(op: VectorOp) -> &'static [Form] {
    use {Form::*, VectorOp::*};
    match op {
        Store | Xor => &[Sse, Avx128, Avx256, Avx512],
        ToFirstLane | FromFirstLane => &[Sse, Avx128],
        SaveFloatState | LoadFloatState | MaskLoad | MaskStore | MaskBits => &[Avx128],
        Insert128 | Equal | Greater | BlendAvx2 | Signs | MaskedLoadAvx2 | MaskedStoreAvx2
        | GatherAvx2 => &[Avx256],
        MaskAnd | MaskAndNot | MaskOr => &[Avx256],
        PackWords | PackUnsignedWords | PackBytes | PackUnsignedBytes | StoreEightBytes => {
            &[Avx128]
        }
        PermuteTwo | TruncateToBytes | TruncateToWords => &[Avx512],
        BroadcastGeneral | Extract256 | Insert256 | Compare | Blend | Gather | Scatter => &[Avx512],
        _ => &[Avx256, Avx512],
    }
}

fn vector(insts: &mut Vec<Inst>, op: VectorOp, first: u8, rm: Rm, turn: usize) {
    use VectorOp::*;
    for &form in forms_of(op) {
        let register = |class, number: u8| match class {
            Class::Mask => Operand::K(K(number % 8)),
            Class::General => Operand::Reg(Reg::ALL[usize::from(number % 16)]),
            _ if form == Form::Avx512 => {
                Operand::Xmm(Xmm((number + 16 * ((turn as u8 / 3) >> (number % 2) & 1)) % 32))
            }
            _ => Operand::Xmm(Xmm(number % 16)),
        };
        let has_lanes = matches!(op, Gather | GatherAvx2 | Scatter);
        let fields = op.encoding().fields;
        let needs_register = fields.contains(&Field::Rounding)
            || matches!(
                op,
                Move | Shl
                    | Shr
                    | Sar
                    | Signs
                    | BroadcastGeneral
                    | MaskBits
                    | MaskAnd
                    | MaskAndNot
                    | MaskOr
                    | FromDouble
            );
        let needs_memory = matches!(
            op,
            Load | Store
                | StoreEightBytes
                | MaskedLoadAvx2
                | MaskedStoreAvx2
                | MaskStore
                | SaveFloatState
                | LoadFloatState
        );
        let operand = |field: &Field| match (*field, rm) {
            (Field::Reg(class), _) => Some(register(class, first)),
            (Field::Vvvv(class), _) if has_lanes => Some(register(class, first + 2)),
            (Field::Vvvv(class), _) => {
                Some(register(class, if form == Form::Sse { first } else { turn as u8 }))
            }
            (Field::Rm(class), Rm::Mem(Mem::Base { base, disp })) if has_lanes => {
                let index = Xmm(register(class, first + 1).number());
                Some(Operand::Lanes { base, index, scale: 1 << (turn % 3), disp })
            }
            (Field::Rm(class), Rm::Reg(reg)) => {
                (!has_lanes && !needs_memory).then(|| register(class, reg as u8))
            }
            (Field::Rm(_), Rm::Mem(mem)) => (!has_lanes && !needs_register).then_some(mem.into()),
            (Field::Last, _) => Some(register(Class::Whole, turn as u8 + 5)),
            (Field::Imm | Field::Rounding, _) => Some(Operand::Imm([1, 6, 0x4e][turn % 3])),
        };
        let mask = match op {
            Gather | Scatter => K(1 + turn as u8 % 7),
            Add | Sub | Mul | And | AndNot | Or | Min | Max | MinUnsigned | Load | Store
            | Compare | Blend | ZeroExtendBytes | SignExtendBytes | ZeroExtendWords
            | SignExtendWords | TruncateToBytes | TruncateToWords
                if form == Form::Avx512 =>
            {
                K(turn as u8 % 8)
            }
            _ => K(0),
        };
        let operands: Option<Vec<Operand>> = fields.iter().map(operand).collect();
        insts.extend(operands.map(|operands| {
            Inst::Vector(VectorInst { mask, ..VectorInst::new(op, form, &operands) })
        }));
    }
}
