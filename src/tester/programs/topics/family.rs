//! The topics of LinB and its siblings. Most are written once, through [`Shape`]'s spelling.

use std::ops::RangeInclusive;

use super::{Topic, text};
use crate::front::Language;
use crate::random::dice::Dice;
use crate::tester::programs::Program;
use crate::tester::programs::random::family_program::{Name, Shape};

type Lines = Vec<String>;

const OPERATORS: [char; 3] = ['*', '+', '-'];

/// On either side of each width of an immediate.
#[rustfmt::skip]
pub const EDGES: [i32; 21] = [
    0, 1, -1, 2, 10, 127, 128, -128, -129, 255, 256, -256, 32_767, 32_768, -32_769, 65_535, 65_536,
    16_777_216, 305_419_896, i32::MAX, i32::MIN,
];

/// Constants whose bytes are those of jumps, calls and returns, for a compiler that looks for these
/// in its own code.
const OPCODES: [i32; 10] =
    [0x850f, 0x840f, 0x8e0f, 0x8c0f, 0xe9, 0xe8, 0x75, 0xeb7e, 0xc3c9, 0x0a0d_ff00];

/// What a test must tell apart: each sign, and values whose low bytes are zero or look negative.
const TESTED: [i32; 9] = [0, 1, -1, 128, 256, -256, 65_536, i32::MAX, i32::MIN];

const LBS_SUCCESSOR: &str = "v0 = p0 + $1 | ret v0";

pub fn topics(shape: Shape) -> Vec<(Topic, Vec<Program>)> {
    let mut topics = vec![
        (Topic::Return, returns(shape)),
        (Topic::Parameters, parameters(shape)),
        (Topic::Variables, variables(shape)),
        (Topic::Arithmetic, arithmetic(shape)),
    ];
    topics.extend(match shape.language {
        Language::Lbs => vec![
            (Topic::Conditions, conditions(shape)),
            (Topic::Calls, calls(shape)),
            (Topic::Recursion, recursion()),
        ],
        _ => vec![
            (Topic::Jumps, jumps(shape)),
            (Topic::Loops, loops(shape)),
            (Topic::Distances, distances(shape)),
        ],
    });
    topics.extend([
        (Topic::Forms, forms(shape)),
        (Topic::Constants, constants(shape)),
        (Topic::Limits, limits(shape)),
        (Topic::Repeated, repeated(shape)),
    ]);
    topics
}

impl Shape {
    fn first(self) -> Name {
        self.locals[0]
    }

    fn assignable(self) -> Vec<Name> {
        [self.locals, if self.assigns_to_params() { self.params } else { &[] }].concat()
    }

    fn readable(self) -> Vec<Name> {
        [self.locals, if self.computes_with_params() { self.params } else { &[] }].concat()
    }

    fn apply(self, to: &str, op: char, value: &str) -> String {
        self.operation(to, to, op, value)
    }

    fn ret(self, value: &str) -> Lines {
        match (self.language, value) {
            (Language::LinB, "v1") => vec!["ret".into()],
            (Language::LinB, _) => vec![self.copy("v1", value), "ret".into()],
            _ => vec![format!("ret {value}")],
        }
    }

    /// Gives each variable a value of its own.
    fn set_all(self) -> Lines {
        let params = if self.assigns_to_params() { &[] } else { self.params };
        let constants = [37, -101, 1009, 23].into_iter().chain((1..).map(|at| 41 + 6 * at));
        let values =
            params.iter().map(|&name| name.into()).chain(constants.map(|it| format!("${it}")));
        self.locals.iter().zip(values).map(|(name, value)| self.copy(name, &value)).collect()
    }

