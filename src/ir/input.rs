//! What `Op::Read` means for interpreted code. `x64/runtime/streams.rs` has the same rules.

use std::io::BufRead;

use super::interpreter::Fault;

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// As in C, input that cannot be read has ended.
fn peek(input: &mut dyn BufRead) -> Option<u8> {
    input.fill_buf().ok()?.first().copied()
}

fn take_if(input: &mut dyn BufRead, wanted: impl Fn(&u8) -> bool) -> Option<u8> {
    peek(input).filter(wanted).inspect(|_| input.consume(1))
}

/// Reads white space, an optional sign and digits, which white space or the end must follow.
pub fn read_integer(input: &mut dyn BufRead) -> Result<i32, Fault> {
    while is_space(&peek(input).ok_or(Fault::EndOfInput)?) {
        input.consume(1);
    }
    let is_negative = take_if(input, |byte| b"+-".contains(byte)) == Some(b'-');
    let mut magnitude = None;
    while let Some(digit) = take_if(input, u8::is_ascii_digit) {
        let so_far: i64 = magnitude.unwrap_or(0);
        magnitude = Some(so_far.saturating_mul(10).saturating_add((digit - b'0').into()));
    }
    let is_whole = peek(input).as_ref().is_none_or(is_space);
    let magnitude = magnitude.filter(|_| is_whole).ok_or(Fault::NotAnInteger)?;
    let value = if is_negative { -magnitude } else { magnitude };
    value.try_into().map_err(|_| Fault::InputTooLarge)
}
