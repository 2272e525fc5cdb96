//! Running a plan in one precision, and judging which lanes it got right.

use super::Plan;
use crate::{Effort, Error};
use stbc_channel::{BLOCK, Batch, Row};
use stbc_lanes::{MAX_LANES, Word};
use stbc_sphere::lanes::{Outcome, Problem, Searcher};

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

/// A batch that is being decoded.
pub struct Job<'a, T> {
    /// `√SNR`.
    pub amplitude: f64,
    pub batch: &'a Batch<T>,
    pub decisions: &'a mut [Row<f32>],
    pub stop: &'a dyn Fn() -> bool,
    /// The effort on the frames that are settled.
    pub effort: Effort,
}

/// The working memory for one precision, and the frames that it has not settled.
pub struct Tier<'a, W> {
    plan: &'a Plan,
    zero: W,
    slots: Vec<W>,
    values: Vec<W>,
    searcher: Searcher<W>,
    decisions: Vec<W>,
    /// Frames whose search outlasted the patience.
    pub slow: Vec<usize>,
    /// Frames that need more precision.
    pub doubtful: Vec<usize>,
}

impl<'a, W: Word> Tier<'a, W> {
    pub fn new(plan: &'a Plan, zero: W) -> Self {
        let values = plan.steps.iter().map(|step| step.pattern.values()).max().unwrap_or(0);
        Self {
            plan,
            zero,
            slots: Vec::new(),
            values: vec![zero; values],
            searcher: Searcher::new(zero, plan.shape.symbols, plan.qam.levels(), plan.prune),
            decisions: vec![zero.splat(1.0); plan.shape.symbols],
            slow: Vec::new(),
            doubtful: Vec::new(),
        }
    }

    /// Decodes these frames, a word at a time.
    #[inline(never)]
    pub fn decode<T: Copy + Default + Into<f64>>(
        &mut self,
        job: &mut Job<T>,
        frames: &[usize],
        patience: f32,
    ) -> Result<(), Error> {
        self.zero.enter(
            #[inline(always)]
            || {
                for frames in frames.chunks(W::LANES) {
                    self.decode_word(job, frames, patience)?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn decode_word<T: Copy + Default + Into<f64>>(
        &mut self,
        job: &mut Job<T>,
        frames: &[usize],
        patience: f32,
    ) -> Result<(), Error> {
        let (shape, zero, one) = (self.plan.shape, self.zero, self.zero.splat(1.0));
        let (rows, first) = (job.batch.rows(), frames[0]);
        let side_by_side = frames.len() == W::LANES
            && first.is_multiple_of(W::LANES)
            && frames.iter().zip(first..).fold(true, |all, (&frame, next)| all & (frame == next));
        let mut padded = [first; MAX_LANES];
        padded[..frames.len()].copy_from_slice(frames);
        let block = &rows[first / BLOCK * shape.rows()..];
        let Outcome { finished, clear } = self.run(
            job,
            frames.len(),
            patience,
            #[inline(always)]
            |row| match side_by_side {
                true => zero.load(&block[row].0[first % BLOCK..]),
                false => zero.gather(|lane| {
                    let frame = padded[lane];
                    rows[frame / BLOCK * shape.rows() + row].0[frame % BLOCK].into()
                }),
            },
        )?;
        job.effort += self.searcher.take_effort(clear);

        if side_by_side {
            let rows = &mut job.decisions[first / BLOCK * shape.symbols..];
            for (row, word) in rows.iter_mut().zip(&self.decisions) {
                word.store(&mut row.0[first % BLOCK..]);
            }
        } else {
            for (lane, &frame) in frames.iter().enumerate() {
                let rows = &mut job.decisions[frame / BLOCK * shape.symbols..];
                for (row, word) in rows.iter_mut().zip(&self.decisions) {
                    row.0[frame % BLOCK] = word.lane(lane) as f32;
                }
            }
        }
        let trouble = W::select(clear, zero, W::select(finished, one, -one));
        if W::any(zero.less(trouble.abs())) {
            for (lane, &frame) in frames.iter().enumerate() {
                match trouble.lane(lane) {
                    0.0 => {}
                    1.0 => self.doubtful.push(frame),
                    _ => self.slow.push(frame),
                }
            }
        }
        Ok(())
    }

    /// Runs the plan on the first `frames` lanes, whose rows come from `load`.
    #[inline(always)]
    fn run<T>(
        &mut self,
        job: &Job<T>,
        frames: usize,
        patience: f32,
        load: impl Fn(usize) -> W,
    ) -> Result<Outcome<W>, Error> {
        let Self { plan, zero, slots, values, searcher, decisions, .. } = self;
        let (zero, one, shape) = (*zero, zero.splat(1.0), plan.shape);
        let rounding = zero.splat(SAFETY * W::EPSILON.max(FINEST));
        let mut clear = zero.gather(|lane| lane as f64).less(zero.splat(frames as f64));
        let (mut finished, mut failure) = (zero.less(one), None);
        let (mut power, mut scale) = (zero, zero);
        plan.program.run(
            zero,
            slots,
            #[inline(always)]
            |exchange, mut port| match exchange {
                0 => {
                    let gain = zero.splat(job.amplitude * plan.gain);
                    let channel = shape.symbols..shape.symbols + shape.channel_rows();
                    for row in 0..shape.rows() {
                        let value = load(row);
                        port.write(row, if channel.contains(&row) { value * gain } else { value });
                    }
                    port.write(shape.rows(), one);
                    port.write(shape.rows() + 1, zero.splat(0.5 / plan.qam.variance()));
                }
                1 => {
                    power = port.read(0);
                    clear = clear & zero.splat(FAINTEST).less(power);
                    // The size of the terms that cancel in a distance.
                    scale = power * zero.splat(plan.qam.size().into())
                        + port.read(1) * zero.splat(1.0 / shape.delay as f64);
                }
                _ => {
                    let step = &plan.steps[exchange - 2];
                    let (pattern, count) = (&step.pattern, step.pattern.values());
                    port.read_into(0, &mut values[..count]);
                    let error = rounding * one.larger(power * port.read(count));
                    let weakest = rounding * power * port.read(count + 1);
                    let live = clear & error.less(zero.splat(TRUSTED)) & weakest.less(one);
                    let problem =
                        Problem { pattern, values, live, tolerance: error * scale, patience };
                    match searcher.search(problem, job.stop) {
                        Ok(found) => {
                            finished = finished & found.finished;
                            clear = live & finished & (found.clear | error.less(zero.splat(TIE)));
                        }
                        Err(cause) => (clear, failure) = (one.less(zero), Some(cause)),
                    }
                    port.write_all(searcher.point());
                    for (&symbol, &value) in step.symbols.iter().zip(searcher.point()) {
                        decisions[symbol] = value;
                    }
                }
            },
        );
        if let Some(cause) = failure {
            searcher.take_effort(clear);
            return Err(cause.into());
        }
        Ok(Outcome { finished, clear })
    }
}
