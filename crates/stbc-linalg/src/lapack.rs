//! The LAPACK back end.

use crate::{Eigen, Entry, Svd, adjoint};
use ndarray::{Array2, ArrayView2, ShapeBuilder};
use ndarray_linalg::{EighInto, JobSvd, Lapack, SVDDCInto, UPLO};

pub trait Field: Lapack<Real = f64> {}
impl<T: Lapack<Real = f64>> Field for T {}

/// Given a row-major complex matrix, `eigh` returns the eigenvectors of its transpose.
fn column_major<T: Entry>(a: ArrayView2<T>) -> Array2<T> {
    Array2::from_shape_fn(a.raw_dim().f(), |index| a[index])
}

pub fn svd<T: Entry>(a: ArrayView2<T>) -> Option<Svd<T>> {
    let (u, values, vh) = column_major(a).svddc_into(JobSvd::Some).ok()?;
    Some(Svd { u: u?, values: values.to_vec(), v: adjoint(vh?.view()) })
}

pub fn eigh<T: Entry>(a: ArrayView2<T>) -> Option<Eigen<T>> {
    let (values, vectors) = column_major(a).eigh_into(UPLO::Lower).ok()?;
    Some(Eigen { values: values.to_vec(), vectors })
}
