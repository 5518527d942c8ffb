//! One call of a student's code, instruction by instruction.

use std::ops::Range;

use iced_x86::{Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory};
use iced_x86::{Mnemonic, OpAccess, OpKind, Register};

/// The registers in the order in which the harness reports them, with their names.
#[rustfmt::skip]
const REGISTERS: [(Register, &str); 16] = [
    (Register::R8, "r8"), (Register::R9, "r9"), (Register::R10, "r10"), (Register::R11, "r11"),
    (Register::R12, "r12"), (Register::R13, "r13"), (Register::R14, "r14"), (Register::R15, "r15"),
    (Register::RDI, "rdi"), (Register::RSI, "rsi"), (Register::RBP, "rbp"), (Register::RBX, "rbx"),
    (Register::RDX, "rdx"), (Register::RAX, "rax"), (Register::RCX, "rcx"), (Register::RSP, "rsp"),
];
/// The registers that a function must keep, in the order of the harness's bits.
pub const CALLEE_SAVED: [&str; 6] = ["rbx", "rbp", "r12", "r13", "r14", "r15"];
pub const PARAMETER_REGISTERS: [&str; 3] = ["rdi", "rsi", "rdx"];

/// An instruction, with the registers just before it ran.
pub struct Step {
    pub instruction: Instruction,
    registers: [u64; 16],
}

/// A store that puts a register on the stack while it still holds the caller's value.
pub struct Save<'a> {
    pub register: &'static str,
    pub address: u64,
    pub step: &'a Step,
}

fn index_of(register: Register) -> Option<usize> {
    REGISTERS.iter().position(|(full, _)| *full == register.full_register())
}

impl Step {
    pub fn new(registers: [u64; 16], address: u64, bytes: &[u8]) -> Step {
        let instruction = Decoder::with_ip(64, bytes, address, DecoderOptions::NONE).decode();
        Step { instruction, registers }
    }

    pub fn address(&self) -> u64 {
        self.instruction.ip()
    }

    pub fn value(&self, name: &str) -> u64 {
        let index = REGISTERS.iter().position(|(_, own)| *own == name);
        self.registers[index.expect("it is the name of a register")]
    }

    pub fn is_call(&self) -> bool {
        matches!(self.instruction.flow_control(), FlowControl::Call | FlowControl::IndirectCall)
    }

    pub fn is_return(&self) -> bool {
        self.instruction.flow_control() == FlowControl::Return
    }

    fn accesses(&self, kinds: [OpAccess; 2]) -> Vec<Range<u64>> {
        let mut factory = InstructionInfoFactory::new();
        let used = factory.info(&self.instruction).used_memory().iter();
        // Segment registers have base 0.
        let value = |register, _, _| Some(index_of(register).map_or(0, |at| self.registers[at]));
        let range = |memory: &iced_x86::UsedMemory| {
            let start = memory.virtual_address(0, value)?;
            Some(start..start.saturating_add(memory.memory_size().size() as u64))
        };
        used.filter(|memory| kinds.contains(&memory.access())).filter_map(range).collect()
    }

    pub fn loads(&self) -> Vec<Range<u64>> {
        self.accesses([OpAccess::Read, OpAccess::ReadWrite])
    }

    pub fn stores(&self) -> Vec<Range<u64>> {
        self.accesses([OpAccess::Write, OpAccess::ReadWrite])
    }

    /// The register that it pushes or moves to memory, and where that goes.
    pub fn stored_register(&self) -> Option<(&'static str, Range<u64>)> {
        let source = match self.instruction.mnemonic() {
            Mnemonic::Push => self.instruction.op0_register(),
            Mnemonic::Mov => self.instruction.op1_register(),
            _ => return None,
        };
        Some((REGISTERS[index_of(source)?].1, self.stores().pop()?))
    }

    /// The register that it copies to another.
    pub fn copied_register(&self) -> Option<&'static str> {
        let is_copy = self.instruction.mnemonic() == Mnemonic::Mov && self.stores().is_empty();
        index_of(self.instruction.op1_register()).filter(|_| is_copy).map(|at| REGISTERS[at].1)
    }

    /// Its immediate operand, as the 32 bits that it stands for.
    pub fn immediate(&self) -> Option<i32> {
        (0..self.instruction.op_count())
            .find_map(|at| self.instruction.try_immediate(at).ok())
            .map(|it| it as i32)
    }
}

/// Where a direct jump or call goes.
pub fn target(instruction: &Instruction) -> Option<u64> {
    (instruction.op0_kind() == OpKind::NearBranch64).then(|| instruction.near_branch_target())
}

/// The indices of the steps that changed a register.
pub fn changes(trace: &[Step], register: &str) -> impl DoubleEndedIterator<Item = usize> {
    let has_changed = move |&at: &usize| trace[at].value(register) != trace[at + 1].value(register);
    (0..trace.len().saturating_sub(1)).filter(has_changed)
}

/// Each jump or call that was taken, with the step that it led to.
pub fn taken_jumps(trace: &[Step]) -> impl Iterator<Item = (&Step, &Step)> {
    let is_taken = |(jump, next): &(&Step, &Step)| {
        target(&jump.instruction) == Some(next.address())
            && next.address() != jump.instruction.next_ip()
    };
    trace.iter().zip(trace.iter().skip(1)).filter(is_taken)
}

/// The saves that the outermost function makes.
pub fn saves(trace: &[Step]) -> Vec<Save<'_>> {
    let (mut found, mut depth) = (Vec::new(), 0);
    for step in trace {
        if depth == 0
            && let Some((register, slot)) = step.stored_register()
            && step.value(register) == trace[0].value(register)
        {
            found.push(Save { register, address: slot.start, step });
        }
        depth += i32::from(step.is_call()) - i32::from(step.is_return());
    }
    found
}
