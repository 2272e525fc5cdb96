//! From a path to its content.

use crate::{Error, Results, read_text, results_from_json};
use std::path::Path;

fn parse_file<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
    parse(&read_text(path)?).map_err(|cause| cause.in_file(path))
}

/// Reads a result file, as `stbc simulate` writes it.
///
/// # Errors
/// If the file cannot be read, or does not hold valid results.
pub fn read_results(path: impl AsRef<Path>) -> Result<Results, Error> {
    parse_file(path.as_ref(), results_from_json)
}
