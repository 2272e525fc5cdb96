//! Matrices as people type them: plain rows, MATLAB, Mathematica, Python and LaTeX.
//!
//! The notations overlap, so there is one grammar. The lexer reduces them to one
//! set of tokens, and the parser evaluates those as linear forms in the symbols.

mod characters;
mod expression;
mod functions;
mod groups;
mod latex;
mod lexer;
mod matrix;
mod parser;
mod statements;
mod token;
mod value;

pub(crate) use characters::{check_comment, is_invisible, plain};
pub(crate) use groups::parse_groups;

use crate::{Error, Orientation};
use ndarray::{Array2, Array3, ArrayD, Ix3};
use num_complex::Complex64;
use stbc_codes::Design;
use value::Form;

/// The longest text, in bytes. A dense 16 × 16 code of full rate takes half of it.
pub(crate) const MAX_BYTES: usize = 16 << 20;

/// What is wrong, and at which character.
struct Fault {
    at: usize,
    cause: String,
}

type Parsed<T> = Result<T, Fault>;

fn fault<T>(at: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Fault { at, cause: cause.into() })
}

/// The kind of symbols that a text is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbols {
    /// `x1`, `x2`, …
    Real,
    /// `s1`, `s2`, …, where `sⱼ = x₂ⱼ₋₁ + i·x₂ⱼ`.
    Complex,
}

/// Everything that a text says.
struct Document {
    value: ArrayD<Form>,
    symbols: Option<Symbols>,
    name: String,
    groups: Option<stbc_codes::Grouping>,
}

/// Runs `read` on the text without its invisible characters, and finds a fault's line.
fn located<T>(text: &str, read: impl FnOnce(&[char]) -> Parsed<T>) -> Result<T, Error> {
    if text.len() > MAX_BYTES {
        return Err(Error::Format(format!(
            "the text is longer than {} MiB; keep so large a design as JSON or .npz",
            MAX_BYTES >> 20
        )));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let chars: Vec<char> = text.chars().filter(|&c| !is_invisible(c)).collect();
    read(&chars).map_err(|Fault { at, cause }| {
        let before = &chars[..at.min(chars.len())];
        let line = 1 + before.iter().filter(|&&c| c == '\n').count();
        let column = 1 + before.iter().rev().take_while(|&&c| c != '\n').count();
        Error::Syntax { line, column, cause }
    })
}

fn evaluate(text: &str) -> Result<Document, Error> {
    located(text, |chars| {
        let lexed = lexer::lex(chars)?;
        let (value, symbols) = statements::evaluate(&lexed)?;
        let groups = lexed
            .groups
            .map(|(at, text)| parse_groups(&text).or_else(|error| fault(at, error.to_string())));
        let name = lexed.name.unwrap_or_default();
        Ok(Document { value, symbols, name, groups: groups.transpose()? })
    })
}

/// Checks that a text is within the limits of the reader.
pub(crate) fn check_size(text: &str) -> Result<(), Error> {
    located(text, |chars| lexer::lex(chars).map(drop))
}

/// The coefficient of each real symbol in a codeword matrix.
fn weights_of(codeword: Array2<Form>, kind: Symbols) -> Result<Array3<Complex64>, Error> {
    let (letter, width) = if kind == Symbols::Complex { ('s', 2) } else { ('x', 1) };
    let mut is_used = vec![false; Design::MAX_SYMBOLS / width];
    for &(k, _) in codeword.iter().flat_map(Form::terms) {
        is_used[k / width] = true;
    }
    let count = is_used.iter().rposition(|&used| used).map_or(0, |last| last + 1);
    if let Some(gap) = is_used[..count].iter().position(|&used| !used) {
        return Err(Error::Format(format!(
            "the codeword has {letter}{count} but no {letter}{}; number the symbols without gaps",
            gap + 1
        )));
    }
    let (delay, tx_antennas) = codeword.dim();
    let mut weights = zeros(count * width, delay, tx_antennas)?;
    for ((t, n), form) in codeword.indexed_iter() {
        for &(k, coefficient) in form.terms() {
            weights[[k, t, n]] = coefficient;
        }
    }
    Ok(weights)
}

/// The orientation may not be final yet, so the longer side is checked as the delay.
fn zeros(symbols: usize, rows: usize, columns: usize) -> Result<Array3<Complex64>, Error> {
    Design::check_shape(symbols, rows.max(columns), rows.min(columns))?;
    Ok(Array3::zeros((symbols, rows, columns)))
}

/// A codeword matrix in symbols, or a list of weight matrices.
pub(crate) fn design(text: &str, orientation: Orientation) -> Result<Design, Error> {
    let Document { value, symbols, name, groups } = evaluate(text)?;
    let weights = match (symbols.filter(|_| value::is_symbolic(&value)), value.ndim()) {
        (Some(kind), ..3) => weights_of(value::into_matrix(value), kind)?,
        (None, 3) => value.map(Form::constant).into_dimensionality::<Ix3>().expect("3 axes"),
        (Some(_), _) => {
            let cause = "there are several matrices with symbols; a design has one codeword matrix";
            return Err(Error::Format(cause.into()));
        }
        (None, _) => {
            return Err(Error::Format(
                "this is one matrix of numbers, as a rotation is; a design is a codeword matrix \
                 in s1, s2, … or a list of weight matrices"
                    .into(),
            ));
        }
    };
    let design = Design::new(name, orientation.apply(weights))?;
    Ok(match groups {
        Some(groups) => design.with_grouping(groups)?,
        None => design,
    })
}

/// One matrix of numbers.
pub(crate) fn numbers(text: &str) -> Result<Array2<Complex64>, Error> {
    let Document { value, .. } = evaluate(text)?;
    if value.ndim() > 2 || value::is_symbolic(&value) {
        return Err(Error::Format("this is a design, not one matrix of numbers".into()));
    }
    Ok(value::into_matrix(value).map(Form::constant))
}
