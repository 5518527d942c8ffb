//! Lets each pass's tests look at what becomes of a small function. That the result still
//! computes the same is for the differential tests to show.

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::front::{self, ParseOptions};
use crate::ir::journal::{Dump, Journal, Snapshot};

/// The snapshots of a program's first function.
pub struct Example(Vec<Snapshot>);

impl Example {
    pub fn new(text: &str) -> Example {
        Example::with(text, false)
    }

    pub fn checked(text: &str) -> Example {
        Example::with(text, true)
    }

    fn with(text: &str, checks: bool) -> Example {
        let source = Source::new("example", text);
        let language = front::language_of(None, text).unwrap();
        let options = ParseOptions { reserved: Some(|_| false), ..ParseOptions::quiet(language) };
        let parsed = front::parse(&source, &options);
        let module = parsed.module.unwrap_or_else(|| panic!("{:?}", parsed.diagnostics));
        let mut journal = Journal { snapshots: Some(Vec::new()), ..Journal::default() };
        let settings = Settings { optimise: true, checks, ..Settings::default() };
        crate::driver::backend::compile(&module, &source, settings, Threads::ONE, &mut journal);
        let all = journal.snapshots.unwrap().into_iter();
        Example(all.filter(|snapshot| snapshot.function.0 == 0).collect())
    }

    pub fn was_changed_by(&self, pass: &str) -> bool {
        self.0.iter().any(|snapshot| snapshot.pass == pass)
    }

    fn last(&self) -> &Dump {
        &self.0[self.0.len() - 1].dump
    }

    fn count_where(&self, needle: &str, counts: impl Fn(usize) -> bool) -> usize {
        let blocks = self.last().blocks.iter().enumerate().filter(|&(at, _)| counts(at));
        let lines: Vec<_> =
            blocks.flat_map(|(_, block)| &block.insts).map(|(_, text)| text).collect();
        println!("{lines:#?}");
        lines.iter().filter(|text| text.contains(needle)).count()
    }

    /// How many instructions of the final form hold `needle`.
    pub fn count(&self, needle: &str) -> usize {
        self.count_where(needle, |_| true)
    }

    pub fn count_in_loops(&self, needle: &str) -> usize {
        let blocks = &self.last().blocks;
        let goes_back_over =
            |at: usize| blocks[at..].iter().flat_map(|b| &b.successors).any(|&to| to <= at);
        self.count_where(needle, goes_back_over)
    }

    pub fn has_loop(&self) -> bool {
        self.count_in_loops("") > 0
    }

    pub fn block_params(&self) -> usize {
        self.last().blocks[1..].iter().map(|block| block.params.matches('%').count()).sum()
    }
}
