//! The integration tests: one binary, so that it links once, with a module for each topic.
#![allow(dead_code)]

mod stack_machine;
mod support;
