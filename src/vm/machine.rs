//! A run of a program, with its input and output.
//!
//! A program with no sign of either machine runs on one [`Processor`] for as long as the two agree.
//! At the first instruction on which they differ, the processor is copied, and both dialects go on
//! side by side with the same input. Only what both print is passed on, until one fails or both end.

use std::io::{BufRead, Write};

use super::console::Console;
use super::fault::{Fault, RunError};
use super::instruction::Instruction;
use super::processor::{Processor, Role, Status};
use super::{Dialect, Program};

use crate::base::locale::{Message, msg};
use crate::base::source::printable;
use crate::ir::Line;

/// The most steps that one dialect takes before the other has its turn.
const TURN: u64 = 1 << 16;
/// EWVM stops with an error after this many instructions without a `READ`.
const EWVM_LIMIT: u64 = 10_000;
/// Once the dialects cannot both finish alike, the run waits for ten times the steps that it has
/// taken, and this many more, to see whether one of them fails.
const GRACE: u64 = 30_000_000;
/// The most bytes of output, or of input, that may wait for the other dialect.
const MOST_HELD: usize = 64 << 20;

pub struct Machine<'a> {
    program: &'a Program,
    console: Console<'a>,
    /// The only processor, or EWVM's while there are two.
    first: Processor<'a>,
    fork: Option<Fork<'a>>,
    /// How the other dialect failed, if it did.
    other_failure: Option<Message>,
    /// The line at which the dialects parted, if the run has failed because of that.
    blamed_line: Option<Line>,
    /// How many instructions have run, on the processor that has run more.
    pub steps: u64,
    has_warned_of_length: bool,
    /// A person types the input, and cannot be kept waiting for a prompt that is held back.
    pub is_interactive: bool,
}

struct Fork<'a> {
    vms: Processor<'a>,
    /// The instruction on which the dialects first differed.
    at: usize,
    /// The step after which the run stops waiting for both to end.
    deadline: Option<u64>,
}

impl<'a> Machine<'a> {
    /// `output` gets a write for each value, and is flushed when the run ends, even by an error.
    pub fn new(
        program: &'a Program,
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
    ) -> Self {
        Machine {
            program,
            console: Console::new(input, output),
            first: Processor::new(program),
            fork: None,
            other_failure: None,
            blamed_line: None,
            steps: 0,
            has_warned_of_length: false,
            is_interactive: false,
        }
    }

