//! Rotation matrices as text.

use crate::Error;
use ndarray::Array2;
use stbc_codes::Rotation;

pub(crate) fn rotation_from_text(text: &str) -> Result<Rotation, Error> {
    let number = |word: &str| {
        word.parse::<f64>().map_err(|_| Error::Format(format!("{word:?} is not a number")))
    };
    let row = |line: &str| {
        let words = line.split(|c: char| c.is_whitespace() || c == ',' || c == '[');
        words.filter(|word| !word.is_empty()).map(number).collect::<Result<Vec<f64>, Error>>()
    };
    let ends: &[char] = if text.matches('[').count() > 1 { &[']'] } else { &['\n', ';', ']'] };
    let mut rows = text.split(ends).map(row).collect::<Result<Vec<_>, _>>()?;
    rows.retain(|row| !row.is_empty());
    let size = rows.len();
    if let Some(i) = rows.iter().position(|row| row.len() != size) {
        let cause =
            format!("there are {size} rows, but row {} has {} numbers", i + 1, rows[i].len());
        return Err(Error::Format(format!("{cause}; a rotation is square")));
    }
    Ok(Rotation::new(Array2::from_shape_fn((size, size), |(i, j)| rows[i][j]))?)
}
