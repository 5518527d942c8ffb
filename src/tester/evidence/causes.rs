//! Hypotheses about why code is wrong, each with the experiment that confirms it.

use super::code::Code;
use super::trace::{self, Step};
use crate::tester::finding::Cause;
use crate::tester::programs::{self, Answer, Program, Run, TestCase};

/// Each hypothesis costs a run, so only the first few jumps that were taken are suspected.
const MOST_JUMPS: usize = 3;

/// A guess that one jump was meant to go to `target`. Running the code so tells whether it is true.
pub struct Redirection {
    /// The offsets of the jump, of its end and of the new target.
    pub from: u64,
    pub end: u64,
    pub target: u64,
    pub is_call: bool,
    pub cause: Cause,
}

pub fn redirections(code: &Code, trace: &[Step]) -> Vec<Redirection> {
    let boundaries = code.boundaries(trace);
    let mut jumps: Vec<&Step> = Vec::new();
    for (jump, _) in trace::taken_jumps(trace).filter(|(jump, _)| code.contains(jump.address())) {
        if jumps.len() < MOST_JUMPS && jumps.iter().all(|seen| seen.address() != jump.address()) {
            jumps.push(jump);
        }
    }
    let mut all = Vec::new();
    for jump in jumps {
        let (from, length) = (code.offset(jump.address()), jump.instruction.len() as i64);
        let end = from + length as u64;
        let stored =
            jump.instruction.near_branch_target().wrapping_sub(jump.instruction.next_ip()) as i64;
        // A correction may give the right answer by luck. So most are believed only of a jump that
        // is surely wrong, since it lands on no instruction.
        let is_astray = !boundaries.contains(&end.wrapping_add_signed(stored));
        let wrapped = [256, -256, 512, -512]
            .into_iter()
            .filter(|_| length == 2 || is_astray && i8::try_from(stored).is_ok());
        let wrapped = wrapped
            .map(|lost| (stored + lost, Cause::OffsetTooLarge { needed: stored + lost, stored }));
        // The offset was counted from the jump's start, or from its operand's, and not from its end.
        let operand = if length == 2 { 1 } else { 4 };
        let shifted = [length, operand, -length]
            .map(|bytes| (stored - bytes, Cause::JumpIsOff { bytes, length }));
        for (offset, cause) in wrapped.chain(shifted.into_iter().filter(|_| is_astray)) {
            let target = end.wrapping_add_signed(offset);
            if boundaries.contains(&target) {
                all.push(Redirection { from, end, target, is_call: jump.is_call(), cause });
            }
        }
    }
    all
}

/// Whether the code for [`programs::jump_probe`] is off by `bytes` too, in a jump of the same
/// direction. A mistake in counting spoils every such jump, while a lucky correction mends only one.
pub fn is_always_off(probe: &Code, guess: &Redirection, bytes: i64) -> bool {
    const LINES: usize = 3;
    let jumps = probe.jumps();
    // A line may take several jumps, and the prologue may have one.
    let lines = jumps.rchunks_exact((jumps.len() / LINES).max(1)).take(LINES).collect::<Vec<_>>();
    let [backward, _, forward @ [.., (second_line, _)]] = lines[..] else { return false };
    let same_way = if guess.target > guess.from { forward } else { backward };
    same_way.iter().any(|(_, target)| target.wrapping_sub(*second_line) as i64 == bytes)
}

/// What a constant becomes if it is stored in one byte or two.
pub fn narrowed(constant: i32) -> impl Iterator<Item = (i32, Cause)> {
    let extended = [constant as i8 as i32, constant as i16 as i32].into_iter().filter(|&it| it < 0);
    let extended =
        extended.map(move |became| (became, Cause::ConstantSignExtended { constant, became }));
    let cut = [constant & 0xff, constant & 0xffff]
        .map(|became| (became, Cause::ConstantTruncated { constant, became }));
    extended.chain(cut).filter(move |(became, _)| *became != constant && *became != 0)
}

/// A constant of the source that reached the code with only its low bytes. It is confirmed if an
/// instruction that ran holds the changed value, and the oracle gives the wrong answer for that value.
pub fn changed_constant(
    case: &TestCase,
    run: &Run,
    got: &Answer,
    trace: &[Step],
) -> Option<(Cause, u64)> {
    for constant in programs::constants(case.source()) {
        for (became, cause) in narrowed(constant) {
            let source = programs::with_constant_replaced(case.source(), constant, became);
            let changed = TestCase::new(&case.dialect, Program::given(source, &[&run.input]));
            if changed.is_ok_and(|changed| {
                changed.runs.iter().any(|it| it.function == run.function && it.expected == *got)
            }) && let Some(step) = trace.iter().rfind(|step| step.immediate() == Some(became))
            {
                return Some((cause, step.address()));
            }
        }
    }
    None
}