    /// Sets every variable, runs `commands`, and returns a number that any change to a variable
    /// changes. Where that would pass the limit on lines, it leaves out the variables that matter least.
    fn checking_all_variables(self, commands: Lines) -> String {
        let sum = self.first();
        let is_used = |name: Name| commands.iter().any(|line| line.split(' ').any(|it| it == name));
        let is_set = |name: Name| commands.iter().any(|line| line.split(' ').next() == Some(name));
        let mut watched = self.readable().split_off(1);
        loop {
            let is_needed = |name: Name| name == sum || is_used(name) || watched.contains(&name);
            let start = self.locals.iter().zip(self.set_all()).filter(|(name, _)| is_needed(name));
            let absorb = |name: &Name| [self.apply(sum, '*', "$31"), self.apply(sum, '+', name)];
            let parts = [
                start.map(|(_, line)| line).collect(),
                commands.clone(),
                watched.iter().flat_map(absorb).collect(),
                self.ret(sum),
            ];
            let unused = watched.iter().rposition(|name| !is_used(name));
            match unused.or_else(|| watched.iter().rposition(|name| !is_set(name))) {
                Some(at) if parts.concat().len() > self.room() => _ = watched.remove(at),
                _ => return self.source(&parts),
            }
        }
    }

    /// The room for commands in a program of one function.
    fn room(self) -> usize {
        self.most_lines.saturating_sub(if self.language == Language::Lbs { 2 } else { 0 })
    }

    fn source(self, parts: &[Lines]) -> String {
        let body: String = parts.iter().flatten().map(|line| format!("{line}\n")).collect();
        if self.language == Language::Lbs { format!("function\n{body}end\n") } else { body }
    }

    fn program(self, parts: &[Lines]) -> Program {
        Program::new(self.source(parts))
    }

    /// So many commands that change the first variable. `wide` of them have a 32-bit constant.
    fn filler(self, count: usize, wide: usize) -> Lines {
        let command = |at: usize| match (at < wide, at % 3) {
            (true, 0) => self.apply(self.first(), '*', "$100003"),
            (true, _) => self.apply(self.first(), '+', "$70001"),
            (false, 2) if wide > 0 => self.apply(self.first(), '+', self.first()),
            (false, _) => self.apply(self.first(), '+', "$3"),
        };
        (0..count).map(command).collect()
    }

    /// Fillers of each length up to `longest`. The shorter ones come in so many `mixes` of sizes.
    fn fillers(self, longest: usize, mixes: usize) -> impl Iterator<Item = Lines> {
        (2..=longest).flat_map(move |count| {
            let wide = [0, count, count / 2, count / 4].into_iter();
            wide.take(if count < 30 { mixes } else { 1 }).map(move |wide| self.filler(count, wide))
        })
    }
}

fn lbs_function(commands: &str) -> String {
    text(&format!("function | {commands} | end"))
}

/// An LBS function that returns what function `number` does.
fn lbs_calling(number: usize) -> String {
    lbs_function(&format!("v0 = call {number} p0 | ret v0"))
}

fn each_tested(source: String) -> Program {
    Program::given(source, &TESTED.map(|value| [value; 3]))
}

fn returns(shape: Shape) -> Vec<Program> {
    ["$1", "$0", "$42", "$-7"].map(|value| shape.program(&[shape.ret(value)])).into()
}

fn parameters(shape: Shape) -> Vec<Program> {
    let (to, mut programs) = (shape.first(), Vec::new());
    for &param in shape.params {
        programs.push(shape.program(&[vec![shape.copy(to, param)], shape.ret(to)]));
        if shape.computes_with_params() && shape.language != Language::LinB {
            programs.push(shape.program(&[shape.ret(param)]));
        }
        if shape.assigns_to_params() {
            programs.push(shape.program(&[vec![shape.apply(param, '+', "$1")], shape.ret(param)]));
        }
    }
    programs
}

