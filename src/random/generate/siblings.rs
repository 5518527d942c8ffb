//! LBS, Simples, SBas and SB, from the generator that the tester uses, but not held to the limits.

use super::{Case, Host};
use crate::front::Language;
use crate::random::course::family::{self, Manner, Shape};
use crate::random::dice::Dice;
use crate::random::host::Call;

pub fn lbs(dice: &mut Dice) -> Case {
    program(dice, Language::Lbs)
}

pub fn simples(dice: &mut Dice) -> Case {
    program(dice, Language::Simples)
}

pub fn sbas(dice: &mut Dice) -> Case {
    program(dice, Language::SBas)
}

pub fn sb(dice: &mut Dice) -> Case {
    program(dice, Language::Sb)
}

fn program(dice: &mut Dice, language: Language) -> Case {
    let manner = dice.pick(&[Manner::Fair, Manner::Loose]);
    let program = family::program(dice, Shape::of(language), manner);
    let draft = program.draft();
    let before = draft.inputs.into_iter().map(|input| Call::new("f1", input)).collect();
    Case::called(language, draft.source, program.twin(), Host { before, ..Host::default() })
}
