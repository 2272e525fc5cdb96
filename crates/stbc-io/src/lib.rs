//! Reading and writing designs, rotations and results.
//!
//! ```
//! let code: stbc_codes::Design = "alamouti".parse()?;
//! let text = stbc_io::design_to_json(&code).to_string();
//! assert_eq!(stbc_io::design_from_json(&text, Default::default())?, code);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod design_json;
mod files;
mod input;
mod output;
mod result_json;
mod rotation;
mod symbolic;

pub use design_json::{design_from_json, design_to_json};
pub use files::{read_design, read_results, read_rotation};
pub use input::read_text;
pub use output::write_atomically;
pub use result_json::{ResultPoint, Results, results_from_json};
pub use symbolic::Symbolic;

use std::path::{Path, PathBuf};

/// How the matrices in a file are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Orientation {
    /// Rows are time, as in the paper.
    #[default]
    TimeByAntennas,
    /// Rows are antennas.
    AntennasByTime,
}

/// Why something cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The content is not in the expected format.
    #[error("{0}")]
    Format(String),
    /// The content is well formed, but is no valid code.
    #[error(transparent)]
    Code(#[from] stbc_codes::Error),
    /// Another error, with the file that it is about.
    #[error("{}: {cause}", path.display())]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
}

impl Error {
    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self::InFile { path: path.into(), cause: self.into() }
    }
}
