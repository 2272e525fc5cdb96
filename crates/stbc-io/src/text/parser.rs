//! The parser's state, its limits, and what names stand for.

use super::functions::Function;
use super::lexer::{Lexed, MAX_DEPTH};
use super::token::{BAR, Bracket, Kind, Token};
use super::value::{self, Computed, Form, Value};
use super::{Parsed, Symbols, fault};
use num_complex::Complex64 as C;
use stbc_codes::Design;
use std::collections::HashMap;

/// The most numbers that evaluating may touch. A few definitions could otherwise fill any memory.
const MAX_WORK: usize = 1 << 23;
/// The entries of the largest codeword.
const MAX_CELLS: usize = Design::MAX_DELAY * Design::MAX_TX_ANTENNAS;

/// What a space between two operands means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// Nothing: they are multiplied.
    Ignored,
    /// The end of an entry, in a row without commas.
    Separates,
    /// The end of an entry to MATLAB, but a product to others, in `[…]` with commas.
    Doubtful,
}

/// A `name = expression` statement.
pub struct Definition {
    /// The index of the name's token, and of the token after the expression.
    pub start: usize,
    pub end: usize,
    pub value: Option<Value>,
    pub is_started: bool,
    pub is_used: bool,
}

pub struct Parser<'a> {
    pub tokens: &'a [Token],
    pub is_latex: bool,
    /// Whether there are Mathematica's braces, where `*` between matrices goes entry by entry.
    pub has_lists: bool,
    /// The index of the next token.
    pub next: usize,
    pub spacing: Spacing,
    pub definitions: HashMap<&'a str, Definition>,
    pub symbols: Option<Symbols>,
    depth: usize,
    work: usize,
}

/// The constants that a definition may repeat but not change.
pub fn fixed_constant(name: &str) -> Option<C> {
    match name {
        "i" | "j" => Some(C::I),
        "pi" => Some(std::f64::consts::PI.into()),
        _ => None,
    }
}

impl<'a> Parser<'a> {
    pub fn new(lexed: &'a Lexed) -> Self {
        let tokens = &lexed.tokens;
        Self {
            tokens,
            is_latex: lexed.is_latex,
            has_lists: tokens
                .iter()
                .any(|token| matches!(token.kind, Kind::Open(Bracket::List, _))),
            next: 0,
            spacing: Spacing::Ignored,
            definitions: HashMap::new(),
            symbols: None,
            depth: 0,
            work: 0,
        }
    }

