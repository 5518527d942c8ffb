//! BPL's topics. Each program costs a run of the assembler and the linker, so one tries many forms,
//! and leaves each result in its array parameter.

use super::{Topic, text};
use crate::tester::programs::random::{RELATIONS, prefix_of};
use crate::tester::programs::{Dialect, Program, Scenario};

const INPUTS: [[i32; 3]; 6] =
    [[7, 3, 5], [-20, 6, -3], [4, 4, 4], [-9, -2, 40], [40_000, 300, -7], [0, 1, -1]];

/// The most variables of each kind.
const ALL_VARIABLES: &str = "var vi1 | reg vr2 | vet va3 size ci3 | var vi4 | reg vr5 | vet va6 size ci1 | \
    var vi7 | reg vr8 | vet va9 size ci5 | var vi10 | reg vr11 | vet va12 size ci2";
const SCALARS: [&str; 8] = ["vi1", "vr2", "vi4", "vr5", "vi7", "vr8", "vi10", "vr11"];

const RETURNS_FIVE: &str = "function f1 | def | enddef | return ci5 | end";
/// A function for others to call, which uses registers and stack of its own.
const BUSY: &str = "def | reg vr1 | reg vr2 | reg vr3 | reg vr4 | var vi5 | vet va6 size ci4 | enddef | \
    vr1 = ci91 | vr2 = ci92 | vr3 = ci93 | vr4 = vr3 / ci2 | vi5 = ci95 | set va6 index ci0 with ci96 | \
    set va6 index ci3 with ci97";

fn function(heading: &str, declarations: &str, body: &str) -> String {
    text(&format!("function {heading} | def | {declarations} | enddef | {body} | end"))
}

fn with_inputs(source: String) -> Program {
    Program::given(source, &INPUTS)
}

fn with_one_input(source: String) -> Program {
    Program::given(source, &INPUTS[..1])
}

fn f1(params: &str, declarations: &str, body: &str) -> Program {
    with_inputs(function(format!("f1 {params}").trim_end(), declarations, body))
}

