//! A student's bytes, and their listing as instructions.

use iced_x86::{Decoder, DecoderOptions, FlowControl, Formatter, GasFormatter, Instruction};

use super::annotations::Annotations;
use super::trace::{self, Step};
use crate::tester::finding::{Annotation, CodeLine, Content};

/// `int3`. The array is filled with it, so that code which runs past its end stops at once.
pub const BREAKPOINT: u8 = 0xcc;
/// `hlt`. A second compilation into this filler tells which bytes of `0xcc` the compiler wrote.
pub const OTHER_FILLER: u8 = 0xf4;

pub struct Code {
    /// `None` for a byte of the array that the compiler did not write.
    bytes: Vec<Option<u8>>,
    pub start: u64,
    pub entry: u64,
    /// Up to the last byte written. It is known only for code in our array.
    pub size: Option<usize>,
}

/// What the bytes at some offset are.
enum Item {
    Instruction(Instruction),
    Unwritten { first: u64, last: u64 },
}

impl Code {
    /// Until [`compare`](Self::compare) says otherwise, every `filler` in our array is unwritten.
    pub fn new(bytes: Vec<u8>, start: u64, entry: u64, size: Option<usize>, filler: u8) -> Code {
        let known = |byte| Some(byte).filter(|_| size.is_none() || byte != filler);
        Code { bytes: bytes.into_iter().map(known).collect(), start, entry, size }
    }

    /// Takes in the same code as compiled into [`OTHER_FILLER`].
    pub fn compare(&mut self, other: &Code) {
        if self.size.is_some() {
            self.bytes.resize(self.bytes.len().max(other.bytes.len()), None);
            for (own, other) in self.bytes.iter_mut().zip(&other.bytes) {
                *own = own.or(other.filter(|&byte| byte == BREAKPOINT));
            }
        }
    }

    pub fn offset(&self, address: u64) -> u64 {
        address.wrapping_sub(self.start)
    }

    pub fn contains(&self, address: u64) -> bool {
        self.bytes.get(self.offset(address) as usize).is_some_and(Option::is_some)
    }

    pub fn first_written(&self) -> Option<u64> {
        self.bytes.iter().position(Option::is_some).map(|at| at as u64)
    }

    /// The offsets at which instructions start.
    pub fn boundaries(&self, trace: &[Step]) -> Vec<u64> {
        self.instructions(trace).map(|instruction| instruction.ip()).collect()
    }

    /// The offsets of the end and of the target of each direct jump.
    pub fn jumps(&self) -> Vec<(u64, u64)> {
        self.instructions(&[]).filter_map(|it| Some((it.next_ip(), trace::target(&it)?))).collect()
    }

    fn instructions(&self, trace: &[Step]) -> impl Iterator<Item = Instruction> {
        let instruction = |item| if let Item::Instruction(it) = item { Some(it) } else { None };
        self.items(trace).into_iter().filter_map(instruction)
    }

    /// Decodes from the first byte on. Where the end is not known, it stops after a return or a jump
    /// that nothing seen so far goes beyond.
    fn items(&self, trace: &[Step]) -> Vec<Item> {
        let raw: Vec<u8> = self.bytes.iter().map(|byte| byte.unwrap_or(BREAKPOINT)).collect();
        let ran =
            |offset: usize| trace.iter().any(|step| self.offset(step.address()) == offset as u64);
        let (mut items, mut at, mut furthest) = (Vec::new(), 0, self.offset(self.entry));
        let mut is_in_data = false;
        while at < raw.len() {
            let gap = self.bytes[at..].iter().take_while(|byte| byte.is_none()).count();
            if gap > 0 {
                items.push(Item::Unwritten { first: at as u64, last: (at + gap - 1) as u64 });
                at += gap;
                continue;
            }
            let decode = |end: usize| {
                Decoder::with_ip(64, &raw[at..end], at as u64, DecoderOptions::NONE).decode()
            };
            let mut instruction = decode(raw.len());
            // Bytes that never ran and do not decode are data. Code starts again where it ran.
            is_in_data = !ran(at) && (is_in_data || instruction.is_invalid());
            if let Some(code) =
                (at + 1..at + instruction.len()).find(|&offset| is_in_data && ran(offset))
            {
                instruction = decode(code);
            }
            at += instruction.len().max(1);
            items.push(Item::Instruction(instruction));
            let target = trace::target(&instruction).filter(|&target| target < raw.len() as u64);
            furthest = furthest.max(target.unwrap_or(0));
            let leaves = matches!(
                instruction.flow_control(),
                FlowControl::Return | FlowControl::UnconditionalBranch
            );
            let is_blank = raw[at.min(raw.len())..].starts_with(&[0; 8]);
            if self.size.is_none() && (is_blank || leaves && at as u64 > furthest) {
                break;
            }
        }
        let (len, entry) = (raw.len() as u64, self.offset(self.entry));
        if self.size.is_some() && (len..len + (1 << 16)).contains(&entry) {
            items.push(Item::Unwritten { first: len, last: entry });
        }
        items
    }

    /// The first jump that was taken into the middle of an instruction.
    pub fn jump_into_an_instruction(&self, trace: &[Step]) -> Option<(u64, Annotation)> {
        let instructions: Vec<_> = self.instructions(trace).collect();
        trace::taken_jumps(trace).find_map(|(jump, next)| {
            let target = self.offset(next.address());
            let split = instructions.iter().find(|it| it.ip() < target && target < it.next_ip())?;
            Some((jump.address(), Annotation::LandsInside { instruction: split.ip() }))
        })
    }

    pub fn listing(&self, trace: &[Step], annotations: &Annotations) -> Vec<CodeLine> {
        let mut formatter = GasFormatter::new();
        let options = formatter.options_mut();
        options.set_gas_show_mnemonic_size_suffix(true);
        options.set_space_after_operand_separator(true);
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_signed_immediate_operands(true);
        options.set_first_operand_char_index(7);
        let line = |item: Item| {
            let (content, first, last) = match item {
                Item::Unwritten { first, last } => {
                    (Content::Unwritten { first, last }, first, last)
                }
                Item::Instruction(it) => (
                    Content::Text(self.text(&it, &mut formatter)),
                    it.ip(),
                    it.next_ip().max(1) - 1,
                ),
            };
            let is_invalid = matches!(item, Item::Instruction(it) if it.is_invalid());
            let here = annotations
                .iter()
                .filter(|(address, _)| (first..=last).contains(&self.offset(*address)));
            let refine = |(address, annotation): &(u64, Annotation)| match annotation {
                Annotation::Died if self.offset(*address) != first => vec![Annotation::DiedInside],
                Annotation::Died if is_invalid => vec![Annotation::Invalid, Annotation::Died],
                _ => vec![annotation.clone()],
            };
            CodeLine { content, annotations: here.flat_map(refine).collect() }
        };
        self.items(trace).into_iter().map(line).collect()
    }

    /// A byte that was never written shows as `..`, and its instruction as its mnemonic alone.
    fn text(&self, instruction: &Instruction, formatter: &mut GasFormatter) -> String {
        let bytes = &self.bytes[instruction.ip() as usize..instruction.next_ip() as usize];
        let hex: String =
            bytes.iter().map(|byte| byte.map_or(".. ".into(), |it| format!("{it:02x} "))).collect();
        let mut text = format!("{:04x}  {hex:24}", instruction.ip());
        if bytes.contains(&None) {
            formatter.format_mnemonic(instruction, &mut text);
        } else {
            formatter.format(instruction, &mut text);
        }
        text
    }
}
