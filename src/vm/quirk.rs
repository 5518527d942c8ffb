//! Quirks: forms of text that are not portable between the two machines. They help to choose a
//! dialect, and `check` reports them.

use super::Dialect;
use super::instruction::Instruction;
use crate::base::locale::{Message, msg, verbatim};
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
        match machine {
            _ if self == Underscore => true,
            Dialect::Ewvm => self.loads_only_on_vms(),
            Dialect::Vms => self.is_sign_of_ewvm() && self != PushSp || self == LabelAsMnemonic,
        }
    }

    fn loads_only_on_vms(self) -> bool {
        use Quirk::*;
        matches!(
            self,
            Only(Dialect::Vms, "FTAN") | CheckWithoutComma | HashComment | BlankBeforeColon
        )
    }

    pub fn describe(self) -> (Message, Support) {
        use Quirk::*;
        let (vms, ewvm) = (Support::Only(Dialect::Vms), Support::Only(Dialect::Ewvm));
        match self {
            Only(dialect, mnemonic) => (verbatim(format!("`{mnemonic}`")), Support::Only(dialect)),
            CommaInCheck => (msg!(vm_form_comma_in_check), ewvm),
            RealWithoutPoint => (msg!(vm_form_real), ewvm),
            PlusSign => (msg!(vm_form_plus_sign), ewvm),
            NumberWithoutBlank => (msg!(vm_form_joined_number), ewvm),
            JoinedInstructions => (msg!(vm_form_joined_instruction), ewvm),
            LabelFromDigit => (msg!(vm_form_label_from_digit), ewvm),
            PushSp => (verbatim("`PUSHSP`"), Support::Differs),
            Block => (msg!(vm_form_block), ewvm),
            LabelInOtherCase => (msg!(vm_form_label_case), ewvm),
            LabelAsMnemonic => (msg!(vm_form_label_as_mnemonic), ewvm),
            CheckWithoutComma => (msg!(vm_form_check_without_comma), vms),
            HashComment => (msg!(vm_form_hash_comment), vms),
            BlankBeforeColon => (msg!(vm_form_blank_before_colon), vms),
            Escape => (msg!(vm_form_escape), vms),
            LabelsAlikeButForCase => (msg!(vm_form_labels_alike), vms),
            Underscore => (msg!(vm_form_underscore), Support::Neither),
            LongDup => (msg!(vm_form_long_dup), Support::Differs),
        }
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
        if self.point_to_ewvm() || self.iter().any(|(quirk, _)| quirk == Quirk::LabelAsMnemonic) {
            return Some(Dialect::Ewvm);
        }
        self.iter().any(|(quirk, _)| quirk.loads_only_on_vms()).then_some(Dialect::Vms)
    }

    pub fn point_to_ewvm(&self) -> bool {
        self.iter().any(|(quirk, _)| quirk.is_sign_of_ewvm())
    }
}
