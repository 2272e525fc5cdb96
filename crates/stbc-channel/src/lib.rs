//! The channel `Y = √SNR·X·H + W`, in quasi-static Rayleigh fading.
//!
//! [`Sampler`] draws frames, [`equivalent_channel`] gives the real matrix `G(H)`
//! with `vec(X·H) = G·x`, and [`Filter`] removes interference from it.
//!
//! ```
//! use stbc_channel::{Batch, Sampler, Shape, equivalent_channel};
//! use stbc_codes::{Design, Qam};
//!
//! let design: Design = "alamouti".parse()?;
//! let mut batch = Batch::new(Shape::new(&design, 1), 16);
//! Sampler::new(Qam::new(4)?, [7, 0], Default::default()).fill(0, &mut batch);
//! let g = equivalent_channel(design.weights(), batch.frame(0).channel.view());
//! // An orthogonal design has orthogonal columns in every channel.
//! assert!(g.column(0).dot(&g.column(3)).abs() < 1e-12);
//! # Ok::<(), stbc_codes::Error>(())
//! ```

mod batch;
mod equivalent;
mod filter;
mod gaussian;
mod sampler;

pub use batch::{BLOCK, Batch, Frame, Row, Shape};
pub use equivalent::{equivalent_channel, stack};
pub use filter::Filter;
pub use sampler::Sampler;
