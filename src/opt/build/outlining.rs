//! Outlining, or function splitting: moves the long arms of a recursive function into functions of
//! their own, if what remains is short enough to be optimised whole.
//!
//! ```text
//! f(n): if n != 1000 jump L            f(n): if n != 1000 jump L
//!       (a thousand instructions)            return f.part(n)
//!       return y                  =>   L:    return f(n - 1) + f(n / 2)
//! L:    return f(n - 1) + f(n / 2)     f.part(n): (a thousand instructions); return y
//! ```
//!
//! A long function is cut into pieces, which the passes on recursion cannot use. An arm can move if it
//! is a single-entry, single-exit region with at most one result. It must not hold a recursive call,
//! so that a level of the recursion still takes one frame.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pieces;
use crate::base::options::Settings;
use crate::base::table::{Id, Table};
use crate::ir::{
    Arg, Args, Array, FuncId, Function, Inst, Label, Linkage, Module, Op, Operand, Place, Temp, Var,
};
use crate::opt::ProgramFacts;
use crate::opt::analysis::ir_flow::IrFlow;

/// A piece's size over this is the shortest arm that moves, so that its call costs little beside it.
const PIECE_DIVISOR: usize = 8;
/// The most variables that an arm is passed. All of them are live at its call.
const MOST_INPUTS: usize = 32;
/// How many times over a function's instructions are looked at, however its arms nest.
const MOST_SCANS: usize = 4;
/// The most parts in a program. Parts and specialised copies are numbered together, in 16 bits, so
/// each kind may use half of the numbers.
const MOST_PARTS: usize = 1 << 15;

/// A copy of the module, with the new functions last. `None` if nothing is worth outlining.
pub fn outline(module: &Module, facts: &ProgramFacts, settings: Settings) -> Option<Module> {
    let (mut changed, mut parts) = (None, 0);
    for (id, function) in module.functions.entries() {
        if facts.ir[id].long.is_none() || !facts.calls.functions[id].is_recursive {
            continue;
        }
        let regions = Finder::new(id, function, facts).regions(settings);
        let moved: usize = regions.iter().map(|region| region.code.len()).sum();
        // Each leaves a label, a call and a jump or a return.
        let rest = function.code.len() - moved + 3 * regions.len();
        if rest <= pieces::longest_whole(settings) && parts + regions.len() <= MOST_PARTS {
            parts += regions.len();
            extract(changed.get_or_insert_with(|| module.clone()), id, &regions);
        }
    }
    changed
}

/// Code that is entered only at its first instruction.
struct Region {
    code: Range<usize>,
    /// The variables that it may read before it sets them.
    inputs: Vec<Var>,
    /// Where the function goes on after it, with the variable that it sets for that code, if any.
    /// `None` if it always returns.
    exit: Option<(Label, Option<Var>)>,
}

struct Finder<'a> {
    function: &'a Function,
    ir_flow: &'a IrFlow,
    /// The positions of the first and the last jump to each label.
    jumps_to: Table<Label, Option<(usize, usize)>>,
    /// For each position, how many instructions before it must stay in the function.
    fixed_before: Vec<u32>,
    is_border: Vec<bool>,
}

impl<'a> Finder<'a> {
    fn new(id: FuncId, function: &'a Function, facts: &'a ProgramFacts) -> Self {
        let is_local = |array: Array| matches!(array, Array::Local(_));
        let must_stay = |op: Op| match op {
            Op::Call { callee, args, .. } => {
                let is_local_array =
                    |arg: &Arg| matches!(*arg, Arg::Array(array) if is_local(array));
                facts.calls.is_recursive_call(id, callee)
                    || function.call_args(args).iter().any(is_local_array)
            }
            Op::Load { array, .. } | Op::Store { array, .. } => is_local(array),
            _ => matches!(op, Op::Clear(_)),
        };
        let (mut jumps_to, mut fixed_before) =
            (Table::filled(function.labels as usize, None), vec![0]);
        for (at, inst) in function.code.iter().enumerate() {
            fixed_before.push(fixed_before[at] + u32::from(must_stay(inst.op)));
            if let Some(label) = inst.op.target() {
                jumps_to[label].get_or_insert((at, at)).1 = at;
            }
        }
        let ir_flow = &facts.ir[id];
        let is_border = pieces::statement_borders(function, ir_flow);
        Finder { function, ir_flow, jumps_to, fixed_before, is_border }
    }

    /// Regions that do not overlap, in order. The longest are tried first.
    fn regions(&self, settings: Settings) -> Vec<Region> {
        let least = pieces::usual_size(settings).div_ceil(PIECE_DIVISOR).max(4);
        let mut arms = self.arms();
        arms.retain(|arm| {
            arm.len() >= least
                && self.fixed_before[arm.start] == self.fixed_before[arm.end]
                && self.is_border[arm.start]
                && self.is_border[arm.end]
        });
        arms.sort_by_key(|arm| std::cmp::Reverse(arm.len()));

        let mut budget = MOST_SCANS * self.function.code.len();
        let mut chosen: BTreeMap<usize, Region> = BTreeMap::new();
        for arm in arms {
            let last_before = chosen.range(..arm.end).next_back();
            if arm.len() <= budget && last_before.is_none_or(|(_, last)| last.code.end <= arm.start)
            {
                budget -= arm.len();
                chosen.extend(self.region(arm).map(|region| (region.code.start, region)));
            }
        }
        chosen.into_values().collect()
    }

