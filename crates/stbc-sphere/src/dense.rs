//! From a dense system to the triangular form that the tree search takes.

use crate::lanes::{Pattern, Problem, Searcher};
use crate::{Effort, Error, MAX_LEVELS, Search, check_size, exhaustive};
use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};

/// A column depends on the earlier ones if no more than this share of it is left.
const DEPENDENT: f64 = 1e-14;

/// A closest point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The symbols. One whose column is zero is given as +1.
    pub point: Vec<i32>,
    /// `‖y − A·x‖²`.
    pub distance: f64,
    /// The work that it took.
    pub effort: Effort,
}

/// The `x ∈ {±1, ±3, …, ±(levels − 1)}ⁿ` that minimises `‖y − A·x‖²`, for an m × n `A` of any rank.
///
/// # Errors
/// If the shapes disagree, an entry is not finite, `levels` is odd or out of
/// range, or the search would take more than [`MAX_STEPS`](crate::MAX_STEPS).
pub fn closest_point(
    a: ArrayView2<f64>,
    y: ArrayView1<f64>,
    levels: u32,
    search: Search,
) -> Result<Solution, Error> {
    closest_point_until(a, y, levels, search, &|| false)
}

/// [`closest_point`], which gives up within a millisecond or so once `stop` returns true.
///
/// # Errors
/// As for [`closest_point`], and [`Error::Stopped`].
pub fn closest_point_until(
    a: ArrayView2<f64>,
    y: ArrayView1<f64>,
    levels: u32,
    search: Search,
    stop: &dyn Fn() -> bool,
) -> Result<Solution, Error> {
    validate(a, y, levels)?;
    // Squares stay in range whatever the caller's units are.
    let scale = a.iter().chain(&y).fold(f64::MIN_POSITIVE, |largest, v| largest.max(v.abs()));
    let (unit_a, unit_y) = (&a / scale, &y / scale);
    let (point, effort) = match search {
        Search::Exhaustive => exhaustive::search(unit_a.view(), unit_y.view(), levels, stop)?,
        _ => tree_search(unit_a.view(), unit_y.view(), levels, search == Search::Sphere, stop)?,
    };
    let distance = exhaustive::distance(a, y, &point);
    Ok(Solution { point, distance, effort })
}

fn validate(a: ArrayView2<f64>, y: ArrayView1<f64>, levels: u32) -> Result<(), Error> {
    let cause = if a.nrows() != y.len() {
        format!("the matrix has {} rows, but the target has {} entries", a.nrows(), y.len())
    } else if !a.iter().chain(&y).all(|value| value.is_finite()) {
        "the system has an entry that is NaN or infinite".into()
    } else if levels % 2 == 1 || !(2..=MAX_LEVELS).contains(&levels) {
        format!("the alphabet has {levels} levels; use an even number from 2 to {MAX_LEVELS}")
    } else {
        return Ok(());
    };
    Err(Error::Problem(cause))
}

/// Reflects `[A y]` into staircase form. Returns each column's pivot row, if it has one.
fn triangularise(system: &mut Array2<f64>) -> Vec<Option<usize>> {
    let mut row = 0;
    let mut pivots = Vec::new();
    for column in 0..system.ncols() - 1 {
        let whole = system.column(column).dot(&system.column(column)).sqrt();
        let mut mirror = system.slice(s![row.., column]).to_owned();
        let left = mirror.dot(&mirror).sqrt();
        // The floor keeps a pivot's square, and the squares of quotients by it, in range.
        if left <= (DEPENDENT * whole).max(1e-140) {
            pivots.push(None);
            continue;
        }
        mirror[0] += left.copysign(mirror[0]);
        let half_square = left * mirror[0].abs();
        for mut later in system.slice_mut(s![row.., column..]).columns_mut() {
            let along = later.dot(&mirror) / half_square;
            later.scaled_add(-along, &mirror);
        }
        pivots.push(Some(row));
        row += 1;
    }
    pivots
}

fn tree_search(
    a: ArrayView2<f64>,
    y: ArrayView1<f64>,
    levels: u32,
    prune: bool,
    stop: &dyn Fn() -> bool,
) -> Result<(Vec<i32>, Effort), Error> {
    let mut point = vec![1; a.ncols()];
    let is_seen = |&k: &usize| !prune || a.column(k).iter().any(|&value| value != 0.0);
    let seen: Vec<usize> = (0..a.ncols()).filter(is_seen).collect();
    let n = seen.len();
    if n == 0 {
        return Ok((point, Effort::default()));
    }
    // The symbol that is decided first is the last column of the triangle.
    let reversed: Vec<usize> = seen.iter().rev().copied().collect();
    let mut system = a.select(Axis(1), &reversed);
    system.push_column(y).expect("the shapes were checked");
    let pivots = triangularise(&mut system);
    let blind = pivots.iter().rev().take_while(|pivot| pivot.is_none()).count();
    check_size(n, if prune { blind } else { n - 1 }, levels)?;

    let mut pattern = Pattern::default();
    let mut values = vec![0.0; 2 * n];
    for (depth, pivot) in pivots.iter().rev().enumerate() {
        let Some(row) = pivot.map(|row| system.row(row)) else {
            pattern.push([]);
            continue;
        };
        let diagonal = row[n - 1 - depth];
        values[depth] = diagonal * diagonal;
        values[n + depth] = row[n] / diagonal;
        values.extend((0..depth).map(|earlier| row[n - 1 - earlier] / diagonal));
        pattern.push(0..depth);
    }
    let mut searcher = Searcher::new(0.0, n, levels, prune);
    let (pattern, values, patience) = (&pattern, &values[..], f32::INFINITY);
    searcher.search(Problem { pattern, values, live: true, tolerance: 0.0, patience }, stop)?;
    for (&k, &value) in seen.iter().zip(searcher.point()) {
        point[k] = value as i32;
    }
    Ok((point, searcher.take_effort(true)))
}
