//! `stbc completions`.

use anyhow::Result;
use clap::CommandFactory;
use std::io::Write;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  stbc completions bash > stbc.bash\n\n\
                        Then source that file from your shell's start-up file.")]
pub struct Args {
    /// The shell to write them for
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "stbc", &mut script);
        Ok(out.write_all(&script)?)
    }
}
