//! Running a plan: in single precision first, and in double for the frames left in doubt.

use super::Plan;
use crate::{Effort, Error, InstructionSet, Work};
use stbc_channel::{BLOCK, Batch, Row};
use stbc_lanes::{Double, Kernel, Simd, Single, Word};
use stbc_sphere::lanes::{Problem, Searcher};
use std::marker::PhantomData;

/// The margin that a decision needs, in units of its estimated rounding error.
const SAFETY: f64 = 4.0;
/// The tracer takes constants this close as equal, so no precision does better.
const FINEST: f64 = 1e-12;
/// The first-order error estimate is trusted up to this relative error.
const TRUSTED: f64 = 0.1;
/// At a relative error this small, a near-tie is a tie, and either answer is right.
const TIE: f64 = 1e-8;
/// Below this, pivots come too close to the floor of the program's reciprocal.
const FAINTEST: f64 = 1e-12;
/// If most of a batch's first frames are doubtful, the rest skip single precision.
const TRIAL_FRAMES: usize = 2 * BLOCK;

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
    struct Build<'a, T>(&'a Plan, PhantomData<T>);
    impl<'a, T: Copy + Default + Into<f64> + 'static> Kernel for Build<'a, T> {
        type Output = Box<dyn Lanes<T> + 'a>;
        fn run<S: Simd>(self, simd: S) -> Self::Output {
            let single = Tier::new(self.0, Single::zero(simd));
            Box::new(Tiers {
                single,
                double: Tier::new(self.0, Double::zero(simd)),
                redo: Vec::new(),
            })
        }
    }
    set.dispatch(Build(plan, PhantomData))
}

/// The working memory for one precision.
struct Tier<'a, W> {
    plan: &'a Plan,
    zero: W,
    slots: Vec<W>,
    values: Vec<W>,
    searcher: Searcher<W>,
    decisions: Vec<W>,
}

impl<'a, W: Word> Tier<'a, W> {
    fn new(plan: &'a Plan, zero: W) -> Self {
        let values = plan.steps.iter().map(|step| step.pattern.values()).max().unwrap_or(0);
        Self {
            plan,
            zero,
            slots: Vec::new(),
            values: vec![zero; values],
            searcher: Searcher::new(zero, plan.shape.symbols, plan.qam.levels(), plan.prune),
            decisions: vec![zero.splat(1.0); plan.shape.symbols],
        }
    }

    /// Decodes a frame in each of the first `frames` lanes, whose rows come from `load`.
    /// Returns the lanes that it is sure of, and their effort.
    #[inline(always)]
    fn decode(
        &mut self,
        amplitude: f64,
        frames: usize,
        load: impl Fn(usize) -> W,
        stop: &dyn Fn() -> bool,
    ) -> Result<(W::Mask, Effort), Error> {
        let Self { plan, zero, slots, values, searcher, decisions } = self;
        let (zero, one, shape) = (*zero, zero.splat(1.0), plan.shape);
        let rounding = zero.splat(SAFETY * W::EPSILON.max(FINEST));
        let mut sure = zero.gather(|lane| lane as f64).less(zero.splat(frames as f64));
        let (mut power, mut scale, mut failure) = (zero, zero, None);
        plan.program.run(
            zero,
            slots,
            #[inline(always)]
            |exchange, mut port| match exchange {
                0 => {
                    let gain = zero.splat(amplitude * plan.gain);
                    let channel = shape.symbols..shape.symbols + shape.channel_rows();
                    for row in 0..shape.rows() {
                        port.write(
                            row,
                            load(row) * if channel.contains(&row) { gain } else { one },
                        );
                    }
                    port.write(shape.rows(), one);
                    port.write(shape.rows() + 1, zero.splat(0.5 / plan.qam.variance()));
                }
                1 => {
                    power = port.read(0);
                    sure = sure & zero.splat(FAINTEST).less(power);
                    // The size of the terms that cancel in a distance.
                    scale = power * zero.splat(plan.qam.size().into())
                        + port.read(1) * zero.splat(1.0 / shape.delay as f64);
                }
                _ => {
                    let step = &plan.steps[exchange - 2];
                    let count = step.pattern.values();
                    port.read_into(0, &mut values[..count]);
                    let error = rounding * one.larger(power * port.read(count));
                    let weakest = rounding * power * port.read(count + 1);
                    sure = sure & error.less(zero.splat(TRUSTED)) & weakest.less(one);
                    let (pattern, tolerance) = (&step.pattern, error * scale);
                    let problem = Problem { pattern, values, live: sure, tolerance };
                    match searcher.search(problem, stop) {
                        Ok(clear) => sure = sure & (clear | error.less(zero.splat(TIE))),
                        Err(cause) => {
                            (sure, failure) = (one.less(zero), failure.take().or(Some(cause)))
                        }
                    }
                    port.write_all(searcher.point());
                    for (&symbol, &value) in step.symbols.iter().zip(searcher.point()) {
                        decisions[symbol] = value;
                    }
                }
            },
        );
        let effort = searcher.take_effort(sure);
        failure.map_or(Ok((sure, effort)), |cause| Err(cause.into()))
    }
}