fn variables(shape: Shape) -> Vec<Program> {
    let mut programs = Vec::new();
    for &name in shape.locals {
        programs.push(shape.program(&[vec![shape.copy(name, "$5")], shape.ret(name)]));
    }
    for name in shape.readable() {
        // Under a course's limit on lines, as many of the others are set as fit.
        let mut start = shape.set_all();
        while start.len() + 2 > shape.room() {
            start.remove(usize::from(start[0].starts_with(&format!("{name} "))));
        }
        programs.push(shape.program(&[start, shape.ret(name)]));
    }
    programs
}

fn arithmetic(shape: Shape) -> Vec<Program> {
    let (a, b, mut programs) = (shape.locals[0], shape.locals[1], Vec::new());
    let start =
        vec![shape.copy(a, shape.params[0]), shape.copy(b, shape.params.get(1).unwrap_or(&"$9"))];
    for op in ['+', '-', '*'] {
        let pairs = [(a, "$3"), (a, b), (a, a), (b, a), ("$20", a), ("$20", b), ("$20", "$3")];
        for (left, right) in
            pairs.into_iter().filter(|pair| shape.language != Language::Sb || pair.0 == a)
        {
            let command = vec![shape.operation(a, left, op, right)];
            programs.push(shape.program(&[start.clone(), command, shape.ret(a)]));
        }
    }
    programs
}

/// Every operation and copy, with each variable in each place. No other variable may change.
fn forms(shape: Shape) -> Vec<Program> {
    /// A course with many variables has thousands of forms, and gets a sample of about so many.
    const MOST: usize = 450;
    let (values, mut forms) = ([shape.readable(), vec!["$19"]].concat(), Vec::new());
    let mut add = |commands: Lines| forms.push(commands);
    for to in shape.assignable() {
        for &right in &values {
            if shape.language == Language::Sb {
                OPERATORS.into_iter().for_each(|op| add(vec![shape.apply(to, op, right)]));
                continue;
            }
            for &left in &values {
                let is_spare = |name: &&Name| ![to, left, right].contains(name);
                let sum = shape.locals.iter().find(is_spare).unwrap_or(&shape.locals[0]);
                let each = |op| [shape.operation(to, left, op, right), shape.apply(sum, '+', to)];
                add(OPERATORS.into_iter().flat_map(each).collect());
            }
        }
        if !matches!(shape.language, Language::LinB | Language::Lbs) {
            let sources = [shape.locals, shape.params, &["$19", "$-70000"]].concat();
            sources.into_iter().for_each(|from| add(vec![shape.copy(to, from)]));
        }
    }
    let (count, mut dice) = (forms.len(), Dice::seeded(1));
    forms.retain(|_| dice.below(count) < MOST);
    forms.into_iter().map(|commands| Program::new(shape.checking_all_variables(commands))).collect()
}

fn constants(shape: Shape) -> Vec<Program> {
    let (a, b, mut programs) = (shape.locals[0], shape.locals[1], Vec::new());
    let start = vec![shape.copy(a, shape.params[0])];
    for edge in EDGES.map(|edge| format!("${edge}")) {
        programs.push(shape.program(&[shape.ret(&edge)]));
        programs.push(shape.program(&[vec![shape.copy(b, &edge)], shape.ret(b)]));
        for op in OPERATORS {
            let mut commands = vec![shape.apply(a, op, &edge)];
            if shape.language != Language::Sb {
                commands.extend([
                    shape.operation(b, &edge, op, a),
                    shape.apply(a, '*', "$3"),
                    shape.apply(a, '+', b),
                ]);
                commands.extend([shape.operation(b, &edge, op, "$-3"), shape.apply(a, '+', b)]);
            }
            programs.push(shape.program(&[start.clone(), commands, shape.ret(a)]));
        }
    }
    for to in shape.assignable() {
        for wide in ["$128", "$-70001"] {
            let mut commands: Lines = OPERATORS.map(|op| shape.apply(to, op, wide)).into();
            commands[2] = shape.apply(to, '-', "$1000");
            if shape.language != Language::Sb {
                commands.extend(OPERATORS.map(|op| shape.operation(to, wide, op, to)));
            }
            programs.push(Program::new(shape.checking_all_variables(commands)));
        }
    }
    programs.extend(OPCODES.map(|opcode| beside_a_jump(shape, opcode)));
    programs
}

