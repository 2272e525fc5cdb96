//! Exact stand-ins for traced values.
//!
//! Each value is evaluated at one pseudo-random point of the field of 2⁶¹ − 1
//! elements. Two rational functions of modest degree that agree there are the
//! same, except with negligible probability (Schwartz–Zippel). Floats would not
//! do: a recurrence along many layers converges, and would pass for constant.

use std::ops::{Add, Mul, Neg};

const PRIME: u64 = (1 << 61) - 1;
/// Constants that agree to this many binary places count as equal.
const PLACES: u32 = 40;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub const ZERO: Self = Self(0);

    /// A point with no algebraic relation to any other, by the SplitMix64 mixer.
    pub fn unrelated(key: u64) -> Self {
        let mut z = key.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self((z ^ (z >> 31)) % PRIME)
    }

    /// The image under an unknown function, told from other functions by `tag`.
    pub fn opaque(self, tag: u64) -> Self {
        Self::unrelated(self.0 | tag << 61)
    }

    pub fn constant(value: f64) -> Self {
        let scaled = (value * (1u64 << PLACES) as f64).round() as i128;
        // 2⁶¹ is 1 in this field, so the second factor undoes the scaling.
        Self(scaled.rem_euclid(PRIME.into()) as u64) * Self(1 << (61 - PLACES))
    }

    /// The inverse, by Fermat's little theorem; `None` for zero.
    pub fn inverse(self) -> Option<Self> {
        let step = |power: Self, bit: u32| match (PRIME - 2) >> bit & 1 {
            1 => power * power * self,
            _ => power * power,
        };
        (self != Self::ZERO).then(|| (0..61).rev().fold(Self(1), step))
    }

    /// One representative of `±self`, and whether it is the negation.
    pub fn unsigned(self) -> (Self, bool) {
        if self.0 > PRIME / 2 { (-self, true) } else { (self, false) }
    }
}

impl Add for Fingerprint {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % PRIME)
    }
}

impl Neg for Fingerprint {
    type Output = Self;
    fn neg(self) -> Self {
        Self((PRIME - self.0) % PRIME)
    }
}

impl Mul for Fingerprint {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }
}
