//! `stbc show`.

use crate::code::CodeArgs;
use anyhow::Result;
use stbc_io::Symbolic;
use std::io::Write;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  stbc show alamouti-layered:tx=4,layers=2")]
pub struct Args {
    #[command(flatten)]
    code: CodeArgs,
    /// Print a design file, which reads back as the same code
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let design = self.code.load()?;
        if self.json {
            return Ok(writeln!(out, "{}", stbc_io::design_to_json(&design))?);
        }
        let complexity = match design.complexity_exponent() {
            exponent if *exponent.numer() == 0 => "O(1)".into(),
            exponent => format!("M^{}", *exponent.numer() as f64 / *exponent.denom() as f64),
        };
        writeln!(out, "{}\n\n{}", design.name(), Symbolic::new(&design))?;
        writeln!(out, "tx antennas   {}", design.tx_antennas())?;
        writeln!(out, "delay         {}", design.delay())?;
        writeln!(out, "real symbols  {}", design.symbols())?;
        writeln!(out, "rate          {} complex symbols per channel use", design.rate())?;
        writeln!(out, "groups        {}", design.grouping())?;
        writeln!(out, "complexity    {complexity} candidates a group at worst, with M-QAM")?;
        Ok(())
    }
}
