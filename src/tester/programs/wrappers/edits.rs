//! A description's features, the rewrites that do without one, and its shrinker.

use super::{Description, Origin, Parameter, Type, Value};
use crate::tester::programs::{Feature, Features, Program, TestCase};

impl Parameter {
    /// What makes its constant harder than a plain one.
    fn feature_of_constant(self) -> Option<Feature> {
        match self.constant {
            _ if self.origin != Origin::Fix => None,
            Value::Int(0..128) | Value::Pointer(0x1_0000_0000..0x8000_0000_0000) => None,
            Value::Int(-128..0) => Some(Feature::NegativeConstant),
            _ => Some(Feature::WideConstant),
        }
    }
}

impl Description {
    fn features(&self) -> Features {
        let mut features = Vec::new();
        for (at, parameter) in self.parameters.iter().enumerate() {
            features.push(Feature::Described(parameter.origin, parameter.type_()));
            features.extend(parameter.feature_of_constant());
            features.extend((at > 0).then(|| Feature::Parameter(format!("p{}", at + 1))));
            let is_passed_on = |it: &Parameter| it.origin == Origin::Param;
            let moves = is_passed_on(parameter) && !self.parameters[..at].iter().all(is_passed_on);
            features.extend(moves.then_some(Feature::Move));
        }
        features.extend((self.result == Type::Pointer).then_some(Feature::PointerResult));
        features.extend(self.is_far.then_some(Feature::FarFunction));
        features.into_iter().collect()
    }

    fn edited(&self, edit: impl FnOnce(&mut Description)) -> Description {
        let mut edited = self.clone();
        edit(&mut edited);
        edited
    }

    /// With `new` applied to each parameter that `is_replaced`.
    fn replacing(
        &self,
        is_replaced: impl Fn(Parameter) -> bool,
        new: impl Fn(usize, Parameter) -> Parameter,
    ) -> Description {
        let replace = |(at, &old)| if is_replaced(old) { new(at, old) } else { old };
        self.edited(|it| it.parameters = self.parameters.iter().enumerate().map(replace).collect())
    }

    /// The `choice`-th way of doing without `feature`. It may still have the feature.
    fn without(&self, feature: &Feature, choice: usize) -> Description {
        match feature {
            Feature::Described(origin, type_) => self.replacing(
                |old| (old.origin, old.type_()) == (*origin, *type_),
                |at, old| Parameter::all(at).nth(choice).unwrap_or(old),
            ),
            Feature::NegativeConstant | Feature::WideConstant => self.replacing(
                |old| old.feature_of_constant().as_ref() == Some(feature),
                |at, old| Parameter::new(old.origin, old.type_(), at),
            ),
            Feature::Parameter(name) => self.edited(|it| {
                it.parameters.rotate_left(choice % self.parameters.len());
                it.parameters.truncate(if name == "p2" { 1 } else { 2 });
            }),
            Feature::Move => {
                self.edited(|it| it.parameters.sort_by_key(|it| it.origin != Origin::Param))
            }
            Feature::PointerResult => self.edited(|it| it.result = Type::Int),
            Feature::FarFunction => self.edited(|it| it.is_far = false),
            _ => self.clone(),
        }
    }

    /// Each description that is one step simpler, the large steps first.
    fn simpler(&self) -> Vec<Description> {
        let mut all = Vec::new();
        for at in (0..self.parameters.len()).filter(|_| self.parameters.len() > 1) {
            all.push(self.edited(|it| _ = it.parameters.remove(at)));
        }
        let plainer = [Feature::PointerResult, Feature::FarFunction].map(|it| self.without(&it, 0));
        all.extend(plainer.into_iter().filter(|plainer| plainer != self));
        for (at, &old) in self.parameters.iter().enumerate() {
            let kinds = Parameter::all(at)
                .take_while(|it| (it.origin, it.type_()) != (old.origin, old.type_()));
            let plain = Parameter::new(old.origin, old.type_(), at);
            let mut constants = Vec::from_iter(old.feature_of_constant().map(|_| plain.constant));
            if let (Value::Int(value), Some(_)) = (old.constant, old.feature_of_constant()) {
                // Steps that halve, towards zero, lead to the boundary.
                let steps =
                    (1..32).map(|shift| value / (1i64 << shift).min(i32::MAX.into()) as i32);
                constants
                    .extend(steps.filter(|&step| step != 0).map(|step| Value::Int(value - step)));
            }
            let others =
                kinds.chain(constants.into_iter().map(|constant| Parameter { constant, ..old }));
            all.extend(others.map(|new| self.edited(|it| it.parameters[at] = new)));
        }
        all
    }
}

pub fn features(source: &str) -> Features {
    Description::of(source).features()
}

/// Programs like this one that may lack `feature`. Those that keep most of its other features come first.
pub fn rewrites(program: &Program, feature: &Feature) -> Vec<Program> {
    let rewritten = |choice| {
        program.edited(|source| Description::of(source).without(feature, choice).to_string())
    };
    let mut all: Vec<_> = (0..Parameter::all(0).count()).map(rewritten).collect();
    all.dedup();
    let before = features(&program.source);
    all.sort_by_key(|program| {
        let after = features(&program.source);
        before.iter().filter(|feature| !after.contains(feature)).count()
    });
    all
}

/// `fails` tells whether a test case still shows the fault, or gives `None` to stop. All the runs
/// stay, since a fault may show only in a wrapper's second call.
pub fn shrink(case: &TestCase, mut fails: impl FnMut(&TestCase) -> Option<bool>) -> TestCase {
    let mut best = case.clone();
    'again: loop {
        for simpler in Description::of(best.source()).simpler() {
            let program = best.program.with_source(simpler.to_string());
            let Ok(smaller) = TestCase::new(&best.dialect, program) else { continue };
            match fails(&smaller) {
                Some(false) => {}
                Some(true) => {
                    best = smaller;
                    continue 'again;
                }
                None => break,
            }
        }
        return best;
    }
}