struct Tiers<'a, S: Simd> {
    single: Tier<'a, Single<S>>,
    double: Tier<'a, Double<S>>,
    redo: Vec<usize>,
}

impl<S: Simd> Tiers<'_, S> {
    /// Decodes neighbouring frames together, and lists those to redo.
    #[inline(always)]
    fn first_pass<T: Copy + Default + Into<f64>>(
        &mut self,
        amplitude: f64,
        batch: &Batch<T>,
        decisions: &mut [Row<f32>],
        stop: &dyn Fn() -> bool,
    ) -> Result<Effort, Error> {
        let (shape, zero, width) = (batch.shape(), self.single.zero, Single::<S>::LANES);
        let mut total = Effort::default();
        for first in (0..batch.frames()).step_by(width) {
            if first == TRIAL_FRAMES && 2 * self.redo.len() > TRIAL_FRAMES {
                self.redo.extend(first..batch.frames());
                break;
            }
            let (block, offset) = (first / BLOCK, first % BLOCK);
            let frames = width.min(batch.frames() - first);
            let rows = &batch.rows()[block * shape.rows()..];
            let (sure, effort) = self.single.decode(
                amplitude,
                frames,
                #[inline(always)]
                |row| zero.load(&rows[row].0[offset..]),
                stop,
            )?;
            total += effort;
            for (row, word) in
                decisions[block * shape.symbols..].iter_mut().zip(&self.single.decisions)
            {
                word.store(&mut row.0[offset..]);
            }
            let doubt = Single::select(sure, zero, zero.splat(1.0));
            if Single::<S>::any(zero.less(doubt)) {
                self.redo.extend((0..frames).filter(|&i| doubt.lane(i) > 0.0).map(|i| first + i));
            }
        }
        Ok(total)
    }

    /// Gathers the frames to redo into lanes, and lists those still in doubt.
    #[inline(always)]
    fn second_pass<T: Copy + Default + Into<f64>>(
        &mut self,
        amplitude: f64,
        batch: &Batch<T>,
        decisions: &mut [Row<f32>],
        doubtful: &mut Vec<usize>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Effort, Error> {
        let (shape, zero) = (batch.shape(), self.double.zero);
        let mut total = Effort::default();
        for frames in self.redo.chunks(Double::<S>::LANES) {
            let (sure, effort) = self.double.decode(
                amplitude,
                frames.len(),
                #[inline(always)]
                |row| {
                    zero.gather(|lane| {
                        let frame = frames[lane.min(frames.len() - 1)];
                        batch.rows()[frame / BLOCK * shape.rows() + row].0[frame % BLOCK].into()
                    })
                },
                stop,
            )?;
            total += effort;
            let doubt = Double::select(sure, zero, zero.splat(1.0));
            for (lane, &frame) in frames.iter().enumerate() {
                doubtful.extend((doubt.lane(lane) > 0.0).then_some(frame));
                let rows = &mut decisions[frame / BLOCK * shape.symbols..];
                for (row, word) in rows.iter_mut().zip(&self.double.decisions) {
                    row.0[frame % BLOCK] = word.lane(lane) as f32;
                }
            }
        }
        Ok(total)
    }
}

impl<S: Simd, T: Copy + Default + Into<f64>> Lanes<T> for Tiers<'_, S> {
    fn decode(
        &mut self,
        amplitude: f64,
        batch: &Batch<T>,
        decisions: &mut [Row<f32>],
        doubtful: &mut Vec<usize>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Work, Error> {
        self.redo.clear();
        let word = self.single.zero;
        let mut effort = word.enter(
            #[inline(always)]
            || self.first_pass(amplitude, batch, decisions, stop),
        )?;
        effort += word.enter(
            #[inline(always)]
            || self.second_pass(amplitude, batch, decisions, doubtful, stop),
        )?;
        Ok(Work {
            effort,
            double_frames: (self.redo.len() - doubtful.len()) as u64,
            plain_frames: 0,
        })
    }
}
