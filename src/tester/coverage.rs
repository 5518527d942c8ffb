//! Decides what a rule that is scored apart loses for the programs on which it could not be judged.
//!
//! Code that crashes shows nothing of whether it saves registers. That should cost only the topic of
//! the crash. But if a feature never ran to its end, the crash may hide a broken rule, and hiding a
//! fault must not raise the score. So a program with such a feature still counts against the rule.
//! Only a feature's own topic tells whether it ran, since other programs may jump over it.

use super::programs::{Feature, Features, TestCase, Topic};

#[derive(Default)]
pub struct Coverage<'a> {
    judged: Vec<(Topic, &'a TestCase)>,
    unjudged: Vec<(Topic, &'a TestCase)>,
    /// The features that kept the rule in a rewritten program of their own topic.
    kept_when_rewritten: Vec<Feature>,
}

/// The features of a program that its topic is about.
fn own_features(&(topic, case): &(Topic, &TestCase)) -> Vec<Feature> {
    let is_own = |feature: &&Feature| feature.topics(case.dialect.lang).contains(&topic);
    Features::of(case).iter().filter(is_own).cloned().collect()
}

impl<'a> Coverage<'a> {
    pub fn add(&mut self, topic: Topic, case: &'a TestCase, is_judged: bool) {
        if is_judged { &mut self.judged } else { &mut self.unjudged }.push((topic, case));
    }

    pub fn add_rewritten(&mut self, topic: Topic, case: &TestCase) {
        self.kept_when_rewritten.extend(own_features(&(topic, case)));
    }

    /// How many of the unjudged programs cost the rule nothing.
    pub fn excused(self) -> usize {
        if self.unjudged.is_empty() || self.judged.is_empty() {
            return 0;
        }
        let seen: Features =
            self.judged.iter().flat_map(own_features).chain(self.kept_when_rewritten).collect();
        let is_seen = |feature: &Feature| seen.contains(feature);
        let hidden: Features =
            self.unjudged.iter().flat_map(own_features).filter(|it| !is_seen(it)).collect();
        let is_excused = |case| !Features::of(case).iter().any(|it| hidden.contains(it));
        self.unjudged.iter().filter(|(_, case)| is_excused(case)).count()
    }
}
