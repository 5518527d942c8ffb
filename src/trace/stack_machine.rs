//! A run of stack-machine code. Each instruction is a step.

use std::io::{self, BufRead, Write};
use std::sync::atomic::AtomicBool;

use super::cycle::{self, Cycle, Probe};
use super::{Call, Detail, Event, Progress, Run, Stack, State, Step};
use crate::ir::Line;
use crate::vm::{Instruction, Machine, Program, RunError};

/// How many cells of the stack a step shows.
const TOP: usize = 6;

pub struct StackRun<'a> {
    program: &'a Program,
    machine: Machine<'a>,
    steps: u64,
    progress: Progress,
}

impl<'a> StackRun<'a> {
    pub fn new(
        program: &'a Program,
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
    ) -> Self {
        let machine = Machine::new(program, input, output);
        StackRun { program, machine, steps: 0, progress: Progress::Paused }
    }

    /// Runs to the end at full speed, counting no steps. It fails soon after `stop` is set.
    pub fn finish(&mut self, stop: &AtomicBool) -> Result<(), RunError> {
        self.machine.run(stop)
    }

    fn stack(&self, most: usize) -> Stack {
        let (len, fp) = self.machine.sp_and_fp();
        let top = (0..most.min(len)).rev().filter_map(|depth| self.machine.cell_text(depth));
        Stack { len, fp, top: top.collect() }
    }

    fn function(&self) -> String {
        self.machine.frames().next().map_or_else(String::new, |(function, _)| function.into())
    }

    /// What the next instruction will do, as far as that shows before it runs.
    fn foreseen(&self, instruction: Instruction) -> Option<Event> {
        use Instruction::*;
        let value = self.machine.cell_text(0);
        Some(match instruction {
            StoreG(_) | StoreL(_) | Store(_) | StoreN => {
                Event::Set { place: self.machine.destination()?, value: value? }
            }
            WriteI | WriteF | WriteS => Event::Print(value?),
            Return => Event::Return { function: self.function(), value: None },
            _ => return None,
        })
    }
}

impl Run for StackRun<'_> {
    fn advance(&mut self, steps: u64) -> Progress {
        if self.progress == Progress::Paused {
            let mut left = steps;
            self.progress = match self.machine.advance(&mut left) {
                Ok(true) => Progress::Paused,
                Ok(false) => Progress::Ended { result: 0, arrays: Vec::new() },
                Err(RunError { message, .. }) => Progress::Failed(message),
            };
            self.steps += steps - left;
        }
        self.progress.clone()
    }

    fn step(&mut self) -> (Step, Progress) {
        let (at, instruction) = self.machine.instruction();
        let (function, depth) = (self.function(), self.machine.depth());
        let mut step = Step { line: self.line(), function, depth, events: Vec::new() };
        if self.program.shares_line(at) {
            step.events.push(Event::Instruction(instruction.mnemonic()));
        }
        let foreseen = self.foreseen(instruction);
        let progress = self.advance(1);
        if !matches!(progress, Progress::Failed(_)) {
            step.events.extend(foreseen.or_else(|| match instruction {
                Instruction::Jump(target) | Instruction::Jz(target) => {
                    let is_taken = self.machine.instruction().0 == target as usize;
                    Some(Event::Jump { is_taken, to: self.line() })
                }
                Instruction::Call => {
                    Some(Event::Call { function: self.function(), arguments: None })
                }
                _ => None,
            }));
            step.events.push(Event::Stack(self.stack(TOP)));
        }
        (step, progress)
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn line(&self) -> Line {
        self.machine.line()
    }

    fn state(&self, detail: Detail) -> State {
        let call = |(function, line): (&str, Line)| Call {
            function: function.into(),
            line,
            variables: Vec::new(),
        };
        State {
            calls: self.machine.frames().take(detail.calls).map(call).collect(),
            more_calls: (self.machine.depth() + 1).saturating_sub(detail.calls),
            globals: Vec::new(),
            stack: Some(self.stack(detail.elements)),
        }
    }

    fn find_cycle(&self, steps: u64) -> Option<Cycle> {
        let (mut inputs, mut outputs) = ((io::empty(), io::empty()), (io::sink(), io::sink()));
        let mut ahead = Machine::new(self.program, &mut inputs.0, &mut outputs.0);
        let mut mark = Machine::new(self.program, &mut inputs.1, &mut outputs.1);
        ahead.take_state_of(&self.machine);
        mark.take_state_of(&self.machine);
        cycle::find(&mut Lookahead { ahead, mark, suspect: 0 }, steps)
    }

    fn functions(&self) -> Vec<&str> {
        self.program.names().collect()
    }
}

struct Lookahead<'a> {
    ahead: Machine<'a>,
    mark: Machine<'a>,
    suspect: usize,
}

impl Probe for Lookahead<'_> {
    fn step(&mut self) -> Option<Line> {
        let line = self.ahead.line();
        let reads = matches!(self.ahead.instruction().1, Instruction::Read);
        (!reads && self.ahead.advance(&mut 1) == Ok(true)).then_some(line)
    }

    fn mark(&mut self) {
        self.mark.take_state_of(&self.ahead);
    }

    fn is_at_mark(&mut self) -> bool {
        self.ahead.is_in_state_of(&self.mark, &mut self.suspect)
    }
}
