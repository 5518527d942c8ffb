//! Picks out of a trace the instructions that did the harm.

use std::ops::Range;

use super::trace::{self, CALLEE_SAVED, Step};
use crate::tester::finding::{Actor, Annotation, Finding};

/// Each with the address of its instruction.
pub type Annotations = Vec<(u64, Annotation)>;

/// What is known of the call that failed.
pub struct Failed<'a> {
    pub trace: &'a [Step],
    /// Where it died, if it did. A long call dies after its trace has ended.
    pub died_at: Option<u64>,
    /// Whether an address is in the student's code.
    pub is_code: &'a dyn Fn(u64) -> bool,
}

pub fn of(finding: &Finding, failed: &Failed) -> Annotations {
    let trace = failed.trace;
    match finding {
        Finding::RegistersChanged(names) => {
            names.iter().filter_map(|name| lost_register(trace, name)).collect()
        }
        Finding::WritesCallerStack => Vec::from_iter(write_above_return_address(trace)),
        Finding::StackPointerMoved { .. } => Vec::from_iter(unbalanced_return(trace)),
        Finding::StackOverflow => Vec::from_iter(jump_that_deepens_the_stack(trace)),
        Finding::Dies { actor: Actor::Code, .. } | Finding::LeavesCode | Finding::RunsPastEnd => {
            let overwrite = harmful_overwrites(trace).into_iter().find(|(_, annotation)| {
                matches!(
                    annotation,
                    Annotation::OverwritesReturnAddress | Annotation::OverwritesSaved("rbp")
                )
            });
            let death = || {
                failed.died_at.filter(|&at| (failed.is_code)(at)).map(|at| (at, Annotation::Died))
            };
            let cause = overwrite.or_else(|| unbalanced_return(trace)).or_else(|| way_out(failed));
            Vec::from_iter(cause.or_else(death))
        }
        _ => Vec::new(),
    }
}

fn is_word(bytes: &Range<u64>) -> bool {
    bytes.end - bytes.start == 8
}

fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start < b.end && b.start < a.end
}

/// A place on the stack that holds a return address or a saved register.
struct Slot {
    bytes: Range<u64>,
    /// `None` for a return address.
    register: Option<&'static str>,
    overwritten_by: Option<u64>,
}

/// The stores that destroyed a return address or a saved register which was then loaded again.
fn harmful_overwrites(trace: &[Step]) -> Annotations {
    let Some(entry) = trace.first() else { return Vec::new() };
    let slot = |bytes, register| Slot { bytes, register, overwritten_by: None };
    let return_address = |at: u64| slot(at..at.saturating_add(8), None);
    let (mut slots, mut annotations) = (vec![return_address(entry.value("rsp"))], Vec::new());
    for (at, step) in trace.iter().enumerate() {
        for load in step.loads() {
            // A variable that shares the slot is loaded too, but not as a whole word into its register.
            let restores = |slot: &Slot| match (slot.register, trace.get(at + 1)) {
                (None, _) => step.is_return(),
                (Some(name), next) => next.is_some_and(|next| next.value(name) != step.value(name)),
            };
            for slot in slots.extract_if(.., |slot| slot.bytes == load && restores(slot)) {
                let annotation = slot
                    .register
                    .map_or(Annotation::OverwritesReturnAddress, Annotation::OverwritesSaved);
                annotations.extend(slot.overwritten_by.map(|store| (store, annotation)));
            }
        }
        let save = step.stored_register().filter(|(name, bytes)| {
            let is_callers = *name == "rbp" || step.value(name) == entry.value(name);
            CALLEE_SAVED.contains(name) && is_word(bytes) && is_callers
        });
        for store in step.stores() {
            for slot in slots.iter_mut().filter(|slot| overlap(&slot.bytes, &store)) {
                if save.as_ref().is_none_or(|(name, _)| slot.register != Some(name)) {
                    slot.overwritten_by.get_or_insert(step.address());
                }
            }
        }
        slots.extend(save.map(|(name, bytes)| slot(bytes, Some(name))));
        slots.extend(step.is_call().then(|| return_address(step.value("rsp").wrapping_sub(8))));
    }
    annotations
}

