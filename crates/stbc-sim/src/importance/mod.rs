//! Importance sampling, tuned from the real decoder's errors.
//!
//! Errors at high SNR need H to lie near some thin set: all of it small, one direction
//! in antenna space faded, or some antennas' channels in line. In a suitable basis of
//! antenna space, each of these makes some entries of H's triangular factor small.
//! A [`Tilt`](tilt::Tilt) holds such a basis, with a variance for each entry and for each
//! row of W. A [`Mixture`] holds several tilts, and the [`Tuner`] fits it as the SNR rises.

mod fit;
mod mixture;
mod tilt;
mod tuner;

pub use mixture::{Hit, Mixture, Scratch};
pub use tuner::Tuner;
