//! Turns a loop's branches into masks. Its blocks are laid end to end, each under the mask of the lanes
//! that reach it, and a join blends what its edges bring. Only inner loops keep real branches.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{
    Bin, Block, Comparison, Edge, EdgeId, Exit, Op, Prediction, Role, Type, Value, Values,
};
use crate::opt::vectorise::divergence::Shape;

impl Writer<'_> {
    /// The first block's mask and parameters are known already.
    pub(super) fn blocks(&mut self, blocks: &[Block]) {
        let (control, mut at) = (&self.plan.control, 0);
        while let Some(&block) = blocks.get(at) {
            self.source = block;
            match control.inner_loop(block).filter(|_| at > 0) {
                Some(inner) => {
                    let len = blocks[at..]
                        .iter()
                        .take_while(|&&block| inner.flow.contains(inner.loop_, block))
                        .count();
                    self.inner_loop(inner, &blocks[at..at + len]);
                    at += len;
                }
                None => {
                    if at > 0 {
                        self.join(block);
                    }
                    let mask = self.block_masks[&block];
                    for node in self.graph[block].nodes.clone() {
                        self.in_its_turn(node, |this| this.node(node, mask));
                    }
                    self.branch(block, mask);
                    at += 1;
                }
            }
        }
    }

    fn join(&mut self, block: Block) {
        let control = &self.plan.control;
        let edges: Vec<(EdgeId, Mask)> =
            control.preds(block).map(|edge| (edge, self.edge_masks[&edge])).collect();
        let mask = match control.equivalent(block) {
            equivalent if equivalent != block => self.block_masks[&equivalent],
            _ => edges
                .iter()
                .map(|edge| edge.1)
                .reduce(|a, b| Some(self.binary(Bin::Or, a?, b?)))
                .flatten(),
        };
        self.block_masks.insert(block, mask);
        for param in self.graph[block].params.clone() {
            self.in_its_turn(param, |this| this.join_param(param));
        }
    }

    /// Writes a value where the source has it, unless a scan has moved it.
    fn in_its_turn(&mut self, value: Value, write: impl FnOnce(&mut Self)) {
        if !self.plan.schedule.moved.contains(&value) {
            write(self);
        }
        self.take_steps_after(Some(value));
    }

    pub(super) fn join_param(&mut self, param: Value) {
        let given = self.given_for(param);
        match self.shape(param) {
            Shape::Varying => self.choose(param, &given),
            Shape::Strided(_) => self.bind(param, self.scalar(given[0].0)),
        }
    }

    /// What each edge brings to a join, with the lanes that take that edge.
    pub(super) fn given_for(&self, param: Value) -> Vec<(Value, Mask)> {
        let edges = self.plan.control.preds(self.graph[param].block);
        edges.map(|edge| (self.graph.passed_for(edge, param), self.edge_masks[&edge])).collect()
    }

    /// Makes `result` the value that each lane's mask selects. The last choice needs no mask.
    pub(super) fn choose(&mut self, result: Value, choices: &[(Value, Mask)]) {
        let blended = |this: &mut Self, vector: fn(&mut Self, Value) -> Value| {
            let (&(default, _), others) = choices.split_last().expect("there is a choice");
            let first = vector(this, default);
            others.iter().filter(|choice| choice.0 != default).fold(
                first,
                |so_far, &(value, mask)| {
                    let chosen = vector(this, value);
                    this.blend_sum(mask, chosen, so_far)
                },
            )
        };
        let vector = blended(self, Self::vector);
        self.vectors.insert(result, vector);
        if choices.iter().any(|(value, _)| self.stamps.contains_key(value)) {
            let stamp = blended(self, Self::stamp);
            self.stamps.insert(result, stamp);
        }
    }

    /// As [`blend`](Self::blend). But a sum that only some lanes add to adds 0 in the others, and so waits
    /// for nothing but its addition.
    fn blend_sum(&mut self, mask: Mask, yes: Value, no: Value) -> Value {
        let term = |sum: Value, old: Value| {
            self.graph.other_operand(sum, Bin::Add, old).filter(|_| self.graph[old].op == Op::Param)
        };
        let (terms, zero) = ([term(yes, no), term(no, yes)], self.splat_const(0));
        let (old, term) = match terms {
            [Some(term), _] => (no, self.blend(mask, term, zero)),
            [_, Some(term)] => (yes, self.blend(mask, zero, term)),
            _ => return self.blend(mask, yes, no),
        };
        self.binary(Bin::Add, old, term)
    }

    fn branch(&mut self, block: Block, mask: Mask) {
        let (plan, body) = (self.plan, &self.plan.body);
        let edges: Vec<EdgeId> = plan.control.edges(self.graph, block).collect();
        let is_uniform_latch =
            |inner: &SimpleLoop| inner.back.from == block && !plan.is_divergent(inner.header);
        let is_counted = block == body.back.from && plan.counter.is_some()
            || plan.control.inner.iter().any(is_uniform_latch);
        let (Exit::Branch(cond, compared), 2, false) =
            (self.graph[block].exit, edges.len(), is_counted)
        else {
            return self.edge_masks.extend(edges.into_iter().map(|edge| (edge, mask)));
        };
        self.graph.site = self.graph[block].site;
        let compared = compared.map(|value| self.vector(value));
        let first = self.compare(cond, compared, mask);
        let second = match mask {
            Some(mask) => self.binary(Bin::AndNot, first, mask),
            None => self.compare(cond.negated(), compared, None),
        };
        for (edge, taken) in edges.into_iter().zip([first, second]) {
            match body.flow.contains(body.loop_, self.graph[edge].to) {
                true => self.edge_masks.extend([(edge, Some(taken))]),
                false => self.stop_in(taken),
            }
        }
    }

    /// Notes that the original loop must take over if any of these lanes is set.
    pub(super) fn stop_in(&mut self, lanes: Value) {
        self.stopping =
            Some(self.stopping.map_or(lanes, |earlier| self.binary(Bin::Or, earlier, lanes)));
    }

    /// Leaves the vector loop if any lane has met a reason to.
    pub(super) fn stop_if_needed(&mut self) {
        let Some(lanes) = self.stopping.take() else { return };
        let (bits, zero) = (self.append(Op::MaskBits, Type::Int, &[lanes]), self.graph.constant(0));
        if !self.plan.resumes_at_any_lane() {
            return self.stop_unless((Cond::Eq, [bits, zero]), None);
        }
        let (next, found) = (self.graph.new_block(), self.graph.new_block());
        self.go_on_if((Cond::Eq, [bits, zero]), next, Edge::bare(found));
        self.at = found;
        let mut bits = bits;
        if self.plan.direction < 0 {
            let reversed = self.reversed_mask(lanes);
            bits = self.append(Op::MaskBits, Type::Int, &[reversed]);
        }
        let first_lane = self.append(Op::TrailingZeros, Type::Int, &[bits]);
        self.graph.jump(found, self.stopped, &[first_lane]);
        self.at = next;
    }

    /// Leaves the vector loop unless a comparison of scalars holds, or none of the lanes of `mask` runs.
    pub(super) fn stop_unless(&mut self, comparison: Comparison, mask: Mask) {
        let (next, zero) = (self.graph.new_block(), self.graph.constant(0));
        let stop = Edge { to: self.stopped, args: [zero][..].into() };
        let Some(mask) = mask.filter(|_| !self.plan.control.runs_in_every_lane(self.source)) else {
            return self.go_on_if(comparison, next, stop);
        };
        let in_doubt = self.graph.new_block();
        self.go_on_if(comparison, next, Edge::bare(in_doubt));
        self.at = in_doubt;
        let (cond, compared) = self.has_any_lane(mask);
        self.go_on_if((cond.negated(), compared), next, stop);
    }

    fn go_on_if(&mut self, test: Comparison, next: Block, otherwise: Edge) {
        self.graph.branch_likely(self.at, test, [Edge::bare(next), otherwise]);
        self.at = next;
    }

    pub(super) fn has_any_lane(&mut self, mask: Value) -> Comparison {
        (Cond::Ne, [self.append(Op::MaskBits, Type::Int, &[mask]), self.graph.constant(0)])
    }

    /// The copy of a value in the form that its shape calls for.
    fn copy_of(&mut self, value: Value, shape: Shape) -> Value {
        if shape == Shape::Varying { self.vector(value) } else { self.scalar(value) }
    }

    pub(super) fn bind(&mut self, original: Value, copy: Value) {
        let is_vector = self.graph[copy].ty != Type::Int;
        if is_vector { &mut self.vectors } else { &mut self.scalars }.insert(original, copy);
    }

    /// An inner loop runs until its last lane has left. It is skipped if no lane enters it.
    fn inner_loop(&mut self, inner: &SimpleLoop, blocks: &[Block]) {
        self.stop_if_needed();
        let (plan, mask) = (self.plan, self.edge_masks[&inner.entry]);
        let is_divergent = plan.is_divergent(inner.header);
        let originals = self.graph[inner.header].params.clone();
        let shapes: Vec<Shape> = originals.iter().map(|&param| self.shape(param)).collect();
        let passed = |this: &mut Self, edge: EdgeId| -> Values {
            this.graph[edge]
                .args
                .clone()
                .into_iter()
                .zip(&shapes)
                .map(|(arg, &shape)| this.copy_of(arg, shape))
                .collect()
        };
        let mut first = passed(self, inner.entry);

        // What the loop hands on. A divergent one collects each lane's values as that lane leaves, and if
        // it has several exits, the lanes that take each.
        let live_outs = plan.control.live_outs(self.graph, inner);
        let mut exits = inner.flow.exits(self.graph, inner.loop_);
        exits.retain(|&exit| plan.control.edges(self.graph, exit.from).any(|edge| edge == exit));
        let separate_exits = if exits.len() > 1 { &exits[..] } else { &[] };
        let (zeros, zero) = (self.splat_const(0), self.graph.constant(0));
        let no_lanes = self.in_setup(|this| this.compare(Cond::Gt, [zeros; 2], None));
        let is_vector = |&value: &Value| {
            is_divergent || plan.shape(self.graph, value, inner.back.from) == Shape::Varying
        };
        let blanks: Values = live_outs
            .iter()
            .map(|value| if is_vector(value) { zeros } else { zero })
            .chain(separate_exits.iter().map(|_| no_lanes))
            .collect();
        if is_divergent {
            first.push(self.explicit(mask));
            first.extend(blanks.clone());
        }

        let [header, after] = std::array::from_fn(|_| self.graph.new_block());
        self.graph[header].role = Role::Main;
        if let Some(mask) = mask.filter(|_| !plan.control.is_unconditional(inner.preheader())) {
            let (any, preheader) = (self.has_any_lane(mask), self.graph.new_block());
            self.go_on_if(any, preheader, Edge { to: after, args: blanks.clone() });
        }
        self.graph.jump(self.at, header, &first);
        let params = self.params_like(header, &first);
        originals.iter().zip(&params).for_each(|(&original, &copy)| self.bind(original, copy));
        self.block_masks
            .insert(inner.header, if is_divergent { Some(params[originals.len()]) } else { mask });
        self.at = header;
        self.blocks(blocks);
        self.stop_if_needed();

        self.source = inner.back.from;
        let mut again = Edge { to: header, args: passed(self, inner.back) };
        let ((cond, compared), results) = if is_divergent {
            let results = self.collect_leavers(&exits, &live_outs, &params[originals.len() + 1..]);
            let staying = self.edge_masks[&inner.back].expect("a divergent loop has a mask");
            again.args.extend([staying].into_iter().chain(results.clone()));
            (self.has_any_lane(staying), results)
        } else {
            let (cond, compared) = self.graph[inner.back.from]
                .condition_on(inner.back.slot)
                .expect("its latch leaves it");
            let results =
                live_outs.iter().map(|&value| self.copy_of(value, self.shape(value))).collect();
            ((cond, compared.map(|value| self.scalar(value))), results)
        };
        if plan.loops_with_trip_limit.contains(&inner.header) {
            self.count_trip();
        }
        self.graph.branch(self.at, cond, compared, [again, Edge { to: after, args: results }]);
        self.graph[self.at].prediction = Some(Prediction { first: 0.9, ..Prediction::LIKELY });

        self.at = after;
        let results = self.params_like(after, &blanks);
        live_outs.iter().zip(&results).for_each(|(&original, &copy)| self.bind(original, copy));
        self.edge_masks.extend(exits.iter().map(|&exit| (exit, mask)));
        self.edge_masks.extend(
            separate_exits
                .iter()
                .zip(&results[live_outs.len()..])
                .map(|(&exit, &taken)| (exit, Some(taken))),
        );
    }

    /// Counts down the trips that the inner loops have left, and stops the vector loop at 0.
    fn count_trip(&mut self) {
        let variable = self.trips_left.expect("a loop with a limit has it");
        let (left, zero) = (self.append(Op::Get(variable), Type::Int, &[]), self.graph.constant(0));
        let left = self.binary_const(Bin::Add, left, -1);
        self.append(Op::Set(variable), Type::Effect, &[left]);
        self.stop_unless((Cond::Ne, [left, zero]), None);
    }

    /// Adds the lanes that have left in this iteration to what was `collected` before.
    fn collect_leavers(
        &mut self,
        exits: &[EdgeId],
        live_outs: &[Value],
        collected: &[Value],
    ) -> Values {
        let mut results = Values::from_slice(collected);
        for (number, exit) in exits.iter().enumerate() {
            let leaving = self.edge_masks[exit];
            self.source = exit.from;
            for (at, &value) in live_outs.iter().enumerate() {
                if self.plan.body.flow.dominates(self.graph[value].block, exit.from) {
                    let vector = self.vector(value);
                    results[at] = self.blend(leaving, vector, results[at]);
                }
            }
            if let Some(&so_far) = results.get(live_outs.len() + number) {
                let leaving = self.explicit(leaving);
                results[live_outs.len() + number] = self.binary(Bin::Or, so_far, leaving);
            }
        }
        results
    }
}
