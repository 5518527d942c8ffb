//! Divergence analysis: which values are the same in all lanes, which step evenly from one lane to the
//! next, and which inner loops end at different times in different lanes.
//!
//! A value of the first two kinds stays a scalar, which holds it for the first of the lanes' iterations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::Control;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Graph, Op, Region, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Each iteration has so much more than the one before. With 0 it is *uniform*.
    Strided(i32),
    Varying,
}

pub const UNIFORM: Shape = Shape::Strided(0);

#[derive(Default)]
pub struct Divergence {
    /// An invariant has none.
    shapes: FxHashMap<Value, Shape>,
    /// The headers of the inner loops that lanes may leave one by one.
    divergent: FxHashSet<Block>,
    /// The parameters of inner loops that have turned out not to keep the shape that they start with.
    varying: FxHashSet<Value>,
}

impl Divergence {
    /// Starts from the hope that inner loops keep their shapes, and repeats until that is true.
    pub fn new(graph: &Graph, control: &Control) -> Divergence {
        let mut this = Divergence::default();
        loop {
            control.blocks.iter().for_each(|&block| this.visit(graph, control, block));
            let before = this.divergent.len() + this.varying.len();
            control.inner.iter().for_each(|inner| this.verify(graph, control, inner));
            if this.divergent.len() + this.varying.len() == before {
                return this;
            }
        }
    }

    pub fn is_divergent(&self, header: Block) -> bool {
        self.divergent.contains(&header)
    }

    /// The shape of a value in `user`. Each lane leaves a divergent loop with values of its own.
    pub fn shape(&self, graph: &Graph, control: &Control, value: Value, user: Block) -> Shape {
        let Some(&shape) = self.shapes.get(&value) else { return UNIFORM };
        let flow = control.body.flow;
        let mut left =
            flow.loops_around(graph[value].block).take_while(|loop_| !flow.contains(loop_, user));
        if left.any(|loop_| self.is_divergent(loop_.header)) { Shape::Varying } else { shape }
    }

    fn visit(&mut self, graph: &Graph, control: &Control, block: Block) {
        let mut preds = control.preds(block);
        let only_pred = preds.next().filter(|_| preds.next().is_none());
        for (at, &param) in graph[block].params.iter().enumerate() {
            let shape = match only_pred {
                _ if block == control.body.header => {
                    control.body.stride(graph, param).map_or(Shape::Varying, Shape::Strided)
                }
                Some(edge) if !self.varying.contains(&param) => {
                    self.shape(graph, control, graph[edge].args[at], block)
                }
                _ => Shape::Varying,
            };
            self.shapes.insert(param, shape);
        }
        for &value in &graph[block].nodes {
            let shape = self.of_node(graph, control, value);
            self.shapes.insert(value, shape);
        }
    }

    fn of_node(&self, graph: &Graph, control: &Control, value: Value) -> Shape {
        let node = &graph[value];
        let shape = |&arg: &Value| self.shape(graph, control, arg, node.block);
        let factor = node.args.get(1).and_then(|&rhs| graph.as_const(rhs));
        // A scalar runs even if no lane needs it, so it must not be able to fault.
        let may_fault = matches!(node.op, Op::Binary(op) if op.divides() && factor.is_none_or(|by| by <= 0))
            || node.op.region().is_some_and(Region::has_unknown_length);
        match (node.op, node.args.first().map(shape), node.args.get(1).map(shape)) {
            _ if may_fault
                && (!control.is_unconditional(node.block) || matches!(node.op, Op::Binary(_))) =>
            {
                Shape::Varying
            }
            _ if node.args.iter().all(|arg| shape(arg) == UNIFORM) => UNIFORM,
            (
                Op::Binary(op @ (Bin::Add | Bin::Sub)),
                Some(Shape::Strided(a)),
                Some(Shape::Strided(b)),
            ) => op.apply(a, b).map_or(Shape::Varying, Shape::Strided),
            (Op::Binary(Bin::Mul), Some(Shape::Strided(stride)), _) => {
                factor.map_or(Shape::Varying, |factor| Shape::Strided(stride.wrapping_mul(factor)))
            }
            _ => Shape::Varying,
        }
    }

    fn verify(&mut self, graph: &Graph, control: &Control, inner: &SimpleLoop) {
        let latch = inner.back.from;
        for (&param, &next) in graph[inner.header].params.iter().zip(&graph[inner.back].args) {
            if self.shape(graph, control, next, latch) != self.shapes[&param] {
                self.varying.insert(param);
            }
        }
        let has_one_exit = inner
            .latch_exit(graph)
            .is_some_and(|exit| inner.flow.exits(graph, inner.loop_) == [exit]);
        let is_uniform = |&compared: &Value| self.shape(graph, control, compared, latch) == UNIFORM;
        if !(has_one_exit && graph[latch].exit.args().iter().all(is_uniform)) {
            self.divergent.insert(inner.header);
        }
    }
}