fn beside_a_jump(shape: Shape, constant: i32) -> Program {
    if shape.language == Language::Lbs {
        let entry = format!("v1 = p0 + ${constant} | v0 = call 0 v1 | zret v0 v1 | ret v0");
        return Program::new(lbs_function(LBS_SUCCESSOR) + &lbs_function(&entry));
    }
    let add = shape.apply(shape.first(), '+', &format!("${constant}"));
    skipping(shape, vec![add.clone(), shape.jump("v2", 7, 7), add])
}

/// Jumps over `skipped`, or not, as the first parameter says.
fn skipping(shape: Shape, skipped: Lines) -> Program {
    let (sum, tested, target) = (shape.locals[0], shape.locals[1], 4 + skipped.len());
    let start =
        vec![shape.copy(tested, "p1"), shape.copy(sum, "$5"), shape.jump(tested, target, target)];
    each_tested(shape.source(&[start, skipped, vec![shape.apply(sum, '-', "$1")], shape.ret(sum)]))
}

fn jumps(shape: Shape) -> Vec<Program> {
    let (sum, mut programs) = (shape.first(), vec![skipping(shape, shape.filler(1, 0))]);
    // The command before the jump leaves the flags of another variable.
    for tested in shape.readable() {
        let other = if tested == sum { shape.locals[1] } else { sum };
        let start =
            vec![shape.copy(tested, "p1"), shape.copy(other, "$1"), shape.apply(other, '-', "$1")];
        let rest = vec![
            shape.jump(tested, 7, 6),
            shape.apply(other, '+', "$10"),
            shape.apply(other, '+', "$100"),
        ];
        programs.push(each_tested(shape.source(&[start, rest, shape.ret(other)])));
    }
    let times_seven = || shape.apply(sum, '*', "$7");
    let skipped = [
        shape.ret(sum),
        Vec::new(),
        vec![shape.apply(sum, '+', "$1"), shape.jump("v2", 7, 7), times_seven()],
        vec![shape.apply("v2", '-', "$1"), shape.jump("v2", 8, 7), times_seven()],
    ];
    programs.extend(skipped.map(|commands| skipping(shape, commands)));
    // Commands of several sizes give many distances round the reach of a short jump.
    programs.extend(shape.fillers(shape.room() - 5, 4).map(|commands| skipping(shape, commands)));
    if shape.language == Language::Sb {
        for count in 0..=shape.room() - 3 {
            let start = vec![shape.copy(sum, "p1"), format!("go {}", count + 3)];
            programs.push(shape.program(&[start, shape.filler(count, count), shape.ret(sum)]));
        }
    }
    programs
}

/// Runs `body` as many times as the first parameter says, which is at least once.
fn looping(shape: Shape, counter: Name, body: Lines) -> Program {
    let end = 3 + body.len();
    let start = vec![shape.copy(counter, "p1"), shape.copy(shape.first(), "$1")];
    let step = |op| shape.apply(counter, op, "$1");
    let closing = match shape.language {
        Language::LinB => vec![step('-'), shape.jump(counter, 3, 3)],
        Language::Sb if end.is_multiple_of(2) => {
            vec![step('-'), shape.jump(counter, end + 3, end + 3), "go 3".into()]
        }
        _ => vec![step('+'), shape.jump(counter, 3, 3)],
    };
    let source = shape.source(&[start, body, closing, shape.ret(shape.first())]);
    Program::given(source, &[[1], [3], [-2], [6], [-5]])
}