    /// The code that each forward jump skips, and that from its target to the function's end. The
    /// labels at the start are left out, since they stay.
    fn arms(&self) -> Vec<Range<usize>> {
        let code = &self.function.code;
        let mut past_labels: Vec<usize> = (0..=code.len()).collect();
        for at in (0..code.len()).rev().filter(|&at| matches!(code[at].op, Op::Label(_))) {
            past_labels[at] = past_labels[at + 1];
        }
        let arms_of = |(at, inst): (usize, &Inst)| {
            let target = self.ir_flow.positions[inst.op.target()?] as usize;
            (target > at).then(|| [past_labels[at + 1]..target, past_labels[target]..code.len()])
        };
        code.iter().enumerate().filter_map(arms_of).flatten().collect()
    }

    fn region(&self, code: Range<usize>) -> Option<Region> {
        let (function, whole) = (self.function, self.ir_flow.long.as_ref()?);
        let (mut exits, mut returns) = (Vec::new(), false);
        let (mut named, mut written) = (Vec::new(), Vec::new());
        for &Inst { op, .. } in &function.code[code.clone()] {
            if let Op::Label(label) = op
                && let Some((first, last)) = self.jumps_to[label]
                && !(code.contains(&first) && code.contains(&last))
            {
                return None;
            }
            let is_outside = |&label: &Label| !code.contains(&self.position(label));
            exits.extend(op.target().filter(is_outside));
            returns |= matches!(op, Op::Return(_));
            function.each_variable(&op, |var| named.push(var));
            if let Some(Place::Var(var)) = op.dst() {
                written.push(var);
            }
        }
        if function.code[code.end - 1].op.falls_through() {
            let Op::Label(next) = function.code[code.end].op else { return None };
            exits.push(next);
        }

        let live_at = |at: usize, mut vars: Vec<Var>| {
            vars.retain(|&var| whole.is_live(Place::Var(var), at));
            vars.sort_unstable();
            vars.dedup();
            vars
        };
        let exit = match exits.first() {
            Some(&label) => {
                let outputs = live_at(self.position(label), written);
                let is_single = !returns && exits.iter().all(|&other| other == label);
                let leads_on = self.position(label) >= code.end;
                (is_single && leads_on && outputs.len() <= 1)
                    .then(|| Some((label, outputs.first().copied())))?
            }
            None => None,
        };
        let inputs = live_at(code.start, named);
        (inputs.len() <= MOST_INPUTS).then_some(Region { code, inputs, exit })
    }

    fn position(&self, label: Label) -> usize {
        self.ir_flow.positions[label] as usize
    }
}

/// Replaces each region of a function by a call of a new function.
fn extract(module: &mut Module, id: FuncId, regions: &[Region]) {
    let (mut code, mut copied) = (Vec::new(), 0);
    for region in regions {
        let callee = module.functions.push(part(id, &module.functions[id], region));
        let function = &mut module.functions[id];
        let args = Args { start: function.args.len() as u32, len: region.inputs.len() as u32 };
        function.args.extend(region.inputs.iter().map(
            |&var| match function.vars[var].is_pointer {
                true => Arg::Array(Array::Param(var)),
                false => Arg::Int(Operand::Var(var)),
            },
        ));
        function.temps = function.temps.max(1);
        let (dst, onward) = match region.exit {
            Some((label, output)) => (output.map(Place::Var), Op::Jump(label)),
            None => (Some(Place::Temp(Temp(0))), Op::Return(Operand::Temp(Temp(0)))),
        };
        let line = function.code[region.code.start].line;
        code.extend(&function.code[copied..region.code.start]);
        code.extend([Op::Call { dst, callee, args }, onward].map(|op| Inst { op, line }));
        copied = region.code.end;
    }
    code.extend(&module.functions[id].code[copied..]);
    module.functions[id].code = code;
}

/// The function that does what a region of `whole` did.
fn part(id: FuncId, whole: &Function, region: &Region) -> Function {
    let mut part = Function {
        name: whole.name.clone(),
        outlined_from: Some(id),
        linkage: Linkage::Local,
        params: region.inputs.len() as u32,
        code: whole.code[region.code.clone()].to_vec(),
        temps: whole.temps,
        line: whole.code[region.code.start].line,
        ..Function::default()
    };
    if let Some((label, output)) = region.exit {
        let line = whole.code[region.code.end - 1].line;
        let ending = [Op::Label(label), Op::Return(output.map_or(Operand::Const(0), Operand::Var))];
        part.code.extend(ending.map(|op| Inst { op, line }));
    }

    // Its labels, arguments and variables are numbered afresh, with the inputs first.
    let mut labels = FxHashMap::default();
    for Inst { op, .. } in &mut part.code {
        if let Op::Label(label) | Op::Jump(label) | Op::Branch { target: label, .. } = op {
            let next = Label::new(labels.len());
            *label = *labels.entry(*label).or_insert(next);
        }
        if let Op::Call { args, .. } = op {
            let start = part.args.len() as u32;
            part.args.extend(whole.call_args(*args));
            args.start = start;
        }
    }
    part.labels = labels.len() as u32;
    let (mut renamed, mut vars) = (FxHashMap::default(), Table::default());
    let mut rename = |var| *renamed.entry(var).or_insert_with(|| vars.push(whole.vars[var]));
    region.inputs.iter().for_each(|&var| _ = rename(var));
    part.rename_variables(rename);
    let with_length =
        |(array, length): &(Var, Var)| Some((*renamed.get(array)?, *renamed.get(length)?));
    part.array_lengths = whole.array_lengths.iter().filter_map(with_length).collect();
    Function { vars, ..part }
}
