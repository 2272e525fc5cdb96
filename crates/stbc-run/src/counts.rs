//! A tally as it stands in a file.

use serde::{Deserialize, Serialize};
use stbc_sim::{Settings, Tally, Weights};

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Counts {
    frames: u64,
    frame_errors: u64,
    bits: u64,
    bit_errors: u64,
    squared_bit_errors: u64,
    nodes: u64,
    candidates: u64,
    double_frames: u64,
    plain_frames: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    weights: Option<Sums>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Sums {
    sum: f64,
    squares: f64,
    fourth_powers: f64,
    bit_sum: f64,
    bit_squares: f64,
}

impl From<Tally> for Counts {
    fn from(tally: Tally) -> Self {
        let Tally { frames, frame_errors, bits, bit_errors, squared_bit_errors, work, .. } = tally;
        let sums = |Weights { sum, squares, fourth_powers, bit_sum, bit_squares, .. }| Sums {
            sum,
            squares,
            fourth_powers,
            bit_sum,
            bit_squares,
        };
        Self {
            frames,
            frame_errors,
            bits,
            bit_errors,
            squared_bit_errors,
            nodes: work.effort.nodes,
            candidates: work.effort.candidates,
            double_frames: work.double_frames,
            plain_frames: work.plain_frames,
            weights: tally.weights.map(sums),
        }
    }
}

impl From<Counts> for Tally {
    fn from(counts: Counts) -> Self {
        let mut tally = Self::default();
        (tally.frames, tally.frame_errors) = (counts.frames, counts.frame_errors);
        (tally.bits, tally.bit_errors) = (counts.bits, counts.bit_errors);
        tally.squared_bit_errors = counts.squared_bit_errors;
        let work = &mut tally.work;
        (work.effort.nodes, work.effort.candidates) = (counts.nodes, counts.candidates);
        (work.double_frames, work.plain_frames) = (counts.double_frames, counts.plain_frames);
        if let Some(Sums { sum, squares, fourth_powers, bit_sum, bit_squares }) = counts.weights {
            let weights = tally.weights.insert(Weights::default());
            (weights.sum, weights.squares, weights.fourth_powers) = (sum, squares, fourth_powers);
            (weights.bit_sum, weights.bit_squares) = (bit_sum, bit_squares);
        }
        tally
    }
}

impl Counts {
    /// Says why no run with this many bits in a frame could give these counts.
    pub fn check(&self, frame_bits: u64, is_weighted: bool) -> Result<(), String> {
        let Self { frames, frame_errors, bit_errors, squared_bit_errors, weights, .. } = *self;
        let is_between =
            |value: u64, low: u64| (low..=low.saturating_mul(frame_bits)).contains(&value);
        let are_sums = |s: Sums| {
            [s.sum, s.squares, s.fourth_powers, s.bit_sum, s.bit_squares].iter().all(|&x| x >= 0.0)
        };
        let rules = [
            (frames <= Settings::MAX_FRAMES, "frames is above 1e15"),
            (frame_errors <= frames, "frame_errors is above frames"),
            (Some(self.bits) == frames.checked_mul(frame_bits), "bits does not fit frames"),
            (is_between(bit_errors, frame_errors), "bit_errors does not fit frame_errors"),
            (
                is_between(squared_bit_errors, bit_errors),
                "squared_bit_errors does not fit bit_errors",
            ),
            (
                self.double_frames.max(self.plain_frames) <= frames,
                "more frames were redone than run",
            ),
            (weights.is_some() == (is_weighted && frames > 0), "weights does not fit the method"),
            (weights.is_none_or(are_sums), "a sum of weights is negative"),
        ];
        rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, cause)| Err((*cause).into()))
    }
}
