//! The functions that students write for LinB's siblings, as `c-harness/gera.h` and the headers
//! beside it declare them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use libc::FILE;

use super::{Outcome, compile_stream, contained, load, or_exit, place, report};
use crate::driver::entry::last_function;
use crate::driver::{Driver, Unit};
use crate::front::Language;
use crate::host::jit::Image;

/// No size is passed, and these are the smallest arrays that the courses' drivers have.
const ROOM: usize = 100;
const LBS_ROOM: usize = 300;

/// The bytes of the jump that an array gets when the code is elsewhere.
const JUMP_SIZE: usize = 12;

/// The code that each array jumps to, by the array's address. These courses have no call that frees
/// a function, so its pages are freed when a later compilation overwrites the jump.
static ELSEWHERE: Mutex<BTreeMap<usize, Image>> = Mutex::new(BTreeMap::new());

pub fn free_overwritten(written: Range<usize>) {
    let mut elsewhere = ELSEWHERE.lock().unwrap_or_else(PoisonError::into_inner);
    let overlapping = written.start.saturating_sub(JUMP_SIZE - 1)..written.end;
    while let Some((&array, _)) = elsewhere.range(overlapping.clone()).next() {
        elsewhere.remove(&array);
    }
}

/// # Safety
///
/// As for [`into_array`], and `entry` is null or may be written.
#[unsafe(export_name = "gera_codigo")]
unsafe extern "C" fn lbs(file: *mut FILE, code: *mut u8, entry: *mut *const u8) {
    // SAFETY: the caller guarantees that the stream and the array are valid.
    let outcome = contained(|| unsafe { into_array(Language::Lbs, file, code, LBS_ROOM) });
    let function = outcome.inspect_err(|message| report(message)).unwrap_or(std::ptr::null());
    if !entry.is_null() {
        // SAFETY: the caller guarantees that `entry` may be written.
        unsafe { entry.write(function) };
    }
}

/// # Safety
///
/// As for [`into_array`].
#[unsafe(export_name = "gera")]
unsafe extern "C" fn simples(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the conditions are the same.
    or_exit(|| unsafe { into_array(Language::Simples, file, code, ROOM) })
}

/// # Safety
///
/// As for [`into_array`].
#[unsafe(export_name = "peqcomp")]
unsafe extern "C" fn sbas(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the conditions are the same.
    or_exit(|| unsafe { into_array(Language::SBas, file, code, ROOM) })
}

/// # Safety
///
/// As for [`into_array`].
#[unsafe(export_name = "geraCodigo")]
unsafe extern "C" fn sb(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the conditions are the same.
    or_exit(|| unsafe { into_array(Language::Sb, file, code, ROOM) })
}

/// # Safety
///
/// `file` is null or an open stream, and `code` is null or has `room` writable bytes.
unsafe fn into_array(
    language: Language,
    file: *mut FILE,
    code: *mut u8,
    room: usize,
) -> Outcome<*const u8> {
    let finish = |driver: &mut Driver, unit: &Unit| code_within(room, driver, unit);
    // SAFETY: the caller guarantees that the stream is open.
    let (bytes, image) = unsafe { compile_stream(language, file, finish)? };
    // SAFETY: the bytes fit the room.
    let function = unsafe { place(&bytes, code)? };
    let mut elsewhere = ELSEWHERE.lock().unwrap_or_else(PoisonError::into_inner);
    elsewhere.extend(image.map(|image| (code.addr(), image)));
    Ok(function)
}

/// The program's own code if it fits and runs at any address, or else a jump to it, with the pages
/// that then hold it.
fn code_within(room: usize, driver: &mut Driver, unit: &Unit) -> Outcome<(Vec<u8>, Option<Image>)> {
    const LOAD_RAX: [u8; 2] = [0x48, 0xb8];
    const JUMP_TO_RAX: [u8; 2] = [0xff, 0xe0];
    let program = driver.code(unit);
    if let [only] = &program.functions[..]
        && only.relocations.is_empty()
        && only.bytes.len() <= room
    {
        return Ok((only.bytes.clone(), None));
    }
    let image = load(unit, &program)?;
    let address = image.address(last_function(&unit.module)) as u64;
    Ok(([&LOAD_RAX[..], &address.to_le_bytes(), &JUMP_TO_RAX].concat(), Some(image)))
}
