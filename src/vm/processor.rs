//! The state of a run in one dialect. It touches no stream: it pauses when it needs input, and
//! keeps its output for the [`Machine`](super::Machine), so that it can be copied at any step.

use std::collections::VecDeque;

use super::differences::Agreement;
use super::execute::Then;
use super::fault::Fault;
use super::heap::Heap;
use super::instruction::Instruction::Error;
use super::output::Output;
use super::stack::Stack;
use super::{Dialect, Program};
use crate::base::locale::{Message, msg};
use crate::ir::Line;

/// The processor pauses when it has printed this many bytes more.
const OUTPUT_CHUNK: usize = 1 << 16;

#[derive(Clone)]
pub struct Processor<'a> {
    pub(super) program: &'a Program,
    pub(super) dialect: Dialect,
    pub(super) role: Role,
    pub(super) status: Status,
    /// The instruction that runs next, or that ended the run.
    pub(super) next: usize,
    pub(super) steps: u64,
    /// The number of steps up to and including the last `READ`.
    pub(super) last_read: u64,
    pub(super) stack: Stack,
    pub(super) calls: Vec<ActiveCall>,
    pub(super) heap: Heap<'a>,
    /// The lines that `READ` has yet to take, and their size. `None` is the end of the input.
    pub(super) input: VecDeque<Option<Vec<u8>>>,
    pub(super) input_size: usize,
    pub(super) output: Output,
    pub(super) warnings: Vec<(Line, Message)>,
    pub(super) has_dropped_input: bool,
    pub(super) has_run_out: bool,
}

/// Which of the real machines a processor stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The one of its dialect.
    Alone,
    /// Both, so it pauses where they differ.
    Both,
    /// The vms side of a fork. The user did not ask for vms, so it fails on whatever the real vms
    /// cannot do.
    StrictVms,
}

#[derive(Clone, PartialEq)]
pub(super) enum Status {
    Running,
    NeedsInput,
    AtDifference,
    Ended,
    Failed(Fault),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct ActiveCall {
    pub callee: u32,
    pub resume: u32,
    pub caller_fp: u32,
}

impl<'a> Processor<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Processor {
            program,
            dialect: program.dialect.unwrap_or(Dialect::Ewvm),
            role: if program.dialect.is_some() { Role::Alone } else { Role::Both },
            status: Status::Running,
            next: 0,
            steps: 0,
            last_read: 0,
            stack: Stack::default(),
            calls: Vec::new(),
            heap: Heap::default(),
            input: VecDeque::new(),
            input_size: 0,
            output: Output::default(),
            warnings: Vec::new(),
            has_dropped_input: false,
            has_run_out: false,
        }
    }

    /// Goes on as EWVM, and returns a copy that goes on as vms.
    pub(super) fn fork(&mut self) -> Self {
        (self.role, self.status) = (Role::Alone, Status::Running);
        Processor { dialect: Dialect::Vms, role: Role::StrictVms, ..self.clone() }
    }

    /// Takes a line of input, or fails with the reason that there is none.
    pub(super) fn receive(&mut self, line: Result<Option<Vec<u8>>, Fault>) {
        if self.status == Status::NeedsInput {
            (self.status, self.last_read) = (Status::Running, self.steps + 1);
        }
        match line {
            _ if self.status != Status::Running => {}
            Ok(line) => {
                self.input_size += size_of_line(&line);
                self.input.push_back(line);
            }
            Err(fault) => self.status = Status::Failed(fault),
        }
    }

    /// The bytes of input and output that wait here.
    pub(super) fn held_bytes(&self) -> usize {
        self.input_size + self.output.bytes.len()
    }

    pub(super) fn warn(&mut self, message: Message) {
        self.warnings.push((self.line(), message));
    }

    /// A fault of the current instruction, as a sentence.
    pub(super) fn describe(&self, fault: &Fault) -> Message {
        match self.program.code[self.next] {
            _ if fault.is_lost_output() => fault.reason().clone(),
            Error(_) => fault.reason().clone(),
            instruction => {
                msg!(vm_fault, mnemonic = instruction.mnemonic(), problem = fault.reason())
            }
        }
    }

    /// Takes one step of a look ahead, and drops its output. Tells whether another can follow.
    pub fn step_ahead(&mut self) -> bool {
        self.run_until(self.steps + 1);
        self.output.discard(self.output.bytes.len());
        self.status == Status::Running
    }

    /// Runs until it has taken so many steps in all, or has a reason to pause sooner.
    pub(super) fn run_until(&mut self, until: u64) {
        match self.role {
            _ if self.status != Status::Running => {}
            Role::Alone => self.run::<false>(until),
            Role::Both | Role::StrictVms => self.run::<true>(until),
        }
    }

    fn run<const COMPARES_DIALECTS: bool>(&mut self, until: u64) {
        let (code, mut next, mut steps) = (&self.program.code[..], self.next, self.steps);
        let output_end = self.output.bytes.len() + OUTPUT_CHUNK;
        while steps < until {
            let at = next;
            if COMPARES_DIALECTS {
                let agreement = self.agreement(&code[at]);
                if agreement != Agreement::Same && !self.may_go_on(agreement) {
                    break;
                }
            }
            (next, steps) = (next + 1, steps + 1);
            self.status = match self.execute(&code[at], &mut next, output_end) {
                Ok(Then::GoOn) => continue,
                Ok(Then::Pause) => break,
                Ok(Then::WaitForInput) => {
                    steps -= 1;
                    Status::NeedsInput
                }
                Ok(Then::Stop) => Status::Ended,
                Err(fault) => Status::Failed(fault),
            };
            next = at;
            break;
        }
        (self.next, self.steps) = (next, steps);
    }

    /// Decides what to do at an instruction on which the real machines differ.
    #[cold]
    fn may_go_on(&mut self, agreement: Agreement) -> bool {
        match (self.role, agreement) {
            (Role::Both, Agreement::OnlyEwvm) => self.role = Role::Alone,
            (Role::Both, _) => self.status = Status::AtDifference,
            (Role::StrictVms, Agreement::OnlyEwvm) => {
                self.status = Status::Failed(Fault::new(msg!(vm_only_ewvm_can)));
            }
            _ => return true,
        }
        false
    }
}

pub(super) fn size_of_line(line: &Option<Vec<u8>>) -> usize {
    size_of_val(line) + line.as_ref().map_or(0, Vec::len)
}