fn loops(shape: Shape) -> Vec<Program> {
    let counters = shape.assignable().into_iter().skip(1);
    let mut programs: Vec<_> =
        counters.map(|counter| looping(shape, counter, shape.filler(1, 0))).collect();
    let examples: &[&str] = match shape.language {
        Language::LinB => &[
            "p1 <= p1 - $1 | p2 <= p2 * $3 | if p1 1 | v1 <= p2 + $0 | ret",
            "v1 <= $0 + $1 | if p1 4 | ret | v1 <= v1 * p1 | p1 <= p1 - $1 | if p1 4 | ret",
            "v1 <= $0 + $0 | v2 <= p2 + $0 | v1 <= v1 + p1 | v2 <= v2 - $1 | if v2 3 | p1 <= p1 - $1 | if p1 2 | ret",
        ],
        Language::Sb => &[
            "p1 -= $3 | if p1 4 5 | go 1 | ret p1 | ret $100",
            "p1 -= $1 | p2 *= $2 | if p1 5 1 | go 1 | ret p2",
            "v1 := $0 | v2 := p2 | v1 += p1 | v2 -= $1 | if v2 7 7 | go 3 | p1 -= $1 | if p1 10 10 | go 2 | ret v1",
        ],
        _ => &[
            "v1 < p1 | iflez v1 1 | ret v1",
            "v1 < p1 | v2 < $1 | v3 < $0 | iflez v1 8 | v2 = v2 * v1 | v1 = v1 - $1 | iflez v3 4 | ret v2",
            "v1 < $0 | v2 < p1 | v2 = $1 - v2 | v3 < $-2 | v1 = v1 + v2 | v3 = v3 + $1 | iflez v3 5 | v2 = v2 + $1 | iflez v2 4 | ret v1",
        ],
    };
    for example in examples.iter().map(|example| text(example)) {
        let source =
            if shape.language == Language::SBas { example.replace('<', ":") } else { example };
        programs.push(Program::given(source, &[[1, 1], [3, 2], [5, 4], [0, 1], [13, 3]]));
    }
    programs.extend(shape.fillers(shape.room() - 6, 3).map(|body| looping(shape, "v2", body)));
    programs
}

/// A compiler that chooses between short and long jumps may be wrong at one distance only. The sizes
/// of its commands are not known, so it takes thousands of jumps to meet that one.
fn distances(shape: Shape) -> Vec<Program> {
    (0..200).map(|seed| shuffled_blocks(shape, &mut Dice::seeded(seed))).collect()
}

/// Blocks of commands of mixed sizes, run in a shuffled order. Each ends in a jump to the next.
fn shuffled_blocks(shape: Shape, dice: &mut Dice) -> Program {
    /// In lines, where a short jump's reach is likely to end.
    const NEAR_THE_REACH: RangeInclusive<usize> = 6..=15;
    let (sum, tested) = (shape.locals[0], shape.locals[1]);
    let taken = if shape.language == Language::LinB { "$1" } else { dice.pick(&["$0", "$-1"]) };
    // A jump is an empty line until its target is known.
    let mut lines = vec![shape.copy(sum, "p1"), shape.copy(tested, taken), String::new()];
    let mut jump_line = lines.len();
    // Each block's first line, and the line of its jump.
    let mut blocks = Vec::new();
    while lines.len() + 4 < shape.room() {
        let first = lines.len() + 1;
        lines.extend((0..dice.pick(&[0, 0, 1, 1, 2])).map(|_| random_command(shape, dice)));
        lines.push(String::new());
        blocks.push((first, lines.len()));
        if dice.chance(20) {
            lines.extend(shape.ret(sum));
        }
    }
    let end = lines.len() + 1;
    loop {
        let mut choices = (0..blocks.len().min(6)).map(|_| dice.below(blocks.len()));
        let near = choices.find(|&at| NEAR_THE_REACH.contains(&blocks[at].0.abs_diff(jump_line)));
        let next = (!blocks.is_empty()).then(|| blocks.swap_remove(near.unwrap_or(0)));
        let target = next.map_or(end, |(first, _)| first);
        lines[jump_line - 1] = match shape.language == Language::Sb && dice.chance(33) {
            true => format!("go {target}"),
            false => shape.jump(tested, target, target),
        };
        let Some((_, last)) = next else { break };
        jump_line = last;
    }
    Program::given(shape.source(&[lines, shape.ret(sum)]), &[[7]])
}

