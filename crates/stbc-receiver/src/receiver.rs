//! The receiver, which hands each frame to the cheapest engine that is sure of it.

use crate::plain::Plain;
use crate::tuned::{self, Lanes, Plan};
use crate::{Decoder, Effort, Engine, Error, InstructionSet, Options, Search};
use ndarray::{Array2, ArrayView3, Axis};
use num_complex::Complex64;
use stbc_channel::{BLOCK, Batch, Row, Shape};
use stbc_codes::{Design, Qam};
use std::ops::{AddAssign, RangeInclusive};

/// Recorded frames are copied into lanes this many at a time.
const CHUNK: usize = 256;
/// The largest recorded value. Squares and sums of such values stay finite.
const MAX_ENTRY: f64 = 1e100;

/// One decoder for one design, constellation and number of receive antennas.
#[derive(Debug)]
pub struct Receiver {
    shape: Shape,
    plain: Plain,
    tuned: Option<(Plan, InstructionSet)>,
}

/// What it took to decode some frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// The searches that settled the frames.
    pub effort: Effort,
    /// Frames that the tuned engine settled in double precision.
    pub double_frames: u64,
    /// Frames that the plain engine settled.
    pub plain_frames: u64,
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.effort += other.effort;
        self.double_frames += other.double_frames;
        self.plain_frames += other.plain_frames;
    }
}

/// The outcome of [`Receiver::decode`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The real symbols, frames × K.
    pub symbols: Array2<i32>,
    /// What it took.
    pub work: Work,
}

impl Receiver {
    /// The most receive antennas.
    pub const MAX_RX_ANTENNAS: usize = 256;
    /// The most complex entries in Y, T·Nr.
    pub const MAX_RECEIVED: usize = 1 << 15;
    /// The SNRs, in dB, that a receiver takes.
    pub const SNR_RANGE_DB: RangeInclusive<f64> = -60.0..=150.0;

    /// Studies the design once, so that each frame is cheap.
    ///
    /// # Errors
    /// If a size is past its limit, or the search is too large in every channel.
    pub fn new(
        design: &Design,
        qam: Qam,
        rx_antennas: usize,
        decoder: Decoder,
        options: Options,
    ) -> Result<Self, Error> {
        let most = Self::MAX_RX_ANTENNAS.min(Self::MAX_RECEIVED / design.delay());
        if !(1..=most).contains(&rx_antennas) {
            let cause = format!("there are {rx_antennas} receive antennas; use 1 to {most}");
            return Err(Error::Input(cause));
        }
        let largest = decoder.grouping(design).largest();
        let enumerated = match options.search {
            Search::Exhaustive => largest,
            Search::Slice => largest - 1,
            _ => largest.saturating_sub(2 * design.delay() * rx_antennas),
        };
        stbc_sphere::check_size(largest, enumerated, qam.levels())?;
        let tuned = match (options.engine, options.search) {
            (Engine::Plain, _) => None,
            (_, Search::Exhaustive) => {
                return Err(Error::Input("exhaustive search needs the plain engine".into()));
            }
            (Engine::Tuned(set), search) => {
                Some((Plan::new(design, qam, rx_antennas, decoder, search)?, set))
            }
        };
        let plain = Plain::new(design, qam, decoder, options.search);
        Ok(Self { shape: Shape::new(design, rx_antennas), plain, tuned })
    }

    /// The dimensions of the frames that it decodes.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Checks an SNR against [`SNR_RANGE_DB`](Self::SNR_RANGE_DB).
    ///
    /// # Errors
    /// If it is outside, or NaN.
    pub fn check_snr(snr_db: f64) -> Result<(), Error> {
        if Self::SNR_RANGE_DB.contains(&snr_db) {
            return Ok(());
        }
        let (low, high) = Self::SNR_RANGE_DB.into_inner();
        Err(Error::Input(format!("the SNR is {snr_db} dB; use {low} to {high} dB")))
    }

