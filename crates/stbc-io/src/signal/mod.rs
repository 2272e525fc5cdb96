//! Users' own bits, symbols, codewords, channels and received signals.

mod read;
mod table;
mod write;

pub use read::{read_bits, read_recording, read_symbols};
pub use write::Signal;

/// The most entries in one array. As complex numbers they take 2 GiB.
const MAX_ENTRIES: usize = 1 << 27;
