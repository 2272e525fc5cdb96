//! Monte Carlo error rates that a seed reproduces exactly.
//!
//! Frames come in batches, each from its own random stream, and are counted in
//! order. So the counts do not depend on the threads or the instruction set, and
//! all decoders see the same draws. The work runs on the current rayon pool.
//!
//! ```
//! use stbc_codes::Qam;
//! use stbc_sim::{Decoder, Settings, Simulation};
//!
//! let mut settings = Settings::new(Qam::new(16)?, 2);
//! settings.target_errors = 500;
//! let simulation = Simulation::new(&"example-4".parse()?, Decoder::PicSic, settings)?;
//! let point = simulation.run(18.0)?;
//! let [low, high] = point.tally.fer_interval();
//! assert!(0.028 < low && high < 0.040);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod count;
mod interval;
mod ledger;
mod simulation;
mod tally;

pub use simulation::{BATCH_FRAMES, Point, Settings, Simulation, ebn0_offset_db};
pub use stbc_receiver::{Decoder, Engine, Error, InstructionSet, Options, Search};
pub use tally::Tally;
