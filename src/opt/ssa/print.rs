//! The graph as text.

use super::{
    Access, Bin, Block, BlockData, Exit, Flow, Graph, Op, Prediction, Region, Type, Value,
};
use crate::base::source::Source;
use crate::ir::journal::{Dump, DumpBlock};
use crate::ir::print::copy_name;
use crate::ir::{FuncId, LocalId, Module};
use crate::opt::Context;

pub fn dump(graph: &Graph, context: &Context) -> Dump {
    let mut flow = Flow::default();
    flow.compute(graph);
    let printer = Printer { graph, context, module: context.module, source: context.source };
    let block_text = |&block: &Block| {
        let data = &graph[block];
        let line = |site| graph.sites[site].line;
        let nodes = data.nodes.iter().map(|&value| (line(graph[value].site), printer.node(value)));
        DumpBlock {
            name: printer.block(block),
            params: printer.parenthesised(&data.params),
            insts: nodes
                .chain([(line(data.site), printer.exit(data) + &remark(data.prediction))])
                .collect(),
            successors: data.edges.iter().map(|edge| flow.rank(edge.to) as usize).collect(),
        }
    };
    let heading = format!("function {}", printer.function(graph.id));
    Dump { heading, blocks: flow.order.iter().map(block_text).collect() }
}

struct Printer<'a> {
    graph: &'a Graph,
    context: &'a Context<'a>,
    module: &'a Module,
    source: &'a Source,
}

