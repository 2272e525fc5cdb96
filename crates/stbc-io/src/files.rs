//! From a path to its content.

use crate::{
    Error, Orientation, Results, design_from_json, read_text, results_from_json,
    rotation::rotation_from_text,
};
use stbc_codes::{Design, Rotation};
use std::path::Path;

fn parse_file<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
    parse(&read_text(path)?).map_err(|cause| cause.in_file(path))
}

/// Reads a design file. A design without a name takes the file's.
///
/// # Errors
/// If the file cannot be read, or does not hold a valid design.
pub fn read_design(path: impl AsRef<Path>, orientation: Orientation) -> Result<Design, Error> {
    let path = path.as_ref();
    let design = parse_file(path, |text| design_from_json(text, orientation))?;
    Ok(match design.name() {
        "" => design.with_name(path.file_stem().unwrap_or_default().to_string_lossy()),
        _ => design,
    })
}

/// Reads a rotation: a row of numbers to a line, or a JSON list of rows.
///
/// # Errors
/// If the file cannot be read, or does not hold an orthogonal matrix.
pub fn read_rotation(path: impl AsRef<Path>) -> Result<Rotation, Error> {
    parse_file(path.as_ref(), rotation_from_text)
}

/// Reads a result file, as `stbc simulate` writes it.
///
/// # Errors
/// If the file cannot be read, or does not hold valid results.
pub fn read_results(path: impl AsRef<Path>) -> Result<Results, Error> {
    parse_file(path.as_ref(), results_from_json)
}
