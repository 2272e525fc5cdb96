//! Forms that vanish at no integer point at all, however large the constellation.
//!
//! Let `f` be an eigenvector of a symmetric integer matrix M. The rational vectors orthogonal to
//! `f` form a subspace that M maps to itself. If the characteristic polynomial of M is
//! irreducible there is no such subspace but zero, so `f·a ≠ 0` for every integer `a ≠ 0`.

use crate::subspace::{Generic, Matrix, times, to_real};
use ndarray::{Array1, Array2, ArrayView1, ArrayView3, Axis};
use num_complex::Complex64;
use stbc_linalg::{eigh, norm};

/// The test of irreducibility takes 2^(λ−1) steps.
const MAX_DIMENSION: usize = 20;
/// With larger entries, some matrix would have an eigenvector near any given form.
const MAX_ENTRY: i32 = 1000;
/// How near the form must be to an eigenvector.
const MATCH: f64 = 1e-11;

/// Whether the matrix proves that the unit form vanishes at no non-zero integer point.
pub fn certifies(generator: &Array2<i32>, form: ArrayView1<f64>) -> bool {
    let size = form.len();
    let small = generator.iter().all(|m| (-MAX_ENTRY..=MAX_ENTRY).contains(m));
    if size > MAX_DIMENSION
        || generator.dim() != (size, size)
        || generator != generator.t()
        || !small
    {
        return false;
    }
    let eigen = eigh(generator.mapv(f64::from).view());
    let matches = |v: ArrayView1<f64>| norm(&(&form - &v * v.dot(&form))) <= MATCH;
    eigen.vectors.columns().into_iter().any(matches) && irreducible(&eigen.values)
}

/// The roots of a monic integer factor have integer power sums, so it is enough that no proper
/// subset of the roots does. A doubtful subset counts as a factor.
fn irreducible(roots: &[f64]) -> bool {
    let largest = roots.iter().fold(1.0, |m: f64, root| m.max(root.abs()));
    let integer_sum = |subset: u32, power: i32| {
        let chosen = roots.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
        let sum: f64 = chosen.map(|(_, root)| root.powi(power)).sum();
        (sum - sum.round()).abs() <= 1e-11 * largest.powi(power)
    };
    // Of two complementary factors, one lacks the last root.
    !(1..1 << (roots.len() - 1)).any(|subset| (1..=4).all(|power| integer_sum(subset, power)))
}

/// Looks for the integer matrix behind the rotation that these weights apply to their symbols.
pub fn generator(weights: ArrayView3<Complex64>, form: ArrayView1<f64>) -> Option<Array2<i32>> {
    let (size, _, tx_antennas) = weights.dim();
    if size > MAX_DIMENSION {
        return None;
    }
    // Where each channel coordinate carries one row q of the rotation, this is Σ c·q·qᵀ.
    let mut generic = Generic::new();
    let shape = (tx_antennas, 1);
    let probe =
        Matrix::from_shape_simple_fn(shape, || Complex64::new(generic.real(), generic.real()));
    let parts: Vec<Array1<f64>> = times(weights, &probe).outer_iter().map(to_real).collect();
    let gram = Array2::from_shape_fn((size, size), |(i, j)| parts[i].dot(&parts[j]));
    let q = eigh(gram.view()).vectors;
    // The matrix with these eigenvectors that maps axis i to axis j is rational if any such is.
    let pairs = (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).filter(|(i, j)| i != j);
    pairs
        .filter_map(|(i, j)| {
            let eigenvalues = &q.row(j) / &q.row(i);
            clear_denominators(&(&q * &eigenvalues.insert_axis(Axis(0))).dot(&q.t()))
        })
        .find(|generator| certifies(generator, form))
}

fn clear_denominators(matrix: &Array2<f64>) -> Option<Array2<i32>> {
    let whole = |x: f64| x.abs() <= MAX_ENTRY.into() && (x - x.round()).abs() <= 1e-6;
    let factor = (1..=MAX_ENTRY).map(f64::from).find(|d| matrix.iter().all(|x| whole(d * x)))?;
    Some(matrix.mapv(|x| (factor * x).round() as i32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn a_reducible_matrix_certifies_none_of_its_eigenvectors() {
        // The path on four vertices has (x² − x − 1)(x² + x − 1): irrational roots, yet factors.
        let path = array![[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]];
        let with_loop = &path + &Array2::from_diag(&array![0, 1, 0, 0]);
        for (matrix, expected) in [(path, false), (with_loop, true)] {
            for form in eigh(matrix.mapv(f64::from).view()).vectors.columns() {
                assert_eq!(certifies(&matrix, form), expected);
            }
            assert!(!certifies(&matrix, array![0.5, 0.5, 0.5, 0.5].view()));
        }
    }
}
