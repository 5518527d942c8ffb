//! One function's code, with its expression trees rebuilt.
//!
//! The code that computes a temporary is held back as a fragment, and spliced in where the
//! temporary is read, so its value stays on the machine's stack. Invariant: fragments run in the
//! order of the IR. An instruction therefore splices only the newest ones, in their order; any
//! others go to cells of the frame first, as they do at a label, a jump or a statement.

use std::fmt::Display;

use rustc_hash::FxHashSet;

use super::Emitter;
use super::fragments::{Fragment, Fragments, write_line};
use super::frame::Frame;
use crate::base::diagnostic::quoted;
use crate::base::table::Table;
use crate::ir::interpreter::Fault;
use crate::ir::print::Names;
use crate::ir::{Arg, Label, Temp};
use crate::ir::{Args, Array, BinaryOp, Cond, FuncId, Inst, Line, LocalId, Op, Operand, Place};
use crate::vm::source_map::{BAD_INDEX, WITH_STATUS};

/// The text of a function, or with `is_program` of one that runs in place and ends in `STOP`.
pub fn translate(emitter: &mut Emitter, id: FuncId, is_program: bool) -> String {
    let (module, source) = (emitter.module, emitter.source);
    let function = &module.functions[id];
    let (names, mut text) = (Names { module, function, source }, String::new());
    emitter.statement += 1;
    if !is_program {
        emitter.show(function.line, &mut text);
    }
    let mut translator = Translator {
        frame: Frame::new(&names),
        first_label: emitter.new_labels(function.labels),
        held: Table::filled(function.temps as usize, false),
        line: if is_program { 0 } else { function.line },
        emitter,
        names,
        is_program,
        fragments: Fragments::default(),
        current: Fragment::default(),
        calls: false,
        pending: Vec::new(),
        operands: Vec::new(),
        written: Some(FxHashSet::default()),
        text: String::new(),
        before_exits: Vec::new(),
        failures: String::new(),
    };
    function.code.iter().for_each(|inst| translator.inst(inst));

    let Translator { frame, names, mut before_exits, failures, .. } = translator;
    let mut release = String::new();
    text += &frame.legend(&names);
    if frame.size > 0 {
        write_line(&mut text, format_args!("PUSHN {}", frame.size), "");
        write_line(&mut release, format_args!("POP {}", frame.size), "");
    }
    before_exits.push(translator.text);
    text + &before_exits.join(&release) + &failures
}

/// A temporary whose code has not been written out.
struct Pending {
    temp: Temp,
    code: Fragment,
    calls: bool,
}

struct Translator<'a, 'e> {
    emitter: &'e mut Emitter<'a>,
    names: Names<'a>,
    frame: Frame,
    first_label: u32,
    is_program: bool,
    fragments: Fragments,
    /// The code of the instruction in hand, and whether it has a call.
    current: Fragment,
    calls: bool,
    /// Oldest first.
    pending: Vec<Pending>,
    /// The fragments that the instruction in hand has yet to splice, the next one last.
    operands: Vec<Pending>,
    /// Whether each temporary is in `pending` or `operands`.
    held: Table<Temp, bool>,
    /// The cells written since `PUSHN` zeroed them, until a label makes that unknown.
    written: Option<FxHashSet<i64>>,
    line: Line,
    text: String,
    /// The earlier text, cut wherever the frame is popped: its size is known only at the end.
    before_exits: Vec<String>,
    /// Where failed checks go.
    failures: String,
}

impl Translator<'_, '_> {
    fn inst(&mut self, inst: &Inst) {
        if self.only_zeroes_a_zero(inst.op) {
            return;
        }
        if self.pending.is_empty() {
            self.fragments.clear();
            self.emitter.statement += 1;
        }
        if inst.line != self.line && !matches!(inst.op, Op::Label(_) | Op::Jump(_)) {
            self.emitter.show(inst.line, &mut self.text);
            self.line = inst.line;
        }
        self.claim_operands(&inst.op);
        if let Some(Place::Temp(temp)) = inst.op.dst() {
            self.op(inst);
            let (code, calls) =
                (std::mem::take(&mut self.current), std::mem::take(&mut self.calls));
            self.pending.push(Pending { temp, code, calls });
            self.held[temp] = true;
            return;
        }
        self.flush_pending();
        self.op(inst);
        if let Some(dst) = inst.op.dst() {
            self.access("STORE", dst);
        }
        self.write_out();
    }

    /// Whether `op` gives an initial value of 0 to cells that still have it.
    fn only_zeroes_a_zero(&mut self, op: Op) -> bool {
        let cell = match (op, op.dst()) {
            (Op::Clear(array), _) => self.frame.array(array),
            (_, Some(Place::Var(var))) => self.frame.var(var),
            _ => return false,
        };
        let is_first = self.written.as_mut().is_some_and(|written| written.insert(cell));
        is_first
            && cell >= 0
            && matches!(op, Op::Clear(_) | Op::Copy { src: Operand::Const(0), .. })
    }

