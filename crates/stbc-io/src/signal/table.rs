//! Plain tables of numbers, which may be far longer than any typed matrix.

use crate::text::{check_comment, is_invisible, plain};
use crate::{Error, excerpt};
use ndarray::{ArrayD, IxDyn};
use num_complex::Complex64;

/// Takes `1-3j`, MATLAB's `1-3i` and NumPy's `(1-3j)`.
fn number(word: &str) -> Option<Complex64> {
    word.parse::<f64>().map(Complex64::from).ok().or_else(|| {
        // The complex parser alone would take `j` or `1+`.
        let is_whole = word.ends_with(['i', 'j']) && word.contains(|c: char| c.is_ascii_digit());
        word.parse().ok().filter(|_| is_whole)
    })
}

/// A matrix with a row for each line. With `are_bits`, `0110` is four numbers, and lines may
/// differ in length.
pub fn parse(text: &str, are_bits: bool) -> Result<ArrayD<Complex64>, Error> {
    let (mut entries, mut width, mut is_ragged) = (Vec::new(), None, false);
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (line, number_of_line) in lines.zip(1..) {
        let fault = |cause: String| Error::Format(format!("line {number_of_line}: {cause}"));
        let (line, comment) = line.split_at(line.find(['#', '%']).unwrap_or(line.len()));
        check_comment(comment).map_err(fault)?;
        let line: String = line.chars().filter(|&c| !is_invisible(c)).map(plain).collect();
        let line = line.trim_end_matches([' ', '\t', ',', ';']);
        // Beside semicolons or tabs, a comma between digits is most likely a decimal one.
        let is_decimal = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
        if line.contains([';', '\t']) && line.as_bytes().windows(3).any(is_decimal) {
            return Err(fault(
                "the commas are ambiguous; write a row to a line, and decimals as 0.5".into(),
            ));
        }
        let is_blank = |cell: &str| cell.trim().is_empty();
        if !line.is_empty() && line.split([',', ';']).any(is_blank) {
            return Err(fault("a cell is empty".into()));
        }
        let before = entries.len();
        for word in line.split(|c| " \t,;()[]\"".contains(c)).filter(|word| !word.is_empty()) {
            let is_run = are_bits && word.bytes().all(|digit| matches!(digit, b'0' | b'1'));
            if entries.len() + if is_run { word.len() } else { 1 } > super::MAX_ENTRIES {
                return Err(fault(format!("there are more than {} numbers", super::MAX_ENTRIES)));
            }
            if is_run {
                entries.extend(word.bytes().map(|digit| Complex64::from(f64::from(digit - b'0'))));
                continue;
            }
            let cause = || format!("{:?} is not a number; a heading starts with #", excerpt(word));
            entries.push(number(word).ok_or_else(|| fault(cause()))?);
        }
        let count = entries.len() - before;
        if count > 0 && *width.get_or_insert(count) != count {
            if !are_bits {
                let first = width.unwrap_or_default();
                return Err(fault(format!(
                    "there are {count} numbers, but the first row has {first}"
                )));
            }
            is_ragged = true;
        }
    }
    let width = width.ok_or_else(|| Error::Format("there are no numbers in this text".into()))?;
    let shape = if is_ragged { vec![entries.len()] } else { vec![entries.len() / width, width] };
    Ok(ArrayD::from_shape_vec(IxDyn(&shape), entries).expect("the rows have one length"))
}
