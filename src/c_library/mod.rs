//! The C functions. The headers in `c-harness` document them.
//!
//! Each compiles on a stack of its own, so that the caller's may be small, and no panic leaves it.
//! The Makefile makes the symbols weak, so that a student's own function can take one's place.

mod guard;
mod siblings;

use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::{fs, ptr, slice};

use libc::FILE;

use crate::base::diagnostic::{Format, Severity, render, render_plain};
use crate::base::locale::verbatim;
use crate::base::options::Settings;
use crate::base::source::{SOURCE_LIMIT, Source};
use crate::driver::{Driver, Kind, Options, Unit};
use crate::front::Language;
use crate::host::jit::{self, Image};
use crate::host::parallel::ALL_CORES;
use crate::ir::FuncId;
use crate::x64::Program;

/// The most bytes that `compilaLinB` writes.
const CODE_LIMIT: usize = 700;
const NO_MEMORY: &str = "linbc: error: out of memory\n";
const FORMAT: Format = Format::Human { colour: false };
const FUNCTION: FuncId = FuncId(0);

/// The functions that `CompilaLinB` has made, by address, so that `LiberaFuncao` frees nothing else.
static ALLOCATED: Mutex<BTreeMap<usize, Image>> = Mutex::new(BTreeMap::new());

/// A result, or a message ready to print.
type Outcome<T> = Result<T, String>;

fn plain(message: &str) -> String {
    render_plain(Severity::Error, &verbatim(message), FORMAT)
}

fn contained<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    let why = "the compiler failed; either memory is short, or this is a bug in linbc";
    guard::run(work).unwrap_or_else(|| Err(plain(why)))
}

fn report(message: &str) {
    // If standard error cannot be written, the result still tells.
    let _ = io::stderr().write_all(message.as_bytes());
}

/// Prints any error and exits, because the courses' drivers do not check for `NULL`.
fn or_exit<T>(work: impl FnOnce() -> Outcome<T>) -> T {
    contained(work).unwrap_or_else(|message| {
        report(&message);
        std::process::exit(1)
    })
}

/// Parses `bytes`, and has `finish` make a result of the program. `name` is asked for only if a
/// message needs it.
fn compile<T>(
    language: Language,
    bytes: Vec<u8>,
    name: impl Fn() -> String,
    finish: impl FnOnce(&mut Driver, &Unit) -> Outcome<T>,
) -> Outcome<T> {
    let mut source =
        Source::decode("", bytes).map_err(|why| plain(&format!("{}: {why}", name())))?;
    let settings = Settings { optimise: true, ..Settings::default() };
    let options = Options { language: Some(language), settings, ..Options::default() };
    let mut driver = Driver::new(options, ALL_CORES);
    let parsed = driver.parse(&source, None, Kind::Executable).expect("the language is chosen");
    if let Some(unit) = &parsed.unit {
        return finish(&mut driver, unit);
    }
    let errors = parsed.diagnostics;
    source.name = name();
    Err(render(&errors, &source, FORMAT))
}

/// # Safety
///
/// `file` is null or an open stream.
unsafe fn compile_stream<T>(
    language: Language,
    file: *mut FILE,
    finish: impl FnOnce(&mut Driver, &Unit) -> Outcome<T>,
) -> Outcome<T> {
    if file.is_null() {
        return Err(plain("the FILE pointer is NULL: check that fopen found the file"));
    }
    // SAFETY: the stream is open.
    let was_read = unsafe { libc::feof(file) != 0 || libc::ftell(file) > 0 };
    let (mut bytes, mut piece) = (Vec::new(), [0u8; 4096]);
    while bytes.len() <= SOURCE_LIMIT {
        // SAFETY: the stream is open, and `piece` has this many bytes.
        match unsafe { libc::fread(piece.as_mut_ptr().cast(), 1, piece.len(), file) } {
            0 => break,
            count => bytes.extend(&piece[..count]),
        }
    }
    let error = io::Error::last_os_error();
    // SAFETY: the stream is open.
    let (failed, descriptor) = unsafe { (libc::ferror(file) != 0, libc::fileno(file)) };
    if failed {
        return Err(plain(&format!("cannot read {}: {error}", file_name(descriptor))));
    }
    if was_read && bytes.trim_ascii().is_empty() {
        let why = "the stream has been read to its end already; call rewind first";
        return Err(plain(&format!("{}: {why}", file_name(descriptor))));
    }
    compile(language, bytes, || file_name(descriptor), finish)
}

fn image(driver: &mut Driver, unit: &Unit) -> Outcome<Image> {
    load(unit, &driver.code(unit))
}

fn load(unit: &Unit, program: &Program) -> Outcome<Image> {
    Image::load_with(&unit.module, program, |_| None)
        .map_err(|error| plain(&format!("cannot map memory for the code: {error}")))
}

