//! Starts the benchmark, which needs a release build of its own.

use anyhow::{Context, Result, ensure};
use std::process::Command;

#[derive(clap::Args)]
pub struct Args {
    /// Passed on to the benchmark; `--help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    flags: Vec<String>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let status = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["run", "--release", "--package", "stbc-benches", "--"])
            .args(self.flags)
            .status()
            .context("cannot start cargo")?;
        ensure!(status.success(), "the benchmark failed");
        Ok(())
    }
}
