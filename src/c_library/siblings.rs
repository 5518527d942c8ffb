//! The functions that students write for LinB's siblings, as `c-harness/gera.h` and the headers
//! beside it declare them.

use libc::FILE;

use super::weak::weak_symbols;
use super::{Outcome, compile_stream, contained, load, or_exit, place, report};
use crate::driver::entry::last_function;
use crate::driver::{Driver, Unit};
use crate::front::Language;

/// No size is passed, and these are the smallest arrays that the courses' drivers have.
const ROOM: usize = 100;
const LBS_ROOM: usize = 300;

weak_symbols!(gera_codigo => lbs, gera => simples, peqcomp => sbas, geraCodigo => sb);

/// # Safety
///
/// As for [`into_array`], and `entry` is null or may be written.
unsafe extern "C" fn lbs(file: *mut FILE, code: *mut u8, entry: *mut *const u8) {
    // SAFETY: the caller answers for the stream and the array.
    let outcome = contained(|| unsafe { into_array(Language::Lbs, file, code, LBS_ROOM) });
    let function = outcome.inspect_err(|message| report(message)).unwrap_or(std::ptr::null());
    if !entry.is_null() {
        // SAFETY: the caller answers for `entry`.
        unsafe { entry.write(function) };
    }
}

/// # Safety
///
/// As for [`into_array`].
unsafe extern "C" fn simples(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the conditions are the same.
    or_exit(|| unsafe { into_array(Language::Simples, file, code, ROOM) })
}

/// # Safety
///
/// As for [`into_array`].
unsafe extern "C" fn sbas(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the conditions are the same.
    or_exit(|| unsafe { into_array(Language::SBas, file, code, ROOM) })
}

/// # Safety
///
/// As for [`into_array`].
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
    // SAFETY: the caller answers for the stream, and the bytes fit the room.
    unsafe { place(&compile_stream(language, file, finish)?, code) }
}

/// The program's own code if it fits and runs at any address, or else a jump to it.
fn code_within(room: usize, driver: &mut Driver, unit: &Unit) -> Outcome<Vec<u8>> {
    const LOAD_RAX: [u8; 2] = [0x48, 0xb8];
    const JUMP_TO_RAX: [u8; 2] = [0xff, 0xe0];
    let program = driver.code(unit);
    if let [only] = &program.functions[..]
        && only.relocations.is_empty()
        && only.bytes.len() <= room
    {
        return Ok(only.bytes.clone());
    }
    // No call says when the function is done with, so its pages stay.
    let image = std::mem::ManuallyDrop::new(load(unit, &program)?);
    let address = image.address(last_function(&unit.module)) as u64;
    Ok([&LOAD_RAX[..], &address.to_le_bytes(), &JUMP_TO_RAX].concat())
}
