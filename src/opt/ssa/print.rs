//! The graph as text.

use super::{Access, Bin, Block, Edge, Exit, Flow, Graph, Odds, Op, Region, Type, Value};
use crate::base::source::Source;
use crate::ir::journal::{Dump, DumpBlock};
use crate::ir::{LocalId, Module};

pub fn dump(graph: &Graph, module: &Module, source: &Source) -> Dump {
    let mut flow = Flow::default();
    flow.compute(graph);
    let printer = Printer { graph, module, source };
    let block_text = |&block: &Block| {
        let data = &graph[block];
        let line = |site| graph.sites[site].line;
        let nodes = data.nodes.iter().map(|&value| (line(graph[value].site), printer.node(value)));
        DumpBlock {
            name: printer.block(block),
            params: printer.parenthesised(&data.params),
            insts: nodes
                .chain([(
                    line(data.site),
                    printer.exit(data.exit, &data.edges) + &remark(data.odds),
                )])
                .collect(),
            successors: data.edges.iter().map(|edge| flow.rank(edge.to) as usize).collect(),
        }
    };
    let heading = format!("function {}", module.functions[graph.id].name);
    Dump { heading, blocks: flow.order.iter().map(block_text).collect() }
}

struct Printer<'a> {
    graph: &'a Graph,
    module: &'a Module,
    source: &'a Source,
}

impl Printer<'_> {
    /// Integers are `%7`, wide ones `%w7`, pointers `%p7` and vectors `%v7`.
    fn value(&self, value: Value) -> String {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Const(number), _) => number.to_string(),
            (_, Type::Pointer) => format!("%p{}", value.0),
            (_, Type::Wide) => format!("%w{}", value.0),
            (_, Type::Vector) => format!("%v{}", value.0),
            _ => format!("%{}", value.0),
        }
    }

    /// Blocks are `b7`, or `b2.7` in the third piece of a function.
    fn block(&self, block: Block) -> String {
        match self.graph.piece {
            Some(piece) => format!("b{piece}.{}", block.0),
            None => format!("b{}", block.0),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn parenthesised(&self, values: &[Value]) -> String {
        if values.is_empty() { String::new() } else { format!("({})", self.list(values)) }
    }

    fn local(&self, local: LocalId) -> String {
        let number = match self.graph.piece {
            Some(_) => self.graph.shared_arrays.get(local.0 as usize),
            None => Some(&local),
        };
        let own =
            number.and_then(|own| self.module.functions[self.graph.id].arrays.get(own.0 as usize));
        own.map_or_else(|| format!("array{}", local.0), |own| self.source.slice(own.name).into())
    }

    fn element(&self, Access { region, offset }: Access, args: &[Value]) -> String {
        let name = match region {
            Region::Global(id) => format!("@{}", self.source.slice(self.module.globals[id].name)),
            Region::Local(local) => self.local(local),
            Region::Slots => "frame".into(),
            Region::Pointer => self.value(args[args.len() - 1]),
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
            Op::Load(access) => self.element(access, &node.args),
            Op::Store(access) => format!("{} = {}", self.element(access, &node.args), arg(1)),
            Op::Clear(local, _) => format!("clear {}", self.local(local)),
            Op::Call(callee) => {
                format!("call {}({})", self.module.functions[callee].name, self.list(&node.args))
            }
            Op::TailCall(callee) => {
                format!(
                    "tail call {}({})",
                    self.module.functions[callee].name,
                    self.list(&node.args)
                )
            }
            Op::Distance => named("distance"),
            Op::Extend => named("extend"),
            Op::Element(id) => format!("&{}", self.element(Region::Global(id).into(), &node.args)),
            Op::Fill => named("fill"),
            Op::Move => named("move"),
            Op::Read => named("read"),
            Op::Write => named("write"),
            Op::CheckIndex(len, _) => format!("check 0 <= {} < {len}", arg(0)),
            Op::CheckPassedIndex(_) => format!("check 0 <= {} < {}", arg(0), arg(1)),
            Op::CheckDivision => format!("check {} / {}", arg(0), arg(1)),
            Op::Splat => named("splat"),
            Op::Signs => named("signs"),
            Op::Reverse => named("reverse"),
            Op::Lanes => named("lanes"),
            Op::LanesFrom(first) => format!("{}[{first}..]", arg(0)),
            Op::FirstLane => format!("{}[0]", arg(0)),
            Op::Leftover => named("remainder of"),
            Op::Quotient { reciprocal, shift } => {
                format!("quotient({shift}) {}, {reciprocal}", arg(0))
            }
            Op::Reciprocal => named("reciprocal"),
            Op::DivideWith { .. } => format!("{} divided with {}", arg(0), arg(1)),
            Op::SelectAgain => format!("again ? {} : {}", arg(0), arg(1)),
            Op::GlobalsBase => named("&globals"),
            Op::JumpTable => named("&table"),
            Op::ScaledAdd { scale, offset } => {
                format!("{} + {} * {scale} + {offset}", arg(0), arg(1))
            }
        };
        if node.ty == Type::Effect { text } else { format!("{} = {text}", self.value(value)) }
    }

    fn exit(&self, exit: Exit, edges: &[Edge]) -> String {
        let edge = |at: usize| self.block(edges[at].to) + &self.parenthesised(&edges[at].args);
        let all = || (0..edges.len()).map(edge).collect::<Vec<_>>().join(", ");
        match exit {
            Exit::Jump => format!("jump {}", edge(0)),
            Exit::Branch(cond, [lhs, rhs]) => {
                let (lhs, rhs) = (self.value(lhs), self.value(rhs));
                format!("if {lhs} {} {rhs} jump {} else {}", cond.symbol(), edge(0), edge(1))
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

/// Even odds on a predictable branch go without saying.
fn remark(odds: Option<Odds>) -> String {
    match odds {
        Some(Odds { first, is_erratic: true }) => format!("  # {:.0}%, erratic", 100.0 * first),
        Some(Odds { first, .. }) if first != 0.5 => format!("  # {:.0}%", 100.0 * first),
        _ => String::new(),
    }
}

/// An operation's symbol, or else its name.
fn notation(op: Bin) -> Result<&'static str, String> {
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
        Bin::Equal => "==",
        Bin::Greater => ">",
        _ => return Err(format!("{op:?}").to_lowercase()),
    })
}
