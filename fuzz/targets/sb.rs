#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| linbc::fuzzing::compile(linbc::Language::Sb, bytes));
