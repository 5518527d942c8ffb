//! Vector instructions. One table gives each its opcode and its operands, for both the bytes and the
//! assembly text.

use super::inst::{Mem, Reg};

/// A vector register. Those from 16 on need AVX-512.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Xmm(pub u8);

/// A mask register of AVX-512. As an instruction's mask, number 0 stands for all lanes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct K(pub u8);

/// The encoding and the size of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    /// The destination is also the first source.
    Sse,
    Avx128,
    Avx256,
    Avx512,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Xmm(Xmm),
    K(K),
    Reg(Reg),
    Mem(Mem),
    /// `disp(base,index,scale)`, with an index in each lane.
    Lanes {
        base: Reg,
        index: Xmm,
        scale: u8,
        disp: i32,
    },
    Imm(u8),
}

macro_rules! operand_from {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Operand {
            fn from(operand: $type) -> Operand {
                Operand::$variant(operand)
            }
        }
    )*};
}
operand_from!(Xmm(Xmm), K(K), Reg(Reg), Mem(Mem), Imm(u8));

/// An instruction, with its operands in the fields that encode them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct VectorInst {
    pub op: VectorOp,
    pub form: Form,
    /// ModRM's two operands, the `vvvv` register of the VEX or EVEX prefix, and the immediate byte.
    pub reg: u8,
    pub rm: Operand,
    pub vvvv: u8,
    pub imm: u8,
    /// The lanes that it works on. A load that is no gather sets the others to 0.
    pub mask: K,
}

/// The field that holds an operand, and what kind of register that is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Field {
    Reg(Class),
    Vvvv(Class),
    Rm(Class),
    Imm,
    /// A vector register in the upper half of the last byte.
    Last,
    /// `{rz-sae}`: with AVX-512, it rounds towards zero and leaves the floating-point state alone.
    Rounding,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    /// A vector register of the instruction's size, of half that, or of 128 bits.
    Whole,
    Half,
    Low,
    Mask,
    General,
}

