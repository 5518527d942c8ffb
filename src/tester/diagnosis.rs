//! Reduces many failing programs to a few distinct faults, and decides which topics each one costs.
//!
//! A failure that no known fault explains is shrunk. Experiments then show which features of the
//! shrunk program the fault needs: a feature is needed if the program passes without it. From then
//! on the fault explains every failing program that has those features. It costs the topics that
//! are about its most advanced feature.

use std::io;
use std::mem::discriminant;

use super::drivers::{Failure, TestDriver};
use super::finding::{Cause, Evidence, Finding, Rule, Spelling};
use super::programs::{self, Feature, Features, Program, Scenario, TestCase, Topic};
use super::runner::Runner;
use super::verdict::{Fault, Tally};

const MOST_FAULTS: usize = 8;
/// How many failures of one topic are shrunk.
const MOST_FROM_A_TOPIC: usize = 4;
/// The most milliseconds spent waiting on hung programs while shrinking one fault, and all faults.
const HANG_BUDGET_PER_FAULT: u32 = 2500;
const HANG_BUDGET_FOR_SHRINKING: u32 = 6000;
/// A run under the sanitizers costs about as much as so many plain ones.
const COST_OF_MEMORY_CHECK: i32 = 10;

/// A failure that has been shrunk and explained.
struct KnownFault {
    case: TestCase,
    failure: Failure,
    evidence: Evidence,
    first_met: Topic,
    /// What a program must have to show it.
    features: Features,
    /// `features`, plus those that no experiment could remove from the shrunk program.
    possible_features: Features,
    /// The topics that it costs.
    topics: Vec<Topic>,
    has_cost_a_topic: bool,
}

impl KnownFault {
    fn rule(&self) -> Rule {
        self.failure.rule()
    }

    fn explains(&self, features: &Features) -> bool {
        let is_shrunk = self.case.program.expected().is_none();
        is_shrunk && self.rule().is_about_answers() && self.features.is_subset_of(features)
    }

    /// Whether `other` is most likely this fault again.
    fn is_repeated_by(&self, other: &KnownFault) -> bool {
        let is_shared = |own: &Cause| match own {
            Cause::Leftover(_) => false,
            // A generator has separate code for each kind of parameter.
            Cause::PassesAddress | Cause::ReadAtGeneration | Cause::PointerTruncated => false,
            Cause::MemoryError(_) | Cause::Spelling(_) => other.evidence.causes.contains(own),
            _ => {
                other.evidence.causes.iter().any(|theirs| discriminant(theirs) == discriminant(own))
            }
        };
        let crash = self.evidence.backtrace.first();
        let same_crash = crash.is_some() && crash == other.evidence.backtrace.first();
        if same_crash
            || self.differs_only_in_names(other)
            || self.evidence.causes.iter().any(is_shared)
        {
            return true;
        }
        match self.rule().is_about_answers() && other.rule().is_about_answers() {
            true if self.features.is_empty() => {
                other.features.is_empty() && is_alike(&self.failure, &other.failure)
            }
            true => self.features.is_subset_of(&other.possible_features),
            false => self.covers(&other.failure.finding),
        }
    }

    /// Whether the two are one mistake, seen with two parameters or two variables.
    fn differs_only_in_names(&self, other: &KnownFault) -> bool {
        let (own, theirs) = (self.features.without_names(), other.features.without_names());
        let are_named = own != self.features && theirs != other.features;
        self.rule().is_about_answers()
            && self.failure.finding == other.failure.finding
            && are_named
            && own == theirs
            && !own.is_empty()
    }

    /// For the rules that are not about answers, whether `finding` adds nothing to this fault.
    fn covers(&self, finding: &Finding) -> bool {
        use Finding::*;
        match (&self.failure.finding, finding) {
            // The first two letters of a BPL name are its kind.
            (Misplaced { variable: own, .. }, Misplaced { variable, .. }) => {
                own[..2] == variable[..2]
            }
            (Misplaced { .. }, SavesUndeclaredParameter { .. })
            | (SavesUndeclaredParameter { .. }, Misplaced { .. }) => false,
            // An array that is too small overflows on every line that uses it.
            (MemoryError(own), MemoryError(error)) => {
                own.location == error.location || own.kind == error.kind
            }
            (_, MemoryError(error)) => {
                let mut known = self.evidence.causes.iter().filter_map(Cause::memory_error);
                known.any(|own| own.location == error.location)
            }
            (own, _) => own.rule() == finding.rule(),
        }
    }
}

