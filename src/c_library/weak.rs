//! The functions that students write themselves have weak symbols, so that a program's own
//! definition of one takes its place in a static link. `build.rs` lists them too.

/// Defines each C name as a weak symbol that jumps to a Rust function.
///
/// Stable Rust has no attribute for that. Where `build.rs` can export a symbol that rustc does not
/// know of, plain assembly does it. Otherwise an exported function is made weak after the fact,
/// which works as well, but draws a warning from the assembler.
macro_rules! weak_symbols {
    ($($name:ident => $function:ident),*) => {$(
        #[cfg(has_export_script)]
        std::arch::global_asm!(
            concat!(".pushsection .text.", stringify!($name), ", \"ax\", @progbits"),
            concat!(".weak ", stringify!($name)),
            concat!(".type ", stringify!($name), ", @function"),
            concat!(stringify!($name), ": jmp {}"),
            concat!(".size ", stringify!($name), ", . - ", stringify!($name)),
            ".popsection",
            sym $function,
        );

        #[cfg(not(has_export_script))]
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            std::arch::naked_asm!(concat!(".weak ", stringify!($name)), "jmp {}", sym $function)
        }
    )*};
}

pub(super) use weak_symbols;
