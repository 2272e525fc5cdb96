//! Seeded random frames.

use crate::{BLOCK, Batch, Row, gaussian::complex_gaussian};
use rand_chacha::ChaCha8Core;
use rand_chacha::rand_core::{SeedableRng, block::Generator};
use stbc_codes::Qam;
use stbc_lanes::{InstructionSet, Kernel, Simd, Single, Word};

/// Draws uniform symbols, and H and W with independent CN(0, 1) entries.
///
/// Each batch is its own ChaCha8 stream, keyed by the sampler's key and the
/// batch's number. So batches can be drawn in any order, on any thread and with
/// any instruction set. A shorter batch is the start of a longer one.
#[derive(Clone, Debug)]
pub struct Sampler {
    qam: Qam,
    key: [u64; 2],
    instruction_set: InstructionSet,
}

impl Sampler {
    /// A sampler with this key.
    pub fn new(qam: Qam, key: [u64; 2], instruction_set: InstructionSet) -> Self {
        Self { qam, key, instruction_set }
    }

    /// Overwrites `batch` with the frames of the batch of this number.
    pub fn fill(&self, number: u64, batch: &mut Batch<f32>) {
        let words = [self.key[0], self.key[1], number, 0].map(u64::to_le_bytes);
        let stream = ChaCha8Core::from_seed(bytemuck::cast(words));
        self.instruction_set.dispatch(Fill { qam: self.qam, stream, batch });
    }
}

struct Fill<'a> {
    qam: Qam,
    stream: ChaCha8Core,
    batch: &'a mut Batch<f32>,
}

impl Kernel for Fill<'_> {
    type Output = ();

    fn run<S: Simd>(self, simd: S) {
        let Self { qam, mut stream, batch } = self;
        let shape = batch.shape();
        let per_word = (u32::BITS / qam.bits_per_real_symbol()) as usize;
        // One call to the generator gives exactly two words for each frame of a block.
        // It runs a call ahead, since a wide load of words that were just stored would stall.
        let mut ahead = [0; 2 * BLOCK];
        stream.generate(&mut ahead);
        Single::zero(simd).enter(
            #[inline(always)]
            || {
                for block in batch.rows_mut().chunks_exact_mut(shape.rows()) {
                    let (symbols, gaussians) = block.split_at_mut(shape.symbols);
                    for rows in symbols.chunks_mut(2 * per_word) {
                        let bits = ahead;
                        stream.generate(&mut ahead);
                        for (rows, words) in rows.chunks_mut(per_word).zip(bits.as_chunks().0) {
                            unpack_symbols(qam, *words, rows);
                        }
                    }
                    for pair in gaussians.as_chunks_mut().0 {
                        let bits = ahead;
                        stream.generate(&mut ahead);
                        *pair = gaussian_pair(&bits);
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn unpack_symbols(qam: Qam, mut words: [u32; BLOCK], rows: &mut [Row<f32>]) {
    let (bits, top) = (qam.bits_per_real_symbol(), qam.levels() - 1);
    for row in rows {
        for (symbol, word) in row.0.iter_mut().zip(&mut words) {
            *symbol = (2 * (*word & top) as i32 - top as i32) as f32;
            *word >>= bits;
        }
    }
}

#[inline(always)]
fn gaussian_pair(bits: &[u32; 2 * BLOCK]) -> [Row<f32>; 2] {
    let (mut re, mut im) = ([0.0; BLOCK], [0.0; BLOCK]);
    for lane in 0..BLOCK {
        (re[lane], im[lane]) = complex_gaussian(bits[lane], bits[BLOCK + lane]);
    }
    [Row(re), Row(im)]
}
