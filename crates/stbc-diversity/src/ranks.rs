//! The rank and determinant of `M(a) = Σ aₖ·Mₖ` at every non-zero integer point of a box.

use crate::{
    TOLERANCE,
    budget::Budget,
    lattice::{Nearest, point, points, values},
    subspace::{abreast, combine, components, hermitian_part, to_real},
};
use ndarray::{ArrayView1, ArrayView3, Axis, s};
use num_complex::Complex64;
use stbc_linalg::{adjoint, norm, svd};

/// The most sums of the first symbols that are tabulated, which keeps the table in cache.
const MAX_TABLE: f64 = 4096.0;
/// The error of a unit form at a unit vector.
const FORM_ROUNDING: f64 = 1e-14;

/// The worst point: that of least rank, or at full rank that of least determinant.
#[derive(Clone, Debug)]
pub struct Scan {
    pub point: Vec<i32>,
    /// The number of singular values above the tolerance.
    pub rank: usize,
    /// `det(M(a)ᴴ·M(a))`.
    pub determinant: f64,
    /// The smallest singular value of `M(a)`.
    pub distance: f64,
}

impl Scan {
    pub fn at(matrices: ArrayView3<Complex64>, point: Vec<i32>) -> Self {
        let mut values = svd(combine(matrices, point.iter().map(|&a| a.into())).view()).values;
        values.resize(matrices.dim().2, 0.0);
        let rank = values.iter().filter(|&&s| s > TOLERANCE).count();
        let determinant = values.iter().map(|s| s * s).product();
        Self { point, rank, determinant, distance: values[values.len() - 1] }
    }

    pub fn worse(self, other: Self) -> Self {
        if (other.rank, other.determinant) < (self.rank, self.determinant) { other } else { self }
    }
}

/// Sets of symbols such that `Herm(Mᵢᴴ·Mₖ) = 0` across sets. Then `‖M(x)·h‖²` is a sum over sets.
/// Once the budget is spent, the remaining symbols count as coupled.
pub fn orthogonal_sets(matrices: ArrayView3<Complex64>, budget: &Budget) -> Vec<Vec<usize>> {
    components(matrices.dim().0, |i, k| budget.spent() || coupling(matrices, i, k) > TOLERANCE)
}

/// `‖Herm(Mᵢᴴ·Mₖ)‖`.
pub fn coupling(matrices: ArrayView3<Complex64>, i: usize, k: usize) -> f64 {
    let product = adjoint(matrices.index_axis(Axis(0), i)).dot(&matrices.index_axis(Axis(0), k));
    norm(&hermitian_part(product.view()))
}

/// The worst point of the box, or the first whose rank is `enough` or less.
/// It is `None` if the budget does not reach.
pub fn scan(
    matrices: ArrayView3<Complex64>,
    bound: i32,
    enough: usize,
    budget: &Budget,
) -> Option<Scan> {
    let (count, rows, columns) = matrices.dim();
    let nanoseconds = if (rows, columns) == (2, 2) { 2 } else { 10 + rows * columns * columns };
    if !budget.affords(points(count, bound) / 2.0 * nanoseconds as f64 * 1e-9) {
        return None;
    }
    let shape = [count, rows, bound as usize, enough].map(|n| n as f64);
    let inputs = shape.into_iter().chain(to_real(&abreast(matrices)));
    budget.scans.recall(inputs, || enumerate(matrices, bound, enough, budget))
}