    /// Sets aside the fragments that `op` reads, or flushes them all if splicing would reorder them.
    fn claim_operands(&mut self, op: &Op) {
        let function = self.names.function;
        let is_held = |operand| matches!(operand, Operand::Temp(temp) if self.held[temp]);
        let mut count = 0;
        function.each_operand(op, |operand| count += usize::from(is_held(operand)));
        let start = self.pending.len() - count;
        let (mut newest, mut in_order, mut reads_global) =
            (self.pending[start..].iter(), true, false);
        function.each_operand(op, |operand| {
            // A global is read when `op` runs, which is after any call that might change it.
            reads_global |= matches!(operand, Operand::Global(_));
            if let Some(next) = is_held(operand).then(|| newest.next()).flatten() {
                in_order &= operand == Operand::Temp(next.temp) && !(next.calls && reads_global);
            }
        });
        if in_order {
            self.operands.extend(self.pending.drain(start..).rev());
        } else {
            self.flush_pending();
        }
    }

    fn flush_pending(&mut self) {
        for Pending { temp, code, .. } in std::mem::take(&mut self.pending) {
            (self.current, self.held[temp]) = (code, false);
            self.access("STORE", Place::Temp(temp));
            self.write_out();
        }
    }

    fn write_out(&mut self) {
        self.fragments.write(std::mem::take(&mut self.current), &mut self.text);
        self.calls = false;
    }

    fn put(&mut self, instruction: impl Display) {
        self.put_noted(instruction, "");
    }

    fn put_noted(&mut self, instruction: impl Display, note: &str) {
        self.fragments.add(&mut self.current, instruction, note);
    }

    fn put_all(&mut self, instructions: &[&str]) {
        instructions.iter().for_each(|instruction| self.put(instruction));
    }

    fn define(&mut self, label: u32) {
        self.write_out();
        self.text += &format!("l{label}:\n");
    }

    fn label(&self, label: Label) -> u32 {
        self.first_label + label.0
    }

