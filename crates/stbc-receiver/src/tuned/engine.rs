//! The passes over a batch.
//!
//! Lanes wait for the slowest among them. So the first pass gives up on long
//! searches, and the second runs those together. The third redoes in double
//! precision whatever single precision left in doubt.

use super::Plan;
use super::tier::{Job, Tier};
use crate::{Effort, Error, InstructionSet, Work};
use stbc_channel::{BLOCK, Batch, Row};
use stbc_lanes::{Double, Kernel, Simd, Single};
use std::marker::PhantomData;

/// A search is long at this many nodes for each of its symbols.
const NODES_PER_SYMBOL: usize = 3;
/// A node takes as long as this many of the program's multiplications, which a second pass repeats.
const NODE_COST: usize = 40;

/// A plan with its working memory, on some instruction set.
pub trait Lanes<T> {
    /// Fills in `decisions`, except for the frames that it adds to `doubtful`.
    fn decode(
        &mut self,
        amplitude: f64,
        batch: &Batch<T>,
        decisions: &mut [Row<f32>],
        doubtful: &mut Vec<usize>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Work, Error>;
}

pub fn lanes<T>(plan: &Plan, set: InstructionSet) -> Box<dyn Lanes<T> + '_>
where
    T: Copy + Default + Into<f64> + 'static,
{
    set.dispatch(Build(plan, PhantomData))
}

struct Build<'a, T>(&'a Plan, PhantomData<T>);

impl<'a, T: Copy + Default + Into<f64> + 'static> Kernel for Build<'a, T> {
    type Output = Box<dyn Lanes<T> + 'a>;

    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self(plan, _) = self;
        let largest = plan.steps.iter().map(|step| step.symbols.len()).max().unwrap_or(0);
        let nodes = (NODES_PER_SYMBOL * largest).max(plan.program.cost() / NODE_COST);
        Box::new(Passes {
            single: Tier::new(plan, Single::zero(simd)),
            double: Tier::new(plan, Double::zero(simd)),
            patience: if plan.prune { nodes as f32 } else { f32::INFINITY },
            frames: Vec::new(),
        })
    }
}

struct Passes<'a, S: Simd> {
    single: Tier<'a, Single<S>>,
    double: Tier<'a, Double<S>>,
    patience: f32,
    frames: Vec<usize>,
}

impl<S: Simd, T: Copy + Default + Into<f64>> Lanes<T> for Passes<'_, S> {
    fn decode(
        &mut self,
        amplitude: f64,
        batch: &Batch<T>,
        decisions: &mut [Row<f32>],
        doubtful: &mut Vec<usize>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Work, Error> {
        let Self { single, double, patience, frames } = self;
        let job = &mut Job { amplitude, batch, decisions, stop, effort: Effort::default() };
        for list in [&mut single.slow, &mut single.doubtful, &mut double.doubtful, frames] {
            list.clear();
        }
        frames.extend(0..batch.frames());

        // The first block shows whether a pass would be wasted on most frames.
        let (trial, rest) = frames.split_at(BLOCK.min(frames.len()));
        single.decode(job, trial, *patience)?;
        if 2 * single.doubtful.len() > BLOCK {
            single.doubtful.extend(rest);
        } else {
            let is_all_slow = 2 * single.slow.len() > BLOCK;
            single.decode(job, rest, if is_all_slow { f32::INFINITY } else { *patience })?;
        }
        std::mem::swap(frames, &mut single.slow);
        single.decode(job, frames, f32::INFINITY)?;
        double.decode(job, &single.doubtful, f32::INFINITY)?;

        doubtful.extend(&double.doubtful);
        let double_frames = (single.doubtful.len() - double.doubtful.len()) as u64;
        Ok(Work { effort: job.effort, double_frames, plain_frames: 0 })
    }
}
