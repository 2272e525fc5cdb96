//! Removing or whitening interference.

use ndarray::{Array1, Array2, ArrayView2, Axis};

/// The symmetric matrix `I − U·diag(shrink)·Uᵀ`, for the left singular vectors
/// `U` of the interferers' columns `B`.
#[derive(Clone, Debug)]
pub struct Filter {
    directions: Array2<f64>,
    shrink: Array1<f64>,
}

impl Filter {
    /// The share of the largest singular value below which a direction is only rounding noise.
    pub const RANK_TOLERANCE: f64 = 1e-11;

    /// The projection onto the orthogonal complement of the span of `B`, whatever its rank.
    ///
    /// # Panics
    /// If an entry is not finite.
    pub fn projection(interferers: ArrayView2<f64>) -> Self {
        let svd = stbc_linalg::svd(interferers);
        let floor = Self::RANK_TOLERANCE * svd.values.first().unwrap_or(&0.0);
        let shrink = svd.values.iter().map(|&value| f64::from(value > floor)).collect();
        Self { directions: svd.u, shrink }
    }

    /// `(I + 2E·B·Bᵀ)^(−1/2)`: it turns noise of variance 1/2, plus interfering
    /// symbols of variance E, into white noise of variance 1/2.
    ///
    /// # Panics
    /// If an entry is not finite.
    pub fn whitening(interferers: ArrayView2<f64>, variance: f64) -> Self {
        let svd = stbc_linalg::svd(interferers);
        let shrink = |value: &f64| 1.0 - 1.0 / (value * (2.0 * variance).sqrt()).hypot(1.0);
        Self { directions: svd.u, shrink: svd.values.iter().map(shrink).collect() }
    }

    /// The filter times `columns`.
    ///
    /// # Panics
    /// Unless `columns` has as many rows as the interferers had.
    pub fn apply(&self, columns: ArrayView2<f64>) -> Array2<f64> {
        let along = self.directions.t().dot(&columns) * self.shrink.view().insert_axis(Axis(1));
        &columns - &self.directions.dot(&along)
    }
}
