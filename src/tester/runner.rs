//! Runs test cases on a driver, and keeps account of the time that hangs cost.

use std::io;

use super::drivers::{Outcome, TestDriver};
use super::programs::TestCase;

/// How many times the usual limits on time a program gets before it is first said to hang.
pub const GENEROUS: u32 = 5;

/// What is known of how long the submission takes.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Unknown,
    /// It has needed more than the usual time, and ended.
    Slow,
    /// It has hung under generous limits, so it need not be waited for that long again.
    Hangs,
}

pub struct Runner<'a> {
    pub driver: &'a mut dyn TestDriver,
    pace: Pace,
    /// The sum of the limits that were reached. It does not depend on how busy the machine is.
    pub lost_milliseconds: u32,
}

impl<'a> Runner<'a> {
    pub fn new(driver: &'a mut dyn TestDriver) -> Runner<'a> {
        Runner { driver, pace: Pace::Unknown, lost_milliseconds: 0 }
    }

    pub fn run(&mut self, case: &TestCase) -> io::Result<Outcome> {
        let patience = if self.pace == Pace::Slow { GENEROUS } else { 1 };
        let mut outcome = self.driver.run(case, patience)?;
        let loss = outcome.lost_milliseconds();
        if loss > 0 && self.pace == Pace::Unknown {
            outcome = self.driver.run(case, GENEROUS)?;
            self.pace = if outcome.lost_milliseconds() > 0 { Pace::Hangs } else { Pace::Slow };
        }
        if outcome.lost_milliseconds() > 0 {
            self.lost_milliseconds += loss;
        }
        outcome.failures.retain(|failure| case.dialect.has_rule(failure.rule()));
        Ok(outcome)
    }
}

/// How many of the samples pass, and how many end with status 0.
pub fn try_samples(
    driver: &mut dyn TestDriver,
    samples: &[TestCase],
) -> io::Result<(usize, usize)> {
    let (mut passed, mut accepted) = (0, 0);
    for case in samples {
        let outcome = driver.run(case, 2)?;
        passed +=
            usize::from(outcome.wrong_answer().is_none() && outcome.reason_to_skip().is_none());
        accepted += usize::from(outcome.exited_with_zero);
    }
    Ok((passed, accepted))
}

/// Finds how the submission expects its source. If no way gives right answers, the best is one that
/// the submission does not refuse.
pub fn choose_convention(driver: &mut dyn TestDriver, samples: &[TestCase]) -> io::Result<()> {
    if driver.subject().conventions() == 1 {
        return Ok(());
    }
    let (mut best, mut best_counts) = (0, (0, 0));
    for convention in 0..driver.subject().conventions() {
        driver.subject().set_convention(convention);
        let counts = try_samples(driver, samples)?;
        if counts > best_counts {
            (best, best_counts) = (convention, counts);
        }
        if counts.0 == samples.len() {
            break;
        }
    }
    driver.subject().set_convention(best);
    Ok(())
}
