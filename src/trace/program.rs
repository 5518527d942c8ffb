//! A run of source code, on the IR's interpreter. It puts the source's names on what that does.

use std::io::{BufRead, Write};

use super::cycle::{self, Cycle, Lookahead};
use super::streams::{Silence, Streams};
use super::{Call, Detail, Event, Progress, Run, State, Step, Value, Variable};
use crate::base::diagnostic::quoted;
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::ir::interpreter::{Argument, Effect, Fault, Interpreter, Position};
use crate::ir::{
    Arg, Array, FuncId, Function, Line, Module, Op, Operand, Place, StorageClass, Var,
};

pub struct ProgramRun<'a> {
    module: &'a Module,
    source: &'a Source,
    interpreter: Interpreter<'a>,
    streams: Streams<'a>,
    steps: u64,
    progress: Progress,
    /// While the initial values are being computed, the call that comes after them.
    entry: Option<(FuncId, Vec<Argument>)>,
}

impl<'a> ProgramRun<'a> {
    pub fn new(
        (module, source): (&'a Module, &'a Source),
        (entry, arguments): (FuncId, &[Argument]),
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
    ) -> Result<ProgramRun<'a>, Fault> {
        let mut interpreter = Interpreter::new(module);
        interpreter.check_unset();
        match module.initialiser {
            Some(initialiser) => interpreter.start(initialiser, &[])?,
            None => interpreter.start(entry, arguments)?,
        }
        let streams = Streams { input, output };
        Ok(ProgramRun {
            module,
            source,
            interpreter,
            streams,
            steps: 0,
            progress: Progress::Paused,
            entry: module.initialiser.map(|_| (entry, arguments.to_vec())),
        })
    }

    /// Goes on with another call, as a C program that links the code might. `overlaps` is as for
    /// [`Interpreter::point_into_first_array`].
    #[cfg(test)]
    pub fn call_next(
        &mut self,
        (id, arguments): (FuncId, &[Argument]),
        overlaps: &[(usize, std::ops::Range<usize>)],
    ) {
        self.interpreter.start(id, arguments).unwrap();
        self.interpreter.point_into_first_array(overlaps);
        self.progress = Progress::Paused;
    }

    fn resume(&mut self, steps: u64, mut hook: impl FnMut(Position, Effect)) -> Progress {
        if self.progress == Progress::Paused {
            self.interpreter.steps = steps;
            let mut outcome = self.interpreter.resume(&mut self.streams, &mut hook);
            if outcome.is_ok()
                && let Some((id, arguments)) = self.entry.take()
            {
                let started = self.interpreter.start(id, &arguments);
                outcome = started.and_then(|()| self.interpreter.resume(&mut self.streams, hook));
            }
            self.steps += steps - self.interpreter.steps;
            self.progress = match outcome {
                Ok(result) => {
                    let given = self.interpreter.given_arrays();
                    let arrays = given.map(|array| array.elements().flatten().collect()).collect();
                    Progress::Ended { result, arrays }
                }
                Err(Fault::OutOfSteps) => Progress::Paused,
                Err(fault) => Progress::Failed(self.explain(fault)),
            };
        }
        self.progress.clone()
    }

    fn instruction(&self, position: Position) -> (&'a Function, Op) {
        let (id, inst) = self.interpreter.instruction(position);
        (&self.module.functions[id], inst.op)
    }

    /// Temporaries and hidden variables have no name.
    fn name(&self, function: &Function, place: Place) -> Option<&'a str> {
        match place {
            Place::Var(var) => function.vars[var].name.text(self.source),
            Place::Global(id) => Some(self.source.slice(self.module.globals[id].name)),
            Place::Temp(_) => None,
        }
    }

    fn array_name(&self, function: &Function, array: Array) -> &'a str {
        self.module.array_name(function, array, self.source)
    }

    fn explain(&self, fault: Fault) -> String {
        let here = self.interpreter.position();
        match (fault, self.instruction(here)) {
            (
                Fault::BadIndex { .. },
                (function, Op::Load { array, .. } | Op::Store { array, .. }),
            ) => {
                format!("{fault}: {}", quoted(self.array_name(function, array)))
            }
            (Fault::Unset, _) => match self.unset_operand(here) {
                Some(name) => msg!(run_unset_name, name = quoted(&name)).to_string(),
                None => fault.to_string(),
            },
            _ => fault.to_string(),
        }
    }

    fn unset_operand(&self, here: Position) -> Option<String> {
        let (function, op) = self.instruction(here);
        let mut unset = None;
        function.each_operand(&op, |operand| {
            unset = unset.or(self.interpreter.value(here, operand).is_none().then_some(operand));
        });
        match (unset, op) {
            (Some(operand), _) => self.name(function, operand.place().ok()?).map(String::from),
            (None, Op::Load { array, index, .. }) => {
                let index = self.interpreter.value(here, index)?;
                Some(format!("{}[{index}]", self.array_name(function, array)))
            }
            (None, _) => None,
        }
    }

    fn event(&self, position: Position, effect: Effect) -> Option<Event> {
        let (function, op) = self.instruction(position);
        Some(match (effect, op) {
            (Effect::Set(value), _) => Event::Set {
                place: self.name(function, op.dst()?)?.into(),
                value: value.to_string(),
            },
            (Effect::Stored { index, value }, Op::Store { array, .. }) => {
                let place = format!("{}[{index}]", self.array_name(function, array));
                Event::Set { place, value: value.to_string() }
            }
            (Effect::Cleared, Op::Clear(local)) => {
                Event::Cleared { array: self.array_name(function, Array::Local(local)).into() }
            }
            (Effect::Compared { lhs, rhs, holds }, Op::Branch { cond, .. }) => {
                Event::Compared { lhs, rhs, cond: if holds { cond } else { cond.negated() } }
            }
            (Effect::Called, Op::Call { callee, args, .. }) => {
                let argument = |arg: &Arg| match *arg {
                    Arg::Int(operand) => {
                        Some(self.interpreter.value(position, operand)?.to_string())
                    }
                    Arg::Array(array) => Some(self.array_name(function, array).into()),
                };
                let arguments =
                    Some(function.call_args(args).iter().filter_map(argument).collect());
                Event::Call { function: self.module.functions[callee].name.clone(), arguments }
            }
            (Effect::Returned(_), _) if function.name == Module::INITIALISER => return None,
            (Effect::Returned(value), _) => {
                let value = (!function.is_void).then_some(value);
                Event::Return { function: function.name.clone(), value }
            }
            (Effect::Printed(value), _) => Event::Print(value.to_string()),
            _ => return None,
        })
    }

    fn array(&self, position: Position, array: Array, detail: Detail) -> Value {
        let Some(contents) = self.interpreter.array(position, array) else {
            return Value::Integer(None);
        };
        let len = contents.elements().len();
        Value::Array { len, first: contents.elements().take(detail.elements).collect() }
    }

    fn call(&self, position: Position, detail: Detail) -> Call {
        let (function, _) = self.instruction(position);
        let line = self.interpreter.instruction(position).1.line;
        let scalars = function.vars.entries().filter_map(|(id @ Var(index), var)| {
            let name =
                var.name.text(self.source).filter(|_| var.storage != StorageClass::Unused)?;
            let value = match var.is_pointer {
                true => self.array(position, Array::Param(id), detail),
                false => Value::Integer(self.interpreter.value(position, Operand::Var(id))),
            };
            Some((if index < function.params { 0 } else { var.line }, name, value))
        });
        let arrays = function.arrays.entries().map(|(id, array)| {
            (
                array.line,
                self.source.slice(array.name),
                self.array(position, Array::Local(id), detail),
            )
        });
        let mut declared: Vec<_> = scalars.chain(arrays).filter(|found| found.0 <= line).collect();
        declared.sort_by_key(|&(declared_on, ..)| declared_on);
        Call { function: function.name.clone(), line, variables: latest_of_each_name(declared) }
    }
}

