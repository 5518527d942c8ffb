//! Finds the active calls of a program that has stopped, by the unwinding rules of its own code.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::host::active_calls::{ActiveCall, CallFinder};
use crate::x64::inst::Reg;
use crate::x64::{Code, Unwind};

/// The registers that unwinding rules use.
#[derive(Clone, Copy, Default)]
pub struct Registers {
    pub rip: usize,
    pub rsp: usize,
    pub rbp: usize,
    pub r11: usize,
}

/// A program that will never go on, so that its stack stays as it is.
pub struct Stopped {
    pub(super) registers: Registers,
    /// The addresses of its code.
    pub(super) text: Range<usize>,
    /// All of these can be read.
    pub(super) stack: Range<usize>,
}

/// How to get from one instruction to its caller.
#[derive(Clone, Copy)]
struct Rule {
    /// The canonical frame address is this register plus this offset.
    cfa: (Reg, i32),
    /// Where the caller's `%rbp` is, from that address, unless it is in the register.
    rbp: Option<i32>,
}

impl Stopped {
    /// Calls `visit` with each active call, innermost first. `finder` must be for the program that ran.
    pub fn each_call(&self, finder: &CallFinder, mut visit: impl FnMut(ActiveCall)) {
        let program = finder.program;
        let starts: Vec<_> = program.starts().map(|start| self.text.start + start).collect();
        // Deep recursion has millions of calls, made at a few places.
        let mut known = FxHashMap::default();
        let mut next = Some(self.registers);
        while let Some(registers) = next.filter(|registers| self.text.contains(&registers.rip)) {
            let (rule, calls) = known.entry(registers.rip).or_insert_with(|| {
                let index = starts.partition_point(|&start| start <= registers.rip) - 1;
                let (code, offset) = (&program.functions[index], registers.rip - starts[index]);
                (rule_at(code, offset as u32), finder.calls_at(code, offset as u32))
            });
            calls.iter().for_each(|&call| visit(call));
            next = self.caller(registers, *rule);
        }
    }

    pub(super) fn caller_of_stub(&self, rsp: usize, rbp: usize) -> Option<Registers> {
        self.caller(Registers { rip: 0, rsp, rbp, r11: 0 }, AT_ENTRY)
    }

    fn caller(&self, registers: Registers, Rule { cfa, rbp }: Rule) -> Option<Registers> {
        let base = match cfa.0 {
            Reg::Rsp => registers.rsp,
            Reg::Rbp => registers.rbp,
            _ => registers.r11,
        };
        let rsp = base.checked_add_signed(cfa.1 as isize).filter(|&rsp| rsp > registers.rsp)?;
        let saved = |offset: i32| self.word(rsp.checked_add_signed(offset as isize)?);
        // A call may be a function's last instruction, so the return address may lie in the next
        // function. The byte before it is always inside the call.
        let rip = saved(-8)?.checked_sub(1)?;
        Some(Registers { rip, rsp, rbp: rbp.map_or(Some(registers.rbp), saved)?, r11: 0 })
    }

    fn word(&self, address: usize) -> Option<usize> {
        let is_inside = (self.stack.start..=self.stack.end - 8).contains(&address);
        // SAFETY: the stack is mapped and readable, and nothing writes it any more.
        is_inside.then(|| unsafe { (address as *const usize).read_unaligned() })
    }
}

const AT_ENTRY: Rule = Rule { cfa: (Reg::Rsp, 8), rbp: None };

fn rule_at(code: &Code, offset: u32) -> Rule {
    let (mut rule, mut remembered) = (AT_ENTRY, Vec::new());
    for &(_, change) in code.unwind.iter().take_while(|&&(start, _)| start <= offset) {
        match change {
            Unwind::Cfa(reg, distance) => rule.cfa = (reg, distance),
            Unwind::Saved(Reg::Rbp, place) => rule.rbp = Some(place),
            Unwind::Restored(Reg::Rbp) => rule.rbp = None,
            Unwind::Saved(..) | Unwind::Restored(_) => {}
            Unwind::RememberState => remembered.push(rule),
            Unwind::RestoreState => rule = remembered.pop().unwrap_or(rule),
        }
    }
    rule
}