fn lost_register(trace: &[Step], name: &'static str) -> Option<(u64, Annotation)> {
    let is_of_its_slot =
        |(_, annotation): &(u64, Annotation)| *annotation == Annotation::OverwritesSaved(name);
    if let Some(store) = harmful_overwrites(trace).into_iter().find(is_of_its_slot) {
        return Some(store);
    }
    let original = trace.first()?.value(name);
    // From this step on, the register never has the caller's value again.
    let lost_at = trace::changes(trace, name).rfind(|&at| trace[at].value(name) == original)?;
    let is_save = |step: &Step| {
        let (stored, bytes) = step.stored_register()?;
        (stored == name && is_word(&bytes) && step.value(name) == original).then_some(bytes)
    };
    let Some(slot) = trace[..=lost_at].iter().rev().find_map(is_save) else {
        return Some((trace[lost_at].address(), Annotation::ChangesUnsaved(name)));
    };
    let last = &trace[trace::changes(trace, name).next_back()?];
    if last.loads().iter().any(|load| is_word(load) && *load != slot) {
        return Some((last.address(), Annotation::RestoresFromElsewhere(name)));
    }
    let leaves = |step: &&Step| step.is_return() && step.value("rsp") == trace[0].value("rsp");
    let leaving = trace.iter().rfind(leaves)?;
    Some((leaving.address(), Annotation::ReturnsWithoutRestoring(name)))
}

/// How many `int`s the harness watches above the return address, and on either side of an array.
pub const WATCHED_WORDS: u64 = 16;

fn write_above_return_address(trace: &[Step]) -> Option<(u64, Annotation)> {
    let top = trace.first()?.value("rsp").checked_add(8)?;
    let writes_there = |step: &&Step| {
        step.stores().iter().any(|store| overlap(store, &(top..top + 4 * WATCHED_WORDS)))
    };
    trace.iter().find(writes_there).map(|step| (step.address(), Annotation::WritesCallerStack))
}

/// The first `ret` at which `%rsp` does not point to the return address.
fn unbalanced_return(trace: &[Step]) -> Option<(u64, Annotation)> {
    let mut expected = vec![trace.first()?.value("rsp")];
    for step in trace {
        let rsp = step.value("rsp");
        if step.is_call() {
            expected.push(rsp.wrapping_sub(8));
        } else if step.is_return() {
            let excess = rsp.wrapping_sub(expected.pop()?) as i64;
            if excess != 0 {
                return Some((step.address(), Annotation::UnbalancedReturn(excess)));
            }
        }
    }
    None
}

/// The jump or call that first left the code.
pub fn way_out(failed: &Failed) -> Option<(u64, Annotation)> {
    let is_code = failed.is_code;
    let next = |at: usize| match failed.trace.get(at + 1) {
        Some(next) => Some(next.address()),
        // A jump to an address that cannot exist faults before it gets there.
        None => trace::target(&failed.trace[at].instruction)
            .filter(|_| failed.died_at == Some(failed.trace[at].address())),
    };
    let leaves = |&(at, step): &(usize, &Step)| {
        is_code(step.address()) && next(at).is_some_and(|to| !is_code(to))
    };
    let (at, step) = failed.trace.iter().enumerate().find(leaves)?;
    let has_jumped = next(at) != Some(step.instruction.next_ip()) && !step.is_return();
    has_jumped.then(|| (step.address(), Annotation::LeavesCode))
}

/// The last jump back, or call, that was taken again and again, each time with a deeper stack.
fn jump_that_deepens_the_stack(trace: &[Step]) -> Option<(u64, Annotation)> {
    const REPEATS: usize = 3;
    let backward: Vec<_> =
        trace::taken_jumps(trace).filter(|(jump, next)| next.address() <= jump.address()).collect();
    let deepens = |address: u64| {
        let visits = backward.iter().filter(|(jump, _)| jump.address() == address);
        let depths: Vec<_> = visits.map(|(jump, _)| jump.value("rsp")).collect();
        depths.len() >= REPEATS && depths.is_sorted_by(|earlier, later| earlier > later)
    };
    let (jump, _) = backward.iter().rfind(|(jump, _)| deepens(jump.address()))?;
    Some((jump.address(), Annotation::ExhaustsStack))
}
