//! A simulation's results, as a table or as JSON.

use crate::sweep::tidy;
use serde_json::{Value, json};
use stbc_codes::Design;
use stbc_sim::{Decoder, Engine, Point, Settings};
use std::io::{self, Write};

pub struct Report<'a> {
    design: &'a Design,
    settings: Settings,
    decoders: Vec<Decoder>,
    pub points: Vec<(Decoder, Point)>,
}

/// A rate with its interval, or only the upper bound if nothing was counted.
fn estimate(rate: f64, [low, high]: [f64; 2]) -> String {
    if rate > 0.0 { format!("{rate:.2e} [{low:.2e}, {high:.2e}]") } else { format!("< {high:.2e}") }
}

impl<'a> Report<'a> {
    pub fn new(design: &'a Design, settings: Settings, decoders: Vec<Decoder>) -> Self {
        Self { design, settings, decoders, points: Vec::new() }
    }

    fn ebn0_db(&self, point: &Point) -> f64 {
        tidy(point.snr_db - stbc_sim::ebn0_offset_db(self.design, self.settings.qam))
    }

    fn write_cells(&self, out: &mut dyn Write, cells: [&str; 9]) -> io::Result<()> {
        let [decoder, snr, ebn0, frames, errors, ber, fer, nodes, speed] = cells;
        let width = self.decoders.iter().map(|d| d.name().len()).fold("decoder".len(), usize::max);
        writeln!(
            out,
            "{decoder:width$} {snr:>6} {ebn0:>6} {frames:>10} {errors:>7}  {ber:27} {fer:27} {nodes:>7} {speed:>8}"
        )?;
        out.flush()
    }

    pub fn write_heading(&self, out: &mut dyn Write) -> io::Result<()> {
        let Settings { qam, rx_antennas, seed, .. } = self.settings;
        let (name, tx_antennas) = (self.design.name(), self.design.tx_antennas());
        writeln!(
            out,
            "{name}: {tx_antennas} × {rx_antennas} antennas, {}-QAM, seed {seed}",
            qam.size()
        )?;
        let (ber, fer) = ("BER [95 %]", "FER [95 %]");
        self.write_cells(
            out,
            ["decoder", "SNR", "Eb/N0", "frames", "errors", ber, fer, "nodes", "frames/s"],
        )
    }

    pub fn write_last_row(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some((decoder, point)) = self.points.last() else { return Ok(()) };
        let tally = &point.tally;
        let cells = [
            decoder.to_string(),
            format!("{:.2}", point.snr_db),
            format!("{:.2}", self.ebn0_db(point)),
            tally.frames.to_string(),
            tally.frame_errors.to_string(),
            estimate(tally.ber(), tally.ber_interval()),
            estimate(tally.fer(), tally.fer_interval()),
            format!("{:.1}", tally.nodes_per_frame()),
            format!("{:.1e}", tally.frames as f64 / point.seconds),
        ];
        self.write_cells(out, cells.each_ref().map(String::as_str))
    }

    pub fn to_json(&self) -> Value {
        let point = |(decoder, point): &(Decoder, Point)| {
            let tally = &point.tally;
            json!({
                "decoder": decoder.name(),
                "snr_db": point.snr_db,
                "ebn0_db": self.ebn0_db(point),
                "frames": tally.frames,
                "frame_errors": tally.frame_errors,
                "bits": tally.bits,
                "bit_errors": tally.bit_errors,
                "squared_bit_errors": tally.squared_bit_errors,
                "fer": tally.fer(),
                "ber": tally.ber(),
                "fer_ci": tally.fer_interval(),
                "ber_ci": tally.ber_interval(),
                "nodes_per_frame": tally.nodes_per_frame(),
                "candidates_per_frame": tally.candidates_per_frame(),
                "double_frames": tally.work.double_frames,
                "plain_frames": tally.work.plain_frames,
                "seconds": point.seconds,
            })
        };
        let Settings { qam, rx_antennas, max_frames, target_errors, seed, options, .. } =
            self.settings;
        let simd = match options.engine {
            Engine::Tuned(set) => Some(set.to_string()),
            _ => None,
        };
        json!({
            "code": self.design.name(),
            "groups": self.design.grouping().one_based(),
            "tx": self.design.tx_antennas(),
            "rx": rx_antennas,
            "qam": qam.size(),
            "decoders": self.decoders.iter().map(|decoder| decoder.name()).collect::<Vec<_>>(),
            "max_frames": max_frames,
            "target_errors": target_errors,
            "seed": seed,
            "search": format!("{:?}", options.search).to_lowercase(),
            "engine": if simd.is_some() { "tuned" } else { "plain" },
            "simd": simd,
            "points": self.points.iter().map(point).collect::<Vec<_>>(),
        })
    }
}