fn enumerate(
    matrices: ArrayView3<Complex64>,
    bound: i32,
    enough: usize,
    budget: &Budget,
) -> Option<Scan> {
    let (count, rows, columns) = matrices.dim();
    let low = tabulated(count, bound);
    let sum = |part: ArrayView3<Complex64>, index: u64| -> Vec<Complex64> {
        let a = point(index, part.dim().0, bound).map(f64::from);
        combine(part, a).t().iter().copied().collect()
    };
    let (first, rest) = (matrices.slice(s![..low, .., ..]), matrices.slice(s![low.., .., ..]));
    let table: Vec<Complex64> =
        (0..points(low, bound) as u64).flat_map(|i| sum(first, i)).collect();

    // σ_min² ≥ det / σ_max^(2(N−1)), so a determinant above `safe` means full rank.
    let reach = f64::from(bound) * matrices.outer_iter().map(norm).sum::<f64>();
    let safe = (TOLERANCE * reach.powi(columns as i32 - 1)).powi(2);
    let mut worst = Scan::at(matrices, (0..count).map(|k| i32::from(k == 0)).collect());
    let mut work = vec![Complex64::ZERO; rows * columns];
    for (high, entries) in half_box(count, low, bound) {
        if budget.spent() {
            return None;
        }
        let offset = sum(rest, high);
        let mut limit = safe.max(worst.determinant * (1.0 - 1e-12));
        for (index, entry) in table.chunks_exact(rows * columns).take(entries).enumerate() {
            let determinant = match (entry, &offset[..]) {
                ([a, b, c, d], [e, f, g, h]) if rows == 2 => {
                    ((a + e) * (d + h) - (b + f) * (c + g)).norm_sqr()
                }
                _ => {
                    work.iter_mut().zip(entry).zip(&offset).for_each(|((w, a), b)| *w = a + b);
                    squared_volume(&mut work, rows)
                }
            };
            if determinant <= limit {
                let a = point(index as u64, low, bound).chain(point(high, count - low, bound));
                worst = worst.worse(Scan::at(matrices, a.collect()));
                if worst.rank <= enough {
                    return Some(worst);
                }
                limit = safe.max(worst.determinant * (1.0 - 1e-12));
            }
        }
    }
    Some(worst)
}

/// The least `Π |ℓⱼ(a)|` in the box, which is the determinant of a diagonal M.
pub fn least_product(forms: &[ArrayView1<f64>], bound: i32, budget: &Budget) -> Option<Nearest> {
    let count = forms[0].len();
    if !budget.affords(points(count, bound) * forms.len() as f64 * 2e-10) {
        return None;
    }
    let low = tabulated(count, bound);
    let tables: Vec<Vec<f64>> = forms.iter().map(|f| values(f.slice(s![..low]), bound)).collect();
    let mut least = Nearest { distance: f64::INFINITY, point: None };
    let mut ceiling = f64::INFINITY;
    for (high, entries) in half_box(count, low, bound) {
        if budget.spent() {
            return None;
        }
        let mut products = vec![1.0; entries];
        for (form, table) in forms.iter().zip(&tables) {
            let terms = point(high, count - low, bound).zip(form.slice(s![low..]));
            let offset: f64 = terms.map(|(a, f)| f64::from(a) * f).sum();
            products.iter_mut().zip(table).for_each(|(product, sum)| *product *= sum + offset);
        }
        for (index, product) in products.into_iter().enumerate() {
            if product.abs() >= ceiling {
                continue;
            }
            // Many points tie, and the one that looks least would be the one worst rounded.
            let a = point(index as u64, low, bound).chain(point(high, count - low, bound));
            let a: Vec<i32> = a.collect();
            let vector = crate::lattice::to_vector(&a);
            let noise = FORM_ROUNDING * norm(&vector);
            let highest: f64 = forms.iter().map(|form| form.dot(&vector).abs() + noise).product();
            if highest < ceiling {
                (ceiling, least) = (highest, Nearest { distance: product.abs(), point: Some(a) });
            }
        }
    }
    Some(least)
}

/// How many of the first symbols go in a table.
fn tabulated(count: usize, bound: i32) -> usize {
    (1..=count).take_while(|&n| points(n, bound) <= MAX_TABLE).count()
}

/// One of each pair `±a`: an index for the later symbols, and how much of the table goes with it.
fn half_box(count: usize, low: usize, bound: i32) -> impl Iterator<Item = (u64, usize)> {
    let (middle, table) = (points(count - low, bound) as u64 / 2, points(low, bound) as usize);
    (0..=middle).rev().map(move |high| (high, if high == middle { table / 2 } else { table }))
}

/// `det(MᴴM)` by Gram–Schmidt on the columns, which are laid end to end and overwritten.
/// It runs billions of times on tiny matrices, where a library call would cost more than the work.
fn squared_volume(mut columns: &mut [Complex64], rows: usize) -> f64 {
    let mut volume = 1.0;
    while let Some((column, later)) = columns.split_at_mut_checked(rows) {
        let length: f64 = column.iter().map(Complex64::norm_sqr).sum();
        if length == 0.0 {
            return 0.0;
        }
        volume *= length;
        for other in later.chunks_exact_mut(rows) {
            let overlap: Complex64 = column.iter().zip(&*other).map(|(a, b)| a.conj() * b).sum();
            let share = overlap / length;
            other.iter_mut().zip(&*column).for_each(|(b, a)| *b -= share * a);
        }
        columns = later;
    }
    volume
}
