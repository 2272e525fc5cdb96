//! Signals from `.npy`, `.npz`, `.mat` and text.

use super::{MAX_ENTRIES, table};
use crate::array::{Class, Variable};
use crate::source::{self, Content};
use crate::{Error, design_arrays, shape_text, source_file};
use ndarray::{Array2, Array3, ArrayD, Axis};
use num_complex::Complex64;
use std::path::Path;

/// Whether a variable could be a signal, and is not a setting beside one.
fn is_array(variable: &Variable) -> bool {
    matches!(variable.class, Class::Numbers | Class::Cells) && variable.shape.iter().any(|&n| n > 1)
}

/// The matrices of a file, and the name of the variable that held them.
fn read_matrices(path: &Path, name: &str) -> Result<(Array3<Complex64>, String), Error> {
    source::read(path, |content| match content {
        Content::Text(text) => {
            let stack = table::parse(&text, false)?.insert_axis(Axis(0));
            Ok((stack.into_dimensionality().expect("a table has two axes"), String::new()))
        }
        Content::Arrays(mut archive, named) => {
            let index = archive.choose(named.as_deref(), name, is_array)?;
            let matrices = design_arrays::matrices(&mut archive, index, MAX_ENTRIES)?;
            Ok((matrices, archive.variables.swap_remove(index).name))
        }
    })
}

/// Reads the channels H as frames × N × Nr, and the received Y as frames × T × Nr.
///
/// NumPy files have the frames first, and MATLAB files have them last or in cells. A single
/// matrix, which may also be text, is one frame. In a file of several variables, `H` and `Y`
/// are read, so the two paths may be the same.
///
/// # Errors
/// If a file cannot be read or has no such array of up to 2²⁷ entries, or both paths lead
/// to one array.
pub fn read_recording(
    channels: impl AsRef<Path>,
    received: impl AsRef<Path>,
) -> Result<(Array3<Complex64>, Array3<Complex64>), Error> {
    let (channels, received) = (channels.as_ref(), received.as_ref());
    let ((h, h_name), (y, y_name)) = (read_matrices(channels, "H")?, read_matrices(received, "Y")?);
    let [h_file, y_file] = [channels, received].map(|path| source_file(path).canonicalize().ok());
    if h_file.is_some() && (h_file, h_name) == (y_file, y_name) {
        return Err(Error::Format("this gives one array for both H and Y".into()).in_file(received));
    }
    Ok((h, y))
}

fn numbers(content: Content, name: &str, are_bits: bool) -> Result<ArrayD<Complex64>, Error> {
    match content {
        Content::Text(text) => table::parse(&text, are_bits),
        Content::Arrays(mut archive, named) => {
            let index = archive.choose(named.as_deref(), name, is_array)?;
            archive.numbers(index, MAX_ENTRIES)
        }
    }
}

/// The number of frames in a matrix with a row for each, or in one long row or column.
fn count_frames(shape: &[usize], width: usize, what: &str) -> Result<usize, Error> {
    let cause = match *shape {
        [rows, columns] if columns == width => return Ok(rows),
        [length] | [length, 1] | [1, length] => match length.checked_rem(width) {
            Some(0) => return Ok(length / width),
            _ => format!("there are {length} {what}, which is not a whole number of frames"),
        },
        _ => format!("the {what} are {}, not frames × {width} or one vector", shape_text(shape)),
    };
    Err(Error::Format(format!("{cause}; a frame takes {width}")))
}

/// Converts each number, and names the first that `convert` refuses.
fn frames_of<T>(
    numbers: impl Iterator<Item = f64>,
    (frames, width): (usize, usize),
    (what, rule): (&str, &str),
    convert: impl Fn(f64) -> Option<T>,
) -> Result<Array2<T>, Error> {
    let convert = |(i, number): (usize, f64)| {
        convert(number).ok_or_else(|| {
            let (frame, place, number) =
                (i / width + 1, i % width + 1, crate::symbolic::exact(number));
            Error::Format(format!("{what} {place} of frame {frame} is {number}; {rule}"))
        })
    };
    let entries = numbers.enumerate().map(convert).collect::<Result<_, _>>()?;
    Ok(Array2::from_shape_vec((frames, width), entries).expect("the frames were counted"))
}

/// Reads real symbols as frames × K, where K is `per_frame`.
///
/// The file has a row for each frame, or one vector. It may hold K/2 complex symbols
/// `x₁ + i·x₂`, … in place of K real ones. In a file of several variables, `symbols` is read.
///
/// # Errors
/// If the file cannot be read, the shape does not fit, or a symbol is not a whole number.
pub fn read_symbols(path: impl AsRef<Path>, per_frame: usize) -> Result<Array2<i32>, Error> {
    source::read(path.as_ref(), |content| {
        let array = numbers(content, "symbols", false)?;
        // No point of a square QAM is real, so the values tell which kind these are.
        let parts = if array.iter().any(|z| z.im != 0.0) { 2 } else { 1 };
        if !per_frame.is_multiple_of(parts) {
            let cause = format!("the symbols are complex, but a frame takes {per_frame} real ones");
            return Err(Error::Format(cause));
        }
        let what = if parts == 2 { "complex symbols" } else { "real symbols" };
        let frames = count_frames(array.shape(), per_frame / parts, what)?;
        let reals = array.iter().flat_map(|z| [z.re, z.im].into_iter().take(parts));
        let rule = "symbols are odd whole numbers such as -3, -1, 1 and 3, without scaling";
        // A constellation that was scaled and scaled back is off by rounding.
        let whole =
            |x: f64| ((x - x.round()).abs() < 1e-4 && x.abs() < 1e9).then(|| x.round() as i32);
        frames_of(reals, (frames, per_frame), ("real symbol", rule), whole)
    })
}

/// Reads bits as frames × `per_frame`.
///
/// The file has a row for each frame, or one vector. In a file of several variables, `bits`
/// is read.
///
/// # Errors
/// If the file cannot be read, the shape does not fit, or a value is not 0 or 1.
pub fn read_bits(path: impl AsRef<Path>, per_frame: usize) -> Result<Array2<u8>, Error> {
    source::read(path.as_ref(), |content| {
        let array = numbers(content, "bits", true)?;
        if array.iter().any(|z| z.im != 0.0) {
            return Err(Error::Format("these are complex numbers; bits are 0 and 1".into()));
        }
        let shape = (count_frames(array.shape(), per_frame, "bits")?, per_frame);
        let bit = |x: f64| (x == 0.0 || x == 1.0).then_some(x as u8);
        frames_of(array.iter().map(|z| z.re), shape, ("bit", "bits are 0 and 1"), bit)
    })
}
