#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| linbc::fuzzing::run_stack_machine(bytes));
