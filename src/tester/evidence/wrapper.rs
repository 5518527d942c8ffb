//! Why a wrapper gave `f` a wrong argument, or returned a wrong result.

use super::annotations::Annotations;
use super::causes::narrowed;
use super::trace::{PARAMETER_REGISTERS, Step, changes};
use crate::host::jit::PAGE;
use crate::tester::finding::{Annotation, Cause};
use crate::tester::programs::wrappers::{Forwarding, Origin, Value};

/// What an `IND` variable holds while the wrapper is generated.
pub const UNSET_VARIABLE: u64 = 0x1e2d_3c4b_5a69_7887;

/// Where the harness has put what one wrapper uses.
#[derive(Clone, Copy, Default)]
pub struct Addresses {
    pub function: u64,
    /// For each parameter, its variable if it is `IND`.
    pub variables: [u64; 3],
}

impl Addresses {
    pub fn is_in_function(&self, address: u64) -> bool {
        self.function != 0 && address.wrapping_sub(self.function) < PAGE as u64
    }

    /// The last instruction before `f`.
    pub fn call<'a>(&self, trace: &'a [Step]) -> Option<&'a Step> {
        trace.windows(2).find(|pair| pair[1].address() == self.function).map(|pair| &pair[0])
    }

    pub fn explain(
        &self,
        expected: &Forwarding,
        got: &Forwarding,
        trace: &[Step],
    ) -> (Option<Cause>, Annotations) {
        let entry = trace.iter().position(|step| step.address() == self.function);
        let (before, after) =
            (&trace[..entry.map_or(0, |at| at + 1)], &trace[entry.unwrap_or(trace.len())..]);
        let Some(at) = expected.arguments.iter().zip(&got.arguments).position(|(a, b)| a != b)
        else {
            let change = changes(after, "rax").next_back().map(|at| after[at].address());
            let annotation = change.filter(|&address| !self.is_in_function(address));
            let cause =
                is_truncated(expected.result, got.result).then_some(Cause::PointerTruncated);
            return (
                cause,
                Vec::from_iter(annotation.map(|address| (address, Annotation::ChangesResult))),
            );
        };
        let ((origin, wanted), (_, value)) = (expected.arguments[at], got.arguments[at]);
        let holds = |bits| value == Value::of(value.type_(), bits);
        let register = PARAMETER_REGISTERS[at];
        let write = changes(before, register).next_back();
        if origin == Origin::Param {
            let earlier =
                expected.arguments[..at].iter().filter(|(origin, _)| *origin == Origin::Param);
            let incoming = PARAMETER_REGISTERS[earlier.count()];
            if let Some(address) = loss_of_argument(before, incoming, write, value) {
                return (None, vec![(address, Annotation::OverwritesArgument(incoming))]);
            }
        }
        let cause = match (origin, wanted, value) {
            (Origin::Ind, ..) if holds(self.variables[at]) => Some(Cause::PassesAddress),
            (Origin::Ind, ..) if holds(UNSET_VARIABLE) => Some(Cause::ReadAtGeneration),
            _ if is_truncated(wanted, value) => Some(Cause::PointerTruncated),
            (Origin::Fix, Value::Int(constant), Value::Int(became)) => {
                narrowed(constant).find(|(it, _)| *it == became).map(|(_, cause)| cause)
            }
            _ => None,
        };
        let annotation = write.map(|at| (before[at].address(), Annotation::SetsArgument(register)));
        (cause, Vec::from_iter(annotation))
    }
}

fn is_truncated(wanted: Value, got: Value) -> bool {
    let Value::Pointer(address) = wanted else { return false };
    [u64::from(address as u32), address as i32 as u64].contains(&got.bits())
}

/// The instruction that overwrote the `incoming` register, if step `write` then copied the new value
/// from it.
fn loss_of_argument(
    trace: &[Step],
    incoming: &str,
    write: Option<usize>,
    got: Value,
) -> Option<u64> {
    let copy = &trace[write?];
    let is_copied = copy.copied_register() == Some(incoming)
        && Value::of(got.type_(), copy.value(incoming)) == got;
    let loss = changes(&trace[..=write?], incoming).next();
    loss.filter(|_| is_copied).map(|at| trace[at].address())
}
