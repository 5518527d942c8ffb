//! The commands of one function, and how they become IR.
//!
//! A command is one instruction, or two. As parsed, a jump's label is the number of a command. Once
//! jumps are resolved, `Label(N)` stands before the N-th instruction.

use super::Rules;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::msg;
use crate::base::source::{Source, Span};
use crate::base::table::Table;
use crate::front::report::Report;
use crate::ir::{
    Arg, Args, Cond, Function, Inst, Label, Name, Op, Operand, Place, StorageClass, Var, Variable,
};

/// A set of variables, a bit for each.
pub type Vars = u32;

#[derive(Default)]
pub struct Body {
    pub code: Vec<Inst>,
    /// For each instruction, its whole command.
    pub spans: Vec<Span>,
    args: Vec<Arg>,
    /// The numbers of the commands that have two instructions, in order.
    two_instruction_commands: Vec<u32>,
    /// The first instruction of a command that is still being read.
    first_of_pair: Option<Op>,
    /// Each instruction that names a command, with the digits that do.
    jumps: Vec<(u32, Span)>,
}

impl Body {
    pub fn reserve(&mut self, commands: usize) {
        self.code.reserve(commands);
        self.spans.reserve(commands);
    }

    #[inline(always)]
    pub fn push(&mut self, inst: Inst, span: Span) {
        if self.first_of_pair.is_some() {
            self.push_first_of_pair(inst, span);
        }
        self.code.push(inst);
        self.spans.push(span);
    }

    #[inline(never)]
    fn push_first_of_pair(&mut self, second: Inst, span: Span) {
        self.two_instruction_commands.push(self.commands() + 1);
        self.code.extend(self.first_of_pair.take().map(|op| Inst { op, ..second }));
        self.spans.push(span);
    }

    /// Gives the command being read an instruction before its last.
    pub fn set_first_of_pair(&mut self, op: Op) {
        self.first_of_pair = Some(op);
    }

    /// Makes the command being read do nothing unless `value` is 0.
    pub fn only_if_zero(&mut self, value: Operand) {
        // Labels count from 1, so this skips the branch and the instruction after it.
        let target = Label(self.code.len() as u32 + 3);
        self.set_first_of_pair(Op::Branch {
            cond: Cond::Ne,
            lhs: value,
            rhs: Operand::Const(0),
            target,
        });
    }

    pub fn last_target(&self) -> Option<Span> {
        self.jumps.last().map(|&(_, digits)| digits)
    }

    #[inline(always)]
    pub fn note_jump(&mut self, digits: Span) {
        self.jumps.push((self.code.len() as u32 + u32::from(self.first_of_pair.is_some()), digits));
    }

    pub fn argument(&mut self, value: Operand) -> Args {
        self.args.push(Arg::Int(value));
        Args { start: self.args.len() as u32 - 1, len: 1 }
    }

    fn commands(&self) -> u32 {
        (self.code.len() - self.two_instruction_commands.len()) as u32
    }

    /// Checks where each jump goes, and points it at that command's first instruction.
    pub fn resolve_jumps(&mut self, source: &Source, report: &mut Report) {
        let (count, mut warned) = (self.commands(), Vec::new());
        for &(at, digits) in &self.jumps {
            let Some(Label(number)) = self.code[at as usize].op.target() else { continue };
            if !(1..=count).contains(&number) {
                report.add(no_such_command(digits, count, source));
                continue;
            }
            let first = number
                + self.two_instruction_commands.partition_point(|&earlier| earlier < number) as u32;
            let (line, span) = (self.code[first as usize - 1].line, self.spans[first as usize - 1]);
            if line != number
                && report.wants_warnings()
                && !warned.contains(&number)
                && holds_command(source.line(number))
                && let message = msg!(family_jump_counts_commands, number, line)
                && report.wants(&message)
            {
                warned.push(number);
                let warning = Diagnostic::warning(digits, message)
                    .related(span, msg!(family_label_command, number))
                    .help(msg!(family_hint_jump_counts));
                report.add(warning);
            }
            if let Some(target) = self.code[at as usize].op.target_mut() {
                *target = Label(first);
            }
        }
    }

    #[inline(always)]
    pub fn reads(&self, op: &Op) -> Vars {
        let bit = |operand| if let Operand::Var(Var(index)) = operand { 1 << index } else { 0 };
        match *op {
            Op::Binary { lhs, rhs, .. } => bit(lhs) | bit(rhs),
            Op::Branch { lhs: only, .. } | Op::Return(only) | Op::Copy { src: only, .. } => {
                bit(only)
            }
            Op::Call { args, .. } => match self.args[args.start as usize] {
                Arg::Int(only) => bit(only),
                Arg::Array(_) => 0,
            },
            _ => 0,
        }
    }