/// Whether a shrunk program's failure can stand for the original one.
fn is_alike(a: &Failure, b: &Failure) -> bool {
    match (&a.finding, &b.finding) {
        (Finding::MemoryError(a), Finding::MemoryError(b)) => a.location == b.location,
        (a, b) if a.is_wrong_code() || b.is_wrong_code() => a.is_wrong_code() == b.is_wrong_code(),
        (a, b) => a.rule() == b.rule(),
    }
}

pub struct Diagnosis {
    known: Vec<KnownFault>,
    /// Whether any program has passed. Until one has, a failure that no fault explains is blamed on
    /// the first fault.
    pub something_works: bool,
    topic: Topic,
    earlier_topics: Vec<Topic>,
    /// How many failures of the current topic have been shrunk, and the fault that the last showed.
    shrunk_in_topic: usize,
    last_shown: Option<usize>,
    runs_per_fault: i32,
    runs_left: i32,
    /// What hangs have cost while shrinking.
    pub lost_milliseconds: u32,
}

impl Diagnosis {
    /// `runs_per_fault` is the most runs spent on shrinking one fault.
    pub fn new(runs_per_fault: i32) -> Diagnosis {
        Diagnosis {
            known: Vec::new(),
            something_works: false,
            topic: Topic::Cases,
            earlier_topics: Vec::new(),
            shrunk_in_topic: 0,
            last_shown: None,
            runs_per_fault,
            runs_left: 6 * runs_per_fault,
            lost_milliseconds: 0,
        }
    }

    pub fn begin_topic(&mut self, topic: Topic) {
        self.earlier_topics.push(self.topic);
        (self.topic, self.shrunk_in_topic, self.last_shown) = (topic, 0, None);
    }

    pub fn has_faults(&self) -> bool {
        !self.known.is_empty()
    }

