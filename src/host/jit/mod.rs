//! Links compiled code in memory: the same bytes and runtime as in an object.
//!
//! An image is one mapping, so that every 32-bit displacement reaches: code, a stub for each
//! import, the runtime's messages, and from the next page on the globals.
//! Invariant: no page is writable and executable at once.

pub mod backtrace;
pub mod mapping;
#[cfg(feature = "cli")]
pub mod process;
#[cfg(feature = "cli")]
pub mod signals;
mod system;

pub use mapping::{Mapping, PAGE};
#[cfg(test)]
pub use system::sole_user;

use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use crate::base::locale::msg;
use crate::base::table::Table;
use crate::ir::{FuncId, Linkage, Module};
use crate::x64::inst::{Callee, Data, Libc, Routine};
use crate::x64::{GlobalLayout, Program, Reference};

const STUB_SIZE: usize = 32;
/// Where in a stub the import's address is.
const STUB_ADDRESS: usize = 24;

/// `%rsp` and `%rbp` as they were when compiled code last called an import. Only the C library
/// knows how to unwind its own frames, so a backtrace from inside it starts here.
static FRAME_AT_LIBC_CALL: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

pub struct Image {
    pages: Mapping,
    functions: Table<FuncId, Option<usize>>,
    /// The offsets of the stubs. The code comes before them.
    stubs: Range<usize>,
    /// The offsets of the routine that prints.
    writer: Range<usize>,
}

/// Inaccessible pages on both sides of the globals, so that tests see a stray access.
#[derive(Clone, Copy, Default)]
pub struct GuardPages {
    pub pages: usize,
    /// The globals end as near the upper guard as their alignment allows, rather than start at
    /// the lower one.
    pub is_tight_above: bool,
}

impl Image {
    /// `replace` may give the caller's own function, of the C convention, for a routine of the
    /// runtime, a function of libc, or one that the module only calls.
    pub fn load_with(
        module: &Module,
        program: &Program,
        replace: impl Fn(Callee) -> Option<*const ()>,
    ) -> io::Result<Image> {
        Image::load_guarded(module, program, replace, GuardPages::default())
    }

    pub fn load_guarded(
        module: &Module,
        program: &Program,
        replace: impl Fn(Callee) -> Option<*const ()>,
        guard: GuardPages,
    ) -> io::Result<Image> {
        let too_large = || io::Error::other(msg!(code_too_large));
        let (starts, text_size) = program.text_layout().ok_or_else(too_large)?;
        let imports = imports(module, replace)?;
        let stubs = (text_size as usize).next_multiple_of(STUB_SIZE);
        let mut layout = Layout::new(module, stubs + imports.len() * STUB_SIZE, program);
        let code_end = layout.started;
        let mut pages = map(&mut layout, program.globals.size as usize, guard)?;
        let memory = pages.bytes(0..pages.len());
        let mut put = |at: usize, bytes: &[u8]| memory[at..][..bytes.len()].copy_from_slice(bytes);

        for (code, &start) in program.functions.iter().zip(&starts) {
            *layout.slot(code.symbol) = Some(start as usize);
            put(start as usize, &code.bytes);
        }
        for (at, (callee, address)) in (stubs..).step_by(STUB_SIZE).zip(imports) {
            *layout.slot(callee) = Some(at);
            put(at, &stub(address));
        }
        put(layout.messages, &program.messages);
        put(layout.started, &program.globals.started);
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
        Ok(Image { pages, writer, functions: layout.functions, stubs: stubs..layout.messages })
    }

    /// Where a compiled function starts. It may be called for as long as the image lives.
    pub fn address(&self, id: FuncId) -> *const u8 {
        (self.pages.start() + self.functions[id].expect("the function was compiled")) as *const u8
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

/// Maps the code and `size` bytes of globals, which move up to make room for the guard pages.
fn map(layout: &mut Layout, size: usize, guard: GuardPages) -> io::Result<Mapping> {
    let (width, open) = (guard.pages * PAGE, size.next_multiple_of(PAGE));
    let below = layout.globals..layout.globals + width;
    let above = below.end + open..below.end + open + width;
    let spare = open - size.next_multiple_of(GlobalLayout::ALIGNMENT as usize);
    layout.globals = below.end + if guard.is_tight_above { spare } else { 0 };
    let mut pages = Mapping::new(above.end)?;
    if width > 0 {
        pages.protect(below, libc::PROT_NONE)?;
        pages.protect(above, libc::PROT_NONE)?;
    }
    Ok(pages)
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
    functions: Table<FuncId, Option<usize>>,
    copies: Vec<Option<usize>>,
    routines: [Option<usize>; Routine::ALL.len()],
    libc: [Option<usize>; Libc::ALL.len()],
    messages: usize,
    started: usize,
    globals: usize,
}

impl Layout {
    fn new(module: &Module, messages: usize, program: &Program) -> Layout {
        let started = (messages + program.messages.len()).next_multiple_of(PAGE);
        Layout {
            functions: Table::filled(module.functions.len(), None),
            copies: vec![None; program.copies()],
            routines: Default::default(),
            libc: Default::default(),
            messages,
            started,
            globals: (started + program.globals.started.len()).next_multiple_of(PAGE),
        }
    }

    fn slot(&mut self, callee: Callee) -> &mut Option<usize> {
        match callee {
            Callee::Function(id) => &mut self.functions[id],
            Callee::Specialised(_, number) => &mut self.copies[usize::from(number)],
            Callee::Runtime(routine) => &mut self.routines[routine as usize],
            Callee::Libc(symbol) => &mut self.libc[symbol as usize],
        }
    }

    fn offset(&mut self, reference: Reference) -> usize {
        match reference {
            Reference::Callee(callee) => self.slot(callee).expect("what is called was compiled"),
            Reference::Data(Data::Globals) => self.globals,
            Reference::Data(Data::Started) => self.started,
            Reference::Data(Data::Messages) => self.messages,
            Reference::Data(Data::Got(symbol)) => {
                self.offset(Reference::Callee(Callee::Libc(symbol))) + STUB_ADDRESS
            }
        }
    }
}
