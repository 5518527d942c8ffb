//! Emits the IR of expressions and control flow, for the languages that nest them.

use super::report::{NESTING_LIMIT, Parse, Report};
use crate::base::source::Span;
use crate::ir::{
    BinaryOp, Function, Inst, Label, Line, Name, Op, Operand, Place, StorageClass, Temp, Var,
    Variable,
};

/// A backpatch list: jumps whose target is not known yet, as the positions of the first and the last.
/// Until it is patched, each jump's target field holds the position of the next.
#[derive(Clone, Copy, Default)]
pub struct Jumps(Option<(u32, u32)>);

impl Jumps {
    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }
}

#[derive(Default)]
pub struct Builder {
    pub function: Function,
    /// The line that new instructions get.
    pub line: Line,
    /// A bit for each of the first 64 temporaries that is in use.
    busy_temps: u64,
    free_high_temps: Vec<Temp>,
}

impl Builder {
    #[inline]
    pub fn emit(&mut self, op: Op) {
        self.function.code.push(Inst { op, line: self.line });
    }

    /// Emits something that can fail at run time, with the line that the message must give.
    #[inline]
    pub fn emit_on(&mut self, line: Line, op: Op) {
        self.function.code.push(Inst { op, line });
    }

    pub fn variable(&mut self, name: Name) -> Var {
        let variable =
            Variable { name, storage: StorageClass::Stack, is_pointer: false, line: self.line };
        self.function.vars.push(variable)
    }

    #[inline]
    pub fn temp(&mut self) -> Place {
        let lowest = self.busy_temps.trailing_ones();
        let temp = if lowest < u64::BITS {
            self.busy_temps |= 1 << lowest;
            Temp(lowest)
        } else {
            self.free_high_temps.pop().unwrap_or(Temp(self.function.temps))
        };
        self.function.temps = self.function.temps.max(temp.0 + 1);
        Place::Temp(temp)
    }

    /// Frees the operand's temporary, if it is one, because the next instruction reads it.
    #[inline]
    pub fn consume(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Temp(Temp(low @ ..64)) => self.busy_temps &= !(1 << low),
            Operand::Temp(high) => self.free_high_temps.push(high),
            _ => {}
        }
        operand
    }

    #[inline]
    pub fn binary(&mut self, op: BinaryOp, lhs: Operand, rhs: Operand, line: Line) -> Operand {
        let (lhs, rhs, dst) = (self.consume(lhs), self.consume(rhs), self.temp());
        let line = if op.divides() { line } else { self.line };
        self.emit_on(line, Op::Binary { op, dst, lhs, rhs });
        dst.into()
    }

    pub fn negate(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Const(value) => Operand::Const(value.wrapping_neg()),
            _ => self.binary(BinaryOp::Sub, Operand::Const(0), operand, self.line),
        }
    }

    /// Copies `src` to `dst`, or has the instruction that just computed `src` write there.
    #[inline]
    pub fn assign(&mut self, dst: Place, src: Operand) {
        let src = self.consume(src);
        match self.function.code.last_mut().and_then(|last| last.op.dst_mut()) {
            Some(last @ Place::Temp(_)) if Operand::from(*last) == src => *last = dst,
            _ => self.emit(Op::Copy { dst, src }),
        }
    }

    pub fn label_here(&mut self) -> Label {
        let label = self.function.new_label();
        self.emit(Op::Label(label));
        label
    }

    /// Emits a jump or branch, whose target [`backpatch`](Self::backpatch) gives later.
    pub fn jump_later(&mut self, op: impl FnOnce(Label) -> Op) -> Jumps {
        let at = self.function.code.len() as u32;
        self.emit(op(Label(at)));
        Jumps(Some((at, at)))
    }

    fn link(&mut self, at: u32) -> &mut Label {
        self.function.code[at as usize].op.target_mut().expect("a list holds only jumps")
    }

    /// Concatenates two backpatch lists.
    pub fn join(&mut self, earlier: Jumps, later: Jumps) -> Jumps {
        let (Some((first, middle)), Some((next, last))) = (earlier.0, later.0) else {
            return Jumps(earlier.0.or(later.0));
        };
        *self.link(middle) = Label(next);
        Jumps(Some((first, last)))
    }

    /// Makes every jump in the list go to `label`.
    pub fn backpatch(&mut self, jumps: Jumps, label: Label) {
        let Some((mut at, last)) = jumps.0 else { return };
        while at != last {
            at = std::mem::replace(self.link(at), label).0;
        }
        *self.link(last) = label;
    }

    pub fn backpatch_here(&mut self, jumps: Jumps) {
        if !jumps.is_empty() {
            let label = self.label_here();
            self.backpatch(jumps, label);
        }
    }

    /// Whether the last instruction so far may go on to the next one.
    pub fn falls_through(&self) -> bool {
        self.function.code.last().is_none_or(|last| last.op.falls_through())
    }

    /// Ends the function with `return 0`, if it can run off its end.
    pub fn end_function(&mut self) {
        if self.falls_through() {
            self.emit(Op::Return(Operand::Const(0)));
            self.function.has_implicit_return = true;
        }
        // `assign` may have taken every use of the last temporary, which then needs no place.
        let Function { code, temps, .. } = &mut self.function;
        let Some(last) = temps.checked_sub(1) else { return };
        let is_written = code.iter().any(|inst| inst.op.dst() == Some(Place::Temp(Temp(last))));
        if !is_written {
            *temps = last;
        }
    }
}

/// Limits how deep a recursive-descent parser may nest. With the `host` feature, the stack is grown
/// on the way down, so that the limit is safe on any thread.
pub trait Nesting: Sized {
    fn depth_and_report(&mut self) -> (&mut u32, &mut Report);

    #[inline]
    fn nested<T>(&mut self, at: Span, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let (depth, report) = self.depth_and_report();
        if *depth == NESTING_LIMIT {
            return Err(report.too_deep(at));
        }
        *depth += 1;
        // Asking for the stack's size costs a system call, which shallow programs never pay.
        let parsed = match *depth % 16 {
            #[cfg(feature = "host")]
            0 => stacker::maybe_grow(256 << 10, 2 << 20, || parse(self)),
            _ => parse(self),
        };
        *self.depth_and_report().0 -= 1;
        parsed
    }
}
