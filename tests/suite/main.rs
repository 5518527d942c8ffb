//! The integration tests: one binary, so that it links once, with a module for each topic.

mod assembly;
mod bpl_rules;
mod c_library;
mod checking;
mod command_line;
mod console;
mod debugging;
mod executables;
mod explorer;
mod files;
mod installing;
mod languages;
mod locales;
mod objects;
mod pointers;
mod projects;
mod running;
mod runtime;
mod rust_api;
mod safety;
mod stack_machine;
mod support;
mod tester;
mod tracing;
mod vectors;
