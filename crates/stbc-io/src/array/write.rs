//! Arrays as the bytes of `.npy`, `.npz` and `.mat` files.

use super::{mat, npy};
use crate::Error;
use ndarray::ArrayViewD;
use num_complex::Complex64;
use std::io::{self, Write};

/// A type of entry that files can hold.
pub trait Stored: Copy {
    /// NumPy's name for the type.
    const DESCR: &str;
    const IS_COMPLEX: bool = false;
    fn append_to(self, bytes: &mut Vec<u8>);
    fn parts(self) -> [f64; 2];
}

impl Stored for u8 {
    const DESCR: &str = "|u1";
    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.push(self);
    }
    fn parts(self) -> [f64; 2] {
        [self.into(), 0.0]
    }
}

impl Stored for i32 {
    const DESCR: &str = "<i4";
    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_le_bytes());
    }
    fn parts(self) -> [f64; 2] {
        [self.into(), 0.0]
    }
}

impl Stored for Complex64 {
    const DESCR: &str = "<c16";
    const IS_COMPLEX: bool = true;
    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.re.to_le_bytes());
        bytes.extend(self.im.to_le_bytes());
    }
    fn parts(self) -> [f64; 2] {
        [self.re, self.im]
    }
}

/// An `.npy` file of version 1, in C order.
pub fn npy<T: Stored>(array: ArrayViewD<T>) -> Vec<u8> {
    let lengths: Vec<String> = array.shape().iter().map(usize::to_string).collect();
    let shape = lengths.join(", ") + if lengths.len() == 1 { "," } else { "" };
    let header =
        format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({shape}), }}", T::DESCR);
    // The data starts on a multiple of 64 bytes.
    let width = (header.len() + 11).next_multiple_of(64) - 11;
    let header = format!("{header:width$}\n");
    let length = (header.len() as u16).to_le_bytes();
    let mut bytes = [npy::MAGIC, &[1, 0], &length, header.as_bytes()].concat();
    bytes.reserve(array.len() * size_of::<T>());
    array.iter().for_each(|entry| entry.append_to(&mut bytes));
    bytes
}

/// An `.npz` file of named `.npy` files.
pub fn npz(members: &[(&str, Vec<u8>)]) -> Result<Vec<u8>, Error> {
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let name = format!("{name}.npy");
        let (mut entry, config) = zip.new_file(name.as_str()).start().map_err(io::Error::other)?;
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes)?;
        let (_, descriptor) = writer.finish().map_err(io::Error::other)?;
        entry.finish(descriptor).map_err(io::Error::other)?;
    }
    Ok(zip.finish().map_err(io::Error::other)?)
}

/// The header of a MAT-file, to which [`mat_variable`] appends.
pub fn mat_header() -> Vec<u8> {
    [format!("{:116}", "MATLAB 5.0 MAT-file, written by stbc").as_bytes(), &[0; 8], b"\0\x01IM"]
        .concat()
}

/// Appends a matrix of doubles, the class that MATLAB computes in.
pub fn mat_variable<T: Stored>(
    bytes: &mut Vec<u8>,
    name: &str,
    array: ArrayViewD<T>,
) -> Result<(), Error> {
    const INT8: u32 = 1;
    const INT32: u32 = 5;
    const UINT32: u32 = 6;
    const DOUBLE: u32 = 9;
    const DOUBLE_CLASS: u32 = 6;
    fn element(bytes: &mut Vec<u8>, kind: u32, length: usize, data: impl Iterator<Item = u8>) {
        bytes.extend([kind, length as u32].into_iter().flat_map(u32::to_le_bytes));
        bytes.extend(data);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
    }

    let parts = 1 + usize::from(T::IS_COMPLEX);
    let padded = [4 * array.ndim(), name.len()].map(|length| 8 + length.next_multiple_of(8));
    let length = 16 + padded[0] + padded[1] + parts * (8 + 8 * array.len());
    if length > i32::MAX as usize {
        return Err(Error::Format("a variable in a .mat file holds up to 2 GiB; use .npy".into()));
    }
    bytes.reserve(8 + length);
    element(bytes, mat::MATRIX, length, std::iter::empty());
    let flags = DOUBLE_CLASS | if T::IS_COMPLEX { mat::IS_COMPLEX } else { 0 };
    element(bytes, UINT32, 8, [flags, 0].into_iter().flat_map(u32::to_le_bytes));
    let lengths = array.shape().iter().flat_map(|&length| (length as u32).to_le_bytes());
    element(bytes, INT32, 4 * array.ndim(), lengths);
    element(bytes, INT8, name.len(), name.bytes());
    for part in 0..parts {
        let by_column = array.t().into_iter().flat_map(|entry| entry.parts()[part].to_le_bytes());
        element(bytes, DOUBLE, 8 * array.len(), by_column);
    }
    Ok(())
}