impl Printer<'_> {
    /// Integers are `%7`, wide ones `%w7`, pointers `%p7`, vectors `%v7` and masks `%m7`.
    fn value(&self, value: Value) -> String {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Const(number), _) => number.to_string(),
            (_, Type::Pointer) => format!("%p{}", value.0),
            (_, Type::Wide) => format!("%w{}", value.0),
            (_, Type::Vector(_)) => format!("%v{}", value.0),
            (_, Type::Mask(_)) => format!("%m{}", value.0),
            _ => format!("%{}", value.0),
        }
    }

    /// Blocks are `b7`, or `b2.7` in the third piece of a function.
    fn block(&self, block: Block) -> String {
        match self.graph.attributes.piece {
            Some(piece) => format!("b{piece}.{}", block.0),
            None => format!("b{}", block.0),
        }
    }

    fn function(&self, id: FuncId) -> String {
        let name = &self.module.functions[self.context.facts.functions[id].source].name;
        match (id.0 as usize).checked_sub(self.module.source_functions()) {
            Some(number) => copy_name(name, self.context.is_outlined(id), number),
            None => name.to_string(),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn parenthesised(&self, values: &[Value]) -> String {
        if values.is_empty() { String::new() } else { format!("({})", self.list(values)) }
    }

    fn local(&self, local: LocalId) -> String {
        let number = match self.graph.attributes.piece {
            Some(_) => self.graph.shared_arrays.get(local.0 as usize),
            None => Some(&local),
        };
        let own = number.and_then(|own| {
            self.module.functions[self.graph.attributes.source].arrays.get(own.0 as usize)
        });
        own.map_or_else(|| format!("array{}", local.0), |own| self.source.slice(own.name).into())
    }

    fn element(&self, Access { region, offset, .. }: Access, args: &[Value]) -> String {
        let name = match region {
            Region::Global(id) => format!("@{}", self.source.slice(self.module.globals[id].name)),
            Region::Local(local) => self.local(local),
            Region::Table(table) => {
                format!("{:?}", self.graph.tables[table]).replace('[', "{").replace(']', "}")
            }
            Region::Slots => "frame".into(),
            Region::Pointer(_) => self.value(args[args.len() - 1]),
        };
        match (region, offset) {
            (Region::Global(id), _) if self.module.globals[id].len.is_none() => name,
            (_, 0) => format!("{name}[{}]", self.value(args[0])),
            _ => format!("{name}[{}{offset:+}]", self.value(args[0])),
        }
    }

    fn binary(&self, op: Bin, args: &[Value]) -> String {
        match notation(op) {
            Ok(symbol) => format!("{} {symbol} {}", self.value(args[0]), self.value(args[1])),
            Err(name) => format!("{name} {}", self.list(args)),
        }
    }

    fn node(&self, value: Value) -> String {
        let node = &self.graph[value];
        let arg = |at: usize| self.value(node.args[at]);
        let named = |name: &str| format!("{name} {}", self.list(&node.args)).trim_end().to_owned();
        let under = |is_masked: bool, at| {
            if is_masked { format!(" where {}", arg(at)) } else { String::new() }
        };
        let text = match node.op {
            Op::Const(_) | Op::Param => self.value(value),
            Op::Get(variable) => format!("x{}", variable.0),
            Op::Set(variable) => format!("x{} = {}", variable.0, arg(0)),
            Op::Copy => arg(0),
            Op::Binary(op) => self.binary(op, &node.args),
            Op::Select(cond) => {
                format!("{} {} {} ? {} : {}", arg(0), cond.symbol(), arg(1), arg(2), arg(3))
            }
            Op::Address(local) => format!("&{}", self.local(local)),
            Op::Load(access) => self.element(access, &node.args) + &under(access.is_masked, 1),
            Op::Store(access) => format!(
                "{} = {}{}",
                self.element(access, &node.args),
                arg(1),
                under(access.is_masked, 2)
            ),
            Op::Clear(local, _) => format!("clear {}", self.local(local)),
            Op::Call(callee) => {
                format!("call {}({})", self.function(callee), self.list(&node.args))
            }
            Op::TailCall(callee) => {
                format!("tail call {}({})", self.function(callee), self.list(&node.args))
            }
            Op::Distance => named("distance"),
            Op::Extend => named("extend"),
            Op::Element(id) => format!("&{}", self.element(Region::Global(id).into(), &node.args)),
            Op::Fill => named("fill"),
            Op::Move => named("move"),
            Op::Read => named("read"),
            Op::Write => named("write"),
            Op::CheckIndex(_) => format!("check 0 <= {} < {}", arg(0), arg(1)),
            Op::CheckIndexIf(_, cond) => format!(
                "check 0 <= {} < {} if {} {} {}",
                arg(0),
                arg(1),
                arg(2),
                cond.symbol(),
                arg(3)
            ),
            Op::CheckDepth => named("check depth"),
            Op::CheckDivision => format!("check {} / {}", arg(0), arg(1)),
            Op::Splat => named("splat"),
            Op::TrailingZeros => named("trailing zeros"),
            Op::WidestVector => named("widest vector"),
            Op::Compare(cond) => {
                format!("{} {} {}{}", arg(0), cond.symbol(), arg(1), under(node.args.len() > 2, 2))
            }
            Op::Blend => format!("{} ? {} : {}", arg(0), arg(1), arg(2)),
            Op::Permute if node.args.len() == 3 => format!("({}, {})[{}]", arg(1), arg(2), arg(0)),
            Op::Permute => format!("{}[{}]", arg(1), arg(0)),
            Op::MaskBits => named("bits"),
            Op::SaveFloatState => named("save float state"),
            Op::RestoreFloatState => named("restore float state"),
            Op::EndVectors => named("end vectors"),
            Op::UpperLanes(first) => format!("{}[{first}..]", arg(0)),
            Op::FirstLane => format!("{}[0]", arg(0)),
            Op::Remainder => named("remainder of"),
            Op::Quotient { reciprocal, shift } => {
                format!("quotient({shift}) {}, {reciprocal}", arg(0))
            }
            Op::Reciprocal => named("reciprocal"),
            Op::DivideWith { .. } => format!("{} divided with {}", arg(0), arg(1)),
            Op::SelectAgain => format!("again ? {} : {}", arg(0), arg(1)),
            Op::GlobalsBase => named("&globals"),
            Op::JumpTable | Op::TableBase(_) => named("&table"),
            Op::ScaledAdd { scale, offset } => {
                format!("{} + {} * {scale} + {offset}", arg(0), arg(1))
            }
        };
        let text = match node.op.region() {
            Some(Region::Pointer(pointee)) if !self.graph.is_vector(value) => {
                pointee.len().map_or(text.clone(), |len| format!("{text}  # {len} elements"))
            }
            _ => text,
        };
        match (node.ty, node.op) {
            (Type::Effect, _) => text,
            (Type::Vector(lanes), Op::Splat | Op::Load(_)) => {
                format!("{} = {text}  # {} lanes", self.value(value), lanes.count())
            }
            _ => format!("{} = {text}", self.value(value)),
        }
    }

    fn exit(&self, &BlockData { exit, ref edges, is_unsigned, .. }: &BlockData) -> String {
        let edge = |at: usize| self.block(edges[at].to) + &self.parenthesised(&edges[at].args);
        let all = || (0..edges.len()).map(edge).collect::<Vec<_>>().join(", ");
        match exit {
            Exit::Jump => format!("jump {}", edge(0)),
            Exit::Branch(cond, [lhs, rhs]) => {
                let (lhs, rhs) = (self.value(lhs), self.value(rhs));
                let order = if is_unsigned { " unsigned" } else { "" };
                format!("if {lhs} {} {rhs}{order} jump {} else {}", cond.symbol(), edge(0), edge(1))
            }
            Exit::Return(value) => format!("return {}", self.value(value)),
            Exit::Switch([number, table]) => {
                format!("switch {}[{}] jump {}", self.value(table), self.value(number), all())
            }
            Exit::Leave(position) => format!("leave for instruction {position}"),
            Exit::Gone => "unreachable".into(),
            Exit::Resume => format!("resume at {}", all()),
        }
    }
}

/// A probability of one half on a predictable branch goes without saying.
fn remark(prediction: Option<Prediction>) -> String {
    match prediction {
        Some(Prediction { first, is_unpredictable: true }) => {
            format!("  # {:.0}%, unpredictable", 100.0 * first)
        }
        Some(Prediction { first, .. }) if first != 0.5 => format!("  # {:.0}%", 100.0 * first),
        _ => String::new(),
    }
}

/// An operation's symbol, or else its name.
pub(super) fn notation(op: Bin) -> Result<&'static str, String> {
    Ok(match op {
        Bin::Add => "+",
        Bin::Sub => "-",
        Bin::Mul => "*",
        Bin::Div => "/",
        Bin::Rem => "%",
        Bin::DivNatural => "/+",
        Bin::RemNatural => "%+",
        Bin::And => "&",
        Bin::Or => "|",
        Bin::Shl => "<<",
        Bin::Sar => ">>",
        Bin::Shr => ">>>",
        _ => return Err(format!("{op:?}").to_lowercase()),
    })
}
