//! Sums, products and powers. Where notations disagree on a reading, there is an error.

use super::functions::{Function, power};
use super::parser::{Parser, Spacing};
use super::token::{Bracket, Kind};
use super::value::{self, Value};
use super::{Parsed, fault};

const STAR: &str = "this * is ambiguous; write conj(a) for a conjugate, or a*(b) for a product";
const SPACE: &str = "this space is ambiguous in a row with commas; add a comma, a * or parentheses";
const REACH: &str = "how far a division, a power or a function reaches here is ambiguous; \
                     add parentheses or a *";

/// An operand, and whether it ends in one without brackets, like `a^b` or `cos b`.
struct Factor {
    value: Value,
    is_open_ended: bool,
}

impl Parser<'_> {
    /// Whether MATLAB would start a new entry at the next token, as in `[a b]` and `[a -b]`.
    pub fn is_at_gap(&self) -> bool {
        let token = self.peek(0);
        self.spacing != Spacing::Ignored
            && token.spaced
            && (token.starts_operand() || (token.is_sign() && !self.peek(1).spaced))
    }

    pub fn sum(&mut self) -> Parsed<Value> {
        let mut sum = self.product()?;
        while self.peek(0).is_sign() {
            let (before, sign) = (&self.tokens[self.next - 1], self.peek(0));
            match self.spacing {
                Spacing::Separates if self.is_at_gap() => break,
                Spacing::Doubtful if self.is_at_gap() => return fault(sign.at, SPACE),
                _ => {}
            }
            let is_after_star = matches!(before.kind, Kind::Star { .. })
                && self.tokens[self.next - 2].kind != Kind::Caret;
            let term = self.product()?;
            if is_after_star && !value::is_symbolic(&term) {
                return fault(before.at, STAR);
            }
            self.spend(sign.at, value::size(&term))?;
            sum = value::add(sum, &term).or_else(|cause| fault(sign.at, cause))?;
        }
        self.checked(self.peek(0).at, Ok(sum))
    }

    fn product(&mut self) -> Parsed<Value> {
        let Factor { value: mut product, mut is_open_ended } = self.signed()?;
        let mut doubt = None;
        loop {
            let token = self.peek(0);
            let is_implicit = match token.kind {
                Kind::Star { .. } | Kind::Times | Kind::DotTimes | Kind::Slash => false,
                _ if self.spacing == Spacing::Separates && token.spaced => break,
                Kind::Name(_) | Kind::Open(..) => true,
                _ => break,
            };
            if is_implicit && self.is_at_gap() {
                // If symbols follow, MATLAB's reading leaves a constant entry, which cannot be.
                if value::as_number(&product).is_none_or(|number| number == 0.0.into()) {
                    return fault(token.at, SPACE);
                }
                doubt.get_or_insert(token.at);
            }
            self.next += usize::from(!is_implicit);
            let Factor { value: factor, is_open_ended: ends_open } = self.signed()?;
            // `1/2 s1` has one linear reading, and `1/2 I` in braces is Mathematica's.
            let is_settled =
                value::as_number(&factor).is_none() || (self.has_lists && token.spaced);
            if is_implicit && is_open_ended && !is_settled {
                return fault(token.at, REACH);
            }
            is_open_ended = ends_open || token.kind == Kind::Slash;
            if token.kind == Kind::Slash {
                product = self.checked(token.at, value::divide(product, &factor))?;
                continue;
            }
            let may_be_entrywise = self.has_lists || token.kind == Kind::DotTimes;
            if may_be_entrywise && product.len() > 1 && factor.len() > 1 {
                return fault(token.at, "matrices cannot be multiplied entry by entry");
            }
            self.spend(token.at, value::product_size(&product, &factor))?;
            product = self.checked(token.at, value::multiply(product, factor))?;
        }
        match doubt {
            Some(at) if !value::is_symbolic(&product) => fault(at, SPACE),
            _ => Ok(product),
        }
    }

    /// Takes any signs, and tells whether they negate.
    fn signs(&mut self) -> bool {
        let mut is_negative = false;
        while self.peek(0).is_sign() {
            is_negative ^= self.peek(0).kind == Kind::Minus;
            self.next += 1;
        }
        is_negative
    }

    fn signed(&mut self) -> Parsed<Factor> {
        let is_negative = self.signs();
        let mut factor = self.postfix()?;
        if is_negative {
            factor.value = value::apply(factor.value, |z| -z);
        }
        Ok(factor)
    }

    /// An operand with its conjugates, transposes and power.
    fn postfix(&mut self) -> Parsed<Factor> {
        let first = self.next;
        let Factor { mut value, mut is_open_ended } = self.primary()?;
        let mut is_power = false;
        loop {
            let token = self.peek(0);
            let (functions, length): (&[Function], _) = match token.kind {
                Kind::Adjoint => (&[Function::Conj, Function::Transpose], 1),
                Kind::Transpose => (&[Function::Transpose], 1),
                Kind::Star { raised } if self.star_conjugates(&value, raised)? => {
                    (&[Function::Conj], 1)
                }
                Kind::Caret => match self.superscript() {
                    Some(mark) => mark,
                    // MATLAB takes `a^b^c` from the left and `2i^2` as `(2i)^2`; others do not.
                    None if is_open_ended || is_power || self.is_imaginary_literal(first) => {
                        return fault(token.at, REACH);
                    }
                    None => {
                        self.next += 1;
                        let is_negative = self.signs();
                        is_open_ended = !matches!(self.peek(0).kind, Kind::Open(..));
                        let exponent = self.primary()?.value;
                        let exponent = value::apply(exponent, |z| if is_negative { -z } else { z });
                        (value, is_power) =
                            (self.checked(token.at, power(&value, &exponent))?, true);
                        continue;
                    }
                },
                _ => return Ok(Factor { value, is_open_ended }),
            };
            self.next += length;
            for function in functions {
                value = self.checked(token.at, function.call(value, self.symbols))?;
            }
        }
    }

    fn is_imaginary_literal(&self, index: usize) -> bool {
        let token = &self.tokens[index];
        matches!(token.name(), Some("i" | "j"))
            && !token.spaced
            && index > 0
            && matches!(self.tokens[index - 1].kind, Kind::Number(_))
    }

    /// Whether the star after `value` is a conjugate and not a product.
    fn star_conjugates(&self, value: &Value, is_raised: bool) -> Parsed<bool> {
        let (star, after) = (self.peek(0), self.peek(1));
        let is_symbolic = value::is_symbolic(value);
        if !is_symbolic && value::is_real_scalar(value) {
            return Ok(false);
        }
        if after.is_sign() {
            // `s1* - s2` is linear only as a conjugate. The sum refuses `s1*-1`.
            return if is_symbolic { Ok(true) } else { fault(star.at, STAR) };
        }
        if !after.starts_operand() {
            return Ok(true);
        }
        let leans_left = is_symbolic && !star.spaced && after.spaced;
        match self.spacing {
            Spacing::Separates if leans_left => Ok(true),
            _ if leans_left || (is_raised && !star.spaced) => fault(star.at, STAR),
            _ => Ok(false),
        }
    }

    /// What `^*`, `^T` or `^{H}` at the next token does, and its number of tokens.
    fn superscript(&self) -> Option<(&'static [Function], usize)> {
        let is_braced = matches!(self.peek(1).kind, Kind::Open(_, close) if close == self.next + 3);
        let (mark, length) = if is_braced { (self.peek(2), 4) } else { (self.peek(1), 2) };
        let name = mark.name().filter(|name| !self.definitions.contains_key(name));
        let functions: &[Function] = match (&mark.kind, name) {
            (Kind::Star { .. }, _) => &[Function::Conj],
            (_, Some("t" | "top")) => &[Function::Transpose],
            (_, Some("h" | "dagger")) => &[Function::Conj, Function::Transpose],
            _ => return None,
        };
        Some((functions, length))
    }

    fn primary(&mut self) -> Parsed<Factor> {
        let token = self.peek(0);
        self.next += 1;
        let value = match &token.kind {
            Kind::Number(number) => value::number(*number),
            Kind::Name(name) => match Function::named(name) {
                Some(function) => return self.call(function, token.at),
                None => self.lookup(name, token.at)?,
            },
            &Kind::Open(Bracket::Group, close) => {
                let value = self.nested(Spacing::Ignored, Self::sum)?;
                self.finish(close)?;
                self.next += 1;
                value
            }
            &Kind::Open(bracket, close) => self.bracketed(bracket, close)?,
            _ => return fault(token.at, "a number, a symbol or a bracket is missing here"),
        };
        Ok(Factor { value, is_open_ended: false })
    }

    fn call(&mut self, function: Function, at: usize) -> Parsed<Factor> {
        let is_bracketed = |parser: &Self| matches!(parser.peek(0).kind, Kind::Open(..));
        let is_open_ended = !is_bracketed(self);
        let argument = self.nested(Spacing::Ignored, Self::primary)?.value;
        let outcome = if function != Function::Frac {
            function.call(argument, self.symbols)
        } else if !is_open_ended && is_bracketed(self) {
            value::divide(argument, &self.primary()?.value)
        } else {
            Err("write a fraction as \\frac{1}{2}".into())
        };
        // `√5/2` divides the root, but `cos θ/2` may halve the angle.
        if is_open_ended && function != Function::Sqrt && self.peek(0).kind == Kind::Slash {
            return fault(self.peek(0).at, REACH);
        }
        Ok(Factor { value: self.checked(at, outcome)?, is_open_ended })
    }
}