    /// Translates `inst`, and leaves any result on the stack.
    fn op(&mut self, inst: &Inst) {
        match inst.op {
            Op::Copy { src, .. } => self.push(src),
            Op::Binary { op, lhs, rhs, .. } => {
                self.push(lhs);
                self.push(rhs);
                if op.divides() && self.emitter.checks {
                    self.check_divisor(rhs, inst.line);
                }
                self.put_all(arithmetic(op));
            }
            Op::Load { array, index, .. } => {
                self.push_base(array);
                self.push(index);
                self.check(array, index, inst.line, &[]);
                self.put("LOADN");
            }
            Op::Store { array, index, value } => {
                self.push_base(array);
                self.push(index);
                self.push(value);
                self.check(array, index, inst.line, &["SWAP"]);
                self.put("STOREN");
            }
            Op::Clear(array) => self.clear(array),
            Op::Call { dst, callee, args } => self.call(callee, args, dst.is_some(), inst.line),
            Op::Read(_) => {
                self.put_noted("READ", &format!("line {}", inst.line));
                self.put("ATOI");
            }
            Op::Write(value) => {
                self.push(value);
                self.put_all(&["WRITEI", r#"PUSHS "\n""#, "WRITES"]);
            }
            Op::Label(label) => {
                self.written = None;
                self.define(self.label(label));
            }
            Op::Jump(target) => self.put(format_args!("JUMP l{}", self.label(target))),
            Op::Branch { cond, lhs, rhs, target } => {
                self.push(lhs);
                if (cond, rhs) != (Cond::Eq, Operand::Const(0)) {
                    self.push(rhs);
                    self.put_all(comparison(cond.negated()));
                }
                self.put(format_args!("JZ l{}", self.label(target)));
            }
            Op::Return(value) => self.exit(value),
        }
    }

    fn push(&mut self, operand: Operand) {
        match operand.place() {
            Err(value) => self.put(format_args!("PUSHI {value}")),
            Ok(Place::Temp(temp)) if self.held[temp] => {
                let next = self.operands.pop().expect("operands are pushed in their order");
                self.fragments.join(&mut self.current, next.code);
                self.calls |= next.calls;
                self.held[temp] = false;
            }
            Ok(place) => self.access("PUSH", place),
        }
    }

    /// `verb` is `PUSH` or `STORE`.
    fn access(&mut self, verb: &str, place: Place) {
        let (base, cell) = match place {
            Place::Var(var) => ('L', self.frame.var(var)),
            Place::Temp(temp) => ('L', self.frame.temp(temp)),
            Place::Global(global) => ('G', self.emitter.globals[global]),
        };
        let name = self.names.operand(place.into());
        self.put_noted(format_args!("{verb}{base} {cell}"), name.trim_start_matches('@'));
    }

    fn push_base(&mut self, array: Array) {
        let (register, cell) = match array {
            Array::Global(global) => ("PUSHGP", self.emitter.globals[global]),
            Array::Local(local) => ("PUSHFP", self.frame.array(local)),
            Array::Param(_) => unreachable!("LPIS and Micro pass no arrays"),
        };
        self.put(register);
        self.put_noted(
            format_args!("PUSHI {cell}"),
            self.names.array(array).trim_start_matches('@'),
        );
        self.put("PADD");
    }

    /// Tests an index on the stack. `expose` brings it to the top, and puts it back again.
    fn check(&mut self, array: Array, index: Operand, line: Line, expose: &[&str]) {
        let len = self.names.module.array_len(self.names.function, array);
        let is_safe = |len| matches!(index, Operand::Const(index) if (index as u32) < len);
        let Some(len) = len.filter(|&len| self.emitter.checks && !is_safe(len)) else { return };
        let name = quoted(self.names.array(array).trim_start_matches('@'));
        let why = format!("{BAD_INDEX}{len}: {name}");
        let failure = self.failure(line, why);
        self.put_all(expose);
        for (bound, comparison) in [(0, "SUPEQ"), (len, "INF")] {
            self.put("DUP 1");
            self.put(format_args!("PUSHI {bound}"));
            self.put(comparison);
            self.put(format_args!("JZ l{failure}"));
        }
        self.put_all(expose);
    }

    /// Tests the divisor on top of the stack, and if that is -1 the dividend below it.
    fn check_divisor(&mut self, divisor: Operand, line: Line) {
        let may_be = |value| !matches!(divisor, Operand::Const(known) if known != value);
        if may_be(0) {
            let failure = self.failure(line, Fault::DivisionByZero.message().english());
            self.put_all(&["DUP 1", &format!("JZ l{failure}")]);
        }
        if may_be(-1) {
            let failure = self.failure(line, Fault::DivisionOverflow.message().english());
            let safe = self.emitter.new_labels(1);
            self.put_all(&["DUP 1", "PUSHI -1", "EQUAL", &format!("JZ l{safe}")]);
            self.put_all(&["SWAP", "DUP 1", "PUSHI -2147483648", "EQUAL", "NOT"]);
            self.put_all(&[&format!("JZ l{failure}"), "SWAP", &format!("l{safe}:")]);
        }
    }

    /// The label of new code that stops the program.
    fn failure(&mut self, line: Line, why: impl Display) -> u32 {
        let label = self.emitter.new_labels(1);
        self.failures += &format!("l{label}:\n    ERR \"line {line}: {why}\"\n    STOP\n");
        label
    }

    /// A loop that counts down, with its counter on the stack.
    fn clear(&mut self, array: LocalId) {
        let top = self.emitter.new_labels(2);
        self.put(format_args!("PUSHI {}", self.names.function.arrays[array].len));
        self.define(top);
        self.put_all(&["DUP 1", &format!("JZ l{}", top + 1), "PUSHI 1", "SUB", "DUP 1"]);
        self.push_base(Array::Local(array));
        self.put_all(&["SWAP", "PUSHI 0", "STOREN", &format!("JUMP l{top}")]);
        self.define(top + 1);
        self.put("POP 1");
    }

    fn call(&mut self, callee: FuncId, args: Args, keeps_result: bool, line: Line) {
        let name = &self.names.module.functions[callee].name;
        self.put_noted("PUSHI 0", &format!("for the result of {name}"));
        for arg in self.names.function.call_args(args) {
            let Arg::Int(operand) = *arg else { unreachable!("LPIS and Micro pass no arrays") };
            self.push(operand);
        }
        self.put_noted(format_args!("PUSHA f{}", callee.0), name);
        self.put_noted("CALL", &format!("line {line}"));
        let unwanted = args.len + u32::from(!keeps_result);
        if unwanted > 0 {
            self.put(format_args!("POP {unwanted}"));
        }
        self.calls = true;
    }

    fn exit(&mut self, value: Operand) {
        if self.is_program {
            if value == Operand::Const(0) {
                return self.put("STOP");
            }
            self.push(value);
            return self.put_noted("STOP", WITH_STATUS);
        }
        self.push(value);
        self.put_noted(format_args!("STOREL {}", self.frame.result()), "the result");
        self.write_out();
        self.before_exits.push(std::mem::take(&mut self.text));
        self.put("RETURN");
    }
}

fn arithmetic(op: BinaryOp) -> &'static [&'static str] {
    match op {
        BinaryOp::Add => &["ADD"],
        BinaryOp::Sub => &["SUB"],
        BinaryOp::Mul => &["MUL"],
        BinaryOp::Div => &["DIV"],
        BinaryOp::Rem => &["MOD"],
        BinaryOp::Compare(cond) => comparison(cond),
    }
}

fn comparison(cond: Cond) -> &'static [&'static str] {
    match cond {
        Cond::Eq => &["EQUAL"],
        Cond::Ne => &["EQUAL", "NOT"],
        Cond::Lt => &["INF"],
        Cond::Le => &["INFEQ"],
        Cond::Gt => &["SUP"],
        Cond::Ge => &["SUPEQ"],
    }
}
