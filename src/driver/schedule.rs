//! Shares the jobs of a phase out among the threads, in batches.

use std::cmp::Reverse;

use crate::base::threads::Threads;
use crate::ir::journal::Journal;
use crate::opt::ssa::Flow;

/// A thread takes a batch at a time: so many grains, or less if there would be too few to even out.
const GRAINS_IN_BATCH: usize = 6;
const FEWEST_BATCHES: usize = 32;

#[derive(Clone, Copy)]
pub struct Scheduler {
    pub threads: Threads,
    /// The effort that takes about as long as a thread does to start.
    pub grain: usize,
}

impl Scheduler {
    /// Gives the results in the order of the jobs, and so does the journal. `work` is lent a [`Flow`]
    /// whose memory it can use again.
    pub fn run<J: Sync, R: Send>(
        self,
        jobs: &[J],
        effort: impl Fn(&J) -> usize,
        journal: &mut Journal,
        work: impl Fn(&J, &mut Flow, &mut Journal) -> R + Sync,
    ) -> Vec<R> {
        let total: usize = jobs.iter().map(&effort).sum();
        // With n threads the time is about `total / n + n * grain`, which is least at this root.
        let threads = self.threads.at_most((total / self.grain).isqrt());
        let enough = (total / FEWEST_BATCHES).clamp(self.grain / 4, self.grain * GRAINS_IN_BATCH);
        let mut results = threads.map(&batches(jobs, effort, enough), |&(position, batch)| {
            let (mut journal, mut flow) = (journal.fork(), Flow::default());
            let done: Vec<R> = batch.iter().map(|job| work(job, &mut flow, &mut journal)).collect();
            (position, done, journal)
        });
        results.sort_unstable_by_key(|&(position, ..)| position);
        results.iter_mut().for_each(|(.., own)| journal.join(std::mem::take(own)));
        results.into_iter().flat_map(|(_, done, _)| done).collect()
    }
}

/// Runs of jobs with their positions, the largest first so that none is left to end alone.
fn batches<J>(mut jobs: &[J], effort: impl Fn(&J) -> usize, enough: usize) -> Vec<(usize, &[J])> {
    let mut batches = Vec::new();
    while !jobs.is_empty() {
        let mut sum = 0;
        let is_full = |job: &J| {
            sum += effort(job);
            sum >= enough
        };
        let (batch, rest) =
            jobs.split_at(jobs.iter().position(is_full).map_or(jobs.len(), |at| at + 1));
        batches.push((batches.len(), batch));
        jobs = rest;
    }
    batches.sort_by_cached_key(|(_, batch)| Reverse(batch.iter().map(&effort).sum::<usize>()));
    batches
}
