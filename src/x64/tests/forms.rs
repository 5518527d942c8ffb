//! Every form of instruction, with every register and at the edges of each immediate's size.

use crate::x64::inst::*;

const EDGES: [i32; 9] = [0, 1, -1, 127, 128, -128, -129, i32::MAX, i32::MIN];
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
    insts.push(Inst::Vzeroupper);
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
        vector(&mut insts, Xmm(reg as u8), rm, turn);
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
    insts.extend([
        Inst::Imul { width, dst: reg, src: rm },
        Inst::ImulImm { width, dst: reg, src: rm, imm },
        Inst::Cmov { cc: Cc::ALL[turn % 16], width, dst: reg, src: rm },
        Inst::SignExtend { dst: reg, src: rm },
        Inst::ZeroExtendByte { dst: reg, src: rm },
    ]);
    if let Rm::Mem(mem) = rm {
        insts.extend([
            Inst::Lea { width, dst: reg, src: mem },
            Inst::StoreByte { dst: mem, src: reg },
        ]);
    }
}

fn vector(insts: &mut Vec<Inst>, dst: Xmm, rm: Rm, turn: usize) {
    use {VectorOp::*, VectorShift::*};
    let rhs = match rm {
        Rm::Reg(reg) => XmmRm::Xmm(Xmm(reg as u8)),
        Rm::Mem(mem) => XmmRm::Mem(mem),
    };
    let third = Xmm(turn as u8 % 16);
    for form in [Form::Sse, Form::Avx128, Form::Avx256] {
        let lhs = if form == Form::Sse { dst } else { third };
        #[rustfmt::skip]
        let ops = [
            Paddd, Psubd, Pand, Pandn, Por, Pxor, Pcmpeqd, Pcmpgtd, Pmuludq, Punpckldq,
            Pmulld, Pminsd, Pmaxsd,
        ];
        insts.extend(ops.map(|op| Inst::Vector { op, form, dst, lhs, rhs }));
        insts.push(Inst::VectorMove { form, dst, src: rhs });
        if form != Form::Avx256 {
            insts.push(Inst::MovdToVector { form, dst, src: rm });
            insts.push(Inst::MovdFromVector { form, dst: rm, src: dst });
        }
        if let Rm::Reg(reg) = rm {
            insts.push(Inst::ByteSigns { form, dst: reg, src: dst });
        }
        match rhs {
            XmmRm::Mem(mem) => insts.push(Inst::VectorStore { form, dst: mem, src: dst }),
            XmmRm::Xmm(src) => {
                let (shifts, amount) = ([Pslld, Psrld, Psrad], [1, 31, 32][turn % 3]);
                insts.extend(shifts.map(|op| Inst::VectorShift {
                    op,
                    form,
                    dst,
                    src: lhs,
                    amount,
                }));
                insts.push(Inst::Shuffle { form, dst, src, order: [0, 0x4e, 0xff][turn % 3] });
            }
        }
    }
    if let XmmRm::Xmm(src) = rhs {
        insts.extend([Inst::Broadcast { dst, src }, Inst::ExtractHigh { dst, src }]);
        insts.push(Inst::InsertHigh { dst, low: third, high: src });
    }
}
