//! Where linear forms come near zero on the non-zero integer points of a box `|aᵢ| ≤ bound`.
//!
//! The search meets in the middle: it sorts the sums of each half of the symbols, so it visits
//! about the square root of the number of points.

use crate::{
    TOLERANCE,
    subspace::{Generic, disjoint_parts},
};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};
use stbc_linalg::norm;

/// The most sums in one half, which is 32 MiB.
const MAX_HALF: f64 = (1 << 21) as f64;
/// The most points at which several forms are evaluated together, roughly.
const MAX_CLOSE_PAIRS: f64 = 1e5;
/// A form this small is zero as far as the search for a witness can tell.
const ROOT: f64 = 1e-12;
/// Among more points than this, a form can come within `ROOT` of zero by chance.
const MAX_POINTS_PER_FORM: f64 = 1e9;

#[derive(Clone, Debug)]
pub struct Nearest {
    /// A lower bound on `‖F·a‖`, unless the search stopped at a root.
    pub distance: f64,
    /// The point that attains it, if one does.
    pub point: Option<Vec<i32>>,
}

/// The number of points in the box, zero included.
pub fn points(dimension: usize, bound: i32) -> f64 {
    f64::from(2 * bound + 1).powi(dimension as i32)
}

/// The point of the box with this index. The first coordinate runs fastest.
pub fn point(mut index: u64, dimension: usize, bound: i32) -> impl Iterator<Item = i32> {
    let base = 2 * bound as u64 + 1;
    (0..dimension).map(move |_| {
        let digit = index % base;
        index /= base;
        digit as i32 - bound
    })
}

/// The form's value at every point of the box, by index.
pub fn values(form: ArrayView1<f64>, bound: i32) -> Vec<f64> {
    form.iter().fold(vec![0.0], |sums, &f| {
        (-bound..=bound).flat_map(|a| sums.iter().map(move |s| s + f * f64::from(a))).collect()
    })
}

pub fn to_vector(point: &[i32]) -> Array1<f64> {
    point.iter().map(|&a| f64::from(a)).collect()
}

fn sorted_values(form: ArrayView1<f64>, bound: i32) -> Vec<(f64, u64)> {
    let mut sums: Vec<(f64, u64)> = values(form, bound).into_iter().zip(0..).collect();
    sums.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    sums
}

/// The least `‖F·a‖` for orthonormal forms F, one to a row, or `None` if the box is too large.
pub fn nearest(forms: ArrayView2<f64>, bound: i32) -> Option<Nearest> {
    let (count, dimension) = forms.dim();
    let half = dimension / 2;
    if points(dimension - half, bound) > MAX_HALF {
        return None;
    }
    // No unit combination of the forms exceeds ‖F·a‖, so only points where it is small matter.
    let probe = Generic::new().direction(count).dot(&forms);
    let left = sorted_values(probe.slice(s![..half]), bound);
    let right = sorted_values(probe.slice(s![half..]), bound);
    let ceiling = (MAX_CLOSE_PAIRS * f64::from(bound) / points(dimension, bound)).min(1.0);
    let mut best = Nearest { distance: ceiling, point: None };
    let mut first = 0;
    for &(sum, i) in &left {
        while right.get(first).is_some_and(|other| other.0 < sum - best.distance) {
            first += 1;
        }
        for &(other, j) in &right[first..] {
            if other > sum + best.distance {
                break;
            }
            let negated = point(j, dimension - half, bound).map(|a| -a);
            let a: Vec<i32> = point(i, half, bound).chain(negated).collect();
            let distance = norm(&forms.dot(&to_vector(&a)));
            if distance < best.distance && a.iter().any(|&a| a != 0) {
                best = Nearest { distance, point: Some(a) };
                if distance <= ROOT {
                    return Some(best);
                }
            }
        }
    }
    Some(best)
}

/// A small point where the forms vanish, and not by chance. They are an orthonormal basis.
pub fn root(forms: &Array2<f64>, bound: i32) -> Option<Vec<i32>> {
    let mut parts = disjoint_parts(forms, TOLERANCE);
    parts.retain(|(symbols, forms)| forms.nrows() < symbols.len());
    parts.sort_by_key(|(symbols, _)| symbols.len());
    let (symbols, values) = parts.iter().find_map(|(symbols, forms)| {
        if forms.nrows() == 0 {
            return Some((symbols, vec![1; symbols.len()]));
        }
        let telling = MAX_POINTS_PER_FORM.powi(forms.nrows() as i32);
        let bounds = (1..=bound).take_while(|&b| points(symbols.len(), b) <= telling);
        let mut found = bounds.map_while(|b| nearest(forms.view(), b));
        Some((symbols, found.find(|nearest| nearest.distance <= ROOT)?.point?))
    })?;
    let mut a = vec![0; forms.nrows()];
    symbols.iter().zip(values).for_each(|(&k, value)| a[k] = value);
    Some(a)
}

/// The first `most` non-zero points by rising `Σ|aᵢ|`, one of each pair `±a`.
pub fn smallest(dimension: usize, bound: i32, most: usize) -> Vec<Vec<i32>> {
    let mut found = vec![vec![0i32; dimension]];
    let mut next = 0;
    // Each point has one parent: the point with its last non-zero entry one nearer to zero.
    while next < found.len() && found.len() <= most {
        let parent = found[next].clone();
        let last = parent.iter().rposition(|&a| a != 0);
        let grown = last.filter(|&k| parent[k].abs() < bound).map(|k| (k, parent[k].signum()));
        let signs: &[i32] = if last.is_some() { &[1, -1] } else { &[1] };
        let fresh = (last.map_or(0, |k| k + 1)..dimension)
            .flat_map(|k| signs.iter().map(move |&sign| (k, sign)));
        for (k, step) in fresh.chain(grown) {
            let mut child = parent.clone();
            child[k] += step;
            found.push(child);
        }
        next += 1;
    }
    found.into_iter().skip(1).take(most).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subspace::span;
    use std::collections::HashSet;

    #[test]
    fn meeting_in_the_middle_agrees_with_brute_force() {
        let mut generic = Generic::new();
        for (count, dimension, bound) in [(1, 2, 7), (1, 3, 3), (1, 6, 3), (2, 5, 3), (3, 7, 1)] {
            let forms = Array2::from_shape_simple_fn((dimension, count), || generic.real());
            let forms = span(forms.view(), 1e-9).reversed_axes();
            let brute = (0..points(dimension, bound) as u64 / 2)
                .map(|i| point(i, dimension, bound).collect::<Vec<_>>())
                .map(|a| norm(&forms.dot(&to_vector(&a))))
                .fold(f64::INFINITY, f64::min);
            let found = nearest(forms.view(), bound).unwrap().distance;
            assert!((found - brute).abs() < 1e-14, "{found} against {brute}");
        }
    }

    #[test]
    fn small_points_cover_the_box_once_and_in_order() {
        let all = smallest(4, 2, usize::MAX);
        let both_signs = all.iter().flat_map(|a| [a.clone(), a.iter().map(|a| -a).collect()]);
        assert_eq!((all.len(), both_signs.collect::<HashSet<_>>().len()), (312, 624));
        assert!(all.is_sorted_by_key(|a| a.iter().map(|a| a.abs()).sum::<i32>()));
        assert!(all.iter().flatten().all(|a| a.abs() <= 2));
    }
}