pub struct Encoding {
    /// The mnemonic without its leading `v`: first for SSE and AVX, then for AVX-512.
    pub names: [&'static str; 2],
    /// The legacy prefix or 0, the escape byte after 0x0f or 0, and the opcode.
    pub bytes: [u8; 3],
    /// What ModRM's `reg` field holds if no operand is there.
    pub extension: u8,
    /// EVEX's W bit, which is set for lanes of 64 bits.
    pub is_wide: bool,
    /// The destination first, as in Intel's manual.
    pub fields: &'static [Field],
}

macro_rules! operations {
    ($($op:ident: $name:literal $(or $evex:literal)?, $bytes:expr, $fields:expr $(, $key:ident = $value:expr)*;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum VectorOp { $($op),* }

        impl VectorOp {
            #[cfg(test)]
            pub const ALL: &[VectorOp] = &[$(VectorOp::$op),*];

            pub fn encoding(self) -> &'static Encoding {
                const TABLE: &[Encoding] = &[$(Encoding {
                    $($key: $value,)*
                    ..Encoding {
                        names: [$name, [$($evex,)? $name][0]],
                        bytes: $bytes,
                        extension: 0,
                        is_wide: false,
                        fields: $fields,
                    }
                }),*];
                &TABLE[self as usize]
            }
        }
    };
}

use {Class::*, Field::*};
const UNARY: &[Field] = &[Reg(Whole), Rm(Whole)];
const BINARY: &[Field] = &[Reg(Whole), Vvvv(Whole), Rm(Whole)];
const WITH_IMM: &[Field] = &[Reg(Whole), Vvvv(Whole), Rm(Whole), Imm];
const STORE: &[Field] = &[Rm(Whole), Reg(Whole)];
const SHIFT: &[Field] = &[Vvvv(Whole), Rm(Whole), Imm];
const CONVERT: &[Field] = &[Reg(Whole), Rm(Whole), Rounding];
const DIVIDE: &[Field] = &[Reg(Whole), Vvvv(Whole), Rm(Whole), Rounding];
const ON_MASKS: &[Field] = &[Reg(Mask), Vvvv(Mask), Rm(Mask)];

operations! {
    Move: "movdqa" or "movdqa32", [0x66, 0, 0x6f], UNARY;
    Load: "movdqu" or "movdqu32", [0xf3, 0, 0x6f], UNARY;
    Store: "movdqu" or "movdqu32", [0xf3, 0, 0x7f], STORE;
    ToFirstLane: "movd", [0x66, 0, 0x6e], &[Reg(Low), Rm(General)];
    FromFirstLane: "movd", [0x66, 0, 0x7e], &[Rm(General), Reg(Low)];
    Broadcast: "pbroadcastd", [0x66, 0x38, 0x58], &[Reg(Whole), Rm(Low)];

    Add: "paddd", [0x66, 0, 0xfe], BINARY;
    Sub: "psubd", [0x66, 0, 0xfa], BINARY;
    Mul: "pmulld", [0x66, 0x38, 0x40], BINARY;
    MulEven: "pmuludq", [0x66, 0, 0xf4], BINARY, is_wide = true;
    MulEvenSigned: "pmuldq", [0x66, 0x38, 0x28], BINARY, is_wide = true;
    Min: "pminsd", [0x66, 0x38, 0x39], BINARY;
    Max: "pmaxsd", [0x66, 0x38, 0x3d], BINARY;
    MinUnsigned: "pminud", [0x66, 0x38, 0x3b], BINARY;
    And: "pand" or "pandd", [0x66, 0, 0xdb], BINARY;
    AndNot: "pandn" or "pandnd", [0x66, 0, 0xdf], BINARY;
    Or: "por" or "pord", [0x66, 0, 0xeb], BINARY;
    Xor: "pxor" or "pxord", [0x66, 0, 0xef], BINARY;
    Shl: "pslld", [0x66, 0, 0x72], SHIFT, extension = 6;
    Shr: "psrld", [0x66, 0, 0x72], SHIFT, extension = 2;
    Sar: "psrad", [0x66, 0, 0x72], SHIFT, extension = 4;
    SarEach: "psravd", [0x66, 0x38, 0x46], BINARY;

    Permute: "permd", [0x66, 0x38, 0x36], BINARY;
    ZeroExtendBytes: "pmovzxbd", [0x66, 0x38, 0x31], &[Reg(Whole), Rm(Low)];
    SignExtendBytes: "pmovsxbd", [0x66, 0x38, 0x21], &[Reg(Whole), Rm(Low)];
    ZeroExtendWords: "pmovzxwd", [0x66, 0x38, 0x33], &[Reg(Whole), Rm(Half)];
    SignExtendWords: "pmovsxwd", [0x66, 0x38, 0x23], &[Reg(Whole), Rm(Half)];
    Shuffle: "pshufd", [0x66, 0, 0x70], &[Reg(Whole), Rm(Whole), Imm];
    ShuffleTwo: "shufps", [0, 0, 0xc6], WITH_IMM;
    Extract128: "extracti128" or "extracti32x4", [0x66, 0x3a, 0x39], &[Rm(Low), Reg(Whole), Imm];

    ToSingle: "cvtdq2ps", [0, 0, 0x5b], CONVERT;
    FromSingle: "cvtps2dq", [0x66, 0, 0x5b], CONVERT;
    DivSingle: "divps", [0, 0, 0x5e], DIVIDE;
    ToDouble: "cvtdq2pd", [0xf3, 0, 0xe6], &[Reg(Whole), Rm(Half)];
    FromDouble: "cvtpd2dq", [0xf2, 0, 0xe6], &[Reg(Half), Rm(Whole), Rounding], is_wide = true;
    DivDouble: "divpd", [0x66, 0, 0x5e], DIVIDE, is_wide = true;

    // AVX2 has no mask registers. Its masks are vectors, with -1 in each lane that is set.
    Insert128: "inserti128", [0x66, 0x3a, 0x38], &[Reg(Whole), Vvvv(Whole), Rm(Low), Imm];
    Equal: "pcmpeqd", [0x66, 0, 0x76], BINARY;
    Greater: "pcmpgtd", [0x66, 0, 0x66], BINARY;
    BlendAvx2: "blendvps", [0x66, 0x3a, 0x4a], &[Reg(Whole), Vvvv(Whole), Rm(Whole), Last];
    Signs: "movmskps", [0, 0, 0x50], &[Reg(General), Rm(Whole)];
    MaskedLoadAvx2: "pmaskmovd", [0x66, 0x38, 0x8c], BINARY;
    MaskedStoreAvx2: "pmaskmovd", [0x66, 0x38, 0x8e], &[Rm(Whole), Vvvv(Whole), Reg(Whole)];
    GatherAvx2: "pgatherdd", [0x66, 0x38, 0x90], &[Reg(Whole), Rm(Whole), Vvvv(Whole)];
    PackWords: "packssdw", [0x66, 0, 0x6b], BINARY;
    PackUnsignedWords: "packusdw", [0x66, 0x38, 0x2b], BINARY;
    PackBytes: "packsswb", [0x66, 0, 0x63], BINARY;
    PackUnsignedBytes: "packuswb", [0x66, 0, 0x67], BINARY;
    StoreEightBytes: "movq", [0x66, 0, 0xd6], STORE;
    SaveFloatState: "stmxcsr", [0, 0, 0xae], &[Rm(General)], extension = 3;
    LoadFloatState: "ldmxcsr", [0, 0, 0xae], &[Rm(General)], extension = 2;

    // AVX-512 only.
    BroadcastGeneral: "pbroadcastd", [0x66, 0x38, 0x7c], &[Reg(Whole), Rm(General)];
    Extract256: "extracti64x4", [0x66, 0x3a, 0x3b], &[Rm(Half), Reg(Whole), Imm], is_wide = true;
    Insert256: "inserti64x4", [0x66, 0x3a, 0x3a], &[Reg(Whole), Vvvv(Whole), Rm(Half), Imm], is_wide = true;
    Compare: "pcmpd", [0x66, 0x3a, 0x1f], &[Reg(Mask), Vvvv(Whole), Rm(Whole), Imm];
    Blend: "pblendmd", [0x66, 0x38, 0x64], BINARY;
    PermuteTwo: "permi2d", [0x66, 0x38, 0x76], BINARY;
    TruncateToBytes: "pmovdb", [0xf3, 0x38, 0x31], &[Rm(Low), Reg(Whole)];
    TruncateToWords: "pmovdw", [0xf3, 0x38, 0x33], &[Rm(Half), Reg(Whole)];
    Gather: "pgatherdd", [0x66, 0x38, 0x90], UNARY;
    Scatter: "pscatterdd", [0x66, 0x38, 0xa0], STORE;

    // Those on mask registers have a VEX prefix: `Avx256` with three operands, and otherwise `Avx128`.
    MaskLoad: "kmovw", [0, 0, 0x90], &[Reg(Mask), Rm(Mask)];
    MaskStore: "kmovw", [0, 0, 0x91], &[Rm(Mask), Reg(Mask)];
    MaskBits: "kmovw", [0, 0, 0x93], &[Reg(General), Rm(Mask)];
    MaskAnd: "kandw", [0, 0, 0x41], ON_MASKS;
    MaskAndNot: "kandnw", [0, 0, 0x42], ON_MASKS;
    MaskOr: "korw", [0, 0, 0x45], ON_MASKS;
}

impl Operand {
    /// A register's number, or an immediate.
    pub fn number(self) -> u8 {
        match self {
            Operand::Xmm(self::Xmm(number))
            | Operand::K(self::K(number))
            | Operand::Imm(number) => number,
            Operand::Reg(reg) => reg as u8,
            Operand::Mem(_) | Operand::Lanes { .. } => {
                unreachable!("only ModRM can address memory")
            }
        }
    }
}

impl VectorInst {
    /// The operands are in the order of [`Encoding::fields`].
    pub fn new(op: VectorOp, form: Form, operands: &[Operand]) -> VectorInst {
        let encoding = op.encoding();
        let (reg, rm) = (encoding.extension, Operand::Imm(0));
        let mut inst = VectorInst { op, form, reg, rm, vvvv: 0, imm: 0, mask: K(0) };
        for (field, &operand) in encoding.fields.iter().zip(operands) {
            match field {
                Reg(_) => inst.reg = operand.number(),
                Vvvv(_) => inst.vvvv = operand.number(),
                Rm(_) => inst.rm = operand,
                Last => inst.imm = operand.number() << 4,
                Imm | Rounding => inst.imm = operand.number(),
            }
        }
        inst
    }

    pub fn has(&self, field: Field) -> bool {
        self.op.encoding().fields.contains(&field)
    }

    /// Whether the lanes outside its mask become 0.
    pub fn zeroes(&self) -> bool {
        use VectorOp::*;
        self.mask != K(0)
            && matches!(
                self.op,
                Load | ZeroExtendBytes | SignExtendBytes | ZeroExtendWords | SignExtendWords
            )
    }
}
