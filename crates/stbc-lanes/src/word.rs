//! One number for each of several frames.

use pulp::Simd;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

/// A vector of floats with a frame in each lane. Plain `f64` is the one-lane word.
///
/// Every operation is correctly rounded and none is fused, so a lane's result
/// is the same, bit for bit, on every instruction set. A word also proves that
/// its instruction set is present, which is why constructors take `self`.
pub trait Word:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;
    /// The number of lanes, which divides 16.
    const LANES: usize;
    /// The gap between 1 and the next float.
    const EPSILON: f64;

    /// Runs `kernel`, which must be `#[inline(always)]`, with this word's instructions enabled.
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R;
    /// A constant in every lane, given in both precisions to save a conversion.
    fn broadcast(self, single: f32, double: f64) -> Self;
    /// The first `LANES` of `values`.
    fn load<T: Copy + Into<f64>>(self, values: &[T]) -> Self;
    /// A word whose lane `i` is `value(i)`.
    fn gather(self, value: impl FnMut(usize) -> f64) -> Self;
    /// The value in one lane.
    fn lane(&self, index: usize) -> f64;
    /// The absolute value.
    fn abs(self) -> Self;
    /// `self < other`; false where either is NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// `yes` where the mask is set, and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// Whether any lane is set.
    fn any(mask: Self::Mask) -> bool;

    /// A constant in every lane.
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.broadcast(value as f32, value)
    }

    /// The smaller value, or `self` where either is NaN.
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self::select(other.less(self), other, self)
    }

    /// The larger value, or `self` where either is NaN.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self::select(self.less(other), other, self)
    }

    /// The nearest integer, for magnitudes below 2²².
    #[inline(always)]
    fn nearest_integer(self) -> Self {
        let shift = self.splat(1.5 / Self::EPSILON);
        (self + shift) - shift
    }

    /// Writes the lanes to the first `LANES` of `values`.
    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        for (i, value) in values[..Self::LANES].iter_mut().enumerate() {
            *value = self.lane(i) as f32;
        }
    }

    /// The sum over lanes.
    #[inline(always)]
    fn total(self) -> f64 {
        (0..Self::LANES).map(|i| self.lane(i)).sum()
    }
}

impl Word for f64 {
    type Mask = bool;
    const LANES: usize = 1;
    const EPSILON: f64 = f64::EPSILON;

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    #[inline(always)]
    fn broadcast(self, _: f32, double: f64) -> Self {
        double
    }
    #[inline(always)]
    fn load<T: Copy + Into<f64>>(self, values: &[T]) -> Self {
        values[0].into()
    }
    #[inline(always)]
    fn gather(self, mut value: impl FnMut(usize) -> f64) -> Self {
        value(0)
    }
    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
}

macro_rules! operator {
    ($type:ident, $trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for $type<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.$instruction(self.0, other.0), self.1)
            }
        }
    };
}

macro_rules! vector_word {
    ($doc:literal, $word:ident($float:ident, $vector:ident), $mask:ident($bits:ident), $pick:expr,
     $add:ident $sub:ident $mul:ident $div:ident $neg:ident $abs:ident
     $splat:ident $less:ident $select:ident $and:ident $or:ident) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug)]
        pub struct $word<S: Simd>(pub S::$vector, pub S);

        #[derive(Clone, Copy)]
        pub struct $mask<S: Simd>(S::$bits, S);

        operator!($word, Add, add, $add);
        operator!($word, Sub, sub, $sub);
        operator!($word, Mul, mul, $mul);
        operator!($word, Div, div, $div);
        operator!($mask, BitAnd, bitand, $and);
        operator!($mask, BitOr, bitor, $or);

        impl<S: Simd> $word<S> {
            /// Zero in every lane.
            #[inline(always)]
            pub fn zero(simd: S) -> Self {
                Self(bytemuck::Zeroable::zeroed(), simd)
            }

            #[inline(always)]
            fn lanes_mut(&mut self) -> &mut [$float] {
                bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.0))
            }
        }

        impl<S: Simd> Neg for $word<S> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(self.1.$neg(self.0), self.1)
            }
        }

        impl<S: Simd> Word for $word<S> {
            type Mask = $mask<S>;
            const LANES: usize = size_of::<S::$vector>() / size_of::<$float>();
            const EPSILON: f64 = $float::EPSILON as f64;

            #[inline(always)]
            fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
                self.1.vectorize(kernel)
            }
            #[inline(always)]
            fn broadcast(self, single: f32, double: f64) -> Self {
                Self(self.1.$splat($pick(single, double)), self.1)
            }
            #[inline(always)]
            fn load<T: Copy + Into<f64>>(mut self, values: &[T]) -> Self {
                for (lane, &value) in self.lanes_mut().iter_mut().zip(&values[..Self::LANES]) {
                    *lane = value.into() as $float;
                }
                self
            }
            #[inline(always)]
            fn gather(mut self, mut value: impl FnMut(usize) -> f64) -> Self {
                for (i, lane) in self.lanes_mut().iter_mut().enumerate() {
                    *lane = value(i) as $float;
                }
                self
            }
            #[inline(always)]
            fn lane(&self, index: usize) -> f64 {
                bytemuck::cast_slice::<_, $float>(std::slice::from_ref(&self.0))[index].into()
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.1.$abs(self.0), self.1)
            }
            #[inline(always)]
            fn less(self, other: Self) -> Self::Mask {
                $mask(self.1.$less(self.0, other.0), self.1)
            }
            #[inline(always)]
            fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
                Self(mask.1.$select(mask.0, yes.0, no.0), mask.1)
            }
            #[inline(always)]
            fn any(mask: Self::Mask) -> bool {
                any_bit(bytemuck::bytes_of(&mask.0))
            }
        }
    };
}

/// A mask is a few bits on AVX-512 and a whole vector elsewhere; this is one test on both.
#[inline(always)]
fn any_bit(bytes: &[u8]) -> bool {
    let (words, rest) = bytes.as_chunks::<8>();
    words.iter().fold(0, |all, word| all | u64::from_ne_bytes(*word)) != 0
        || rest != &[0; 8][..rest.len()]
}

vector_word!("A vector of `f32`.", Single(f32, f32s), SingleMask(m32s), |single, _| single,
    add_f32s sub_f32s mul_f32s div_f32s neg_f32s abs_f32s
    splat_f32s less_than_f32s select_f32s and_m32s or_m32s);
vector_word!("A vector of `f64`.", Double(f64, f64s), DoubleMask(m64s), |_, double| double,
    add_f64s sub_f64s mul_f64s div_f64s neg_f64s abs_f64s
    splat_f64s less_than_f64s select_f64s and_m64s or_m64s);