    /// The processor whose steps a trace shows: EWVM's, for as long as that one runs.
    pub fn processor(&self) -> &Processor<'a> {
        match &self.fork {
            Some(fork) if self.first.status == Status::Ended => &fork.vms,
            _ => &self.first,
        }
    }

    /// The line that runs next, or that ended the run.
    pub fn line(&self) -> Line {
        self.blamed_line.unwrap_or_else(|| self.processor().line())
    }

    /// Runs at most `steps` more instructions, and tells whether the run goes on.
    pub fn advance(&mut self, steps: u64) -> Result<bool, RunError> {
        let outcome = self.run_until(self.steps.saturating_add(steps));
        if outcome != Ok(true) {
            let flushed = self.console.flush().map_err(|fault| self.error(&fault));
            return outcome.and(flushed).map(|()| false);
        }
        outcome
    }

    fn run_until(&mut self, until: u64) -> Result<bool, RunError> {
        loop {
            self.take_turns(until);
            self.settle_fork()?;
            self.pass_on_output().map_err(|fault| self.error(&fault))?;
            match (&self.first.status, &self.fork) {
                (Status::Ended, None) => return Ok(false),
                (Status::Failed(fault), None) => return Err(self.error(fault)),
                _ => {}
            }
            if self.processors().any(|it| it.status == Status::Running && it.steps < until) {
                continue;
            }
            if self.processors().all(|it| it.status != Status::NeedsInput) {
                return Ok(true);
            }
            if self.is_interactive && self.have_printed_differently() {
                return Err(self.ambiguity());
            }
            self.read_input();
        }
    }

    fn processors(&self) -> impl Iterator<Item = &Processor<'a>> {
        std::iter::once(&self.first).chain(self.fork.iter().map(|fork| &fork.vms))
    }

    fn take_turns(&mut self, until: u64) {
        let first = &mut self.first;
        let mut turn_end = until.min(first.steps + TURN);
        let is_on_ewvm = first.dialect == Dialect::Ewvm && first.role == Role::Alone;
        if is_on_ewvm && self.fork.is_none() && !self.has_warned_of_length {
            turn_end = turn_end.min(first.last_read + EWVM_LIMIT);
            if first.steps >= first.last_read + EWVM_LIMIT && first.status == Status::Running {
                first.warn(msg!(vm_ewvm_limit, count = EWVM_LIMIT));
                self.has_warned_of_length = true;
            }
        }
        first.run_until(turn_end);
        if first.status == Status::AtDifference {
            self.fork = Some(Fork { at: first.next, vms: first.fork(), deadline: None });
            first.run_until(turn_end);
        }
        if let Some(Fork { vms, .. }) = &mut self.fork {
            vms.run_until(until.min(vms.steps + TURN));
        }
        self.steps = self.processors().fold(self.steps, |most, it| most.max(it.steps));
    }

    /// Goes back to one processor as soon as it is known whose result counts.
    fn settle_fork(&mut self) -> Result<(), RunError> {
        use Status::{Ended, Failed};
        let have_differed = self.have_printed_differently();
        let (ewvm, Some(Fork { vms, deadline, .. })) = (&mut self.first, &mut self.fork) else {
            return Ok(());
        };
        let chosen = match (&ewvm.status, &vms.status) {
            (Failed(_), Failed(_)) if ewvm.steps >= vms.steps => Dialect::Ewvm,
            (Failed(_), _) => Dialect::Vms,
            (_, Failed(_)) => Dialect::Ewvm,
            (Ended, Ended) if ewvm.output.bytes == vms.output.bytes => Dialect::Ewvm,
            (Ended, Ended) => return Err(self.ambiguity()),
            _ => {
                let is_full = ewvm.held_bytes().max(vms.held_bytes()) > MOST_HELD;
                let ended =
                    [(ewvm, "vms"), (vms, "EWVM")].into_iter().find(|it| it.0.status == Ended);
                if have_differed || ended.is_some() {
                    deadline.get_or_insert(10 * self.steps + GRACE);
                }
                if !is_full && deadline.is_none_or(|deadline| self.steps < deadline) {
                    return Ok(());
                }
                let Some((ended, other)) = ended else { return Err(self.ambiguity()) };
                ended.warn(msg!(vm_still_running, machine = other, steps = self.steps));
                ended.dialect
            }
        };
        let mut other = self.fork.take().expect("there are two processors").vms;
        if chosen == Dialect::Vms {
            std::mem::swap(&mut self.first, &mut other);
        }
        if let Failed(fault) = &other.status
            && (other.next, &other.status) != (self.first.next, &self.first.status)
        {
            let (name, line, why) = (other.dialect.name(), other.line(), other.describe(fault));
            self.other_failure = Some(msg!(vm_other_failure, machine = name, line, why));
        }
        Ok(())
    }

    fn have_printed_differently(&self) -> bool {
        self.fork.as_ref().is_some_and(|fork| self.first.output.contradicts(&fork.vms.output))
    }

    fn ambiguity(&mut self) -> RunError {
        let at = self.fork.as_ref().expect("there are two processors").at;
        let (line, mnemonic) = (self.program.lines[at], self.program.code[at].mnemonic());
        self.blamed_line = Some(line);
        let message = msg!(vm_machines_differ, mnemonic).to_string();
        // What both have printed still comes first. If that fails, this error is the more useful.
        let _ = self.pass_on_output();
        RunError { line, message, is_in_source_terms: false }
    }

    /// Writes the output and the warnings that every dialect which still counts has given.
    fn pass_on_output(&mut self) -> Result<(), Fault> {
        let (first, mut vms) = (&mut self.first, self.fork.as_mut().map(|fork| &mut fork.vms));
        let mut len = first.output.bytes.len();
        if let Some(vms) = &mut vms {
            len = first.output.common_len(&vms.output);
            vms.output.discard(len);
        }
        let written = first.output.values(len).try_for_each(|value| self.console.write(value));
        first.output.discard(len);
        written?;
        while let Some((line, message)) = first.warnings.first() {
            match &mut vms {
                Some(vms) if vms.warnings.first() != first.warnings.first() => break,
                Some(vms) => drop(vms.warnings.remove(0)),
                None => {}
            }
            self.console.flush()?;
            self.program.on_warning.iter().for_each(|tell| tell(*line, message));
            first.warnings.remove(0);
        }
        Ok(())
    }

    /// Gives each processor that is still running the next line of input.
    fn read_input(&mut self) {
        let next_two = &self.program.code[self.first.next..];
        let line = match next_two {
            [Instruction::Read, Instruction::AToI, ..] if self.program.reads_integers => {
                self.console.read_integer().map(|value| Some(value.to_string().into_bytes()))
            }
            _ => self.console.read_line(),
        };
        if let Some(fork) = &mut self.fork {
            fork.vms.receive(line.clone());
        }
        self.first.receive(line);
    }

    fn error(&self, fault: &Fault) -> RunError {
        let (processor, line) = (self.processor(), self.line());
        if let Some(message) =
            self.program.source_map.as_ref().and_then(|it| it.explain(processor, fault))
        {
            return RunError { line, message: printable(&message), is_in_source_terms: true };
        }
        let mut message = processor.describe(fault);
        if let Some(other) = self.other_failure.as_ref().filter(|_| !fault.is_lost_output()) {
            message =
                msg!(vm_both_fail, problem = message, machine = processor.dialect.name(), other);
        }
        RunError { line, message: printable(&message.to_string()), is_in_source_terms: false }
    }
}