    pub fn peek(&self, ahead: usize) -> &'a Token {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, at: usize, work: usize) -> Parsed<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK {
            return fault(at, format!("working this out takes more than {MAX_WORK} steps"));
        }
        Ok(())
    }

    /// Places the failure of an operation at a character, and refuses what overflowed.
    pub fn checked(&mut self, at: usize, outcome: Computed<Value>) -> Parsed<Value> {
        let value = outcome.or_else(|cause| fault(at, cause))?;
        self.spend(at, value::size(&value))?;
        if value.ndim() < 3 && value.len() > MAX_CELLS {
            return fault(at, format!("a matrix has at most {MAX_CELLS} entries"));
        }
        if !value::is_finite(&value) {
            return fault(at, "this is infinite or undefined");
        }
        Ok(value)
    }

    /// Parses something inside brackets or in another statement.
    pub fn nested<T>(
        &mut self,
        spacing: Spacing,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth > 2 * MAX_DEPTH {
            return fault(self.peek(0).at, "brackets and definitions are nested too deeply");
        }
        let outer = std::mem::replace(&mut self.spacing, spacing);
        self.depth += 1;
        let parsed = parse(self)?;
        (self.depth, self.spacing) = (self.depth - 1, outer);
        Ok(parsed)
    }

    /// Refuses whatever is left before the token at `end`.
    pub fn finish(&self, end: usize) -> Parsed<()> {
        match self.peek(0) {
            _ if self.next == end => Ok(()),
            Token { kind: Kind::Comma | Kind::Semicolon, at, .. } => {
                fault(*at, "only one value fits here; a matrix goes in […] and decimals are 0.5")
            }
            token => fault(token.at, "an operator or a comma is missing before this"),
        }
    }

    /// Works out a definition once. Papers define things after the matrix, so order is free.
    pub fn resolve(&mut self, name: &'a str, at: usize) -> Parsed<()> {
        let definition = self.definitions.get_mut(name).expect("the caller found the name");
        if definition.value.is_some() {
            return Ok(());
        }
        if std::mem::replace(&mut definition.is_started, true) {
            return fault(at, format!("{name:?} is defined by itself; letter case is ignored"));
        }
        let (end, resume) = (definition.end, self.next);
        self.next = definition.start + 2;
        self.next += usize::from(self.peek(0).kind == Kind::Newline);
        let value = self.nested(Spacing::Ignored, Self::sum)?;
        self.finish(end)?;
        self.next = resume;
        self.definitions.get_mut(name).expect("definitions stay").value = Some(value);
        Ok(())
    }

    /// The value of a name, with any index that follows it.
    pub fn lookup(&mut self, name: &'a str, at: usize) -> Parsed<Value> {
        if let Some(constant) = fixed_constant(name) {
            return Ok(value::number(constant));
        }
        if self.definitions.contains_key(name) {
            return self.defined(name, at);
        }
        if let Some(bare) = name.strip_prefix(BAR) {
            let value = self.lookup(bare, at)?;
            if value::is_real_scalar(&value) && !value::is_symbolic(&value) {
                return fault(at, format!("{bare} is real, so its bar needs a definition"));
            }
            return self.checked(at, Function::Conj.call(value, self.symbols));
        }
        let kind = if name.starts_with('s') { Symbols::Complex } else { Symbols::Real };
        match name.strip_prefix(['s', 'x']) {
            Some("") if self.has_index() => match self.indices()?[..] {
                [index] => self.symbol(kind, index, at),
                _ => fault(at, "a symbol has one index"),
            },
            Some(digits) if !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()) => {
                self.symbol(kind, digits.parse().unwrap_or(usize::MAX), at)
            }
            _ if name == "e" => Ok(value::number(std::f64::consts::E)),
            _ if matches!(name, "nan" | "inf" | "infinity") => fault(at, "numbers must be finite"),
            _ => fault(
                at,
                format!(
                    "{name:?} is not defined; symbols are s1, s2, … or x1, x2, …, a constant \
                     needs a line like a = sqrt(2), and a comment starts with #"
                ),
            ),
        }
    }

    fn defined(&mut self, name: &'a str, at: usize) -> Parsed<Value> {
        self.resolve(name, at)?;
        let definition = self.definitions.get_mut(name).expect("it was just resolved");
        definition.is_used = true;
        let is_matrix = definition.value.as_ref().is_some_and(|value| value.len() > 1);
        let indices = if is_matrix && self.has_index() { self.indices()? } else { Vec::new() };
        let whole = self.definitions[name].value.as_ref().expect("it was just resolved");
        let (rows, columns) = value::dim(whole);
        let place = match indices[..] {
            [] => return self.checked(at, Ok(whole.clone())),
            [i] if rows == 1 => Some((1, i)),
            [i] if columns == 1 => Some((i, 1)),
            [i, j] => Some((i, j)),
            _ => None,
        };
        let fits = |&(i, j): &_| (1..=rows).contains(&i) && (1..=columns).contains(&j);
        let entry = match (place.filter(fits), whole.ndim()) {
            (Some((_, j)), 1) => Ok(whole[[j - 1]].clone()),
            (Some((i, j)), 2) => Ok(whole[[i - 1, j - 1]].clone()),
            _ => Err(format!("{name} is {}, and has no such entry", value::describe(whole))),
        };
        self.checked(at, entry.map(value::scalar))
    }

    fn has_index(&self) -> bool {
        let (open, first) = (self.peek(0), self.peek(1));
        matches!((&open.kind, &first.kind), (Kind::Open(Bracket::Group, _), Kind::Number(_)))
            && !open.spaced
            && matches!(self.peek(2).kind, Kind::Comma | Kind::Close)
    }

    /// The whole numbers of `(1)` or `(1, 2)`.
    fn indices(&mut self) -> Parsed<Vec<usize>> {
        let mut indices = Vec::new();
        loop {
            let (token, after) = (self.peek(1), &self.peek(2).kind);
            match (&token.kind, after) {
                (&Kind::Number(index), Kind::Comma | Kind::Close) if index.fract() == 0.0 => {
                    indices.push(index as usize);
                }
                _ => return fault(token.at, "an index is a whole number, counting from 1"),
            }
            self.next += 2;
            if *after == Kind::Close {
                self.next += 1;
                return Ok(indices);
            }
        }
    }

    fn symbol(&mut self, kind: Symbols, index: usize, at: usize) -> Parsed<Value> {
        let parts: &[C] = if kind == Symbols::Complex { &[C::ONE, C::I] } else { &[C::ONE] };
        let most = Design::MAX_SYMBOLS / parts.len();
        if !(1..=most).contains(&index) {
            return fault(at, format!("these symbols count from 1, up to {most}"));
        }
        if *self.symbols.get_or_insert(kind) != kind {
            let cause = "mixing complex symbols s with real symbols x is ambiguous; \
                         use one kind, or define s1 = x1 + i*x2";
            return fault(at, cause);
        }
        let first = (index - 1) * parts.len();
        Ok(value::scalar(Form::Linear((first..).zip(parts.iter().copied()).collect())))
    }
}