    /// The faults of other topics that a program with these features may meet.
    fn blocking_faults<'a>(
        &'a self,
        features: &'a Features,
    ) -> impl Iterator<Item = &'a KnownFault> {
        self.known
            .iter()
            .filter(|known| !known.topics.contains(&self.topic) && known.explains(features))
    }

    pub fn is_blocked(&self, case: &TestCase) -> bool {
        self.blocking_faults(&Features::of(case)).any(|known| !known.features.is_empty())
    }

    /// `case` rewritten so that fewer faults of other topics are in its way.
    pub fn work_around(&self, case: &TestCase) -> Option<TestCase> {
        let features = Features::of(case);
        let count = self.blocking_faults(&features).count();
        let is_avoidable =
            |feature: &&Feature| !feature.topics(case.dialect.lang).contains(&self.topic);
        let avoidable = self
            .blocking_faults(&features)
            .flat_map(|known| known.features.iter())
            .filter(is_avoidable);
        let mut rewritten = avoidable.flat_map(|feature| case.without(feature));
        rewritten.find(|it| self.blocking_faults(&Features::of(it)).count() < count)
    }

    /// Finds the fault behind a wrong answer, and tells whether it costs the current topic.
    pub fn attribute(
        &mut self,
        runner: &mut Runner,
        case: &TestCase,
        failure: &Failure,
    ) -> io::Result<bool> {
        if case.program.expected().is_some() {
            return self.record_whole(runner, case, failure).map(|()| true);
        }
        if self.topic != Topic::Cases && self.work_around(case).is_some() {
            return Ok(false);
        }
        let features = Features::of(case);
        let explaining = |costs_topic: bool| {
            let is_it = |known: &KnownFault| {
                known.explains(&features) && known.topics.contains(&self.topic) == costs_topic
            };
            self.known.iter().position(is_it)
        };
        let (own, other) = (explaining(true), explaining(false));
        // A long program has the features of most faults, so one failure of each topic is shrunk even
        // if another topic's fault could explain it.
        let is_explained = own.is_some() || other.is_some() && self.shrunk_in_topic > 0;
        let mut fault = own.or(other).or(self.last_shown);
        if let Some(known) = self.unusual_spelling(runner, case, failure)? {
            fault = Some(self.add(known));
        } else if !self.has_faults() || !is_explained && self.has_room() {
            self.shrunk_in_topic += 1;
            let known = self.investigate(runner, case, failure)?;
            fault = Some(self.add(known));
            self.last_shown = fault;
        } else if fault.is_none() && !self.something_works {
            fault = Some(0);
        }
        // If the budget for shrinking is spent, the failure costs the topic in which it happened.
        let Some(known) = fault.map(|at| &mut self.known[at]) else { return Ok(true) };
        let costs_topic = known.topics.contains(&self.topic);
        known.has_cost_a_topic |= costs_topic;
        Ok(costs_topic)
    }

    /// A case with expected output cannot be shrunk, so nothing shows which of them share a fault.
    /// Each is shown whole, unless it fails exactly as an earlier one did.
    fn record_whole(
        &mut self,
        runner: &mut Runner,
        case: &TestCase,
        failure: &Failure,
    ) -> io::Result<()> {
        let is_same = |known: &KnownFault| {
            known.failure.finding == failure.finding && known.failure.messages == failure.messages
        };
        if self.known.len() < MOST_FAULTS && !self.known.iter().any(is_same) {
            let known = self.with_evidence(runner, case.clone(), failure.clone())?;
            self.known.push(KnownFault { has_cost_a_topic: true, ..known });
        }
        Ok(())
    }

    /// Whether another failure is worth shrinking.
    fn has_room(&self) -> bool {
        let has_time = self.runs_left > 0 && self.lost_milliseconds < HANG_BUDGET_FOR_SHRINKING;
        let is_promising =
            self.something_works || self.shrunk_in_topic == 0 && self.earlier_topics.len() <= 2;
        has_time
            && is_promising
            && self.known.len() < MOST_FAULTS
            && self.shrunk_in_topic < MOST_FROM_A_TOPIC
    }

    /// Notes a failure that is not a wrong answer. Each rule that is broken gets at least one fault.
    pub fn record_broken_rule(
        &mut self,
        runner: &mut Runner,
        case: &TestCase,
        failure: &Failure,
    ) -> io::Result<()> {
        let is_new_rule = self.known.iter().all(|known| known.rule() != failure.rule());
        let is_covered = self.known.iter().any(|known| known.covers(&failure.finding));
        if !is_covered && (is_new_rule || self.known.len() < MOST_FAULTS) {
            let known = self.investigate(runner, case, failure)?;
            self.add(known);
        }
        Ok(())
    }

    /// Returns the index of the fault, which may be one that was known already.
    fn add(&mut self, new: KnownFault) -> usize {
        let is_same = |known: &KnownFault| known.is_repeated_by(&new) || new.is_repeated_by(known);
        let Some(at) = self.known.iter().position(is_same) else {
            self.known.push(new);
            return self.known.len() - 1;
        };
        let known = &mut self.known[at];
        if known.features != new.features && known.differs_only_in_names(&new) {
            known.features = known.features.without_names();
        }
        if new.rule().is_about_answers()
            && !new.features.is_empty()
            && new.features.is_subset_of(&known.features)
        {
            known.features = new.features;
            if new.case.source().len() < known.case.source().len() {
                (known.case, known.failure, known.evidence) = (new.case, new.failure, new.evidence);
            }
        }
        at
    }

    /// The fault of a file of the user's that passes once it is plainly spelt.
    fn unusual_spelling(
        &self,
        runner: &mut Runner,
        case: &TestCase,
        failure: &Failure,
    ) -> io::Result<Option<KnownFault>> {
        let given = case.as_given();
        let bytes = given.bytes();
        if bytes == given.source.as_bytes()
            || runner.run(&in_plain_scenario(case))?.wrong_answer().is_some()
        {
            return Ok(None);
        }
        let spelling = match bytes {
            _ if bytes.contains(&b'\r') => Spelling::CarriageReturns,
            _ if bytes == given.source.trim_end().as_bytes() => Spelling::NoFinalNewline,
            _ => Spelling::Other,
        };
        let mut known = self.with_evidence(runner, case.clone(), failure.clone())?;
        known.evidence.causes.push(Cause::Spelling(spelling));
        known.features = Features::from_iter([Feature::Spelling]);
        known.possible_features = known.features.clone();
        Ok(Some(known))
    }

    fn with_evidence(
        &self,
        runner: &mut Runner,
        case: TestCase,
        failure: Failure,
    ) -> io::Result<KnownFault> {
        let evidence = runner.driver.explain(&case, Some(&failure))?;
        let (features, first_met) = (Features::of(&case), self.topic);
        Ok(KnownFault {
            case,
            failure,
            evidence,
            first_met,
            possible_features: features.clone(),
            features,
            topics: vec![first_met],
            has_cost_a_topic: false,
        })
    }

    /// Shrinks a failure, gathers its evidence, and finds the features that it needs.
    fn investigate(
        &mut self,
        runner: &mut Runner,
        case: &TestCase,
        failure: &Failure,
    ) -> io::Result<KnownFault> {
        // A probe of the frame is as small as it can be, and means nothing in another shape.
        let is_probe = matches!(failure.rule(), Rule::Placement | Rule::FrameComments);
        if is_probe || case.program.expected().is_some() {
            return self.with_evidence(runner, case.clone(), failure.clone());
        }
        let lost_before = runner.lost_milliseconds;
        let (case, failure) =
            without_needless_neighbours(runner, in_plain_scenario(case), failure.clone())?;
        let (case, failure) = self.shrink(runner, case, failure)?;
        let mut known = self.with_evidence(runner, case, failure)?;
        match known.case.program.neighbours() {
            [[_, ..], _] => known.evidence.causes.push(Cause::StateFromEarlierCompilation),
            [_, [_, ..]] => known.evidence.causes.push(Cause::SpoiltByLaterCompilation),
            _ => {}
        }
        if known.rule().is_about_answers() {
            (known.features, known.possible_features) = needed_features(runner, &known)?;
            known.topics = self.topics_for(&known);
        }
        self.lost_milliseconds += runner.lost_milliseconds - lost_before;
        Ok(known)
    }

    fn topics_for(&self, known: &KnownFault) -> Vec<Topic> {
        let of = |feature: &Feature| feature.topics(known.case.dialect.lang);
        let mut topics = known.features.iter().next().map_or(&[][..], of).to_vec();
        let is_about_it = known.features.iter().any(|feature| of(feature).contains(&self.topic));
        let was_tried = |topic: &Topic| self.earlier_topics.contains(topic);
        let is_catch_all_topic = match self.topic {
            // `forms` is about combinations of features that work on their own.
            Topic::Forms => topics.iter().all(was_tried),
            // `random` pays for a fault whose own topics were not run.
            Topic::Random => !topics.iter().any(was_tried),
            _ => false,
        };
        if topics.is_empty() || is_about_it || is_catch_all_topic {
            topics.push(self.topic);
        }
        topics
    }

    fn shrink(
        &mut self,
        runner: &mut Runner,
        case: TestCase,
        mut failure: Failure,
    ) -> io::Result<(TestCase, Failure)> {
        // Shrinking must not lead from this fault to another that is known.
        let features = Features::of(&case);
        let is_another = |it: &&KnownFault| it.rule().is_about_answers() && !it.explains(&features);
        let avoided: Vec<_> = self.known.iter().filter(is_another).collect();
        let is_known_again = self.known.iter().any(|known| known.explains(&features));
        let mut runs = if is_known_again { self.runs_per_fault / 2 } else { self.runs_per_fault };
        let cost = if failure.rule() == Rule::Memory { COST_OF_MEMORY_CHECK } else { 1 };
        let (hang_limit, budget, mut error) =
            (runner.lost_milliseconds + HANG_BUDGET_PER_FAULT, runs, None);
        let shrunk = programs::shrink(&case, |smaller| {
            if runs <= 0 || runner.lost_milliseconds >= hang_limit {
                return None;
            }
            let features = Features::of(smaller);
            if avoided.iter().any(|known| known.explains(&features)) {
                return Some(false);
            }
            runs -= cost;
            let again =
                fails_alike(runner, smaller, &failure).map_err(|why| error = Some(why)).ok()?;
            Some(again.map(|again| failure = again).is_some())
        });
        self.runs_left -= budget - runs;
        error.map_or(Ok((shrunk, failure)), Err)
    }

    /// A fault may be met only outside the topics that it costs. Its shrunk program then counts as
    /// one more failed program in the first of them.
    pub fn charge_faults_seen_elsewhere(&self, tallies: &mut [(Topic, Tally)]) {
        let is_uncharged = |it: &&KnownFault| it.rule().is_about_answers() && !it.has_cost_a_topic;
        for known in self.known.iter().filter(is_uncharged) {
            if let Some((_, tally)) = tallies.iter_mut().find(|it| known.topics.contains(&it.0)) {
                tally.tried += 1;
                tally.planned += 1;
            }
        }
    }

    /// The shortest comes first, since it is the one to start on.
    pub fn into_faults(self, driver: &dyn TestDriver) -> Vec<Fault> {
        let fault = |KnownFault { case, failure, evidence, first_met, .. }| Fault {
            finding: failure.finding,
            topic: first_met,
            program: case.as_given().edited(|source| driver.spell(source)),
            source_to_repeat: driver.spell(&case.source_to_repeat()),
            run: case.runs[failure.run].clone(),
            messages: failure.messages,
            evidence,
            repeat: String::new(),
            debug: None,
        };
        let mut faults: Vec<_> = self.known.into_iter().map(fault).collect();
        faults.sort_by_key(|fault| fault.program.source.lines().count());
        faults
    }
}