/// Each command, and then its variable into the next element of `array`.
fn recorded(array: &str, commands: impl IntoIterator<Item = (String, &'static str)>) -> String {
    let step =
        |(at, (command, name))| format!("{command} | set {array} index ci{at} with {name} | ");
    commands.into_iter().enumerate().map(step).collect()
}

/// Stores each of [`SCALARS`] in the next element of `array`.
fn scalars_recorded(array: &str) -> String {
    recorded(array, SCALARS.map(|name| (String::new(), name)))
}

/// Variables of the kinds that `keywords` give: their declarations, and their names.
fn declared(keywords: &[&str]) -> (String, Vec<String>) {
    let mut sizes = [3, 1, 5, 2].into_iter().cycle();
    let declare = |(at, keyword): (usize, &&str)| {
        let name = format!("{}{at}", prefix_of(keyword));
        let size = (*keyword == "vet").then(|| format!(" size ci{}", sizes.next().unwrap_or(1)));
        (format!("{keyword} {name}{}", size.unwrap_or_default()), name)
    };
    let (declarations, names): (Vec<_>, _) = (1..).zip(keywords).map(declare).unzip();
    (declarations.join(" | "), names)
}

pub fn topics(dialect: &Dialect) -> Vec<(Topic, Vec<Program>)> {
    // A probe cannot be adapted to a dialect afterwards, so its variables follow the dialect here.
    let scalar = if dialect.has_word("reg") { "reg" } else { "var" };
    let among = |keywords: &[&str], is_probed: &dyn Fn(&str) -> bool| -> Vec<(String, String)> {
        let (declarations, names) = declared(keywords);
        let probed = names.into_iter().filter(|name| is_probed(name));
        probed.map(|name| (name.clone(), probe("f1 pa1", &declarations, &name, ""))).collect()
    };
    let all = dialect.all_declarations();
    let among_all = |prefix: &str| among(&all, &|name| name.starts_with(prefix));
    let on_stack = [
        among(&["var"], &|_| true),
        among(&["vet", scalar], &|name| name == "va1"),
        among(&["var"; 4], &|name| name == "vi4"),
        among(&["vet", scalar, "vet"], &|name| name == "va3"),
        among_all("vi"),
        among_all("va"),
    ]
    .concat();
    let in_registers =
        [among(&["reg"], &|_| true), among(&["reg"; 4], &|name| name == "vr4"), among_all("vr")];
    let mut anywhere = [on_stack.clone(), in_registers.concat()].concat();
    for (name, heading, declarations) in [
        ("pi1", "f1 pi1 pa2", ""),
        ("pi2", "f1 pa1 pi2", ""),
        ("pi3", "f1 pi1 pa2 pi3", ""),
        ("pa1", "f1 pa1 pa2", "var vi1"),
        ("pa2", "f1 pi1 pa2 pa3", "var vi1"),
    ] {
        anywhere.push((name.into(), probe(heading, declarations, name, "")));
    }
    for name in ["vr1", "pi2"] {
        let caller = probe("f2 pa1 pi2", &declared(&[scalar, "var"]).0, name, "vi2 = call f1 | ");
        anywhere.push((name.into(), function("f1", "", "return ci0") + &caller));
    }
    let probing = |probes: Vec<(String, String)>, scenario: fn(String) -> Scenario| -> Vec<_> {
        probes
            .into_iter()
            .map(|(name, source)| with_one_input(source).with(scenario(name)))
            .collect()
    };
    let returning = |value| f1("", "", &format!("return {value}"));
    vec![
        (Topic::Return, ["ci0", "ci42", "ci-7", "ci2147483647"].map(returning).into()),
        (Topic::Parameters, parameters()),
        (Topic::Variables, variables()),
        (Topic::Arithmetic, arithmetic(&['+', '-', '*'])),
        (Topic::Division, division()),
        (
            Topic::Conditions,
            if dialect.has_one_value_if() { tests_of_zero() } else { conditions() },
        ),
        (Topic::Arrays, arrays()),
        (Topic::Calls, [calls(), frames()].concat()),
        (Topic::Recursion, recursion(dialect)),
        (Topic::Forms, forms()),
        (Topic::Limits, [limits(), full_frames(dialect)].concat()),
        (Topic::Placement, [probing(anywhere, Scenario::Placement), saved_parameters()].concat()),
        (
            Topic::FrameComments,
            [probing(on_stack, Scenario::FrameComment), saved_registers()].concat(),
        ),
    ]
}

/// A program for [`Scenario::Placement`]. The value comes from an element that is then overwritten, so
/// it can only be where `name` is.
fn probe(heading: &str, declarations: &str, name: &str, meanwhile: &str) -> String {
    let array = heading.rsplit(' ').find(|word| word.starts_with("pa")).unwrap_or_default();
    let markers =
        format!("{meanwhile}set {array} index ci0 with ci1 | set {array} index ci1 with ci2");
    // An array's value passes through a scalar.
    let scalar = ["vr2", "vi2", "vi1"]
        .into_iter()
        .find(|it| declarations.split(' ').any(|word| word == *it));
    let scalar = scalar.unwrap_or("vr1");
    let body = match &name[..2] {
        "pi" => format!("{markers} | return {name}"),
        "pa" => format!("{markers} | get {name} index ci0 to vi1 | return vi1"),
        "va" => format!(
            "get {array} index ci0 to {scalar} | set {name} index ci0 with {scalar} | {scalar} = ci0 | \
             {markers} | get {name} index ci0 to {scalar} | return {scalar}"
        ),
        _ => format!("get {array} index ci0 to {name} | {markers} | return {name}"),
    };
    function(heading, declarations, &body)
}

/// A function that makes one call, and stores none of its parameters in a variable.
fn caller(heading: &str, declarations: &str, body: &str, scenario: Scenario) -> Program {
    let source = text(RETURNS_FIVE) + &function(heading, declarations, body);
    with_one_input(source).with(scenario)
}

fn saved_parameters() -> Vec<Program> {
    let body = "vi1 = call f1 | return vi1";
    ["f2", "f2 pi1", "f2 pa1 pi2"]
        .map(|heading| caller(heading, "var vi1", body, Scenario::SavedParameters))
        .into()
}

fn saved_registers() -> Vec<Program> {
    [
        ("f2", "reg vr1", "vr1 = call f1 | return vr1"),
        (
            "f2",
            "reg vr1 | reg vr2 | reg vr3 | reg vr4",
            "vr1 = ci1 | vr2 = ci2 | vr3 = ci3 | vr4 = call f1 | return vr1",
        ),
        ("f2 pi1", "var vi1", "vi1 = call f1 | return pi1"),
        ("f2 pi1 pa2 pi3", "var vi1", "vi1 = call f1 | return pi3"),
    ]
    .map(|(heading, declarations, body)| {
        caller(heading, declarations, body, Scenario::SavedRegisterComments)
    })
    .into()
}

fn parameters() -> Vec<Program> {
    [
        ("pi1", "pi1"),
        ("pi1 pi2", "pi2"),
        ("pi1 pi2 pi3", "pi1"),
        ("pi1 pi2 pi3", "pi3"),
        ("pa1 pi2 pa3", "pi2"),
    ]
    .map(|(params, returned)| f1(params, "", &format!("return {returned}")))
    .into()
}

fn set_scalars() -> String {
    SCALARS.iter().zip(1..).map(|(name, at)| format!("{name} = ci{} | ", 1 << at)).collect()
}

fn variables() -> Vec<Program> {
    let mut programs = vec![
        f1("", "var vi1", "vi1 = ci5 | return vi1"),
        f1("", "reg vr1", "vr1 = ci-5 | return vr1"),
        f1("pi1", "var vi1 | var vi2", "vi1 = pi1 | vi2 = vi1 | vi1 = ci0 | return vi2"),
        f1("pi1 pi2", "reg vr1 | reg vr2", "vr1 = pi2 | vr2 = vr1 | vr1 = ci0 | return vr2"),
        f1(
            "pi1 pi2 pi3",
            "reg vr1 | var vi2 | reg vr3",
            "vr1 = pi3 | vi2 = vr1 | vr3 = vi2 | return vr3",
        ),
    ];
    let all = |name| f1("pi1 pi2 pi3", ALL_VARIABLES, &format!("{}return {name}", set_scalars()));
    programs.extend(SCALARS.into_iter().chain(["pi3"]).map(all));
    programs
}

fn arithmetic(operators: &[char]) -> Vec<Program> {
    let forms = [
        "vi1 = pi1 ? pi2",
        "vr2 = pi1 ? ci3",
        "vi1 = ci100 ? vr2",
        "vr2 = vi1 ? vr2",
        "vi1 = vi1 ? vr2",
        "vr2 = ci-50 ? ci7",
    ];
    let program = |form: &str, op: char| {
        let command = form.replace('?', &op.to_string());
        f1(
            "pi1 pi2",
            "var vi1 | reg vr2",
            &format!("vi1 = pi1 | vr2 = pi2 | {command} | return {}", &form[..3]),
        )
    };
    operators.iter().flat_map(|&op| forms.map(|form| program(form, op))).collect()
}

/// `idiv` takes `%rdx`, where a third parameter lives.
fn division() -> Vec<Program> {
    let mut programs = arithmetic(&['/']);
    for body in [
        "vi1 = pi1 / pi2 | return pi3",
        "vi1 = pi1 / pi3 | return vi1",
        "vi1 = pi3 / pi2 | vi1 = vi1 + pi3 | return vi1",
    ] {
        programs.push(f1("pi1 pi2 pi3", "var vi1", body));
    }
    programs.push(f1(
        "pi1 pi2 pa3",
        "reg vr1",
        "vr1 = pi1 / ci2 | get pa3 index ci1 to vr1 | return vr1",
    ));
    programs.push(f1("pi1", "var vi1", "vi1 = pi1 / ci8 | vi1 = vi1 / ci-1 | return vi1"));
    programs
}

fn conditions() -> Vec<Program> {
    let mut programs = Vec::new();
    for relation in RELATIONS {
        let source = function(
            "f1 pi1 pi2",
            "",
            &format!("if pi1 {relation} pi2 | return ci1 | endif | return ci0"),
        );
        programs.push(Program::given(
            source,
            &[[1, 2], [2, 1], [2, 2], [-1, 1], [1, -1], [i32::MIN, 1], [65_536, 0]],
        ));
    }
    let values = ["vi1", "vr2", "pi3", "ci4"];
    for relation in RELATIONS {
        let pairs = values.into_iter().flat_map(|left| values.map(|right| (left, right)));
        let tests =
            pairs.chain([("ci-10", "ci10"), ("ci10", "ci-10"), ("vi1", "ci0"), ("ci0", "vr2")]);
        let count = |(at, (left, right))| {
            format!("if {left} {relation} {right} | vi3 = vi3 + ci{} | endif | ", 1 << at)
        };
        let body: String = tests.enumerate().map(count).collect();
        let start = "vi1 = pi1 | vr2 = pi2 | vi3 = ci0";
        programs.push(f1(
            "pi1 pi2 pi3",
            "var vi1 | reg vr2 | var vi3",
            &format!("{start} | {body}return vi3"),
        ));
    }
    let test = "if pi1 gt ci0 | return ci1 | endif | return ci2";
    programs.push(with_inputs(function("f1 pi1", "", test) + &function("f2 pi1", "", test)));
    programs.push(f1(
        "pi1",
        "reg vr1 | var vi2",
        "vr1 = ci3 | if pi1 lt ci0 | return vr1 | endif | vi2 = ci4 | return vi2",
    ));
    programs.push(f1("pi1 pa2", "var vi1", "vi1 = ci0 | if pi1 lt ci5 | get pa2 index ci1 to vi1 | endif | if pi1 gt ci0 | set pa2 index ci0 with vi1 | endif | return vi1"));
    programs
}

/// For the `if` that takes one value. The first program is the plainest.
fn tests_of_zero() -> Vec<Program> {
    const TESTED: [[i32; 3]; 6] =
        [[0, 0, 1], [1, 0, 0], [-1, 5, 0], [256, -3, 2], [65_536, 0, 7], [i32::MIN, 1, 0]];
    let choice = |value: &str| format!("if {value} ne ci0 | return ci1 | endif | return ci2");
    let mut sources = vec![function("f1 pi1", "", &choice("pi1"))];
    for value in ["vi1", "pi2", "pi3", "ci0", "ci1", "ci-1", "ci256"] {
        sources.push(function(
            "f1 pi1 pi2 pi3",
            "var vi1",
            &format!("vi1 = pi1 | {}", choice(value)),
        ));
    }
    sources.push(sources[0].clone() + &function("f2 pi1", "", &choice("pi1")));
    for command in [
        "vi1 = ci9",
        "vi1 = vi1 + pi2",
        "get pa3 index ci1 to vi1",
        "set pa3 index ci0 with vi1",
        "return pi2",
    ] {
        let body = format!(
            "vi1 = ci4 | if pi1 ne ci0 | {command} | endif | if pi2 ne ci0 | vi1 = vi1 + ci100 | endif | return vi1"
        );
        sources.push(function("f1 pi1 pi2 pa3", "var vi1", &body));
    }
    sources.into_iter().map(|source| Program::given(source, &TESTED)).collect()
}

fn arrays() -> Vec<Program> {
    let mut programs = vec![
        f1("pa1", "var vi1", "get pa1 index ci0 to vi1 | return vi1"),
        f1("pa1", "reg vr1", "get pa1 index ci3 to vr1 | return vr1"),
        f1("pa1", "", "set pa1 index ci2 with ci-9 | return ci0"),
        f1(
            "pi1 pa2 pa3",
            "var vi1",
            "get pa3 index ci40 to vi1 | set pa2 index ci33 with vi1 | set pa3 index ci1 with pi1 | return pi1",
        ),
        f1(
            "pi1",
            "vet va1 size ci1 | var vi2",
            "set va1 index ci0 with pi1 | get va1 index ci0 to vi2 | return vi2",
        ),
        f1(
            "pi1",
            "reg vr1 | vet va2 size ci10",
            "vr1 = pi1 | set va2 index ci9 with vr1 | set va2 index ci8 with ci1 | get va2 index ci9 to vr1 | return vr1",
        ),
    ];
    // Nothing in the frame may overlap.
    let arrays = [("va3", 3), ("va6", 1), ("va9", 5), ("va12", 2)];
    let elements_of = |(name, size)| (0..size).map(move |at| format!("{name} index ci{at}"));
    let elements = || arrays.into_iter().flat_map(elements_of);
    let set = |(element, value)| format!("set {element} with ci{value} | ");
    let fill: String = elements().zip(1000..).map(set).collect();
    let scalars = SCALARS.map(|name| (String::new(), name));
    let loads = elements().map(|element| (format!("get {element} to vi1"), "vi1"));
    let report = recorded("pa1", scalars.into_iter().chain(loads));
    programs.push(f1("pa1", ALL_VARIABLES, &format!("{}{fill}{report}return ci0", set_scalars())));
    let callee = text(&format!("function f1 pi1 | {BUSY} | return pi1 | end"));
    let body = format!("{fill}{}vi1 = call f1 vi1 | {report}return pi3", set_scalars());
    programs.push(with_inputs(callee + &function("f2 pa1 pi2 pi3", ALL_VARIABLES, &body)));
    programs
}

fn calls() -> Vec<Program> {
    let five = text(RETURNS_FIVE);
    let mix = function(
        "f1 pi1 pi2 pi3",
        "var vi1",
        "vi1 = pi1 * ci100 | vi1 = vi1 + pi2 | vi1 = vi1 * ci100 | vi1 = vi1 + pi3 | return vi1",
    );
    let busy = text(&format!("function f1 pi1 pi2 pi3 | {BUSY} | return pi2 | end"));
    let poke = function(
        "f1 pi1 pa2",
        "var vi1",
        "get pa2 index ci1 to vi1 | set pa2 index ci0 with pi1 | return vi1",
    );
    let two = function(
        "f1 pa1 pi2 pa3",
        "reg vr1",
        "get pa1 index ci1 to vr1 | set pa3 index ci0 with vr1 | return pi2",
    );
    let mut programs = Vec::new();
    let mut add = |callee: &str, params: &str, declarations: &str, body: &str| {
        programs.push(with_inputs(
            callee.to_owned() + &function(format!("f2 {params}").trim_end(), declarations, body),
        ));
    };
    add(&five, "", "var vi1", "vi1 = call f1 | return vi1");
    add(&five, "", "var vi1 | vet va2 size ci5", "vi1 = call f1 | return vi1");
    add(
        &five,
        "pi1",
        "var vi1 | vet va2 size ci2 | vet va3 size ci7",
        "vi1 = call f1 | return vi1",
    );
    add(&five, "", "reg vr1", "vr1 = call f1 | return vr1");
    for arguments in [
        "pi1 pi2 pi3",
        "pi2 pi1 pi3",
        "pi3 pi1 pi2",
        "pi2 pi3 pi1",
        "ci-4 pi1 pi1",
        "vi1 vr2 ci9",
        "vr2 pi1 vi1",
    ] {
        let body = format!("vi1 = ci8 | vr2 = ci6 | vi1 = call f1 {arguments} | return vi1");
        add(&mix, "pi1 pi2 pi3", "var vi1 | reg vr2", &body);
    }
    add(&mix, "pi1", "reg vr1", "vr1 = call f1 ci1 ci2 pi1 | vr1 = vr1 + pi1 | return vr1");
    let kept = "vi1 = call f1 ci1 ci2 ci3 | vi1 = pi1 * ci100 | vi1 = vi1 + pi2 | vi1 = vi1 * ci100 | vi1 = vi1 + pi3 | return vi1";
    add(&busy, "pi1 pi2 pi3", "var vi1", kept);
    add(&busy, "pi1 pi2", "var vi1", "vi1 = call f1 ci1 ci2 ci3 | vi1 = pi1 - pi2 | return vi1");
    for to in ["vi4", "vr2", "vr11"] {
        let report = scalars_recorded("pa3");
        add(
            &busy,
            "pi1 pi2 pa3",
            ALL_VARIABLES,
            &format!("{}{to} = call f1 vr5 vr8 vi7 | {report}return pi2", set_scalars()),
        );
    }
    add(
        &busy,
        "pi1 pi2",
        "reg vr1",
        "vr1 = ci1 | if pi1 gt ci0 | vr1 = call f1 ci0 ci8 ci0 | endif | vr1 = vr1 + pi2 | vr1 = call f1 pi1 vr1 pi2 | return vr1",
    );
    add(&poke, "pa1", "var vi1", "vi1 = call f1 ci5 pa1 | set pa1 index ci1 with ci3 | return vi1");
    add(
        &poke,
        "pi1",
        "vet va1 size ci2 | var vi2 | var vi3",
        "set va1 index ci1 with ci8 | vi2 = call f1 pi1 va1 | get va1 index ci0 to vi3 | vi2 = vi2 - vi3 | return vi2",
    );
    add(&two, "pa1 pa2 pi3", "var vi1", "vi1 = call f1 pa2 pi3 pa1 | return vi1");
    add(
        &two,
        "pi1 pa2 pa3",
        "var vi1 | vet va2 size ci3",
        "vi1 = call f1 pa3 pi1 va2 | set va2 index ci1 with vi1 | vi1 = call f1 va2 ci0 pa2 | get va2 index ci0 to vi1 | return vi1",
    );
    programs
}

/// A call from a frame with each number of parameters, registers and variables, for its alignment.
fn frames() -> Vec<Program> {
    let mut programs = Vec::new();
    for params in ["", " pi1", " pa1 pi2", " pi1 pi2 pi3"] {
        for registers in 0..=4 {
            let mut source = text(RETURNS_FIVE);
            for variables in 1..=4 {
                let declare = |at| match at <= variables {
                    true => format!("var vi{at} | "),
                    false => format!("reg vr{at} | "),
                };
                let declarations: String = (1..=variables + registers).map(declare).collect();
                let heading = format!("f{}{params}", variables + 1);
                source += &function(&heading, &declarations, "vi1 = call f1 | return vi1");
            }
            programs.push(with_one_input(source));
        }
    }
    programs
}

fn recursion(dialect: &Dialect) -> Vec<Program> {
    let without_comparisons = [
        (
            "f1 pi1",
            "var vi1 | var vi2",
            "vi1 = ci1 | vi2 = pi1 - ci1 | if pi1 ne ci0 | vi1 = call f1 vi2 | endif | vi1 = vi1 + pi1 | return vi1",
        ),
        (
            "f1 pi1 pi2",
            "vet va1 size ci2 | var vi2",
            "set va1 index ci1 with pi1 | vi2 = pi1 - ci1 | if pi1 ne ci0 | vi2 = call f1 vi2 pi2 | endif | get va1 index ci1 to vi2 | vi2 = vi2 + pi2 | return vi2",
        ),
    ];
    let with_comparisons = [
        (
            "f1 pi1",
            "var vi1",
            "if pi1 le ci1 | return ci1 | endif | vi1 = pi1 - ci1 | vi1 = call f1 vi1 | vi1 = vi1 * pi1 | return vi1",
        ),
        (
            "f1 pi1",
            "reg vr1 | reg vr2",
            "if pi1 lt ci2 | return pi1 | endif | vr1 = pi1 - ci1 | vr2 = call f1 vr1 | vr1 = pi1 - ci2 | vr1 = call f1 vr1 | vr1 = vr1 + vr2 | return vr1",
        ),
        (
            "f1 pi1 pi2",
            "vet va1 size ci2 | var vi2",
            "if pi1 eq ci0 | return pi2 | endif | set va1 index ci1 with pi1 | vi2 = pi1 - ci1 | vi2 = call f1 vi2 pi2 | get va1 index ci1 to vi2 | return vi2",
        ),
    ];
    let program = |(heading, declarations, body)| {
        Program::given(function(heading, declarations, body), &[[0, 9], [1, 9], [3, 9], [7, 9]])
    };
    let programs =
        if dialect.has_one_value_if() { &without_comparisons[..] } else { &with_comparisons };
    programs.iter().copied().map(program).collect()
}

/// Each operation, with each kind of value in each place.
fn forms() -> Vec<Program> {
    let (declarations, mut programs) = ("var vi1 | reg vr2 | var vi3 | reg vr4", Vec::new());
    let start = "vi1 = ci23 | vr2 = ci-6 | vi3 = ci170 | vr4 = ci11";
    for op in ['+', '-', '*', '/'] {
        for (to, params, array) in [("vi1", "pi1 pi2 pa3", "pa3"), ("vr2", "pa1 pi2 pi3", "pa1")] {
            let values =
                [to, "vi3", "vr4", "pi2", if to == "vi1" { "pi1" } else { "pi3" }, "ci-13"];
            let pairs = values.into_iter().flat_map(|left| values.map(|right| (left, right)));
            let commands = pairs
                .map(|(left, right)| (format!("{to} = ci29 | {to} = {left} {op} {right}"), to));
            programs.push(f1(
                params,
                declarations,
                &format!("{start} | {}return vr4", recorded(array, commands)),
            ));
        }
        for name in SCALARS {
            let report = scalars_recorded("pa1");
            if name.starts_with("vr") && matches!(op, '-' | '/') {
                programs.push(f1(
                    "pa1 pi2 pi3",
                    ALL_VARIABLES,
                    &format!("{}{name} = pi3 {op} {name} | {report}return pi3", set_scalars()),
                ));
            }
        }
    }
    for constant in ["ci128", "ci-129", "ci65536", "ci2147483647", "ci-2147483648"] {
        let commands = [
            format!("vi1 = {constant}"),
            format!("vi1 = {constant} * pi2"),
            format!("vi1 = pi2 / {constant}"),
            format!("vi1 = ci0 + {constant}"),
        ];
        let steps = recorded("pa1", commands.map(|command| (command, "vi1")));
        let body = format!(
            "{steps}set pa1 index ci4 with {constant} | if pi2 lt {constant} | return {constant} | endif | return ci0"
        );
        programs.push(f1("pa1 pi2", "var vi1", &body));
    }
    programs
}

fn limits() -> Vec<Program> {
    let link = |number| {
        function(
            &format!("f{number} pi1"),
            "var vi1",
            &format!(
                "vi1 = call f{} pi1 | if vi1 gt ci0 | vi1 = vi1 + ci{number} | endif | return vi1",
                number - 1
            ),
        )
    };
    let chain = function("f1 pi1", "", "return pi1") + &(2..=12).map(link).collect::<String>();
    let large = "set va1 index ci0 with pi1 | set va2 index ci1023 with ci2 | set va1 index ci299 with ci3 | vi3 = ci4 | \
        get va1 index ci0 to vr4 | vi3 = vi3 + vr4 | get va2 index ci1023 to vr4 | vi3 = vi3 * vr4 | return vi3";
    vec![
        with_inputs(chain),
        f1("pi1", "vet va1 size ci300 | vet va2 size ci1024 | var vi3 | reg vr4", large),
    ]
}

/// Where a course sets the number of variables, all of them may be of one kind.
fn full_frames(dialect: &Dialect) -> Vec<Program> {
    let Some(count) = dialect.changes.limits.variables else { return Vec::new() };
    let scalars: String = (1..=count).map(|at| format!("vi{at} = ci{} | ", 10 + at)).collect();
    let report: String =
        (1..=count).map(|at| format!("set pa1 index ci{at} with vi{at} | ")).collect();
    let elements: String =
        (2..=count).map(|at| format!("set va{at} index ci0 with ci{} | ", 10 + at)).collect();
    let copies =
        recorded("pa1", (2..=count).map(|at| (format!("get va{at} index ci0 to vi1"), "vi1")));
    let arrays = [vec!["var"], vec!["vet"; count - 1]].concat();
    vec![
        f1("pa1", &declared(&vec!["var"; count]).0, &format!("{scalars}{report}return vi{count}")),
        f1("pa1", &declared(&arrays).0, &format!("{elements}{copies}return ci0")),
    ]
}
