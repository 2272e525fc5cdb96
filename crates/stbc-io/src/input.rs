//! From a path to its bytes or its text, within a size limit.

use crate::Error;
use std::{fs::File, io::Read, path::Path};

/// Room for the largest design, written with every digit.
pub(crate) const MAX_TEXT_BYTES: u64 = 256 << 20;

/// Reads a file or a pipe to its end.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let too_large = || Error::Format(format!("the file is larger than {} MiB", limit >> 20));
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// UTF-8, or UTF-16 with a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Error> {
    match encoding_rs::UTF_8.decode(bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err(Error::Format("this is not Unicode text; save it as UTF-8".into())),
    }
}

/// Reads a text file in UTF-8 or UTF-16, without its byte-order mark.
///
/// # Errors
/// [`Error::InFile`], if the file cannot be read, is larger than 256 MiB or is not Unicode.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    let text = read_bytes(path, MAX_TEXT_BYTES).and_then(|bytes| decode(&bytes));
    text.map_err(|cause| cause.in_file(path))
}
