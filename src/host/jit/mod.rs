//! Links compiled code in memory: the same bytes and runtime as in an object.
//!
//! An image is one mapping, so that every 32-bit displacement reaches: code, a stub for each
//! import, the runtime's messages, and from the next page on the globals.
//! Invariant: no page is writable and executable at once.

pub mod backtrace;
#[cfg(test)]
mod guarded;
pub mod mapping;
#[cfg(feature = "cli")]
pub mod process;
#[cfg(feature = "cli")]
pub mod signals;
mod system;

#[cfg(test)]
pub use guarded::GuardPages;
pub use mapping::{Mapping, PAGE};
#[cfg(test)]
pub use system::single_threaded_flag;

use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use crate::base::locale::msg;
use crate::ir::{FuncId, Linkage, Module};
use crate::x64::inst::{Callee, Data, Libc, Routine};
use crate::x64::{CalleeMap, Program, Reference};

const STUB_SIZE: usize = 32;
/// Where in a stub the import's address is.
const STUB_ADDRESS: usize = 24;

/// `%rsp` and `%rbp` as they were when compiled code last called an import. Only the C library
/// knows how to unwind its own frames, so a backtrace from inside it starts here.
static FRAME_AT_LIBC_CALL: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

pub struct Image {
    pages: Mapping,
    callees: CalleeMap<usize>,
    /// The offsets of the stubs. The code comes before them.
    stubs: Range<usize>,
    /// The offsets of the routine that prints.
    writer: Range<usize>,
}

impl Image {
    /// `replace` may give the caller's own function, of the C convention, for a routine of the
    /// runtime, a function of libc, or one that the module only calls.
    pub fn load_with(
        module: &Module,
        program: &Program,
        replace: impl Fn(Callee) -> Option<*const ()>,
    ) -> io::Result<Image> {
        let map =
            |globals: &mut usize, size: usize| Mapping::new(*globals + size.next_multiple_of(PAGE));
        Image::load_in(module, program, replace, map)
    }

    /// `map` makes the pages, given the offset of the globals, which it may raise, and their size.
    fn load_in(
        module: &Module,
        program: &Program,
        replace: impl Fn(Callee) -> Option<*const ()>,
        map: impl FnOnce(&mut usize, usize) -> io::Result<Mapping>,
    ) -> io::Result<Image> {
        let too_large = || io::Error::other(msg!(code_too_large));
        let (starts, text_size) = program.text_layout().ok_or_else(too_large)?;
        let imports = imports(module, replace)?;
        let stubs = (text_size as usize).next_multiple_of(STUB_SIZE);
        let mut layout = Layout::new(module, stubs + imports.len() * STUB_SIZE, program);
        let code_end = layout.initialised;
        let mut pages = map(&mut layout.globals, program.globals.size as usize)?;
        let memory = pages.bytes(0..pages.len());
        let mut put = |at: usize, bytes: &[u8]| memory[at..][..bytes.len()].copy_from_slice(bytes);

        for (code, &start) in program.functions.iter().zip(&starts) {
            layout.callees.insert(code.symbol, start as usize);
            put(start as usize, &code.bytes);
        }
        for (at, (callee, address)) in (stubs..).step_by(STUB_SIZE).zip(imports) {
            layout.callees.insert(callee, at);
            put(at, &stub(address));
        }
        put(layout.messages, &program.messages);
        put(layout.initialised, &program.globals.initialised);
        for (code, &start) in program.functions.iter().zip(&starts) {
            for relocation in &code.relocations {
                let at = (start + relocation.offset) as usize;
                let target = layout.offset(relocation.target) as i64 + i64::from(relocation.addend);
                // Only an address far outside every array, which nothing may use, can wrap.
                put(at, &((target - at as i64) as i32).to_le_bytes());
            }
        }
        pages.protect(0..code_end, libc::PROT_READ | libc::PROT_EXEC)?;
        let mut placed = program.functions.iter().zip(program.starts());
        let writer = placed.find(|(code, _)| code.symbol == Callee::Runtime(Routine::Write));
        let writer = writer.map_or(0..0, |(code, start)| start..start + code.bytes.len());
        Ok(Image { pages, writer, callees: layout.callees, stubs: stubs..layout.messages })
    }

    /// Where a compiled function starts. It may be called for as long as the image lives.
    pub fn address(&self, id: FuncId) -> *const u8 {
        let offset = self.callees.get(Callee::Function(id)).expect("the function was compiled");
        (self.pages.start() + offset) as *const u8
    }
}

fn stub(import: *const ()) -> Vec<u8> {
    let parts: [&[u8]; 6] = [
        &[0x49, 0xbb], // movabsq $FRAME_AT_LIBC_CALL, %r11
        &(FRAME_AT_LIBC_CALL.as_ptr() as usize).to_le_bytes(),
        &[0x49, 0x89, 0x23],             // movq %rsp, (%r11)
        &[0x49, 0x89, 0x6b, 8],          // movq %rbp, 8(%r11)
        &[0xff, 0x25, 1, 0, 0, 0, 0xcc], // jmp *1(%rip), and padding
        &(import as usize).to_le_bytes(),
    ];
    parts.concat()
}

/// What the code reaches outside the image, with each one's address.
fn imports(
    module: &Module,
    replace: impl Fn(Callee) -> Option<*const ()>,
) -> io::Result<Vec<(Callee, *const ())>> {
    let replaced = |callee| Some((callee, replace(callee)?));
    let from_libc = |symbol| {
        let callee = Callee::Libc(symbol);
        replaced(callee).unwrap_or((callee, system::address(symbol)))
    };
    let mut imports = Vec::from(Libc::ALL.map(from_libc));
    imports.extend(Routine::ALL.map(Callee::Runtime).into_iter().filter_map(replaced));
    for (id, function) in module.functions.entries() {
        if function.linkage == Linkage::External {
            let undefined = || {
                io::Error::other(msg!(undefined_function, name = format!("`{}`", function.name)))
            };
            imports.push(replaced(Callee::Function(id)).ok_or_else(undefined)?);
        }
    }
    Ok(imports)
}

/// The offset of everything in an image.
struct Layout {
    callees: CalleeMap<usize>,
    messages: usize,
    initialised: usize,
    globals: usize,
}

impl Layout {
    fn new(module: &Module, messages: usize, program: &Program) -> Layout {
        let initialised = (messages + program.messages.len()).next_multiple_of(PAGE);
        Layout {
            callees: CalleeMap::new(module),
            messages,
            initialised,
            globals: (initialised + program.globals.initialised.len()).next_multiple_of(PAGE),
        }
    }

    fn offset(&self, reference: Reference) -> usize {
        match reference {
            Reference::Callee(callee) => {
                self.callees.get(callee).expect("what is called was compiled")
            }
            Reference::Data(Data::Globals) => self.globals,
            Reference::Data(Data::Initialised) => self.initialised,
            Reference::Data(Data::Messages) => self.messages,
            Reference::Data(Data::Got(symbol)) => {
                self.offset(Reference::Callee(Callee::Libc(symbol))) + STUB_ADDRESS
            }
        }
    }
}
