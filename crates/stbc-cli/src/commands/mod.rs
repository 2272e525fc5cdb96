//! One file for each subcommand.

mod codes;
mod show;
mod simulate;

use std::{io::Write, process::ExitCode};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the built-in codes
    Codes(codes::Args),
    /// Print a code's codeword matrix, rate, groups and complexity
    Show(show::Args),
    /// Measure bit and frame error rates in Rayleigh fading
    Simulate(simulate::Args),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<ExitCode> {
        match self {
            Self::Codes(args) => args.run(out)?,
            Self::Show(args) => args.run(out)?,
            Self::Simulate(args) => args.run(out)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
