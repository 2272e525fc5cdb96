//! Counting wrong bits in lanes.

use crate::Tally;
use stbc_channel::{BLOCK, Batch, Row};
use stbc_codes::Qam;
use stbc_lanes::{Kernel, Simd, Single, Word};

/// Compares a batch's symbols with the decisions on them.
pub struct Count<'a> {
    pub qam: Qam,
    pub batch: &'a Batch<f32>,
    pub decisions: &'a [Row<f32>],
}

impl Kernel for Count<'_> {
    type Output = Tally;

    fn run<S: Simd>(self, simd: S) -> Tally {
        let Self { qam, batch, decisions } = self;
        let (shape, frames) = (batch.shape(), batch.frames());
        let bits = (frames * shape.symbols) as u64 * u64::from(qam.bits_per_real_symbol());
        let mut tally = Tally { frames: frames as u64, bits, ..Tally::default() };
        let blocks = batch.rows().chunks(shape.rows()).zip(decisions.chunks(shape.symbols));
        Single::zero(simd).enter(
            #[inline(always)]
            || {
                for (first, (sent, decided)) in (0..).step_by(BLOCK).zip(blocks) {
                    let mut wrong = wrong_bits(qam, sent, decided);
                    wrong[BLOCK.min(frames - first)..].fill(0);
                    // A frame has at most 5120 bits, so a block's squares fit.
                    tally.frame_errors += u64::from(wrong.iter().map(|&n| n.min(1)).sum::<u32>());
                    tally.bit_errors += u64::from(wrong.iter().sum::<u32>());
                    tally.squared_bit_errors += u64::from(wrong.iter().map(|n| n * n).sum::<u32>());
                }
            },
        );
        tally
    }
}

#[inline(always)]
pub fn wrong_bits(qam: Qam, sent: &[Row<f32>], decided: &[Row<f32>]) -> [u32; BLOCK] {
    // At 2²³ a float's last bits are an integer: here, twice a symbol's place in the alphabet.
    let offset = 8_388_608.0 + (qam.levels() - 1) as f32;
    let mut wrong = [0; BLOCK];
    for (sent, decided) in sent.iter().zip(decided) {
        for (lane, count) in wrong.iter_mut().enumerate() {
            let places =
                ((sent.0[lane] + offset).to_bits() ^ (decided.0[lane] + offset).to_bits()) >> 1;
            // The Gray map is linear, so it can be applied to the difference.
            let labels = places ^ (places >> 1);
            let pairs = labels - ((labels >> 1) & 0b101);
            *count += (pairs & 3) + ((pairs >> 2) & 3) + (pairs >> 4);
        }
    }
    wrong
}
