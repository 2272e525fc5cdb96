//! Functions and powers.

use super::Symbols;
use super::value::{self, Computed, Value};
use num_complex::Complex64 as C;

/// A few roundings. What is smaller than this share of its inputs is an exact zero.
const NOISE: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Sqrt,
    Exp,
    Sin,
    Cos,
    Tan,
    Atan,
    Conj,
    Re,
    Im,
    Transpose,
    /// NumPy's `array`, which changes nothing.
    Array,
    /// LaTeX's `\frac`, which takes two arguments.
    Frac,
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "sqrt" => Self::Sqrt,
            "exp" => Self::Exp,
            "sin" => Self::Sin,
            "cos" => Self::Cos,
            "tan" => Self::Tan,
            "atan" | "arctan" => Self::Atan,
            "conj" | "conjugate" => Self::Conj,
            "re" | "real" => Self::Re,
            "im" | "imag" => Self::Im,
            "transpose" => Self::Transpose,
            "array" => Self::Array,
            "frac" => Self::Frac,
            _ => return None,
        })
    }

    pub fn call(self, argument: Value, symbols: Option<Symbols>) -> Computed<Value> {
        let function: fn(C) -> C = match self {
            Self::Conj => return of_complex(argument, symbols, |z| z.conj()),
            Self::Re => return of_complex(argument, symbols, |z| z.re.into()),
            Self::Im => return of_complex(argument, symbols, |z| z.im.into()),
            Self::Transpose => return value::transposed(argument),
            Self::Array | Self::Frac => return Ok(argument),
            Self::Sqrt => C::sqrt,
            Self::Exp => |z| on_axis(z.exp(), z.im),
            Self::Sin => |z| near_zero(z.sin(), z),
            Self::Cos => |z| near_zero(z.cos(), z),
            Self::Tan => |z| near_zero(z.sin(), z) / near_zero(z.cos(), z),
            Self::Atan => |z| if z.im == 0.0 { z.re.atan().into() } else { z.atan() },
        };
        match value::as_number(&argument) {
            Some(z) => Ok(value::number(function(z))),
            None if value::is_symbolic(&argument) => {
                Err("this function of symbols is not linear in them".into())
            }
            None => Err("this function takes one number, not a matrix".into()),
        }
    }
}

/// Many papers call their complex symbols x. Taking them as real would halve the code unseen.
fn of_complex(argument: Value, symbols: Option<Symbols>, map: fn(C) -> C) -> Computed<Value> {
    if symbols == Some(Symbols::Real)
        && value::is_symbolic(&argument)
        && value::is_real_scalar(&argument)
    {
        let cause = "this treats a real value as complex; x1, x2, … are real symbols, \
                     and complex ones are s1, s2, …";
        return Err(cause.into());
    }
    Ok(value::apply(argument, map))
}

/// Makes `cos(pi/2)` zero, since receivers and proofs read structure from exact zeros.
fn near_zero(result: C, argument: C) -> C {
    if result.norm() < NOISE * argument.norm().min(1e3) { C::ZERO } else { result }
}

/// Makes `exp(i*pi/2)` exactly i, for the same reason.
fn on_axis(z: C, angle: f64) -> C {
    let noise = NOISE * angle.abs().min(1e3) * z.norm();
    let tidy = |part: f64| if part.abs() < noise { 0.0 } else { part };
    C::new(tidy(z.re), tidy(z.im))
}

/// The principal value of a power.
pub fn power(base: &Value, exponent: &Value) -> Computed<Value> {
    let (Some(a), Some(b)) = (value::as_number(base), value::as_number(exponent)) else {
        return Err(match value::is_symbolic(base) || value::is_symbolic(exponent) {
            true => "a power with symbols is not linear in them".into(),
            false => "a power takes two numbers, not a matrix".into(),
        });
    };
    let is_whole = b.im == 0.0 && b.re.fract() == 0.0;
    Ok(value::number(if a.im == 0.0 && b.im == 0.0 && (a.re >= 0.0 || is_whole) {
        a.re.powf(b.re).into()
    } else if is_whole && b.re.abs() <= 64.0 {
        a.powi(b.re as i32)
    } else {
        let logarithm = b * a.ln();
        on_axis(logarithm.exp(), logarithm.im)
    }))
}
