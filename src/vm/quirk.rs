//! Quirks: forms of text that are not portable between the two machines. They help to choose a
//! dialect, and `check` reports them.

use super::Dialect;
use super::instruction::Instruction;
use crate::base::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Quirk {
    /// A mnemonic that the other machine lacks, or fails to run.
    Only(Dialect, &'static str),
    CommaInCheck,
    RealWithoutPoint,
    PlusSign,
    NumberWithoutBlank,
    JoinedInstructions,
    LabelFromDigit,
    PushSp,
    Block,
    LabelInOtherCase,
    LabelAsMnemonic,
    CheckWithoutComma,
    HashComment,
    BlankBeforeColon,
    Escape,
    LabelsAlikeButForCase,
    Underscore,
    LongDup,
}

/// What the real machines make of a quirk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Support {
    Only(Dialect),
    Neither,
    Differs,
}

impl Quirk {
    pub fn of(instruction: Instruction) -> Option<Quirk> {
        use Instruction::*;
        Some(match instruction {
            _ if instruction.is_only_in_ewvm() => {
                Quirk::Only(Dialect::Ewvm, instruction.mnemonic())
            }
            FTan | Free => Quirk::Only(Dialect::Vms, instruction.mnemonic()),
            PushSp => Quirk::PushSp,
            Alloc(_) | AllocN => Quirk::Block,
            Dup(2..) | DupN => Quirk::LongDup,
            _ => return None,
        })
    }

    /// Whether it shows that the program was written for EWVM.
    pub fn is_sign_of_ewvm(self) -> bool {
        use Quirk::*;
        matches!(self, Only(Dialect::Ewvm, _) | PushSp | CommaInCheck | RealWithoutPoint)
            || matches!(self, PlusSign | NumberWithoutBlank | JoinedInstructions | LabelFromDigit)
    }

    /// Whether the real machine refuses a text that has it, or else dies before running it.
    pub fn is_refused_by(self, machine: Dialect) -> bool {
        use Quirk::*;
        match (self, machine) {
            (Underscore, _) => true,
            (
                Only(Dialect::Vms, "FTAN") | CheckWithoutComma | HashComment | BlankBeforeColon,
                _,
            ) => machine == Dialect::Ewvm,
            (PushSp, _) | (_, Dialect::Ewvm) => false,
            (_, Dialect::Vms) => self.is_sign_of_ewvm() || self == LabelAsMnemonic,
        }
    }

    pub fn describe(self) -> (String, Support) {
        use Quirk::*;
        let (vms, ewvm) = (Support::Only(Dialect::Vms), Support::Only(Dialect::Ewvm));
        let (what, support) = match self {
            Only(dialect, mnemonic) => return (format!("`{mnemonic}`"), Support::Only(dialect)),
            CommaInCheck => ("`CHECK` with a comma", ewvm),
            RealWithoutPoint => ("a real that is not digits, a point and digits", ewvm),
            PlusSign => ("a number with `+`", ewvm),
            NumberWithoutBlank => ("a number with no blank before it", ewvm),
            JoinedInstructions => ("an instruction or a label with no blank before it", ewvm),
            LabelFromDigit => ("a label that starts with a digit", ewvm),
            PushSp => ("`PUSHSP`", Support::Differs),
            Block => ("keeping values in a block", ewvm),
            LabelInOtherCase => ("using a label in another letter case", ewvm),
            LabelAsMnemonic => ("a label that is also a mnemonic", ewvm),
            CheckWithoutComma => ("`CHECK` without a comma", vms),
            HashComment => ("a comment after `#`", vms),
            BlankBeforeColon => ("a blank before a label's `:`", vms),
            Escape => ("an escape other than `\\n`", vms),
            LabelsAlikeButForCase => ("telling labels apart by letter case", vms),
            Underscore => ("`_` in a label", Support::Neither),
            LongDup => ("duplicating more than one cell", Support::Differs),
        };
        (what.into(), support)
    }
}

/// The first place of each quirk.
#[derive(Default, Debug)]
pub struct Quirks(Vec<(Quirk, Span)>);

impl Quirks {
    pub fn note(&mut self, quirk: Quirk, span: Span) {
        if !self.iter().any(|(earlier, _)| earlier == quirk) {
            self.0.push((quirk, span));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Quirk, Span)> {
        self.0.iter().copied()
    }

    /// The one machine that the text is for, if it has a sign of EWVM or only one can load it.
    pub fn only_machine(&self) -> Option<Dialect> {
        use Quirk::*;
        let has = |wanted: &[Quirk]| self.iter().any(|(quirk, _)| wanted.contains(&quirk));
        if self.point_to_ewvm() || has(&[LabelAsMnemonic]) {
            return Some(Dialect::Ewvm);
        }
        let only_vms =
            [Only(Dialect::Vms, "FTAN"), CheckWithoutComma, HashComment, BlankBeforeColon];
        has(&only_vms).then_some(Dialect::Vms)
    }

    pub fn point_to_ewvm(&self) -> bool {
        self.iter().any(|(quirk, _)| quirk.is_sign_of_ewvm())
    }
}
