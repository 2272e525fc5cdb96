//! The progress bar. It draws only when standard error is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use stbc_sim::{Decoder, Settings, Tally};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const STEPS: f64 = 1000.0;
const REFRESH: Duration = Duration::from_millis(100);

pub struct Progress {
    bar: ProgressBar,
    settings: Settings,
    shown: Instant,
}

impl Progress {
    pub fn new(decoder: Decoder, snr_db: f64, settings: Settings) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:24} {msg}, {eta} left")
            .expect("the template is valid");
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style)
            .with_prefix(format!("{decoder} at {snr_db} dB"))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, settings, shown: Instant::now() }
    }

    pub fn show(&mut self, tally: &Tally) -> ControlFlow<()> {
        if self.shown.elapsed() >= REFRESH {
            self.shown = Instant::now();
            let by_frames = tally.frames as f64 / self.settings.max_frames as f64;
            let by_errors = match self.settings.target_errors {
                0 => 0.0,
                target => tally.frame_errors as f64 / target as f64,
            };
            self.bar.set_message(format!(
                "{} errors in {:.2e} frames",
                tally.frame_errors, tally.frames
            ));
            self.bar.set_position((by_frames.max(by_errors) * STEPS) as u64);
        }
        ControlFlow::Continue(())
    }
}
