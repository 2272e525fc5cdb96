//! The pure-Rust back end.

use crate::{Eigen, Entry, Svd};
use faer::{Mat, MatRef, Side, diag::DiagRef};
use ndarray::{Array2, ArrayView2};
use num_complex::ComplexFloat;

pub use faer::traits::ComplexField as Field;

pub const NAME: &str = "faer";

fn to_faer<T: Entry>(a: ArrayView2<T>) -> Mat<T> {
    Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]])
}

fn to_array<T: Entry>(a: MatRef<T>) -> Array2<T> {
    Array2::from_shape_fn(a.shape(), |(i, j)| a[(i, j)])
}

fn real_parts<T: Entry>(diagonal: DiagRef<T>) -> Vec<f64> {
    diagonal.column_vector().iter().map(|&s| ComplexFloat::re(s)).collect()
}

pub fn svd<T: Entry>(a: ArrayView2<T>) -> Option<Svd<T>> {
    let svd = to_faer(a).thin_svd().ok()?;
    Some(Svd { u: to_array(svd.U()), values: real_parts(svd.S()), v: to_array(svd.V()) })
}

pub fn eigh<T: Entry>(a: ArrayView2<T>) -> Option<Eigen<T>> {
    let eigen = to_faer(a).self_adjoint_eigen(Side::Lower).ok()?;
    Some(Eigen { values: real_parts(eigen.S()), vectors: to_array(eigen.U()) })
}
