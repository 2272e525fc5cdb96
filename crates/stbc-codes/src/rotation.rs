//! Full-diversity rotations of the integer lattice.
//!
//! Take a symmetric integer matrix M whose characteristic polynomial is
//! irreducible with discriminant D, and let the rows of Q be its unit
//! eigenvectors. For a non-zero integer vector a, the product of the entries of
//! Qa is `det[a, Ma, …]/√D` up to sign, and that determinant is a non-zero
//! integer. So M certifies a product distance of at least `1/√D`.

use crate::Error;
use ndarray::{Array2, ArrayView2};

/// How far `Q·Qᵀ` may be from the identity, which admits entries typed to four digits.
const ORTHOGONALITY: f64 = 1e-3;

/// A real orthogonal λ × λ matrix Q, applied to a group of symbols as `z = Q·x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rotation {
    matrix: Array2<f64>,
}

/// Lower triangles found by search, a row to a word, with `+` for 1, `-` for −1 and `.` for 0.
/// In the other dimensions 2λ + 1 is prime and the cyclotomic matrix is as good.
fn searched(dimension: usize) -> Option<&'static str> {
    Some(match dimension {
        4 => ". .. .+. +.++",
        6 => ". +. .+. ..+. .+.+- .-..+.",
        7 => ". .+ .++ .... ...-. -.-+.. ..+....",
        8 => ". .. ... ..+. ...+. ++.... ....-.. +...-...",
        10 => ". +. .+. ..+. .+... ....+. ....+.. ......+. ......+.- ........+.",
        12 => {
            ". +. .+. ..+. ...+. ....+. ....+.. ......+. .....+... ........+. .........+. \
             ........+..."
        }
        13 => {
            ". +. .+. ..+. ..+.. ....+. .....+. ......+. .......+. ........+. .........+. \
             ..........+. ...........+-"
        }
        16 => {
            ". +. .-. ..+. ...+. ....+. .....+. .....+.. +........ .......+.. .........+. \
             ..........+. ...........+. ............+. .............+. ..............-."
        }
        _ => return None,
    })
}

impl Rotation {
    /// The largest dimension with a built-in rotation.
    pub const MAX_CERTIFIED: usize = 16;

    /// A rotation of your own. Nothing is assumed about its diversity.
    ///
    /// # Errors
    /// Unless the matrix is square, finite, and orthogonal to three decimal places.
    pub fn new(matrix: Array2<f64>) -> Result<Self, Error> {
        let (rows, columns) = matrix.dim();
        let limit = crate::Design::MAX_TX_ANTENNAS;
        if rows != columns || !(1..=limit).contains(&rows) {
            return Err(Error::Rotation(format!(
                "the rotation is {rows} × {columns}; it must be square, of size 1 to {limit}"
            )));
        }
        let excess = matrix.dot(&matrix.t()) - Array2::<f64>::eye(rows);
        match excess.indexed_iter().find(|(_, e)| e.is_nan() || e.abs() > ORTHOGONALITY) {
            Some(((i, j), e)) => Err(Error::Rotation(format!(
                "the rotation is not orthogonal: entry ({}, {}) of Q·Qᵀ is off by {e:.1e}; \
                 give orthonormal rows to four digits or more",
                i + 1,
                j + 1
            ))),
            None => Ok(Self { matrix }),
        }
    }

    /// The built-in full-diversity rotation.
    ///
    /// Its rows are the eigenvectors of [`Rotation::certificate`] by rising
    /// eigenvalue, each with a positive first entry.
    ///
    /// # Errors
    /// Unless `dimension` is 1 to 16.
    pub fn certified(dimension: usize) -> Result<Self, Error> {
        let generator = Self::certificate(dimension)?.mapv(f64::from);
        let vectors = stbc_linalg::eigh(generator.view()).vectors;
        let entry = |(i, j)| vectors[[j, i]] * vectors[[0, i]].signum();
        Ok(Self { matrix: Array2::from_shape_fn((dimension, dimension), entry) })
    }

    /// The symmetric integer matrix that proves the built-in rotation fully diverse.
    ///
    /// # Errors
    /// Unless `dimension` is 1 to 16.
    pub fn certificate(dimension: usize) -> Result<Array2<i32>, Error> {
        if !(1..=Self::MAX_CERTIFIED).contains(&dimension) {
            return Err(Error::Rotation(format!(
                "there is no built-in rotation of size {dimension}; \
                 use groups of 1 to {} symbols, or supply a rotation",
                Self::MAX_CERTIFIED
            )));
        }
        let rows: Option<Vec<&str>> = searched(dimension).map(|rows| rows.split(' ').collect());
        Ok(Array2::from_shape_fn((dimension, dimension), |(i, j)| match &rows {
            Some(rows) => match rows[i.max(j)].as_bytes()[i.min(j)] {
                b'+' => 1,
                b'-' => -1,
                _ => 0,
            },
            None => -i32::from(i.abs_diff(j) == 1 || i + j == 0),
        }))
    }

    /// The rotation Qᵀ. That of a good rotation is in general a poor one.
    pub fn transposed(&self) -> Self {
        Self { matrix: self.matrix.t().to_owned() }
    }

    /// λ, the number of symbols that it mixes.
    pub fn dimension(&self) -> usize {
        self.matrix.nrows()
    }

    /// The matrix Q.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.matrix.view()
    }
}
