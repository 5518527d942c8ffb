//! Reads the text that `print.rs` writes, so that a test can give one pass exactly the graph it wants.
//!
//! It reads scalar code. After a definition, `in 0..9` gives the value's range.

use rustc_hash::FxHashMap;

use super::print::notation;
use super::{
    Access, Bin, Block, ENTRY, Edge, Exit, Graph, Op, Prediction, Range, Region, Type, Value,
    Values, Variable,
};
use crate::ir::{ArrayTag, Cond, FuncId};
use crate::opt::Context;
use crate::opt::analysis::stack;

#[rustfmt::skip]
const BINARY: [Bin; 16] = {
    use Bin::*;
    [Add, Sub, Mul, Div, Rem, DivUnsigned, And, Or, DivNatural, RemNatural, Shl, Shr, Sar, Min, Max, MinUnsigned]
};
const CONDITIONS: [Cond; 6] = [Cond::Eq, Cond::Ne, Cond::Lt, Cond::Le, Cond::Gt, Cond::Ge];

/// The names of arrays, globals and callees are those of the function `id` and its module. It panics
/// on text that it cannot read.
pub fn parse(text: &str, context: &Context, id: FuncId) -> Graph {
    let function = &context.module.functions[id];
    let mut graph = Graph::new(id, function.line, 0);
    graph.arrays = function.arrays.iter().map(|array| array.len).collect();
    graph.attributes.stack_budget = stack::budget_of(function);
    graph.attributes.has_source_loop = !context.facts.ir[id].loops.is_empty();
    let mut parser = Parser {
        context,
        graph,
        block: ENTRY,
        blocks: FxHashMap::default(),
        values: FxHashMap::default(),
    };
    for line in text.lines() {
        let (code, comment) = line.split_once('#').unwrap_or((line, ""));
        let spaced = code.replace(['(', ')', ','], " ").replace('[', " [ ").replace(']', " ] ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        parser.line(&words, comment).unwrap_or_else(|| panic!("cannot read `{line}`"));
    }
    parser.graph
}

struct Parser<'a> {
    context: &'a Context<'a>,
    graph: Graph,
    block: Block,
    blocks: FxHashMap<String, Block>,
    values: FxHashMap<String, Value>,
}

fn type_of(name: &str) -> Type {
    match name.get(..2) {
        Some("%p") => Type::Pointer,
        Some("%w") => Type::Wide,
        _ => Type::Int,
    }
}

fn condition(symbol: &str) -> Option<Cond> {
    CONDITIONS.into_iter().find(|cond| cond.symbol() == symbol)
}

fn range(text: &str) -> Option<Range> {
    let (low, high) = text.split_once("..")?;
    Some(Range { low: low.parse().ok()?, high: high.parse().ok()? })
}

