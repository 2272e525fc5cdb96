//! The `stbc` command: parse, call a library crate, print.

mod code;
mod commands;
mod design_out;
mod figure;
mod interrupt;
mod link;
mod progress;
mod signal;
mod sweep;
mod table;

use clap::Parser;
use std::{io, process::ExitCode};

/// A workbench for space-time block codes.
#[derive(Parser)]
#[command(name = "stbc", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let outcome = match Cli::try_parse() {
        Ok(cli) => cli.command.run(&mut io::stdout()),
        Err(error) if error.kind() == clap::error::ErrorKind::ValueValidation => {
            // The first line names the cause; the rest is a pointer to the help.
            eprintln!("{}", error.to_string().lines().next().unwrap_or_default());
            return BAD_INPUT.into();
        }
        Err(error) => error.exit(),
    };
    outcome.unwrap_or_else(|error| match error.downcast_ref::<io::Error>() {
        // A reader such as `head` has seen enough.
        Some(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        _ => {
            eprintln!("error: {error:#}");
            BAD_INPUT.into()
        }
    })
}
