//! Ctrl-C, and the termination signal that a scheduler sends.

use anyhow::Result;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What a shell reports for a command that Ctrl-C ended.
pub const EXIT_CODE: u8 = 130;

static ASKED: AtomicBool = AtomicBool::new(false);

/// From here on a signal only asks for a stop, so that the counts can be saved.
pub fn catch() -> Result<()> {
    Ok(ctrlc::set_handler(|| ASKED.store(true, Relaxed))?)
}

pub fn check() -> ControlFlow<()> {
    if ASKED.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
