//! The tokens that all notations reduce to.

use std::rc::Rc;

/// What a pair of brackets means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    /// Parentheses, the brackets of `Sqrt[2]`, or a LaTeX group.
    Group,
    /// A MATLAB matrix or a Python list.
    Square,
    /// Mathematica's braces.
    List,
    /// A LaTeX matrix.
    Environment,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    /// In lower case, with any subscript joined on. `\bar\theta` is [`BAR`] and then `theta`.
    Name(Rc<str>),
    Plus,
    Minus,
    /// A product or a conjugate. A PDF's raised star is seldom a product.
    Star {
        raised: bool,
    },
    /// A product for certain.
    Times,
    /// MATLAB's `.*`.
    DotTimes,
    Slash,
    Caret,
    /// `'`.
    Adjoint,
    /// `.'`.
    Transpose,
    Equals,
    Comma,
    Semicolon,
    /// It is left out where it is only layout.
    Newline,
    /// With the index of its closing token.
    Open(Bracket, usize),
    Close,
    End,
}

/// The start of a name that has a bar over it.
pub const BAR: &str = "bar ";

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The index of its first character.
    pub at: usize,
    /// Whether there is space before it.
    pub spaced: bool,
}

impl Token {
    pub fn starts_operand(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::Name(_) | Kind::Open(..))
    }

    pub fn is_sign(&self) -> bool {
        matches!(self.kind, Kind::Plus | Kind::Minus)
    }

    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// The indices from `start` to `end` that are not inside brackets. A pair counts as its opener.
pub fn top_level(tokens: &[Token], start: usize, end: usize) -> impl Iterator<Item = usize> {
    let next = move |&index: &usize| match tokens.get(index)?.kind {
        Kind::Open(_, close) => Some(close + 1),
        _ => Some(index + 1),
    };
    std::iter::successors(Some(start), next).take_while(move |&index| index < end)
}
