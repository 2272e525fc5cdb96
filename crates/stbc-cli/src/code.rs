//! The CODE argument that most commands share.

use anyhow::{Result, anyhow, ensure};
use stbc_codes::{Design, Error, Grouping, Qam, catalogue};
use stbc_io::Orientation;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct CodeArgs {
    /// A design file, or a name from `stbc codes`
    code: String,
    /// Groups in decoding order, such as "1,2;3,4", in place of the code's own
    #[arg(long, help_heading = "Code")]
    groups: Option<Grouping>,
    /// Read the file's matrices as antennas × time
    #[arg(long, help_heading = "Code")]
    transpose: bool,
    /// A file with a rotation to use in place of the built-in one
    #[arg(long, value_name = "FILE", help_heading = "Code")]
    rotation: Option<PathBuf>,
}

impl CodeArgs {
    pub fn load(&self) -> Result<Design> {
        let path = Path::new(&self.code);
        let design = if path.exists() && !path.is_dir() { self.read(path)? } else { self.build()? };
        Ok(match &self.groups {
            Some(groups) => design.with_grouping(groups.clone())?,
            None => design,
        })
    }

    fn read(&self, path: &Path) -> Result<Design> {
        ensure!(self.rotation.is_none(), "--rotation is for built-in codes, not for design files");
        let orientation =
            if self.transpose { Orientation::AntennasByTime } else { Orientation::TimeByAntennas };
        Ok(stbc_io::read_design(path, orientation)?)
    }

    fn build(&self) -> Result<Design> {
        let rotation = self.rotation.as_ref().map(stbc_io::read_rotation).transpose()?;
        let design =
            catalogue::build(&self.code, rotation.as_ref()).map_err(|error| match error {
                Error::UnknownName(_) => {
                    anyhow!(
                        "{:?} is neither a file nor a code; `stbc codes` lists the names",
                        self.code
                    )
                }
                other => other.into(),
            })?;
        ensure!(!self.transpose, "--transpose is for design files, not for built-in codes");
        Ok(design)
    }
}

pub fn parse_qam(text: &str) -> Result<Qam> {
    let size = text.parse().map_err(|_| anyhow!("use 4, 16, 64, 256 or 1024"))?;
    Ok(Qam::new(size)?)
}