/// The same program in the plain spelling, and with no probe of its frame.
fn in_plain_scenario(case: &TestCase) -> TestCase {
    let scenario = match &case.program.scenario {
        Scenario::Supplied { name, .. } => {
            Scenario::Supplied { name: name.clone(), bytes: None, expected: None }
        }
        repeated @ Scenario::Repeated { .. } => repeated.clone(),
        _ => Scenario::Plain,
    };
    case.with(scenario)
}

fn fails_alike(
    runner: &mut Runner,
    case: &TestCase,
    original: &Failure,
) -> io::Result<Option<Failure>> {
    let failures = match original.rule() {
        Rule::Memory => Vec::from_iter(runner.driver.subject().check_memory(case)?.failure()),
        _ => runner.run(case)?.failures,
    };
    Ok(failures.into_iter().find(|failure| is_alike(failure, original)))
}

/// If one of the programs of a repeated compilation fails alone, that is the simpler fault.
fn without_needless_neighbours(
    runner: &mut Runner,
    case: TestCase,
    failure: Failure,
) -> io::Result<(TestCase, Failure)> {
    if matches!(case.program.scenario, Scenario::Repeated { .. }) {
        let neighbours = case.program.neighbours().into_iter().flatten().map(Program::new);
        for program in [case.program.clone().with(Scenario::Plain)].into_iter().chain(neighbours) {
            let Ok(alone) = TestCase::new(&case.dialect, program) else { continue };
            if let Some(failure) = fails_alike(runner, &alone, &failure)? {
                return Ok((alone, failure));
            }
        }
    }
    Ok((case, failure))
}