    /// Adds the final return, the labels, and a zero for each variable that may be read unset.
    pub fn into_function(mut self, rules: &Rules, name: String, least_params: u32) -> Function {
        let (line, last) = (self.code[0].line, self.code[self.code.len() - 1]);
        let ends_conditionally = self.two_instruction_commands.last() == Some(&self.commands());
        let has_implicit_return = last.op.falls_through() || ends_conditionally;
        if has_implicit_return {
            let result = rules.result.map_or(Operand::Const(0), Operand::Var);
            self.code.push(Inst { op: Op::Return(result), line: last.line });
        }
        let usage = self.usage(rules);
        let params_read = Vars::BITS - (usage.read & parameters(rules)).leading_zeros();
        let params = params_read.max(least_params);
        let variable = |(index, name): (usize, _)| {
            let storage = match (usage.read | usage.written) >> index & 1 {
                _ if index < params as usize => StorageClass::Register,
                0 => StorageClass::Unused,
                _ => StorageClass::Stack,
            };
            Variable { name: Name::Fixed(name), storage, is_pointer: false, line }
        };
        let vars: Table<Var, Variable> = rules.names.iter().enumerate().map(variable).collect();

        let Body { mut code, args, .. } = self;
        let implicit_zeros = usage.maybe_unset.count_ones();
        insert_labels(&mut code, &usage.is_target, implicit_zeros as usize);
        let unset = (0..Vars::BITS).filter(|index| usage.maybe_unset >> index & 1 == 1);
        for (inst, index) in code.iter_mut().zip(unset) {
            let op = Op::Copy { dst: Place::Var(Var(index)), src: Operand::Const(0) };
            *inst = Inst { op, line };
        }
        let labels = usage.is_target.len() as u32;
        let implicit = Function { implicit_zeros, has_implicit_return, ..Function::default() };
        Function { name, params, vars, code, args, labels, line, ..implicit }
    }

    fn usage(&self, rules: &Rules) -> Usage {
        let is_target = vec![false; self.code.len() + 1];
        let mut usage = Usage { read: 0, written: 0, maybe_unset: 0, is_target };
        // What is set before the first jump is set on every path.
        let first_jump = self.jumps.first().map_or(usize::MAX, |&(at, _)| at as usize);
        let mut surely_set = parameters(rules);
        for (at, inst) in self.code.iter().enumerate() {
            let read = self.reads(&inst.op);
            usage.read |= read;
            usage.maybe_unset |= read & !surely_set;
            usage.written |= writes(&inst.op);
            surely_set |= if at < first_jump { usage.written } else { 0 };
            if let Some(Label(number)) = inst.op.target() {
                usage.is_target[number as usize] = true;
            }
        }
        usage
    }
}

struct Usage {
    read: Vars,
    written: Vars,
    maybe_unset: Vars,
    /// For each instruction's number, whether a jump goes there.
    is_target: Vec<bool>,
}

pub fn parameters(rules: &Rules) -> Vars {
    (1 << rules.params) - 1
}

#[inline(always)]
pub fn writes(op: &Op) -> Vars {
    if let Some(Place::Var(Var(index))) = op.dst() { 1 << index } else { 0 }
}

/// Puts in the labels, and leaves `room` in front. It works from the back, to save a second copy.
fn insert_labels(code: &mut Vec<Inst>, is_target: &[bool], room: usize) {
    let count = code.len();
    let mut free = room + count + is_target.iter().filter(|&&is_target| is_target).count();
    code.resize(free, Inst::FILLER);
    for number in (1..=count).rev() {
        let inst = code[number - 1];
        free -= 1;
        code[free] = inst;
        if is_target[number] {
            free -= 1;
            code[free] = Inst { op: Op::Label(Label(number as u32)), line: inst.line };
        }
    }
}

fn holds_command(line: &str) -> bool {
    !matches!(line.trim().as_bytes(), [] | [b'/', b'/', ..])
}

#[cold]
fn no_such_command(digits: Span, count: u32, source: &Source) -> Diagnostic {
    let number = quoted(source.slice(digits));
    Diagnostic::error(digits, msg!(family_no_such_command, number, count))
        .help(msg!(family_hint_counting))
}