/// The optimised code, unless it is longer than the plain translation, which is what a driver's
/// array was sized for. LinB code has no relocations, so it runs at any address.
fn fitting_code(driver: &mut Driver, unit: &Unit) -> Outcome<Vec<u8>> {
    let [optimised, plain_code] = [true, false].map(|optimise| {
        driver.options.settings.optimise = optimise;
        driver.code(unit).functions.swap_remove(0).bytes
    });
    let code = if optimised.len() <= plain_code.len() { optimised } else { plain_code };
    if code.len() <= CODE_LIMIT {
        return Ok(code);
    }
    Err(plain(&format!(
        "the code takes {} bytes, but compilaLinB writes at most {CODE_LIMIT}, which hold any 50 \
         commands; linbc_compile has no such limit",
        code.len()
    )))
}

/// Copies code into the caller's array, and makes its pages executable.
///
/// # Safety
///
/// `array` is null or has room for `bytes`.
unsafe fn place(bytes: &[u8], array: *mut u8) -> Outcome<*const u8> {
    if array.is_null() {
        return Err(plain("the array for the code is NULL"));
    }
    let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
    // SAFETY: the caller guarantees that the array has room, and its pages lose no access.
    unsafe {
        ptr::copy_nonoverlapping(bytes.as_ptr(), array, bytes.len());
        jit::mapping::protect(array as usize..array as usize + bytes.len(), access)
    }
    .map_err(|error| plain(&format!("cannot make the array executable: {error}")))?;
    siblings::free_overwritten(array.addr()..array.addr() + bytes.len());
    Ok(array.cast_const())
}

/// The name under which a stream's file is open, where the system tells.
fn file_name(descriptor: c_int) -> String {
    let path = fs::read_link(format!("/proc/self/fd/{descriptor}")).ok();
    let name = path.as_deref().filter(|path| path.is_file()).and_then(|path| path.file_name());
    name.map_or("<input>".into(), |name| name.to_string_lossy().into())
}

/// # Safety
///
/// `file` is null or an open stream, and `code` is null or has 700 writable bytes.
#[unsafe(export_name = "compilaLinB")]
unsafe extern "C" fn into_array(file: *mut FILE, code: *mut u8) -> *const u8 {
    // SAFETY: the caller guarantees that the stream is open, and the bytes fit the room.
    or_exit(|| unsafe { place(&compile_stream(Language::LinB, file, fitting_code)?, code) })
}

/// # Safety
///
/// `file` is null or an open stream.
#[unsafe(export_name = "CompilaLinB")]
unsafe extern "C" fn allocate(file: *mut FILE) -> *const u8 {
    // SAFETY: the caller guarantees that the stream is open.
    let image = or_exit(|| unsafe { compile_stream(Language::LinB, file, image) });
    let address = image.address(FUNCTION);
    ALLOCATED.lock().unwrap_or_else(PoisonError::into_inner).insert(address.addr(), image);
    address
}

#[unsafe(export_name = "LiberaFuncao")]
extern "C" fn release(function: *const c_void) {
    ALLOCATED.lock().unwrap_or_else(PoisonError::into_inner).remove(&function.addr());
}

/// # Safety
///
/// `source` is null or has `length` bytes, and `error` is null or has `error_size` writable ones.
#[unsafe(no_mangle)]
unsafe extern "C" fn linbc_compile(
    source: *const u8,
    length: usize,
    error: *mut c_char,
    error_size: usize,
) -> Option<Box<Image>> {
    let length = length.min(SOURCE_LIMIT + 1);
    let work = || {
        if source.is_null() {
            return Err(plain("the source is NULL"));
        }
        // SAFETY: the caller guarantees that there are `length` bytes, and this is no more.
        let bytes = unsafe { slice::from_raw_parts(source, length) };
        compile(Language::LinB, bytes.to_vec(), || "<source>".into(), image)
    };
    let outcome = guard::has_room_for(length).then(|| contained(work));
    if !error.is_null() && error_size > 0 {
        let text = match &outcome {
            Some(Ok(_)) => "",
            Some(Err(messages)) => messages,
            None => NO_MEMORY,
        };
        let len = (0..=text.len().min(error_size - 1)).rfind(|&at| text.is_char_boundary(at))?;
        // SAFETY: `len` bytes and a terminator fit in `error_size`.
        unsafe {
            ptr::copy_nonoverlapping(text.as_ptr().cast(), error, len);
            error.add(len).write(0);
        }
    }
    outcome?.ok().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn linbc_code(function: Option<&Image>) -> *const u8 {
    function.map_or(ptr::null(), |image| image.address(FUNCTION))
}

#[unsafe(no_mangle)]
extern "C" fn linbc_free(function: Option<Box<Image>>) {
    drop(function);
}
