//! Decides what a rule that is scored apart loses for the programs on which it could not be judged.
//!
//! Code that crashes shows nothing of whether it saves registers. That should cost only the topic of
//! the crash. But if a construct never ran to its end, the crash may hide a broken rule, and hiding
//! a fault must not raise the score. So such a program is excused only if the rule was judged on
//! each of its features in some other program.

use super::programs::{Features, TestCase};

#[derive(Default)]
pub struct Coverage<'a> {
    judged: Vec<&'a TestCase>,
    unjudged: Vec<&'a TestCase>,
}

impl<'a> Coverage<'a> {
    pub fn add(&mut self, case: &'a TestCase, is_judged: bool) {
        if is_judged { &mut self.judged } else { &mut self.unjudged }.push(case);
    }

    /// How many of the unjudged programs cost the rule nothing.
    pub fn excused(&self) -> usize {
        if self.unjudged.is_empty() || self.judged.is_empty() {
            return 0;
        }
        let seen: Features = self.judged.iter().flat_map(|case| Features::of(case)).collect();
        self.unjudged.iter().filter(|case| Features::of(case).are_among(&seen)).count()
    }
}
