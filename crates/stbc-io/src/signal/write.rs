//! Signals as files, as text and as JSON.

use crate::array::write::{self, Stored};
use crate::{Error, source, symbolic::exact, write_atomically};
use ndarray::{ArrayView, ArrayView2, ArrayView3, ArrayViewD, RemoveAxis};
use num_complex::Complex64;
use serde::{Serialize, Serializer};
use std::{fmt, path::Path};

const EXTENSIONS: [&str; 5] = ["npy", "npz", "mat", "csv", "txt"];

/// Frames to write. They display as lines of numbers with commas, and serialise as nested lists.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Signal<'a> {
    /// A row of bits for each frame.
    Bits(ArrayView2<'a, u8>),
    /// A row of real symbols for each frame.
    Symbols(ArrayView2<'a, i32>),
    /// Frames × T × N. In text each channel use is a line, and in JSON each entry is `[re, im]`.
    Codewords(ArrayView3<'a, Complex64>),
}

impl Signal<'_> {
    /// `bits`, `symbols` or `codewords`, which is also its variable in `.npz` and `.mat` files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Bits(_) => "bits",
            Self::Symbols(_) => "symbols",
            Self::Codewords(_) => "codewords",
        }
    }

    /// Checks that a path has an extension that [`Signal::write`] knows.
    ///
    /// # Errors
    /// Unless it is `.npy`, `.npz`, `.mat`, `.csv` or `.txt`.
    pub fn check_extension(path: impl AsRef<Path>) -> Result<(), Error> {
        if EXTENSIONS.contains(&source::extension(path.as_ref()).as_str()) {
            return Ok(());
        }
        let cause = format!("the extension gives the format; use .{}", EXTENSIONS.join(", ."));
        Err(Error::Format(cause).in_file(path.as_ref()))
    }

    /// Writes a file atomically, in the format of its extension.
    ///
    /// Codewords in a `.mat` file are T × N × frames.
    ///
    /// # Errors
    /// If the extension is unknown, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        Self::check_extension(path)?;
        let extension = source::extension(path);
        let bytes = match *self {
            Self::Bits(bits) => self.to_bytes(bits.into_dyn(), &extension),
            Self::Symbols(symbols) => self.to_bytes(symbols.into_dyn(), &extension),
            Self::Codewords(codewords) => {
                let axes = if extension == "mat" { [1, 2, 0] } else { [0, 1, 2] };
                self.to_bytes(codewords.permuted_axes(axes).into_dyn(), &extension)
            }
        };
        write_atomically(path, bytes.map_err(|cause| cause.in_file(path))?)
    }

    fn to_bytes<T: Stored>(self, array: ArrayViewD<T>, extension: &str) -> Result<Vec<u8>, Error> {
        match extension {
            "npy" => Ok(write::npy(array)),
            "npz" => write::npz(&[(self.name(), write::npy(array))]),
            "mat" => {
                let mut bytes = write::mat_header();
                write::mat_variable(&mut bytes, self.name(), array).map(|()| bytes)
            }
            _ => Ok(self.to_string().into_bytes()),
        }
    }
}

fn lines<T>(
    f: &mut fmt::Formatter,
    rows: ArrayView2<T>,
    entry: impl Fn(&mut fmt::Formatter, &T) -> fmt::Result,
) -> fmt::Result {
    for row in rows.rows() {
        for (i, value) in row.iter().enumerate() {
            f.write_str(if i == 0 { "" } else { "," })?;
            entry(f, value)?;
        }
        f.write_str("\n")?;
    }
    Ok(())
}

impl fmt::Display for Signal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // NumPy reads only `j`, and MATLAB reads that too.
        let complex = |f: &mut fmt::Formatter, z: &Complex64| {
            let sign = if z.im < 0.0 { '-' } else { '+' };
            write!(f, "{}{sign}{}j", exact(z.re + 0.0), exact(z.im.abs()))
        };
        match *self {
            Self::Bits(bits) => lines(f, bits, |f, bit| write!(f, "{bit}")),
            Self::Symbols(symbols) => lines(f, symbols, |f, symbol| write!(f, "{symbol}")),
            Self::Codewords(codewords) => {
                codewords.outer_iter().enumerate().try_for_each(|(frame, codeword)| {
                    f.write_str(if frame == 0 { "" } else { "\n" })?;
                    lines(f, codeword, complex)
                })
            }
        }
    }
}

/// Serialises an array one entry at a time, where a JSON tree would take many times its memory.
struct Nested<'a, T>(ArrayViewD<'a, T>);

impl<'a, T> Nested<'a, T> {
    fn new(array: ArrayView<'a, T, impl RemoveAxis>) -> Self {
        Self(array.into_dyn())
    }
}

impl<T: Stored> Serialize for Nested<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = self.0.iter().map(|entry| entry.parts());
        match self.0.ndim() {
            1 if T::IS_COMPLEX => serializer.collect_seq(parts),
            1 => serializer.collect_seq(parts.map(|[whole, _]| whole as i32)),
            _ => serializer.collect_seq(self.0.outer_iter().map(Nested)),
        }
    }
}

impl Serialize for Signal<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Bits(bits) => Nested::new(bits).serialize(serializer),
            Self::Symbols(symbols) => Nested::new(symbols).serialize(serializer),
            Self::Codewords(codewords) => Nested::new(codewords).serialize(serializer),
        }
    }
}
