//! What a result file holds.

use crate::{Error, Shards};
use stbc_codes::Design;
use stbc_sim::{Decoder, Engine, Point, Settings, Simulation};
use std::ops::ControlFlow;

/// Weights that differ by less are the same design, built on two kinds of processor.
const SAME_WEIGHTS: f64 = 1e-12;

/// A design, its settings and the points counted so far.
#[derive(Clone, Debug)]
pub struct Run {
    pub(crate) design: Design,
    pub(crate) settings: Settings,
    pub(crate) entries: Vec<Entry>,
}

/// One decoder at one SNR.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The decoder.
    pub decoder: Decoder,
    /// The SNR and the counts.
    pub point: Point,
    /// The batches that were counted.
    pub shards: Shards,
}

/// Rounds to a millionth of a dB, which is how finely random streams tell points apart.
pub(crate) fn tidy(db: f64) -> f64 {
    (db * 1e6).round() / 1e6 + 0.0
}

impl Entry {
    /// Entries sort by decoder, and then by SNR.
    pub(crate) fn key(&self) -> (usize, i64) {
        let decoder = Decoder::ALL.iter().position(|&known| known == self.decoder);
        (decoder.unwrap_or_default(), (self.point.snr_db * 1e6).round() as i64)
    }

    pub(crate) fn label(&self) -> String {
        format!("{} at {} dB", self.decoder, self.point.snr_db)
    }
}

pub(crate) fn engine_name(engine: Engine) -> &'static str {
    if matches!(engine, Engine::Plain) { "plain" } else { "tuned" }
}

impl Run {
    /// The design.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The settings. The limits are those of the last job, and a point may have had others.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The points that have any frames.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Eb/N0 at this SNR, both in dB.
    pub fn ebn0_db(&self, snr_db: f64) -> f64 {
        tidy(snr_db - stbc_sim::ebn0_offset_db(&self.design, self.settings.qam))
    }

    /// The first difference that would make the two runs' counts mean different things.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let (a, b) = (self.design.unit_weights(), other.design.unit_weights());
        let is_same = a.dim() == b.dim()
            && a.iter().zip(&b).all(|(a, b)| (a - b).norm_sqr() <= SAME_WEIGHTS * SAME_WEIGHTS);
        if !is_same {
            return Some(format!("the weights of another code, {:?}", self.design.name()));
        }
        let fields = |run: &Self| {
            let Settings { qam, rx_antennas, seed, method, options, .. } = run.settings;
            [
                ("groups", run.design.grouping().to_string()),
                ("qam", qam.size().to_string()),
                ("rx", rx_antennas.to_string()),
                ("seed", seed.to_string()),
                ("method", method.to_string()),
                ("search", options.search.to_string()),
                ("engine", engine_name(options.engine).into()),
            ]
        };
        let mut pairs = fields(self).into_iter().zip(fields(other));
        pairs.find(|(a, b)| a != b).map(|((name, a), (_, b))| format!("{name} {a}, not {b}"))
    }

    /// Counts an entry's frames again from nothing, on this many threads (0 for all).
    /// `watch` is as for [`Simulation::resume`].
    ///
    /// # Errors
    /// If the simulation fails or is stopped.
    pub fn repeat(
        &self,
        entry: &Entry,
        threads: usize,
        mut watch: impl FnMut(&Point) -> ControlFlow<()>,
    ) -> Result<Point, Error> {
        let mut settings = self.settings.clone();
        settings.max_frames = entry.shards.run_length(entry.point.tally.frames);
        (settings.target_errors, settings.threads) = (0, threads);
        let mut total = Point::new(entry.point.snr_db);
        for shard in entry.shards.iter() {
            settings.shard = shard;
            let mut part = Point::new(total.snr_db);
            let simulation = Simulation::new(&self.design, entry.decoder, &settings)?;
            simulation.resume(&mut part, &mut watch).map_err(|cause| entry.failure(cause))?;
            add(&mut total, &part);
        }
        Ok(total)
    }
}

impl Entry {
    pub(crate) fn failure(&self, cause: stbc_sim::Error) -> Error {
        match cause {
            stbc_sim::Error::Stopped => Error::Stopped,
            cause => Error::Point { decoder: self.decoder, snr_db: self.point.snr_db, cause },
        }
    }
}

/// Adds the counts of other batches at the same SNR.
pub(crate) fn add(total: &mut Point, part: &Point) {
    total.tally += part.tally;
    total.whole_batches += part.whole_batches;
    total.seconds += part.seconds;
}
