//! The topics of `cria_func`. Between them they have all 258 descriptions.

use super::{
    Description, IS_FAR, MOST_PARAMETERS, Origin, Parameter, RETURNS_POINTER, Type, Value, features,
};
use crate::random::dice::Dice;
use crate::tester::Lang;
use crate::tester::programs::topics::{EDGES, text};
use crate::tester::programs::{Feature, Program, Topic};

/// The null pointer, one that looks negative in 32 bits, and two that need all 64.
const POINTERS: [u64; 5] = [0, 0x40_4010, 0x8000_0010, 0xfedc_ba98_7654_3210, u64::MAX];

/// Every description with so many parameters.
fn descriptions(count: usize) -> Vec<Vec<Parameter>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let extended =
        |start: Vec<_>| Parameter::all(last).map(move |next| [&start[..], &[next]].concat());
    descriptions(last).into_iter().flat_map(extended).collect()
}

/// A description that has one kind of parameter besides `PARAM` is about that kind, or else about
/// moving an argument to another register.
fn topic_of(parameters: &[Parameter], program: &Program) -> Topic {
    let bound = parameters.iter().filter(|parameter| parameter.origin != Origin::Param);
    let mut kinds: Vec<_> = bound.map(|parameter| (parameter.origin, parameter.type_())).collect();
    kinds.dedup();
    match kinds[..] {
        [] => Topic::Parameters,
        [_] if features(&program.source).contains(&Feature::Move) => Topic::Moves,
        [(origin, type_)] => Feature::Described(origin, type_).topics(Lang::CriaFunc)[0],
        _ => Topic::Forms,
    }
}

fn program(lines: &str) -> Program {
    Description::of(&text(lines)).program()
}

pub fn topics() -> Vec<(Topic, Vec<Program>)> {
    use Topic::{FixInt, FixPointer, Forms, IndInt, IndPointer, Moves, Parameters};
    let mut topics: Vec<_> = [Parameters, FixInt, FixPointer, IndInt, IndPointer, Moves, Forms]
        .map(|it| (it, Vec::new()))
        .into();
    for parameters in (1..=MOST_PARAMETERS).flat_map(descriptions) {
        let program = Description::new(parameters.clone()).program();
        let topic = topic_of(&parameters, &program);
        let (_, programs) = topics.iter_mut().find(|(own, _)| *own == topic).expect("it is listed");
        programs.push(program);
    }
    let returning = ["INT_PAR PARAM", "PTR_PAR PARAM | INT_PAR FIX", "INT_PAR IND | PTR_PAR PARAM"];
    // The last is the assignment's call of `memcmp`.
    let far = [
        "INT_PAR PARAM",
        "INT_PAR PARAM | INT_PAR FIX",
        "PTR_PAR FIX | PTR_PAR PARAM | INT_PAR PARAM",
    ];
    topics.extend([
        (Topic::Constants, constants()),
        (Topic::Return, returning.map(|it| program(&format!("{it} | {RETURNS_POINTER}"))).into()),
        (Topic::FarCall, far.map(|it| program(&format!("{it} | {IS_FAR}"))).into()),
        (Topic::Repeated, repeated()),
    ]);
    topics
}

/// Each constant in each register.
fn constants() -> Vec<Program> {
    let mut programs = Vec::new();
    for constant in EDGES.map(Value::Int).into_iter().chain(POINTERS.map(Value::Pointer)) {
        for position in 0..MOST_PARAMETERS {
            let before = (0..position).map(|at| Parameter::new(Origin::Param, Type::Int, at));
            let parameters = before.chain([Parameter { origin: Origin::Fix, constant }]);
            programs.push(Description::new(parameters.collect()).program());
        }
    }
    programs
}

/// Several wrappers are alive together, and all were described in the same array.
fn repeated() -> Vec<Program> {
    let [product, other, long] = [
        "INT_PAR PARAM | INT_PAR FIX 10",
        "INT_PAR PARAM | INT_PAR FIX 99",
        "INT_PAR IND | PTR_PAR FIX | INT_PAR PARAM",
    ]
    .map(program);
    vec![
        product.with_neighbours(&[&other], &[]),
        product.with_neighbours(&[], &[&other]),
        product.with_neighbours(&[&long], &[]),
        long.with_neighbours(&[&product], &[&other]),
        long.with_neighbours(&[&product], &[&long]),
    ]
}

pub fn random(dice: &mut Dice) -> Program {
    let parameter = |dice: &mut Dice| {
        let (high, low) = (dice.within(1..=0x7fff) as u64, dice.integer());
        let constant =
            Value::of(dice.pick(&[Type::Int, Type::Pointer]), high << 32 | u64::from(low as u32));
        Parameter { origin: dice.pick(&[Origin::Param, Origin::Fix, Origin::Ind]), constant }
    };
    let parameters = (0..dice.pick(&[1, 2, 3, 3])).map(|_| parameter(dice)).collect();
    let result = dice.pick(&[Type::Int, Type::Pointer]);
    Description { result, ..Description::new(parameters) }.program()
}
