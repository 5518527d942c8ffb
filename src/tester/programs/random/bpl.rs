//! Random BPL programs within the assignment's grammar. A function calls only earlier ones.

use crate::random::dice::{Dice, HasDice};
use crate::tester::programs::{Dialect, Program};

/// Every array has this many elements at least, and they are set first.
const SHARED: i32 = 2;
pub const RELATIONS: [&str; 6] = ["eq", "ne", "lt", "le", "gt", "ge"];

struct Maker<'a> {
    dice: &'a mut Dice,
    /// The parameters of each earlier function.
    callees: &'a [Vec<String>],
    variables: Vec<String>,
    readable: Vec<String>,
    /// Each with an index beyond the shared ones that is set too.
    arrays: Vec<(String, i32)>,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}

pub fn program(dice: &mut Dice, dialect: &Dialect) -> Program {
    let most_params = dialect.changes.limits.parameters.unwrap_or(3);
    let types = ['i', 'i', if dialect.has_word("pa") { 'a' } else { 'i' }];

    let kinds: Vec<_> = dialect.all_declarations().into_iter().map(prefix_of).collect();
    let (mut lines, mut callees) = (Vec::new(), Vec::new());
    for number in 1..=dice.within(1..=3) {
        let count = dice.pick(&[0, 1, 2, 3, 3, 3]).min(most_params);
        let params: Vec<_> = (1..=count).map(|at| format!("p{}{at}", dice.pick(&types))).collect();
        lines.push(format!("function f{number} {}", params.join(" ")).trim_end().into());
        let (variables, readable, arrays) = Default::default();
        let maker = Maker { dice, callees: &callees, variables, readable, arrays };
        lines.extend(maker.body(&params, kinds.clone()));
        callees.push(params);
    }
    let inputs: Vec<Vec<_>> = (0..4).map(|_| (0..3).map(|_| small(dice)).collect()).collect();
    Program::given(lines.join("\n") + "\n", &inputs)
}

/// What the name starts with, of a variable that is declared with this keyword.
pub fn prefix_of(keyword: &str) -> &'static str {
    match keyword {
        "var" => "vi",
        "reg" => "vr",
        _ => "va",
    }
}

pub fn small(dice: &mut Dice) -> i32 {
    let most = dice.pick(&[3, 12, 12, 300]);
    dice.within(0..=most) * dice.pick(&[1, 1, -1])
}

impl Maker<'_> {
    /// `kinds` has a prefix for each variable that may be declared, those of scalars first.
    fn body(mut self, params: &[String], mut kinds: Vec<&str>) -> Vec<String> {
        for name in params.iter().cloned() {
            match name.starts_with("pa") {
                true => self.arrays.push((name, 0)),
                false => self.readable.push(name),
            }
        }
        let (mut lines, mut commands) = (vec!["def".into()], Vec::new());
        let scalars = kinds.iter().take_while(|kind| **kind != "va").count();
        if scalars == 0 {
            return vec![
                "def".into(),
                "enddef".into(),
                format!("return {}", self.value()),
                "end".into(),
            ];
        }
        for number in 1..=self.dice.within(1..=kinds.len() as i32) {
            let at = self.dice.below(if number == 1 { scalars } else { kinds.len() });
            lines.push(self.declare(format!("{}{number}", kinds.remove(at)), &mut commands));
        }
        lines.push("enddef".into());
        commands.extend(self.several(14, Maker::command).concat());
        let sum = self.variables[0].clone();
        commands.extend(self.readable.iter().map(|name| format!("{sum} = {sum} + {name}")));
        [lines, commands, vec![format!("return {sum}"), "end".into()]].concat()
    }

    fn declare(&mut self, name: String, commands: &mut Vec<String>) -> String {
        if name.starts_with("va") {
            let size = self.dice.pick(&[SHARED, 3, 4, 5, 10, 33]);
            for index in (0..SHARED).chain((size > SHARED).then_some(size - 1)) {
                commands.push(format!("set {name} index ci{index} with {}", self.value()));
            }
            self.arrays.push((name.clone(), size - 1));
            return format!("vet {name} size ci{size}");
        }
        commands.push(format!("{name} = {}", self.value()));
        self.variables.push(name.clone());
        self.readable.push(name.clone());
        format!("{} {name}", if name.starts_with("vi") { "var" } else { "reg" })
    }

    fn value(&mut self) -> String {
        match self.readable.is_empty() || self.dice.chance(25) {
            true => format!("ci{}", small(self.dice)),
            false => self.dice.pick(&self.readable),
        }
    }

    fn command(&mut self) -> Vec<String> {
        let (to, left, right) = (self.dice.pick(&self.variables), self.value(), self.value());
        let (test, body) = match self.dice.below(10) {
            0..=6 => return vec![self.simple_command()],
            7 if right != "ci0" => (format!("{right} ne ci0"), format!("{to} = {left} / {right}")),
            _ => {
                let body = match self.dice.chance(15) {
                    true => format!("return {}", self.value()),
                    false => self.simple_command(),
                };
                (format!("{left} {} {right}", self.dice.pick(&RELATIONS)), body)
            }
        };
        vec![format!("if {test}"), body, "endif".into()]
    }

    fn simple_command(&mut self) -> String {
        let (to, value) = (self.dice.pick(&self.variables), self.value());
        match self.dice.below(10) {
            0 | 1 if !self.arrays.is_empty() => format!("get {} to {to}", self.element()),
            2 if !self.arrays.is_empty() => format!("set {} with {value}", self.element()),
            3..=5 if !self.callees.is_empty() => format!("{to} = {}", self.call().unwrap_or(value)),
            6 => format!("{to} = {value} / ci{}", self.dice.pick(&[2, 3, -7, 10])),
            _ => {
                format!("{to} = {value} {} {}", self.dice.pick(&['+', '-', '-', '*']), self.value())
            }
        }
    }

    fn element(&mut self) -> String {
        let (name, last) = self.dice.pick(&self.arrays);
        format!("{name} index ci{}", self.dice.pick(&[0, SHARED - 1, last]))
    }

    fn call(&mut self) -> Option<String> {
        let at = self.dice.below(self.callees.len());
        let mut text = format!("call f{}", at + 1);
        for param in &self.callees[at] {
            let argument = match param.starts_with("pa") {
                true if self.arrays.is_empty() => return None,
                true => self.dice.pick(&self.arrays).0,
                false => self.value(),
            };
            text += &format!(" {argument}");
        }
        Some(text)
    }
}
