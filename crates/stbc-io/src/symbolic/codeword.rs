//! A codeword matrix as sums of named things, before any notation.

use ndarray::{Array2, s};
use num_complex::Complex64 as C;
use stbc_codes::Design;
use std::collections::HashMap;

/// What a term multiplies, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Name {
    X(usize),
    S(usize),
    ConjS(usize),
    Z(usize),
}

pub type Sum = Vec<(C, Name)>;

/// How closely the sums follow the weights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// To the last bit.
    Exact,
    /// Without rounding noise, for people to read.
    Tidy,
}

/// Coefficients below this share of the largest are rounding noise.
const NOISE: f64 = 1e-13;

#[derive(Clone, Debug)]
pub struct Codeword {
    pub entries: Array2<Sum>,
    /// The sums `z1`, `z2`, … of real symbols.
    pub definitions: Vec<Sum>,
    pub is_complex: bool,
}

impl Codeword {
    /// In complex symbols where they suffice, and in real ones otherwise.
    pub fn new(design: &Design, precision: Precision) -> Self {
        let unit = design.weights().fold(0.0, |m: f64, z| m.max(z.re.abs()).max(z.im.abs()));
        let noise = if precision == Precision::Tidy { NOISE * unit } else { 0.0 };
        let clean = |part: f64| if part.abs() > noise { part } else { 0.0 };
        let coefficients =
            Array2::from_shape_fn((design.delay(), design.tx_antennas()), |(t, n)| {
                let weights = design.weights().slice_move(s![.., t, n]);
                weights.iter().map(|z| C::new(clean(z.re), clean(z.im))).collect::<Vec<C>>()
            });
        let complex = coefficients.iter().map(|entry| in_complex_symbols(entry, noise));
        match complex.collect::<Option<Vec<Sum>>>() {
            Some(sums) => {
                let entries = Array2::from_shape_vec(coefficients.dim(), sums).expect("one shape");
                Self { entries, definitions: Vec::new(), is_complex: true }
            }
            None if precision == Precision::Exact => in_real_symbols(&coefficients, f64::to_bits),
            None => in_real_symbols(&coefficients, |c| (c / unit * 1e9).round() as i64 as u64),
        }
    }
}

/// The entry as multiples of `sⱼ` or its conjugate, if each pair of coefficients allows it.
fn in_complex_symbols(coefficients: &[C], noise: f64) -> Option<Sum> {
    let mut sum = Sum::new();
    for (pair, j) in coefficients.chunks(2).zip(1..) {
        match *pair {
            [C::ZERO, C::ZERO] => {}
            [a, b] if (b - C::I * a).l1_norm() <= noise => sum.push((a, Name::S(j))),
            [a, b] if (b + C::I * a).l1_norm() <= noise => sum.push((a, Name::ConjS(j))),
            _ => return None,
        }
    }
    Some(sum)
}

/// Names each real or imaginary part that mixes symbols. Parts with equal keys share a name.
fn in_real_symbols(coefficients: &Array2<Vec<C>>, key: impl Fn(f64) -> u64) -> Codeword {
    type Part = Vec<(usize, f64)>;
    let parts = coefficients.map(|entry| {
        [0, 1].map(|part| -> Part {
            let terms = (1..).zip(entry.iter().map(|z| [z.re, z.im][part]));
            terms.filter(|term| term.1 != 0.0).collect()
        })
    });
    // A part and its negative have the same key.
    let key = |part: &Part| -> Vec<(usize, u64)> {
        part.iter().map(|&(k, c)| (k, key(c * part[0].1.signum()))).collect()
    };

    let mut mixed: Vec<&Part> = parts.iter().flatten().filter(|part| part.len() > 1).collect();
    mixed.sort_by_key(|part| part[0].0);
    let (mut named, mut definitions) = (HashMap::new(), Vec::new());
    for part in mixed {
        named.entry(key(part)).or_insert_with(|| {
            definitions.push(part.iter().map(|&(k, c)| (c.into(), Name::X(k))).collect());
            (Name::Z(definitions.len()), part[0].1.signum())
        });
    }

    let term = |(part, factor): (&Part, C)| match part[..] {
        [] => None,
        [(k, c)] => Some((factor * c, Name::X(k))),
        [(_, c), ..] => {
            let (name, sign) = named[&key(part)];
            Some((factor * c.signum() * sign, name))
        }
    };
    let entries = parts.map(|parts| parts.iter().zip([C::ONE, C::I]).filter_map(term).collect());
    Codeword { entries, definitions, is_complex: false }
}