/// Those of a shrunk program's features without which it would pass, and those that it may need.
fn needed_features(runner: &mut Runner, known: &KnownFault) -> io::Result<(Features, Features)> {
    let all = Features::of(&known.case);
    if let Some(feature) = sole_feature(known, &all) {
        return Ok((Features::from_iter([feature.clone()]), Features::from_iter([feature])));
    }
    let (mut needed, mut possible) = (Vec::new(), Vec::new());
    let rotated = with_rotated_inputs(&known.case);
    for feature in all.iter() {
        let case = if let Feature::Parameter(_) = feature { &rotated } else { &known.case };
        let rewritten = case.without(feature).next();
        if let Some(rewritten) = &rewritten
            && runner.run(rewritten)?.wrong_answer().is_some()
        {
            continue;
        }
        needed.extend((rewritten.is_some() || !feature.is_commonplace()).then(|| feature.clone()));
        possible.push(feature.clone());
    }
    Ok((Features::from_iter(needed), Features::from_iter(possible)))
}

/// The one feature that the fault needs, where that is plain without an experiment.
fn sole_feature(known: &KnownFault, all: &Features) -> Option<Feature> {
    use Feature::*;
    let is_jump = |line: &&str| line.starts_with("if") || line.starts_with("go");
    let has_few_jumps = known.case.source().lines().filter(is_jump).count() <= 3;
    let has = |feature| all.contains(&feature);
    Some(match known.evidence.causes.first() {
        _ if has(Neighbours) => Neighbours,
        Some(Cause::FunctionOutOfReach) => FarFunction,
        Some(Cause::OffsetTooLarge { .. }) => FarJump,
        Some(Cause::JumpIsOff { .. }) if has(Jump) && !has(BackwardJump) => Jump,
        // If it did not shrink, its commands are only padding that makes the jump long.
        _ if has(FarJump) && has_few_jumps && known.failure.finding.is_wrong_code() => FarJump,
        _ if has(Length) && !has(Call) => Length,
        _ => return None,
    })
}

/// Adds every rotation of each input. A rewrite that replaces `p1` by `p2` then still sees the
/// failing value.
fn with_rotated_inputs(case: &TestCase) -> TestCase {
    let rotations = |input: &Vec<i32>| -> Vec<_> {
        (0..input.len()).map(|by| [&input[by..], &input[..by]].concat()).collect()
    };
    let inputs = case.program.inputs.iter().flat_map(rotations).collect();
    let rotated = TestCase::new(&case.dialect, Program { inputs, ..case.program.clone() });
    rotated.unwrap_or_else(|_| case.clone())
}
