//! From a path to its content.

use crate::{
    Error, Orientation, Results, design_from_json, results_from_json, rotation::rotation_from_text,
};
use stbc_codes::{Design, Rotation};
use std::{fs::File, io::Read, path::Path};

/// Room for the largest design, written with every digit.
const MAX_BYTES: u64 = 256 << 20;

/// UTF-8, or UTF-16 with a byte-order mark.
fn read_text(path: &Path) -> Result<String, Error> {
    let too_large = || Error::Format(format!("the file is larger than {} MiB", MAX_BYTES >> 20));
    let file = File::open(path)?;
    if file.metadata()?.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(too_large());
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err(Error::Format("this is not Unicode text; save it as UTF-8".into())),
    }
}

fn parse_file<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
    let parsed = read_text(path).and_then(|text| parse(&text));
    parsed.map_err(|cause| Error::InFile { path: path.into(), cause: cause.into() })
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
