//! A compiler for LinB, BPL, LPIS and Micro.
#![allow(dead_code)]

mod backend;
mod diagnostic;
mod front;
mod ir;
mod options;
mod output;
mod parallel;
mod source;
mod table;
mod trace;
mod vm;
mod x64;