/// One that leaves the second variable alone.
fn random_command(shape: Shape, dice: &mut Dice) -> String {
    let (sum, op, value) = (shape.first(), dice.pick(&OPERATORS), dice.pick(&["$3", "$100003"]));
    match dice.below(6) {
        0 => shape.apply(sum, '+', sum),
        1 => shape.copy(shape.locals.get(2).unwrap_or(&sum), dice.pick(&[sum, "p1", value])),
        2 => shape.apply(sum, '-', dice.pick(&[shape.locals[1], value])),
        _ => shape.apply(sum, op, value),
    }
}

fn conditions(shape: Shape) -> Vec<Program> {
    let mut programs =
        vec![each_tested(shape.source(&[vec!["zret p0 $1".into()], shape.ret("$2")]))];
    let results = [shape.readable(), vec!["$7", "$-70001"]].concat();
    for tested in [shape.readable(), vec!["$0", "$1", "$-1", "$256", "$65536"]].concat() {
        for result in &results {
            let set = shape.locals.contains(&tested).then(|| shape.copy(tested, "p0"));
            let other = shape.locals.iter().find(|&&name| name != tested);
            let flags = other.map(|name| shape.apply(name, '*', "$3"));
            let commands =
                set.into_iter().chain(flags).chain([format!("zret {tested} {result}")]).collect();
            programs.push(each_tested(shape.checking_all_variables(commands)));
        }
    }
    // A `zret` may jump to an ending that the function shares, from any distance.
    for count in (1..=shape.room() - 3).step_by(3) {
        let start = vec!["zret p0 $9".into(), shape.copy("v0", "p0")];
        programs.push(shape.program(&[start, shape.filler(count, count / 2), shape.ret("v0")]));
    }
    programs
}

fn calls(shape: Shape) -> Vec<Program> {
    let next = lbs_function(LBS_SUCCESSOR);
    let mut programs: Vec<_> = [
        "ret $5",
        "v0 = call 0 p0 | ret v0",
        "v0 = call 0 $70000 | ret v0",
        "v0 = call 0 $5 | ret p0",
        "v0 = p0 * $2 | v1 = call 0 $5 | ret v0",
        "v0 = call 0 p0 | v1 = call 0 v0 | v0 = call 0 p0 | v1 = v1 * v0 | ret v1",
        "v0 = call 0 p0 | zret v0 p0 | ret v0",
    ]
    .map(|entry| Program::new(next.clone() + &lbs_function(entry)))
    .into();
    let spoilt = &shape.locals[..shape.locals.len().min(shape.most_lines / 6)];
    let busy = shape.source(&[
        spoilt.iter().map(|name| format!("{name} = p0 * $11")).collect(),
        shape.ret(spoilt[3.min(spoilt.len() - 1)]),
    ]);
    let caller = Shape { most_lines: shape.most_lines - busy.lines().count(), ..shape };
    for to in shape.locals {
        for argument in [shape.readable(), vec!["$-3", "$128"]].concat() {
            let call = vec![format!("{to} = call 0 {argument}")];
            programs.push(Program::new(busy.clone() + &caller.checking_all_variables(call)));
        }
    }
    let three = ["ret $10", "zret p0 $20 | ret p0", "v4 = call 1 p0 | v4 = v4 * $2 | ret v4"]
        .map(lbs_function)
        .concat();
    programs.extend((0..3).map(|number| {
        Program::new(three.clone() + &lbs_function(&format!("v2 = call {number} p0 | ret v2")))
    }));
    for count in [4, 8, 16, 24, 38] {
        let start = vec![shape.copy("v0", "p0")];
        let long = shape.source(&[start, shape.filler(count, count / 2), shape.ret("v0")]);
        programs.push(Program::new(next.clone() + &long + &lbs_calling(0)));
        programs.push(Program::new(long + &next + &lbs_calling(1)));
    }
    programs
}

