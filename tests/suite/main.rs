//! The integration tests: one binary, so that it links once, with a module for each topic.
#![allow(dead_code)]

mod c_library;
mod command_line;
mod console;
mod explorer;
mod files;
mod installing;
mod running;
mod rust_api;
mod stack_machine;
mod support;
