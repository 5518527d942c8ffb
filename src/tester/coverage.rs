//! Decides whether programs that could not be judged lower the score of a rule, such as
//! `saved-registers`.
//!
//! Code that crashes shows nothing about whether it saves registers, and the crash already costs
//! its topic. So such a program is normally left out of the rule's total. The exception is a
//! feature that never ran to its end in its own topic: the crash may then hide a broken rule, so
//! programs with that feature count against the rule. Other topics prove nothing about a feature,
//! since their programs may jump over it.

use super::programs::{Feature, Features, TestCase, Topic};

#[derive(Default)]
pub struct Coverage<'a> {
    judged: Vec<(Topic, &'a TestCase)>,
    unjudged: Vec<(Topic, &'a TestCase)>,
    /// The features for which a rewritten program of their own topic obeyed the rule.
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
