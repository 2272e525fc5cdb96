//! Adding up batches in order, whichever thread finishes first.

use crate::{Error, Tally};
use std::{collections::BTreeMap, ops::Range};

/// The outcome of a run of consecutive batches. Only the last can be an error.
pub type Chunk = Vec<Result<Tally, Error>>;

pub struct Ledger {
    batches: u64,
    target_errors: u64,
    handed_out: u64,
    counted: u64,
    waiting: BTreeMap<u64, Chunk>,
    pub total: Tally,
    pub failure: Option<Error>,
}

impl Ledger {
    pub fn new(batches: u64, target_errors: u64) -> Self {
        let (waiting, total) = (BTreeMap::new(), Tally::default());
        Self { batches, target_errors, handed_out: 0, counted: 0, waiting, total, failure: None }
    }

    /// The next batches to run, up to `most` of them.
    pub fn claim(&mut self, most: u64) -> Range<u64> {
        let first = self.handed_out;
        self.handed_out = self.batches.min(first + most);
        first..self.handed_out
    }

    /// Takes a chunk, and counts every batch that now follows on without a gap.
    pub fn record(&mut self, first: u64, chunk: Chunk) {
        self.waiting.insert(first, chunk);
        while let Some(chunk) = self.waiting.remove(&self.counted) {
            for outcome in chunk {
                if self.is_finished() {
                    return;
                }
                match outcome {
                    Ok(tally) => self.total += tally,
                    Err(error) => self.failure = Some(error),
                }
                self.counted += 1;
            }
        }
    }

    pub fn is_finished(&self) -> bool {
        let has_enough = self.target_errors > 0 && self.total.frame_errors >= self.target_errors;
        has_enough || self.failure.is_some() || self.counted == self.batches
    }
}
