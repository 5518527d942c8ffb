//! LBS, Simples, SBas and SB, from the generator that the tester uses, but not held to the limits.

use super::{Case, Host};
use crate::front::Language;
use crate::random::dice::Dice;
use crate::random::host::Call;
use crate::tester::programs::random::family::{self, Variant};
use crate::tester::programs::random::family_program::Shape;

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
    let variant = dice.pick(&[Variant::Fair, Variant::Loose]);
    let generated = family::program(dice, Shape::of(language), variant);
    let program = generated.program();
    let before = program.inputs.into_iter().map(|input| Call::new("f1", input)).collect();
    Case::called(language, program.source, generated.twin(), Host { before, ..Host::default() })
}
