//! Decides which calls are replaced by a copy of the callee, from the leaves of the call graph up.
//!
//! A call is worth its copy where it runs about as often as anything in its caller, and the callee
//! is not much longer than the call. Each caller earns credit by the instruction and spends it on
//! copies, so the module grows linearly, and the end of a long function fares as its start does.
//! A function's calls to itself are left to the passes on recursion.

use super::summary::{Call, FEW_ARGUMENTS, Fate, Summary};
use crate::base::table::Table;
use crate::ir::{Arg, FuncId, Function, Linkage, Module, Op, Operand};

/// The largest callees, in IR instructions, that are copied: anywhere; where the call is no
/// rarity; where it is among the busiest; and where no other copy of the callee will be left.
const TINY: usize = 4;
const SMALL: usize = 14;
const BUSY: usize = 45;
const ONLY_COPY: usize = 400;
/// The largest recursive callee whose first level is copied. Often that level is the last.
const FIRST_LEVEL: usize = 24;
/// The most credit that a caller holds, and what it earns with each instruction.
const MOST_CREDIT: usize = 400;
const EARNINGS: usize = 2;
/// The most array elements that one callee may add to the frame.
const ARRAY_ROOM: u32 = 256;
/// No more variables than this are sure to find registers.
const FEW_VARIABLES: usize = 10;
/// Lowering recurses once for each level of copies.
const DEEPEST: u32 = 8;

/// `sets` has callees first, each with the number of the set that is recursive together.
pub fn decide(module: &Module, summaries: &mut Table<FuncId, Summary>, sets: &[(FuncId, u32)]) {
    // How many levels of copies each function holds, once its own calls are decided.
    let mut levels: Table<FuncId, Option<u32>> = Table::filled(summaries.len(), None);
    for &(id, _) in sets {
        let function = &module.functions[id];
        let mut calls = std::mem::take(&mut summaries[id].calls);
        let start = if summaries[id].has_loop() { 16 } else { 4 } * function.code.len();
        let (mut credit, mut earned_to, mut own_levels) = (start, 0, 0);
        for call in calls.iter_mut().filter(|call| call.callee != id) {
            credit = MOST_CREDIT.min(credit + EARNINGS * (call.at as usize - earned_to));
            earned_to = call.at as usize;
            let (caller, callee) = (&summaries[id], &summaries[call.callee]);
            let (size, has_loop, has_arrays) = (callee.size, callee.has_loop(), callee.has_arrays);
            let callee_levels = levels[call.callee].filter(|&levels| levels < DEEPEST);
            let is_copied = callee_levels.is_some()
                && can_copy(module, call.callee, caller, callee)
                && size
                    <= credit.min(largest_worth_copying(module, function, call, caller, callee));
            if is_copied {
                (call.fate, credit) = (Fate::Inlined, credit - size);
                own_levels = own_levels.max(callee_levels.unwrap_or(0) + 1);
                summaries[call.callee].is_in_recursion |= summaries[id].is_recursive;
                summaries[id].size += size;
                summaries[id].has_arrays |= has_arrays;
                summaries[id].most_arguments =
                    summaries[id].most_arguments.max(summaries[call.callee].most_arguments);
                summaries[id].has_inlined_loop |=
                    has_loop || summaries[call.callee].has_inlined_loop;
            } else {
                summaries[call.callee].callers_left += 1;
            }
        }
        summaries[id].calls = calls;
        levels[id] = Some(own_levels);
    }
    if let Some(main) = module.main {
        for id in summaries.ids().filter(|&id| id != main && module.initialiser != Some(id)) {
            summaries[id].is_spare = summaries[id].callers > 0
                && summaries[id].callers_left == 0
                && !summaries[id].calls_itself(id);
        }
    }
}

fn can_copy(module: &Module, id: FuncId, caller: &Summary, callee: &Summary) -> bool {
    let function = &module.functions[id];
    // Its frame would lie in every level of a recursion, where the call needs it in one.
    let needs_room = callee.has_arrays
        || function.vars.len() > FEW_VARIABLES
        || callee.most_arguments > FEW_ARGUMENTS;
    function.linkage != Linkage::External
        && callee.size <= ONLY_COPY
        && !(needs_room && caller.is_recursive)
        && function.arrays.iter().map(|array| array.len).sum::<u32>() <= ARRAY_ROOM
        && (callee.size <= FIRST_LEVEL || !callee.calls_itself(id))
}

fn largest_worth_copying(
    module: &Module,
    function: &Function,
    call: &Call,
    caller: &Summary,
    callee: &Summary,
) -> usize {
    // Beside its caller's loops, a call outside them counts for little.
    let is_busy = call.depth > 0 || caller.is_hot() && (caller.is_recursive || !caller.has_loop());
    let is_only_copy =
        callee.callers == 1 && module.functions[call.callee].linkage == Linkage::Local;
    let Op::Call { args, .. } = function.code[call.at as usize].op else { return 0 };
    let is_constant = |arg: &&Arg| matches!(arg, Arg::Int(Operand::Const(_)));
    let constants = function.call_args(args).iter().filter(is_constant).count();
    match (is_busy, callee.has_loop() || callee.has_inlined_loop) {
        (true, _) if is_only_copy && !caller.is_recursive => ONLY_COPY,
        (true, false) => BUSY,
        (true, true) if callee.callers == 1 => BUSY,
        // A loop spreads the call's cost over its iterations, but may gain from a constant.
        (true, true) => BUSY.min(2 * SMALL + 8 * constants),
        (false, false) if caller.is_hot() => SMALL,
        (false, _) => TINY,
    }
}
