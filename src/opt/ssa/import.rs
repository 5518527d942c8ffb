//! Copies one graph into another. Inlining is built on this, and so is compaction, which drops the
//! nodes and blocks that earlier passes have left unused.

use super::{Block, ENTRY, Exit, Graph, Op, Region, Site, SiteId, Summary, TableId, Value, Values};
use crate::base::table::Table;
use crate::ir::LocalId;

const UNMAPPED: Value = Value(u32::MAX);

/// Where the parts of the imported graph go.
struct Destination {
    entry: Block,
    /// The block that takes the result in place of a return. `None` keeps the returns.
    continuation: Option<Block>,
    first_site: u32,
    first_array: u32,
}

impl Graph {
    /// A copy with only the blocks of `order`, which must be a reverse postorder, numbered as there.
    pub fn compacted(&mut self, order: &[Block]) -> Graph {
        let params: usize = order.iter().map(|&block| self[block].params.len()).sum();
        let nodes = self.size(order) + params;
        let mut copy = Graph::with_capacity(self.id, nodes + nodes / 4, order.len());
        (copy.attributes, copy.slots) = (self.attributes, self.slots);
        copy.sites = std::mem::take(&mut self.sites);
        copy.inlined = std::mem::take(&mut self.inlined);
        copy.recursions_made_loops = std::mem::take(&mut self.recursions_made_loops);
        copy.arrays = std::mem::take(&mut self.arrays);
        let to = Destination { entry: ENTRY, continuation: None, first_site: 0, first_array: 0 };
        copy.import(self, order.iter().copied(), to);
        copy.summary = Summary::of(&copy);
        copy
    }

    /// Replaces a call by the body of `callee`, which must be compact. The callee's arrays become
    /// this graph's from `first_array` on.
    pub fn inline(&mut self, call: Value, callee: &Graph, first_array: u32) {
        let (before, args, after) = self.split_at_node(call);
        let first_site = self.import_sites(callee);
        self.arrays.grow(first_array as usize + callee.arrays.len(), 0);
        for (LocalId(number), &len) in callee.arrays.entries() {
            let room = &mut self.arrays[LocalId(first_array + number)];
            *room = len.max(*room);
        }
        self.recursions_made_loops.extend(&callee.recursions_made_loops);
        self.recursions_made_loops.sort_unstable();
        self.recursions_made_loops.dedup();
        let entry = self.new_block();
        let to = Destination { entry, continuation: Some(after), first_site, first_array };
        self.import(callee, callee.blocks.ids(), to);
        self.jump(before, entry, &args);
    }

    /// Takes a node out. Returns the block up to it, its operands, and a new block with the rest,
    /// whose parameter its value now is.
    pub fn split_at_node(&mut self, node: Value) -> (Block, Values, Block) {
        let (before, after) = (self[node].block, self.split_after(node));
        self[before].nodes.pop();
        (self[node].op, self[node].block) = (Op::Param, after);
        self[after].params.push(node);
        (before, std::mem::take(&mut self[node].args), after)
    }

    /// Adds the callee's source positions, as those of a call from the current one.
    fn import_sites(&mut self, callee: &Graph) -> u32 {
        let (number, first) = (self.inlined.len() as u32, self.sites.len() as u32);
        let inside = |site: Site| Site {
            inlined: Some(site.inlined.map_or(number, |inner| number + 1 + inner)),
            ..site
        };
        self.inlined.push((callee.attributes.source, self.sites[self.site]));
        self.inlined.extend(callee.inlined.iter().map(|&(id, site)| (id, inside(site))));
        for &site in callee.sites.iter() {
            self.sites.push(inside(site));
        }
        first
    }

    fn import(
        &mut self,
        from: &Graph,
        order: impl Iterator<Item = Block> + Clone,
        to: Destination,
    ) {
        let mut blocks = Table::filled(from.blocks.len(), to.entry);
        order.clone().skip(1).for_each(|block| blocks[block] = self.new_block());
        let tables: Table<TableId, TableId> =
            from.tables.iter().map(|contents| self.table(contents)).collect();
        let mut values = Table::filled(from.nodes.len(), UNMAPPED);
        let operand = |graph: &mut Graph, values: &mut Table<Value, Value>, value: Value| {
            if values[value] == UNMAPPED {
                values[value] =
                    graph.constant(from.as_const(value).expect("a use follows its definition"));
            }
            values[value]
        };
        let moved = |site: SiteId| SiteId(to.first_site + site.0);
        for block in order {
            let (data, copy) = (&from[block], blocks[block]);
            for &value in data.params.iter().chain(&data.nodes) {
                let node = &from[value];
                let args: Values =
                    node.args.iter().map(|&a| operand(self, &mut values, a)).collect();
                self.site = moved(node.site);
                values[value] = match node.op {
                    Op::Param => self.add_param(copy, node.ty),
                    op => {
                        self.append(copy, renumbered(op, to.first_array, &tables), node.ty, &args)
                    }
                };
                self[values[value]].range = node.range;
            }
            let mut end = data.without_nodes();
            end.each_exit_operand_mut(|value| *value = operand(self, &mut values, *value));
            end.edges.iter_mut().for_each(|edge| edge.to = blocks[edge.to]);
            match (end.exit, to.continuation) {
                (Exit::Return(result), Some(after)) => self.jump(copy, after, &[result]),
                _ => self.set_exit(copy, end.exit, end.edges),
            }
            let new = &mut self[copy];
            (new.site, new.prediction, new.role) = (moved(data.site), data.prediction, data.role);
        }
    }
}

/// An operation, with the arrays and tables that it names numbered as in the importing graph.
fn renumbered(mut op: Op, first_array: u32, tables: &Table<TableId, TableId>) -> Op {
    match &mut op {
        Op::Address(local) | Op::Clear(local, _) => local.0 += first_array,
        Op::Load(access) | Op::Store(access) => match &mut access.region {
            Region::Local(local) => local.0 += first_array,
            Region::Table(table) => *table = tables[*table],
            _ => {}
        },
        _ => {}
    }
    op
}
