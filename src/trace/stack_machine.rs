//! A run of stack-machine code. Each instruction is a step.

use std::io::{BufRead, Write};

use super::cycle::{self, Cycle, Lookahead};
use super::{Call, Detail, Event, Progress, Run, Stack, State, Step};
use crate::ir::Line;
use crate::vm::{Instruction, Machine, Processor, Program};

/// How many cells of the stack a step shows.
const TOP: usize = 6;

pub struct StackRun<'a> {
    program: &'a Program,
    machine: Machine<'a>,
    progress: Progress,
    has_failed_as_source: bool,
}

impl<'a> StackRun<'a> {
    pub fn new(
        program: &'a Program,
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
    ) -> Self {
        let machine = Machine::new(program, input, output);
        StackRun { program, machine, progress: Progress::Paused, has_failed_as_source: false }
    }

    /// Says that a person types the input.
    pub fn set_interactive(&mut self, is_interactive: bool) {
        self.machine.is_interactive = is_interactive;
    }

    /// After code that linbc wrote has failed as its source would: the source's name, and the calls
    /// that are active there.
    pub fn source_state(&self) -> Option<(&str, State)> {
        let map = self.program.source_map.as_ref().filter(|_| self.has_failed_as_source)?;
        Some((&map.file, State::of_calls(map.calls(self.machine.processor()))))
    }

    fn stack(&self, most: usize) -> Stack {
        let (len, fp) = self.machine.processor().sp_and_fp();
        let top =
            (0..most.min(len)).rev().filter_map(|depth| self.machine.processor().cell_text(depth));
        Stack { len, fp, top: top.collect() }
    }

    fn function(&self) -> String {
        let innermost = self.machine.processor().frames().next();
        innermost.map_or_else(String::new, |(function, _)| function.into())
    }

    /// What the next instruction will do, as far as that shows before it runs.
    fn predicted(&self, instruction: Instruction) -> Option<Event> {
        use Instruction::*;
        let value = self.machine.processor().cell_text(0);
        Some(match instruction {
            StoreG(_) | StoreL(_) | Store(_) | StoreN => {
                Event::Set { place: self.machine.processor().destination()?, value: value? }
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
            self.progress = match self.machine.advance(steps) {
                Ok(true) => Progress::Paused,
                Ok(false) => {
                    let map = self.program.source_map.as_ref();
                    let result = map.map_or(0, |map| map.status(self.machine.processor()));
                    Progress::Ended { result, arrays: Vec::new() }
                }
                Err(error) => {
                    self.has_failed_as_source = error.is_in_source_terms;
                    Progress::Failed(error.message)
                }
            };
        }
        self.progress.clone()
    }

    fn step(&mut self) -> (Step, Progress) {
        let (at, instruction) = self.machine.processor().instruction();
        let (function, depth) = (self.function(), self.machine.processor().depth());
        let mut step = Step { line: self.line(), function, depth, events: Vec::new() };
        if self.program.shares_line(at) {
            step.events.push(Event::Instruction(instruction.mnemonic()));
        }
        let predicted = self.predicted(instruction);
        let progress = self.advance(1);
        if !matches!(progress, Progress::Failed(_)) {
            step.events.extend(predicted.or_else(|| match instruction {
                Instruction::Jump(target) | Instruction::Jz(target) => {
                    let is_taken = self.machine.processor().instruction().0 == target as usize;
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
        self.machine.steps
    }

    fn line(&self) -> Line {
        self.machine.line()
    }

    fn state(&self, detail: Detail) -> State {
        let frames = self.machine.processor().frames().take(detail.calls);
        State {
            calls: frames.map(|(function, line)| Call::new(function, line)).collect(),
            more_calls: (self.machine.processor().depth() + 1).saturating_sub(detail.calls),
            globals: Vec::new(),
            stack: Some(self.stack(detail.elements)),
        }
    }

    fn find_cycle(&self, steps: u64) -> Option<Cycle> {
        cycle::find(self.machine.processor(), steps)
    }

    fn functions(&self) -> Vec<&str> {
        self.program.names().collect()
    }
}

impl Lookahead for Processor<'_> {
    fn step(&mut self) -> Option<Line> {
        let line = self.line();
        self.step_ahead().then_some(line)
    }

    fn repeats(&self, earlier: &Self, last_difference: &mut usize) -> bool {
        self.is_in_state_of(earlier, last_difference)
    }
}
