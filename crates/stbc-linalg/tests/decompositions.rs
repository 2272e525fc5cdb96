//! Whichever back end is built must reproduce the matrix that it decomposed.

use ndarray::{Array1, Array2, array};
use num_complex::Complex64;
use stbc_linalg::{adjoint, eigh, norm, svd};

fn scrambled(rows: usize, columns: usize) -> Array2<Complex64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| {
        let t = (7 * i * i + 3 * j * j + 5 * i * j + 1) as f64;
        Complex64::new(t.sin(), (1.7 * t).cos())
    })
}

fn complex(values: &[f64]) -> Array1<Complex64> {
    values.iter().map(Complex64::from).collect()
}

#[test]
fn svd_reconstructs_every_shape() {
    for (rows, columns) in [(1, 1), (1, 4), (4, 1), (5, 3), (3, 5), (40, 40), (0, 3), (3, 0)] {
        let a = scrambled(rows, columns);
        let d = svd(a.view());
        let product = (&d.u * &complex(&d.values)).dot(&adjoint(d.v.view()));
        assert!(norm(&(product - &a)) < 1e-12, "{rows} x {columns}");
        let identity = Array2::<Complex64>::eye(d.values.len());
        assert!(norm(&(adjoint(d.u.view()).dot(&d.u) - identity)) < 1e-12);
        assert!(d.values.is_sorted_by(|a, b| a >= b));
    }
}

#[test]
fn rank_of_a_product_is_its_inner_dimension() {
    let a = scrambled(9, 3).dot(&scrambled(3, 7));
    assert_eq!(svd(a.view()).rank(1e-11), 3);
}

#[test]
fn eigh_reconstructs_a_complex_matrix() {
    let a = scrambled(6, 6);
    let a = &a + &adjoint(a.view());
    let e = eigh(a.view());
    assert!(norm(&(a.dot(&e.vectors) - &e.vectors * &complex(&e.values))) < 1e-12);
    assert!(e.values.is_sorted());
}

#[test]
fn eigh_finds_the_golden_ratio() {
    let e = eigh(array![[1.0, 1.0], [1.0, 0.0]].view());
    assert!((e.values[1] - (1.0 + 5f64.sqrt()) / 2.0).abs() < 1e-14);
}

#[test]
fn svd_is_accurate_on_large_matrices_with_repeated_singular_values() {
    for (rows, rank) in [(185, 92), (205, 102), (225, 128), (230, 115)] {
        let step = std::f64::consts::PI / rows as f64;
        let cosine = |(i, j)| (step * (i as f64 + 0.5) * j as f64).cos();
        let basis = Array2::from_shape_fn((rows, rank), cosine);
        let a = basis.dot(&basis.t());
        let d = svd(a.view());
        let error = norm(&((&d.u * &Array1::from(d.values)).dot(&d.v.t()) - &a)) / norm(&a);
        assert!(error < 1e-12, "{rows} rows of rank {rank}: {error}");
    }
}
