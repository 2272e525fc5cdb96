//! One SNR point, on all threads.

use crate::count::Count;
use crate::ledger::{Chunk, Ledger};
use crate::{Decoder, Engine, Error, InstructionSet, Options, Tally};
use stbc_channel::{Batch, Sampler};
use stbc_codes::{Design, Qam};
use stbc_receiver::Receiver;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The frames in one batch. A run stops only at the end of a batch, or at `max_frames`.
pub const BATCH_FRAMES: u64 = 256;
/// How long a thread works between two visits to the shared ledger.
const CHUNK_TIME: Duration = Duration::from_millis(2);

/// What to simulate, apart from the design, the decoder and the SNR.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The constellation.
    pub qam: Qam,
    /// Nr.
    pub rx_antennas: usize,
    /// The most frames at one SNR.
    pub max_frames: u64,
    /// A point ends once it has this many frame errors. 0 runs all of `max_frames`.
    pub target_errors: u64,
    /// With the SNR, it fixes every random draw.
    pub seed: u64,
    /// The engine and the search.
    pub options: Options,
}

impl Settings {
    /// The largest `max_frames`. Every count then fits in 64 bits.
    pub const MAX_FRAMES: u64 = 1_000_000_000_000_000;

    /// Up to 10⁷ frames and 200 frame errors a point, with seed 1.
    pub fn new(qam: Qam, rx_antennas: usize) -> Self {
        let options = Options::default();
        Self { qam, rx_antennas, max_frames: 10_000_000, target_errors: 200, seed: 1, options }
    }
}

/// SNR less Eb/N0, in dB: the bits in one channel use, with the energy at one receive antenna.
pub fn ebn0_offset_db(design: &Design, qam: Qam) -> f64 {
    10.0 * (design.bits_per_frame(qam) as f64 / design.delay() as f64).log10()
}

/// The outcome at one SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The SNR at each receive antenna, in dB.
    pub snr_db: f64,
    /// The counts.
    pub tally: Tally,
    /// The time that it took, by the clock.
    pub seconds: f64,
}

/// A design, a decoder and settings, ready to run at any SNR.
#[derive(Debug)]
pub struct Simulation {
    settings: Settings,
    receiver: Receiver,
}

impl Simulation {
    /// Prepares the receiver.
    ///
    /// # Errors
    /// If a setting is out of range, or the receiver cannot be built.
    pub fn new(design: &Design, decoder: Decoder, settings: Settings) -> Result<Self, Error> {
        let Settings { qam, rx_antennas, max_frames, options, .. } = settings;
        if !(1..=Settings::MAX_FRAMES).contains(&max_frames) {
            return Err(Error::Input(format!("the frame limit is {max_frames}; use 1 to 1e15")));
        }
        Ok(Self { settings, receiver: Receiver::new(design, qam, rx_antennas, decoder, options)? })
    }

    /// Runs one point to its end.
    ///
    /// # Errors
    /// If the SNR is out of range, or a search takes too long.
    pub fn run(&self, snr_db: f64) -> Result<Point, Error> {
        self.run_with(snr_db, |_| ControlFlow::Continue(()))
    }

    /// Runs one point, and shows `watch` the counts as they grow. If it breaks,
    /// the point ends with those counts. It is called often, so keep it brief.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        &self,
        snr_db: f64,
        mut watch: impl FnMut(&Tally) -> ControlFlow<()> + Send,
    ) -> Result<Point, Error> {
        Receiver::check_snr(snr_db)?;
        let start = Instant::now();
        let batches = self.settings.max_frames.div_ceil(BATCH_FRAMES);
        let shared = Mutex::new((Ledger::new(batches, self.settings.target_errors), &mut watch));
        let finished = AtomicBool::new(false);
        let exchange = |done: Option<(u64, Chunk)>, wanted: u64| {
            let (ledger, watch) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some((first, chunk)) = done.filter(|_| !finished.load(Relaxed)) {
                ledger.record(first, chunk);
                finished.store(watch(&ledger.total).is_break() || ledger.is_finished(), Relaxed);
            }
            ledger.claim(if finished.load(Relaxed) { 0 } else { wanted })
        };
        rayon::scope(|scope| {
            for _ in 0..batches.min(rayon::current_num_threads() as u64) {
                scope.spawn(|_| self.work(snr_db, &exchange, &|| finished.load(Relaxed)));
            }
        });
        let (ledger, _) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        let point = Point { snr_db, tally: ledger.total, seconds: start.elapsed().as_secs_f64() };
        ledger.failure.map_or(Ok(point), Err)
    }

    /// One thread's loop. `exchange` hands in a finished chunk and claims the next.
    fn work(
        &self,
        snr_db: f64,
        exchange: &impl Fn(Option<(u64, Chunk)>, u64) -> std::ops::Range<u64>,
        stop: &impl Fn() -> bool,
    ) {
        let Settings { qam, max_frames, seed, options, .. } = self.settings;
        let set = match options.engine {
            Engine::Tuned(set) => set,
            _ => InstructionSet::default(),
        };
        // Points are independent, and 0.1 + 0.2 dB is the same point as 0.3 dB.
        let sampler = Sampler::new(qam, [seed, (snr_db * 1e6).round() as i64 as u64], set);
        let mut batch = Batch::new(self.receiver.shape(), 0);
        let mut worker = self.receiver.worker();
        let mut run = |index: u64| {
            batch.resize(BATCH_FRAMES.min(max_frames - index * BATCH_FRAMES) as usize);
            sampler.fill(index, &mut batch);
            let work = worker.decode(snr_db, &batch, stop)?;
            Ok(Tally {
                work,
                ..set.dispatch(Count { qam, batch: &batch, decisions: worker.decisions() })
            })
        };

        let mut claimed = exchange(None, 1);
        while !claimed.is_empty() {
            let (start, mut chunk) = (Instant::now(), Chunk::new());
            for index in claimed.clone() {
                if stop() {
                    return;
                }
                chunk.push(run(index));
                if chunk.last().is_some_and(Result::is_err) {
                    break;
                }
            }
            let size = chunk.len() as u64;
            let wanted = if start.elapsed() < CHUNK_TIME { 2 * size } else { size.div_ceil(2) };
            claimed = exchange(Some((claimed.start, chunk)), wanted);
        }
    }
}