impl Parser<'_> {
    fn line(&mut self, words: &[&str], comment: &str) -> Option<()> {
        match *words {
            [] => {}
            [.., last] if last.ends_with(':') => self.start_block(words)?,
            ["jump", ref edge @ ..] => {
                let Edge { to, args } = self.edge(edge)?;
                self.graph.jump(self.block, to, &args);
            }
            ["if", lhs, cond, rhs, "jump", ref edges @ ..] => {
                let (first, second) =
                    edges.split_at(edges.iter().position(|&word| word == "else")?);
                let (compared, edges) = (
                    [self.value(lhs)?, self.value(rhs)?],
                    [self.edge(first)?, self.edge(&second[1..])?],
                );
                self.graph.branch(self.block, condition(cond)?, compared, edges);
                self.graph[self.block].prediction =
                    comment.split_once('%').and_then(|(percent, rest)| {
                        Some(Prediction {
                            first: percent.trim().parse::<f32>().ok()? / 100.0,
                            is_unpredictable: !rest.is_empty(),
                        })
                    });
            }
            ["return", result] => self.graph[self.block].exit = Exit::Return(self.value(result)?),
            [name, "=", ref rest @ ..] if name.starts_with('%') => {
                let (operation, known) = match *rest {
                    [ref operation @ .., "in", known] => (operation, range(known)?),
                    _ => (rest, Range::FULL),
                };
                let (op, args) = self.operation(operation)?;
                let value = self.graph.append(self.block, op, type_of(name), &args);
                self.graph[value].range = known;
                self.values.insert(name.into(), value);
            }
            _ => {
                let (op, args) = self.effect(words)?;
                self.graph.append(self.block, op, Type::Effect, &args);
            }
        }
        Some(())
    }

    fn start_block(&mut self, words: &[&str]) -> Option<()> {
        self.block = self.block_named(words[0].trim_end_matches(':'));
        for &word in words[1..].iter().filter(|&&word| word != ":" && word != "in") {
            match range(word) {
                Some(known) => {
                    let param = *self.graph[self.block].params.last()?;
                    self.graph[param].range = known;
                }
                None => {
                    _ = self
                        .values
                        .insert(word.into(), self.graph.add_param(self.block, type_of(word)))
                }
            }
        }
        Some(())
    }

    /// The first block that is named is the entry.
    fn block_named(&mut self, name: &str) -> Block {
        let is_first = self.blocks.is_empty();
        *self
            .blocks
            .entry(name.into())
            .or_insert_with(|| if is_first { ENTRY } else { self.graph.new_block() })
    }

    fn edge(&mut self, words: &[&str]) -> Option<Edge> {
        Some(Edge { to: self.block_named(words.first()?), args: self.list(&words[1..])? })
    }

    fn value(&mut self, word: &str) -> Option<Value> {
        self.values.get(word).copied().or_else(|| Some(self.graph.constant(word.parse().ok()?)))
    }

    fn list(&mut self, words: &[&str]) -> Option<Values> {
        words.iter().map(|word| self.value(word)).collect()
    }

    fn variable(&mut self, word: &str) -> Option<Variable> {
        let number: u32 = word.strip_prefix('x')?.parse().ok()?;
        self.graph.variables.grow(self.graph.variables.len().max(number as usize + 1), Type::Int);
        Some(Variable(number))
    }

    fn operation(&mut self, words: &[&str]) -> Option<(Op, Values)> {
        let binary = |written: &str| {
            let is_it = |&op: &Bin| notation(op).map_or_else(|name| name, String::from) == written;
            BINARY.into_iter().find(is_it).map(Op::Binary)
        };
        let (op, operands) = match *words {
            ["read"] => (Op::Read, vec![]),
            ["&globals"] => (Op::GlobalsBase, vec![]),
            ["extend", index] => (Op::Extend, vec![index]),
            ["mulhigh", shift, lhs, rhs] => {
                (Op::Binary(Bin::MulHigh(shift.parse().ok()?)), vec![lhs, rhs])
            }
            ["mulhighsigned", shift, lhs, rhs] => {
                (Op::Binary(Bin::MulHighSigned(shift.parse().ok()?)), vec![lhs, rhs])
            }
            ["call", name, ref args @ ..] => {
                let mut functions = self.context.module.functions.entries();
                (
                    Op::Call(functions.find(|(_, function)| *function.name == *name)?.0),
                    args.to_vec(),
                )
            }
            [lhs, cond, rhs, "?", yes, ":", no] => {
                (Op::Select(condition(cond)?), vec![lhs, rhs, yes, no])
            }
            [lhs, op, rhs] | [op, lhs, rhs] if binary(op).is_some() => {
                (binary(op)?, vec![lhs, rhs])
            }
            [name] if name.starts_with('x') => (Op::Get(self.variable(name)?), vec![]),
            [name] if self.value(name).is_some() => (Op::Copy, vec![name]),
            [name] if name.starts_with('&') => match self.region(&name[1..])? {
                Region::Local(local) => (Op::Address(local), vec![]),
                _ => return None,
            },
            _ => return self.element(words, None).map(|(access, args)| (Op::Load(access), args)),
        };
        Some((op, self.list(&operands)?))
    }

    fn effect(&mut self, words: &[&str]) -> Option<(Op, Values)> {
        let (op, operands) = match *words {
            ["write", value] => (Op::Write, vec![value]),
            ["check", "0", "<=", index, "<", len] => {
                (Op::CheckIndex(ArrayTag(0)), vec![index, len])
            }
            ["check", "depth", depth] => (Op::CheckDepth, vec![depth]),
            ["check", dividend, "/", divisor] => (Op::CheckDivision, vec![dividend, divisor]),
            ["clear", name] => match self.region(name)? {
                Region::Local(local) => (Op::Clear(local, self.graph.arrays[local]), vec![]),
                _ => return None,
            },
            [name, "=", value] if name.starts_with('x') => {
                (Op::Set(self.variable(name)?), vec![value])
            }
            [ref place @ .., "=", value] => {
                return self
                    .element(place, Some(value))
                    .map(|(access, args)| (Op::Store(access), args));
            }
            _ => return None,
        };
        Some((op, self.list(&operands)?))
    }

    fn region(&self, name: &str) -> Option<Region> {
        let Context { module, source, .. } = self.context;
        if let Some(name) = name.strip_prefix('@') {
            return Some(Region::Global(
                module.globals.entries().find(|(_, global)| source.slice(global.name) == name)?.0,
            ));
        }
        let local = module.functions[self.graph.id]
            .arrays
            .entries()
            .find(|(_, array)| source.slice(array.name) == name);
        local
            .map(|(id, _)| Region::Local(id))
            .or(name.starts_with("%p").then_some(Region::ANY_POINTER))
    }

    fn element(&mut self, words: &[&str], stored: Option<&str>) -> Option<(Access, Values)> {
        let (name, index) = match *words {
            [name] => (name, "0"),
            [name, "[", index, "]"] => (name, index),
            _ => return None,
        };
        let (index, offset) =
            index.split_at(index.rfind(['+', '-']).filter(|&at| at > 0).unwrap_or(index.len()));
        let access = Access { offset: offset.parse().unwrap_or(0), ..self.region(name)?.into() };
        let pointer = (access.region == Region::ANY_POINTER).then_some(name);
        let operands: Vec<&str> = [index].into_iter().chain(stored).chain(pointer).collect();
        Some((access, self.list(&operands)?))
    }
}
