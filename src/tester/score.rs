//! Turns a verdict's tallies into a mark.

use std::collections::BTreeMap;

use super::Verdict;
use super::verdict::{Standing, Tally};

#[derive(Clone)]
pub struct Rubric {
    /// The score of a submission that passes everything.
    pub scale: f64,
    /// By the name of a topic or a rule. Without them, each of [`Verdict::rows`] weighs 1.
    pub weights: Option<BTreeMap<String, f64>>,
}

impl Default for Rubric {
    fn default() -> Rubric {
        Rubric { scale: 10.0, weights: None }
    }
}

/// What one topic or rule adds to the score.
pub struct Part {
    pub name: &'static str,
    pub tally: Tally,
    pub earned: f64,
    pub worth: f64,
}

/// Rounds down to hundredths, so that only a submission without failures gets the whole scale.
pub fn round_down(mark: f64) -> f64 {
    const ROUNDING_ERROR: f64 = 1e-9;
    (100.0 * mark + ROUNDING_ERROR).floor() / 100.0
}

impl Verdict {
    /// The scale is shared by weight among the topics and rules that had programs.
    ///
    /// A program that one of the submission's faults kept from being judged earns nothing here.
    /// Otherwise a second fault could raise the total by hiding the first.
    pub fn parts(&self) -> Vec<Part> {
        let mut rows: Vec<_> = self.rows().collect();
        if let Some(weights) = &self.rubric.weights {
            let is_new = |rule| self.rows().all(|(name, _)| name != rule);
            rows.extend(
                self.rule_rows().filter(|(rule, _)| is_new(*rule) && weights.contains_key(*rule)),
            );
        }
        rows.retain(|(_, tally)| tally.planned > 0);
        let weight = |name: &str| match &self.rubric.weights {
            Some(weights) => weights.get(name).copied().unwrap_or(0.0),
            None => 1.0,
        };
        let total: f64 = rows.iter().map(|(name, _)| weight(name)).sum();
        let part = |(name, tally): (&'static str, Tally)| {
            let worth = if total > 0.0 { self.rubric.scale * weight(name) / total } else { 0.0 };
            let share = if self.passes_nothing() {
                0.0
            } else {
                tally.passed as f64 / tally.planned as f64
            };
            Part { name, tally, earned: worth * share, worth }
        };
        rows.into_iter().map(part).collect()
    }

    fn passes_nothing(&self) -> bool {
        self.topics.iter().all(|(_, tally)| tally.passed == 0)
    }

    /// It is `None` for what was not judged, and if nothing that was tried has any weight.
    pub fn score(&self) -> Option<f64> {
        if self.standing() == Standing::NotJudged || self.refusal().is_some() {
            return None;
        }
        if self.obstacle.is_some() {
            return Some(0.0);
        }
        let parts = self.parts();
        let has_weight = parts.iter().any(|part| part.worth > 0.0);
        has_weight.then(|| round_down(parts.iter().map(|part| part.earned).sum()))
    }
}
