//! Finds a function's prologue and epilogues among its instructions, for the listing.

use std::ops::Range;

use crate::x64::inst::{AluOp, Inst, Mem, Reg, Rm, Src, Width};
use crate::x64::{Code, Item, Marker};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Prologue,
    Body,
    Epilogue,
}

/// Offsets in one function.
pub struct Parts {
    pub prologue: Range<u32>,
    /// In order.
    epilogues: Vec<Range<u32>>,
}

impl Parts {
    /// With `adds_return`, the last epilogue also loads a result that no line asked for.
    pub fn new(code: &Code, adds_return: bool) -> Parts {
        let body = code.offset_of(Marker::Body).unwrap_or(0);
        let before_body = code.listing.iter().take_while(|&&(offset, _)| offset < body);
        let first = before_body.clone().position(|(_, item)| starts_frame(item));
        let is_entry =
            |(_, item): &(u32, Item)| !matches!(item, Item::Inst(inst) if *inst != Inst::Endbr64);
        let start = match first {
            Some(first) if before_body.take(first).all(is_entry) => 0,
            Some(first) => code.listing[first].0,
            None => body,
        };

        let is_return = |&at: &usize| code.listing[at].1 == Item::Inst(Inst::Ret);
        let returns: Vec<usize> = (0..code.listing.len()).filter(is_return).collect();
        let epilogue = |&at: &usize| {
            let loads_result = adds_return && Some(&at) == returns.last();
            epilogue_start(&code.listing[..=at], loads_result)..code.listing[at].0 + 1
        };
        Parts { prologue: start..body, epilogues: returns.iter().map(epilogue).collect() }
    }

    pub fn at(&self, offset: u32) -> Part {
        let next = self.epilogues.partition_point(|epilogue| epilogue.end <= offset);
        if self.prologue.contains(&offset) {
            Part::Prologue
        } else if self.epilogues.get(next).is_some_and(|epilogue| epilogue.contains(&offset)) {
            Part::Epilogue
        } else {
            Part::Body
        }
    }
}

/// Goes back from the `ret` that ends `items`, but not past a place that is jumped to.
fn epilogue_start(items: &[(u32, Item)], mut loads_result: bool) -> u32 {
    let mut start = 0;
    for &(offset, item) in items.iter().rev() {
        match item {
            Item::Inst(Inst::Ret) if offset == items[items.len() - 1].0 => start = offset,
            Item::Inst(inst) if undoes_frame(inst) => start = offset,
            Item::Inst(Inst::Mov { .. }) if std::mem::take(&mut loads_result) => return offset,
            Item::Inst(_) | Item::Label(_) => break,
            _ => {}
        }
    }
    start
}

fn starts_frame(item: &Item) -> bool {
    matches!(
        item,
        Item::Inst(
            Inst::Push(_)
                | Inst::Alu { op: AluOp::Sub, dst: Rm::Reg(Reg::Rsp), .. }
                | Inst::Lea { dst: Reg::R11, src: Mem::Base { base: Reg::Rsp, disp: ..0 }, .. }
        )
    )
}

fn undoes_frame(inst: Inst) -> bool {
    match inst {
        Inst::Pop(_) | Inst::Leave | Inst::Alu { dst: Rm::Reg(Reg::Rsp), .. } => true,
        Inst::Mov { width: Width::Quad, dst: Rm::Reg(reg), src: Src::Mem(_) } => {
            reg.is_callee_saved()
        }
        _ => false,
    }
}