/// Blocks that follow one another may declare the same name.
fn latest_of_each_name(declared: Vec<(Line, &str, Value)>) -> Vec<Variable> {
    let mut seen = rustc_hash::FxHashSet::default();
    let latest = declared.into_iter().rev().filter(|&(_, name, _)| seen.insert(name));
    let mut variables: Vec<_> =
        latest.map(|(_, name, value)| Variable { name: name.into(), value }).collect();
    variables.reverse();
    variables
}

impl Run for ProgramRun<'_> {
    fn advance(&mut self, steps: u64) -> Progress {
        self.resume(steps, |_, _| {})
    }

    fn step(&mut self) -> (Step, Progress) {
        let (function, _) = self.instruction(self.interpreter.position());
        let (line, depth, mut effects) = (self.line(), self.interpreter.depth(), Vec::new());
        let progress = self.resume(1, |position, effect| effects.push((position, effect)));
        let mut events: Vec<_> =
            effects.iter().filter_map(|&(position, effect)| self.event(position, effect)).collect();
        let last_turn = effects.iter().rev().find_map(|(_, effect)| match *effect {
            Effect::Jumped => Some(Some(true)),
            Effect::Compared { holds, .. } => Some(Some(holds)),
            Effect::Called | Effect::Returned(_) => Some(None),
            _ => None,
        });
        if let (Some(is_taken), Progress::Paused) = (last_turn.flatten(), &progress) {
            events.push(Event::Jump { is_taken, to: self.line() });
        }
        (Step { line, function: function.name.clone(), depth, events }, progress)
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn line(&self) -> Line {
        self.interpreter.line()
    }

    fn state(&self, detail: Detail) -> State {
        let here = self.interpreter.position();
        let globals = self.module.globals.entries().map(|(id, global)| Variable {
            name: self.source.slice(global.name).into(),
            value: match global.len {
                Some(_) => self.array(here, Array::Global(id), detail),
                None => Value::Integer(Some(self.interpreter.global(id))),
            },
        });
        let frames = self.interpreter.frames().take(detail.calls);
        State {
            calls: frames.map(|position| self.call(position, detail)).collect(),
            more_calls: (self.interpreter.depth() + 1).saturating_sub(detail.calls),
            globals: globals.collect(),
            stack: None,
        }
    }

    fn find_cycle(&self, steps: u64) -> Option<Cycle> {
        cycle::find(&self.interpreter, steps)
    }

    fn functions(&self) -> Vec<&str> {
        self.module.functions.iter().map(|function| &function.name[..]).collect()
    }
}

impl Lookahead for Interpreter<'_> {
    fn step(&mut self) -> Option<Line> {
        let line = self.line();
        self.steps = 1;
        (self.resume(&mut Silence, |_, _| {}) == Err(Fault::OutOfSteps)).then_some(line)
    }

    fn repeats(&self, earlier: &Self, last_difference: &mut usize) -> bool {
        self.is_in_state_of(earlier, last_difference)
    }
}
