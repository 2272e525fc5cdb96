//! Seeded random frames.

use crate::{BLOCK, Batch, Row, gaussian::complex_gaussian};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use stbc_codes::Qam;
use stbc_lanes::{InstructionSet, Kernel, Simd};

/// Draws uniform symbols, and H and W with independent CN(0, 1) entries.
///
/// A batch depends only on the key and its stream number, so batches can be
/// drawn in any order, on any thread and with any instruction set. A shorter
/// batch is the start of a longer one.
#[derive(Clone, Debug)]
pub struct Sampler {
    qam: Qam,
    rng: ChaCha8Rng,
    instruction_set: InstructionSet,
    bits: Vec<[u32; BLOCK]>,
}

impl Sampler {
    /// A sampler whose ChaCha8 streams all have this key.
    pub fn new(qam: Qam, key: [u64; 2], instruction_set: InstructionSet) -> Self {
        let mut seed = [0; 32];
        seed[..16].copy_from_slice(key.map(u64::to_le_bytes).as_flattened());
        Self { qam, rng: ChaCha8Rng::from_seed(seed), instruction_set, bits: Vec::new() }
    }

    /// Overwrites `batch` with the frames of one stream.
    pub fn fill(&mut self, stream: u64, batch: &mut Batch<f32>) {
        self.rng.set_stream(stream);
        self.rng.set_word_pos(0);
        self.instruction_set.dispatch(Fill(self, batch));
    }
}

struct Fill<'a>(&'a mut Sampler, &'a mut Batch<f32>);

impl Kernel for Fill<'_> {
    type Output = ();

    fn run<S: Simd>(self, simd: S) {
        let Self(Sampler { qam, rng, bits, .. }, batch) = self;
        let shape = batch.shape();
        let per_word = (u32::BITS / qam.bits_per_real_symbol()) as usize;
        let symbol_words = shape.symbols.div_ceil(per_word);
        bits.resize(symbol_words + shape.rows() - shape.symbols, [0; BLOCK]);
        for block in batch.rows_mut().chunks_exact_mut(shape.rows()) {
            rng.fill_bytes(bytemuck::cast_slice_mut(bits));
            let (symbols, gaussians) = block.split_at_mut(shape.symbols);
            let (symbol_bits, gaussian_bits) = bits.split_at(symbol_words);
            simd.vectorize(
                #[inline(always)]
                || {
                    for (rows, words) in symbols.chunks_mut(per_word).zip(symbol_bits) {
                        unpack_symbols(*qam, words.map(u32::from_le), rows);
                    }
                    let pairs = gaussians.as_chunks_mut().0.iter_mut();
                    for (pair, words) in pairs.zip(gaussian_bits.as_chunks().0) {
                        *pair = gaussian_pair(*words);
                    }
                },
            );
        }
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
fn gaussian_pair([first, second]: [[u32; BLOCK]; 2]) -> [Row<f32>; 2] {
    let (mut re, mut im) = ([0.0; BLOCK], [0.0; BLOCK]);
    for lane in 0..BLOCK {
        (re[lane], im[lane]) =
            complex_gaussian(u32::from_le(first[lane]), u32::from_le(second[lane]));
    }
    [Row(re), Row(im)]
}
