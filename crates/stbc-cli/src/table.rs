//! The table of error rates.

use stbc_codes::Design;
use stbc_sim::{Decoder, Method, Point, Settings, Shard};
use std::io::{self, Write};

pub struct Table {
    decoder_width: usize,
    rate_width: usize,
    ebn0_offset_db: f64,
}

impl Table {
    /// Writes the heading.
    pub fn start(
        out: &mut dyn Write,
        design: &Design,
        settings: &Settings,
        decoders: impl IntoIterator<Item = Decoder>,
    ) -> io::Result<Self> {
        let Settings { qam, rx_antennas, seed, method, shard, .. } = *settings;
        let is_weighted = method != Method::MonteCarlo;
        let widths = decoders.into_iter().map(|decoder| decoder.name().len());
        let table = Self {
            decoder_width: widths.fold("decoder".len(), usize::max),
            rate_width: if is_weighted { 30 } else { 27 },
            ebn0_offset_db: stbc_sim::ebn0_offset_db(design, qam),
        };
        let (name, tx_antennas, qam) = (design.name(), design.tx_antennas(), qam.size());
        write!(out, "{name}: {tx_antennas} × {rx_antennas} antennas, {qam}-QAM, seed {seed}")?;
        if shard != Shard::WHOLE {
            write!(out, ", shard {shard}")?;
        }
        let note = if is_weighted { ", importance sampling (errors are effective)" } else { "" };
        writeln!(out, "{note}")?;
        let (ber, fer) = ("BER [95 %]", "FER [95 %]");
        let cells = ["decoder", "SNR", "Eb/N0", "frames", "errors", ber, fer, "nodes", "frames/s"];
        table.write_cells(out, cells)?;
        Ok(table)
    }

    fn write_cells(&self, out: &mut dyn Write, cells: [&str; 9]) -> io::Result<()> {
        let [decoder, snr, ebn0, frames, errors, ber, fer, nodes, speed] = cells;
        let Self { decoder_width: d, rate_width: r, .. } = *self;
        writeln!(
            out,
            "{decoder:d$} {snr:>6} {ebn0:>6} {frames:>10} {errors:>7}  {ber:r$} {fer:r$} {nodes:>7} {speed:>8}"
        )?;
        out.flush()
    }

    pub fn row(&self, out: &mut dyn Write, decoder: Decoder, point: &Point) -> io::Result<()> {
        let tally = &point.tally;
        let estimate = |rate: f64, [low, high]: [f64; 2]| match (tally.is_reliable(), rate > 0.0) {
            (false, _) => "unreliable".into(),
            (true, true) => format!("{rate:.2e} [{low:.2e}, {high:.2e}]"),
            (true, false) => format!("< {high:.2e}"),
        };
        let cells = [
            decoder.to_string(),
            format!("{:.2}", point.snr_db),
            format!("{:.2}", point.snr_db - self.ebn0_offset_db),
            tally.frames.to_string(),
            format!("{:.0}", tally.effective_errors()),
            estimate(tally.ber(), tally.ber_ci()),
            estimate(tally.fer(), tally.fer_ci()),
            format!("{:.1}", tally.nodes_per_frame()),
            format!("{:.1e}", tally.frames as f64 / point.seconds.max(1e-9)),
        ];
        self.write_cells(out, cells.each_ref().map(String::as_str))
    }
}
