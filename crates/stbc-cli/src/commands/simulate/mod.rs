//! `stbc simulate`.

mod progress;
mod report;

use crate::code::{CodeArgs, parse_qam};
use crate::figure::FigurePath;
use crate::sweep::{Sweep, parse_count, tidy};
use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use progress::Progress;
use report::Report;
use stbc_codes::{Design, Qam};
use stbc_receiver::Receiver;
use stbc_sim::{Decoder, Engine, InstructionSet, Options, Search, Settings, Simulation};
use std::io::Write;

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// A frame in each SIMD lane
    Tuned,
    /// The paper's equations in double precision, one frame at a time
    Plain,
}

#[derive(Clone, Copy, ValueEnum)]
enum SearchName {
    /// Schnorr–Euchner sphere search
    Sphere,
    /// Enumerate all symbols of a group but one, and slice that
    Slice,
    /// Try every point, on the plain engine
    Exhaustive,
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stbc simulate example-4 --qam 16 --rx 2 --decoder pic-sic,ml --snr 10:2:24"
)]
pub struct Args {
    #[command(flatten)]
    code: CodeArgs,
    /// The size of the square QAM: 4, 16, 64, 256 or 1024
    #[arg(long, default_value = "4", value_parser = parse_qam, allow_negative_numbers = true)]
    qam: Qam,
    /// Receive antennas [default: the fewest that give as many equations as symbols]
    #[arg(long, allow_negative_numbers = true)]
    rx: Option<usize>,
    /// One or more of pic, pic-sic, mmse-pic, mmse-pic-sic, ml, zf and mmse, with commas
    #[arg(long, default_value = "pic-sic", value_delimiter = ',')]
    decoder: Vec<Decoder>,
    /// SNR in dB: 20, or 10,15,20, or start:step:stop
    #[arg(long, value_name = "DB", default_value = "0:4:40", allow_hyphen_values = true)]
    snr: Sweep,
    /// Eb/N0 in dB, in place of --snr
    #[arg(long, value_name = "DB", conflicts_with = "snr", allow_hyphen_values = true)]
    ebn0: Option<Sweep>,
    /// The most frames at one SNR
    #[arg(long, value_name = "N", default_value = "1e7", value_parser = parse_count, allow_negative_numbers = true)]
    max_frames: u64,
    /// End a point at this many frame errors; 0 runs all of --max-frames
    #[arg(long, value_name = "N", default_value = "200", value_parser = parse_count, allow_negative_numbers = true)]
    target_errors: u64,
    /// Go on to higher SNRs after a point without errors
    #[arg(long)]
    all_points: bool,
    /// The same seed gives the same counts on any machine
    #[arg(long, default_value_t = 1, allow_negative_numbers = true)]
    seed: u64,
    /// Print one JSON document, and no table
    #[arg(long)]
    json: bool,
    /// Draw the frame error rates into this .svg or .png file
    #[arg(long, value_name = "FILE", value_parser = FigurePath::parse)]
    plot: Option<FigurePath>,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), allow_negative_numbers = true, help_heading = "Speed")]
    threads: Option<u16>,
    /// The search within a group
    #[arg(long, default_value = "sphere", help_heading = "Speed")]
    search: SearchName,
    /// The implementation [default: tuned]
    #[arg(long, help_heading = "Speed")]
    engine: Option<EngineName>,
    /// The instruction set: avx512, avx2, neon or portable [default: the widest]
    #[arg(long, value_name = "SET", help_heading = "Speed")]
    simd: Option<InstructionSet>,
}

impl Args {
    fn settings(&self, design: &Design) -> Result<Settings> {
        let rx = self.rx.unwrap_or(design.symbols().div_ceil(2 * design.delay()));
        let search = match self.search {
            SearchName::Sphere => Search::Sphere,
            SearchName::Slice => Search::Slice,
            SearchName::Exhaustive => Search::Exhaustive,
        };
        let engine = match (self.engine, search, self.simd) {
            (Some(EngineName::Plain), _, None) | (None, Search::Exhaustive, None) => Engine::Plain,
            (Some(EngineName::Plain), ..) => {
                bail!("--simd is for the tuned engine, not the plain one")
            }
            (.., set) => Engine::Tuned(set.unwrap_or_default()),
        };
        let mut settings = Settings::new(self.qam, rx);
        settings.max_frames = self.max_frames;
        settings.target_errors = self.target_errors;
        settings.seed = self.seed;
        settings.options = Options::new(engine, search);
        Ok(settings)
    }

    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let design = self.code.load()?;
        let settings = self.settings(&design)?;
        let offset = stbc_sim::ebn0_offset_db(&design, self.qam);
        let snrs = match &self.ebn0 {
            Some(Sweep(values)) => values.iter().map(|ebn0| tidy(ebn0 + offset)).collect(),
            None => self.snr.0.clone(),
        };
        snrs.iter().try_for_each(|&snr| Receiver::check_snr(snr))?;
        let mut simulations: Vec<(Decoder, Simulation)> = Vec::new();
        for &decoder in &self.decoder {
            if simulations.iter().all(|known| known.0 != decoder) {
                simulations.push((decoder, Simulation::new(&design, decoder, settings)?));
            }
        }
        let threads = self.threads.map_or(0, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;

        let mut report = Report::new(&design, settings, simulations.iter().map(|s| s.0).collect());
        let mut table = (!self.json).then_some(&mut *out);
        table.as_mut().map(|out| report.write_heading(*out)).transpose()?;
        let sweep = || -> Result<()> {
            for (decoder, simulation) in &simulations {
                let mut clean_from = f64::INFINITY;
                for &snr in &snrs {
                    if snr > clean_from {
                        continue;
                    }
                    let mut progress = Progress::new(*decoder, snr, settings);
                    let point = pool
                        .install(|| simulation.run_with(snr, |tally| progress.show(tally)))
                        .with_context(|| format!("{decoder} at {snr} dB"))?;
                    drop(progress);
                    report.points.push((*decoder, point));
                    table.as_mut().map(|out| report.write_last_row(*out)).transpose()?;
                    if point.tally.frame_errors == 0 && !self.all_points {
                        clean_from = snr;
                    }
                }
                if report.points.iter().filter(|point| point.0 == *decoder).count() < snrs.len() {
                    eprintln!(
                        "note: {decoder} made no errors at {clean_from} dB, so higher SNRs were left out"
                    );
                }
            }
            Ok(())
        };
        let outcome = { sweep }();
        // Points that were finished before a failure are still worth having.
        if self.json && !report.points.is_empty() {
            writeln!(out, "{:#}", report.to_json())?;
        }
        if let Some(path) = self.plot.filter(|_| !report.points.is_empty()) {
            path.write_result(&report.to_json(), self.ebn0.is_some())?;
        }
        outcome
    }
}