    /// Decodes `Y = √SNR·X·H + W`, from H as frames × N × Nr and Y as frames × T × Nr.
    ///
    /// # Errors
    /// If a shape or a value is wrong, or a search takes too long.
    pub fn decode(
        &self,
        snr_db: f64,
        channels: ArrayView3<Complex64>,
        received: ArrayView3<Complex64>,
    ) -> Result<Decoded, Error> {
        let Shape { symbols, delay, tx_antennas, rx_antennas, .. } = self.shape;
        let frames = received.len_of(Axis(0));
        Self::check_snr(snr_db)?;
        check_array("Y", received, (frames, delay, rx_antennas))?;
        check_array("H", channels, (frames, tx_antennas, rx_antennas))?;

        let mut decoded =
            Decoded { symbols: Array2::zeros((frames, symbols)), work: Work::default() };
        // With its symbols at zero, a frame's noise is all of Y.
        let mut batch = Batch::<f64>::new(self.shape, 0);
        let mut worker = self.worker();
        for first in (0..frames).step_by(CHUNK) {
            batch.resize(CHUNK.min(frames - first));
            for i in 0..batch.frames() {
                let [h, y] = [&channels, &received].map(|a| a.index_axis(Axis(0), first + i));
                batch.set(i, h.iter().chain(&y));
            }
            decoded.work += worker.decode(snr_db, &batch, &|| false)?;
            for i in 0..batch.frames() {
                let rows = &worker.decisions()[i / BLOCK * symbols..];
                for (symbol, row) in decoded.symbols.row_mut(first + i).iter_mut().zip(rows) {
                    *symbol = row.0[i % BLOCK] as i32;
                }
            }
        }
        Ok(decoded)
    }

    /// The working memory for one thread.
    pub fn worker<T: Copy + Default + Into<f64> + 'static>(&self) -> Worker<'_, T> {
        let lanes = self.tuned.as_ref().map(|(plan, set)| tuned::lanes(plan, *set));
        Worker { receiver: self, lanes, decisions: Vec::new(), doubtful: Vec::new() }
    }
}

fn check_array(
    name: &str,
    array: ArrayView3<Complex64>,
    expected: (usize, usize, usize),
) -> Result<(), Error> {
    let text = |(a, b, c): (usize, usize, usize)| format!("{a} × {b} × {c}");
    if array.dim() != expected {
        let (found, expected) = (text(array.dim()), text(expected));
        return Err(Error::Input(format!("{name} is {found}, but it should be {expected}")));
    }
    let is_usable = |z: &Complex64| z.re.abs() <= MAX_ENTRY && z.im.abs() <= MAX_ENTRY;
    match array.outer_iter().position(|frame| !frame.iter().all(is_usable)) {
        Some(frame) => Err(Error::Input(format!(
            "{name} has an entry that is NaN or above {MAX_ENTRY:e} in frame {}",
            frame + 1
        ))),
        None => Ok(()),
    }
}

/// Decodes one batch after another. On the tuned engine it stops allocating after the first.
pub struct Worker<'a, T> {
    receiver: &'a Receiver,
    lanes: Option<Box<dyn Lanes<T> + 'a>>,
    decisions: Vec<Row<f32>>,
    doubtful: Vec<usize>,
}

impl<T: Copy + Default + Into<f64>> Worker<'_, T> {
    /// Forms each frame's `Y` from its symbols, channel and noise, and decodes it.
    ///
    /// # Errors
    /// If the SNR or the shape is wrong, a search takes too long, or `stop` returns true.
    pub fn decode(
        &mut self,
        snr_db: f64,
        batch: &Batch<T>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Work, Error> {
        Receiver::check_snr(snr_db)?;
        if batch.shape() != self.receiver.shape {
            return Err(Error::Input("the batch was made for another design or receiver".into()));
        }
        let (amplitude, symbols) = (10f64.powf(snr_db / 20.0), batch.shape().symbols);
        self.decisions.resize(batch.frames().div_ceil(BLOCK) * symbols, Row::default());
        self.doubtful.clear();
        let mut work = Work::default();
        match &mut self.lanes {
            Some(lanes) => {
                work = lanes.decode(
                    amplitude,
                    batch,
                    &mut self.decisions,
                    &mut self.doubtful,
                    stop,
                )?;
            }
            None => self.doubtful.extend(0..batch.frames()),
        }
        for &frame in &self.doubtful {
            let (values, effort) =
                self.receiver.plain.decode(amplitude, &batch.frame(frame), stop)?;
            work += Work { effort, double_frames: 0, plain_frames: 1 };
            for (row, value) in self.decisions[frame / BLOCK * symbols..].iter_mut().zip(values) {
                row.0[frame % BLOCK] = value as f32;
            }
        }
        Ok(work)
    }

    /// The last batch's decisions: K rows for each block, like its symbols.
    pub fn decisions(&self) -> &[Row<f32>] {
        &self.decisions
    }
}
