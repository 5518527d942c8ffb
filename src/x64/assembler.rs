//! Turns one function's instructions into bytes as they come, then gives each jump its size.

use super::inst::{Callee, Inst, Label};
use super::{Code, Origin, Unwind};
use crate::options::Settings;

pub struct Assembler {}

impl Assembler {
    /// Labels below `labels` exist from the start. `size_hint` is a guess at the code's size.
    pub fn new(_settings: Settings, _labels: u32, _size_hint: usize) -> Assembler {
        unimplemented!()
    }
    pub fn new_label(&mut self) -> Label {
        unimplemented!()
    }
    pub fn bind(&mut self, _label: Label) {}
    pub fn emit(&mut self, _inst: Inst) {}
    /// Pads with no-ops to a multiple of a power of two, and raises the function's alignment to it.
    pub fn align(&mut self, _alignment: u32) {}
    /// The instructions that follow come from here.
    pub fn origin(&mut self, _origin: Origin) {}
    pub fn unwind(&mut self, _change: Unwind) {}
    /// Marks where assembly text draws the frame.
    pub fn draw_frame(&mut self) {}
    /// Lowers `%rsp` by `bytes`, touching each page on the way. It may change `%r11` and the
    /// flags. `depth` is the distance from `%rsp` to the CFA when the CFA is based on `%rsp`,
    /// and then the unwinding rules are kept right.
    pub fn allocate_stack(&mut self, _bytes: u32, _depth: Option<u32>) {}
    /// The caller fills in `frame` and `inlined`.
    pub fn finish(self, _symbol: Callee) -> Code {
        unimplemented!()
    }
}