fn recursion() -> Vec<Program> {
    let programs = [
        "zret p0 $1 | v0 = p0 - $1 | v1 = call 0 v0 | v1 = v1 * $3 | ret v1",
        "zret p0 $1 | v0 = p0 - $1 | v1 = call 0 v0 | v0 = p0 * v1 | ret v0",
        "zret p0 $0 | v0 = p0 - $1 | zret v0 $1 | v1 = call 0 v0 | v0 = v0 - $1 | v2 = call 0 v0 | v3 = v1 + v2 | ret v3",
        "v0 = p0 * p0 | ret v0 | end | function | zret p0 $0 | v4 = p0 - $1 | v3 = call 0 p0 | v2 = call 1 v4 | v0 = v3 + v2 | ret v0",
    ];
    let program = |body| Program::given(lbs_function(body), &[[0], [1], [2], [7], [300]]);
    programs.map(program).into()
}

/// As many lines as are allowed: the most code, the most jumps, and the most functions.
fn limits(shape: Shape) -> Vec<Program> {
    let (sum, count) = (shape.first(), shape.room() - 2);
    let around =
        |middle| shape.program(&[vec![shape.copy(sum, shape.params[0])], middle, shape.ret(sum)]);
    let mut programs = vec![around(shape.filler(count, 0)), around(shape.filler(count, count))];
    if shape.language != Language::Sb {
        programs
            .push(around(vec![shape.operation(sum, "$-2000000000", '*', "$-1000000007"); count]));
    }
    if shape.language != Language::Lbs {
        programs.push(around(vec![shape.jump(sum, shape.room(), shape.room()); count]));
        programs.push(around(
            (0..count).map(|at| shape.jump(sum, at + 3, (at + 4).min(shape.room()))).collect(),
        ));
        let step = |at| [shape.apply(sum, '-', "$1"), shape.jump(sum, 2 * at + 4, shape.room())];
        programs.push(around((0..count / 2).flat_map(step).collect()));
        return programs;
    }
    programs.push(around((0..count).map(|at| format!("zret v0 ${at}")).collect()));
    let functions = (shape.most_lines - 4) / 3;
    let constants: String =
        (0..functions).map(|at| lbs_function(&format!("ret ${}", 100 + at))).collect();
    for number in [0, 9, 10, functions - 1].into_iter().filter(|&it| it < functions) {
        programs.push(Program::new(constants.clone() + &lbs_calling(number)));
    }
    let calls = "v0 = call 0 v0 | ".repeat(shape.most_lines - 8);
    let entry = lbs_function(&format!("v0 = p0 + $0 | {calls}ret v0"));
    programs.push(Program::new(lbs_function(LBS_SUCCESSOR) + &entry));
    programs
}

/// Nothing of one compilation may spoil another.
fn repeated(shape: Shape) -> Vec<Program> {
    let plain = arithmetic(shape).swap_remove(0);
    let other = shape.program(&[shape.ret("$42")]);
    let (branching, longer) = match shape.language {
        Language::Lbs => (calls(shape).swap_remove(1), recursion().swap_remove(3)),
        _ => (skipping(shape, shape.filler(1, 0)), looping(shape, "v2", shape.filler(4, 0))),
    };
    vec![
        plain.with_neighbours(&[&other], &[]),
        plain.with_neighbours(&[], &[&other]),
        branching.with_neighbours(&[&longer], &[]),
        longer.with_neighbours(&[&branching], &[]),
        plain.with_neighbours(&[&branching], &[&longer]),
    ]
}
