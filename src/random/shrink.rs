//! Shrinks a generated program on which our own compiler fails. What failing means is the caller's
//! to say.
//!
//! It shrinks the generator's random choices and generates again, so the twin in C and the calling
//! program shrink along with the source. What a generator always writes, such as declarations and
//! checksums, stays. Only `tester/programs/shrink.rs`, which edits the text, can remove that.

use std::ops::Range;

use super::dice::{Dice, HasDice};
use super::generate::{Case, Generator};

/// Shrinks the program of `seed` through the generator's choices, so every program tried is valid
/// and has its twin.
pub fn by_choices(generator: Generator, seed: u64, mut fails: impl FnMut(&Case) -> bool) -> Case {
    let mut dice = Dice::seeded(seed);
    let mut shortest = generator(&mut dice);
    simplest_choices(dice, |dice| {
        let case = generator(dice);
        let still_fails = fails(&case);
        if still_fails && case.source.len() < shortest.source.len() {
            shortest = case;
        }
        still_fails
    });
    shortest
}

/// The simplest choices found for which `fails` still holds, ready to be replayed.
fn simplest_choices(mut best: Dice, mut fails: impl FnMut(&mut Dice) -> bool) -> Dice {
    let mut attempt = |best: &mut Dice, range: Range<usize>, replacement: &[u32]| {
        let mut choices = best.choices.clone();
        choices.splice(range, replacement.iter().copied());
        let mut dice = Dice::replaying(choices);
        let still_fails = fails(&mut dice);
        dice.choices.truncate(dice.used);
        let is_better = still_fails && (dice.used, &dice.choices) < (best.used, &best.choices);
        if is_better {
            *best = dice;
        }
        is_better
    };
    loop {
        let before = best.choices.clone();
        // An item is recorded after those inside it, so going backwards tries the large first.
        for item in (0..best.items.len()).rev() {
            if let Some(range) = best.items.get(item).cloned() {
                attempt(&mut best, range, &[]);
            }
        }
        for at in 0..best.used {
            let Some(&choice) = best.choices.get(at).filter(|&&choice| choice > 0) else {
                continue;
            };
            // A simpler choice often needs fewer of those that follow it.
            let ends = (at + 1..=(at + 6).min(best.used)).collect::<Vec<_>>();
            if !ends.into_iter().any(|end| attempt(&mut best, at..end, &[0])) && choice > 1 {
                attempt(&mut best, at..at + 1, &[choice / 2]);
            }
        }
        if best.choices == before {
            return Dice::replaying(before);
        }
    }
}

#[test]
fn a_list_shrinks_to_the_item_at_fault() {
    let list = |dice: &mut Dice| dice.several(40, |dice| dice.below(10));
    let fails = |dice: &mut Dice| list(dice).contains(&7);
    let mut all = (0..).map(Dice::seeded);
    let failing = all.find_map(|mut dice| {
        let items = list(&mut dice);
        (items.len() > 20 && items.contains(&7)).then_some(dice)
    });
    assert_eq!(list(&mut simplest_choices(failing.unwrap(), fails)), [7]);
}
