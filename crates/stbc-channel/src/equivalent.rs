//! The real-valued form of the channel (Section II).

use ndarray::{Array1, Array2, ArrayView2, ArrayView3};
use num_complex::Complex64;

/// The real parts of a matrix, column by column, and then its imaginary parts.
pub fn stack(matrix: ArrayView2<Complex64>) -> Array1<f64> {
    let columns = matrix.t();
    columns.iter().map(|z| z.re).chain(columns.iter().map(|z| z.im)).collect()
}

/// `G(H)`, of 2·T·Nr × K, whose column i is `stack(Aᵢ·H)`.
///
/// # Panics
/// Unless the weights are K × T × N and the channel is N × Nr.
pub fn equivalent_channel(
    weights: ArrayView3<Complex64>,
    channel: ArrayView2<Complex64>,
) -> Array2<f64> {
    let (symbols, delay, tx_antennas) = weights.dim();
    assert_eq!(channel.nrows(), tx_antennas, "the channel has a row for each transmit antenna");
    let half = delay * channel.ncols();
    let mut g = Array2::zeros((2 * half, symbols));
    for ((k, t, n), weight) in weights.indexed_iter().filter(|(_, z)| **z != Complex64::ZERO) {
        for (r, gain) in channel.row(n).iter().enumerate() {
            let z = weight * gain;
            g[[r * delay + t, k]] += z.re;
            g[[half + r * delay + t, k]] += z.im;
        }
    }
    g
}
