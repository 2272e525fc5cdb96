//! Rows, matrices of blocks, and nested lists.

use super::parser::{Parser, Spacing};
use super::token::{Bracket, Kind, top_level};
use super::value::{self, Form, Value};
use super::{Parsed, fault};
use ndarray::{Array2, ArrayD, s};
use std::ops::Range;

/// No design has a longer axis.
const LONGEST: usize = stbc_codes::Design::MAX_DELAY;

/// One entry or block of a row, and the character at which it starts.
pub struct Item {
    pub at: usize,
    pub value: Value,
}

impl Parser<'_> {
    pub fn has(&self, range: &Range<usize>, wanted: impl Fn(&Kind) -> bool) -> bool {
        top_level(self.tokens, range.start, range.end).any(|i| wanted(&self.tokens[i].kind))
    }

    /// The non-empty stretches between separators that are outside any brackets.
    pub fn split(&self, range: &Range<usize>, ends: impl Fn(&Kind) -> bool) -> Vec<Range<usize>> {
        let cuts = top_level(self.tokens, range.start, range.end);
        let cuts = cuts.filter(|&i| ends(&self.tokens[i].kind)).chain([range.end]);
        let mut start = range.start;
        let parts = cuts.map(|cut| std::mem::replace(&mut start, cut + 1)..cut);
        parts.filter(|part| !part.is_empty()).collect()
    }

    /// What spaces mean in a row that commas may or may not divide.
    pub fn spacing_of(&self, row: &Range<usize>, with_commas: Spacing) -> Spacing {
        // A comma at the very end divides nothing.
        let inner = row.start..row.end - 1;
        if self.has(&inner, |kind| *kind == Kind::Comma) { with_commas } else { Spacing::Separates }
    }

    /// The entries of one row. Separators may trail, as spreadsheets leave them.
    pub fn row(&mut self, range: Range<usize>, spacing: Spacing) -> Parsed<Vec<Item>> {
        let is_separator =
            |kind: &Kind| matches!(kind, Kind::Comma | Kind::Semicolon | Kind::Newline);
        let tokens = &self.tokens[range.clone()];
        let end = range.end - tokens.iter().rev().take_while(|t| is_separator(&t.kind)).count();
        let has_spaced_commas = top_level(self.tokens, range.start, end)
            .any(|i| self.tokens[i].kind == Kind::Comma && self.tokens[i + 1].spaced);
        self.next = range.start;
        self.nested(spacing, |parser| {
            let mut items = Vec::new();
            loop {
                while parser.next < end && parser.peek(0).kind == Kind::Newline {
                    parser.next += 1;
                }
                if parser.next >= end {
                    return Ok(items);
                }
                let (first, at) = (parser.next, parser.peek(0).at);
                let value = parser.sum()?;
                if value::is_symbolic(&value) && parser.is_decimal_tail(first, has_spaced_commas) {
                    return fault(at - 1, "this looks like a decimal comma; write decimals as 0.5");
                }
                if items.len() == LONGEST {
                    return fault(at, format!("a row or a list has at most {LONGEST} items"));
                }
                items.push(Item { at, value });
                if parser.next < end && is_separator(&parser.peek(0).kind) {
                    parser.next += 1;
                } else if !(spacing == Spacing::Separates && parser.is_at_gap()) {
                    parser.finish(end)?;
                }
            }
        })
    }

    /// `0,7071*s1` would pass for two entries. `0,2*s1` is let through among other tight commas.
    fn is_decimal_tail(&self, first: usize, has_spaced_commas: bool) -> bool {
        let [zero, comma, tail] = &self.tokens[first.saturating_sub(2)..=first] else {
            return false;
        };
        let is_tight = !comma.spaced && !tail.spaced && comma.at == zero.at + 1;
        (&zero.kind, &comma.kind, is_tight) == (&Kind::Number(0.0), &Kind::Comma, true)
            && !self.is_latex
            && matches!(tail.kind, Kind::Number(n) if n.fract() == 0.0 && (has_spaced_commas || n > 99.0))
    }

    /// What follows an opening bracket, up to and with the token at `close`.
    pub fn bracketed(&mut self, bracket: Bracket, close: usize) -> Parsed<Value> {
        let (at, inside) = (self.tokens[self.next - 1].at, self.next..close);
        let value = match bracket {
            Bracket::Square if self.is_python_list(&inside) => self.python_list(inside, at)?,
            Bracket::List if self.has(&inside, |kind| *kind == Kind::Semicolon) => {
                return fault(at, "a list in braces has commas; a matrix with ; goes in […]");
            }
            Bracket::List => {
                // MATLAB's cell arrays need no commas between their matrices.
                let items = match self.has(&inside, |k| matches!(k, Kind::Open(Bracket::Square, _)))
                {
                    true => self.row(inside.clone(), self.spacing_of(&inside, Spacing::Ignored))?,
                    false => self.row(inside, Spacing::Ignored)?,
                };
                self.list(items, at)?
            }
            _ => {
                let mut rows = Vec::new();
                for row in self.split(&inside, |k| matches!(k, Kind::Semicolon | Kind::Newline)) {
                    let spacing = match self.is_latex {
                        true => Spacing::Ignored,
                        false => self.spacing_of(&row, Spacing::Doubtful),
                    };
                    rows.push(self.row(row, spacing)?);
                }
                self.blocks(rows, at)?
            }
        };
        self.next = close + 1;
        Ok(value)
    }

    /// MATLAB would join `[[a, b], [c, d]]` into one row, but nobody writes a row that way.
    fn is_python_list(&self, inside: &Range<usize>) -> bool {
        let tokens = &self.tokens[inside.clone()];
        self.holds_only_lists(inside) && tokens.iter().all(|token| token.kind != Kind::Semicolon)
    }

    fn holds_only_lists(&self, inside: &Range<usize>) -> bool {
        let is_list = |kind: &Kind| matches!(kind, Kind::Open(Bracket::Square, _));
        self.has(inside, is_list)
            && !self.has(inside, |k| !is_list(k) && !matches!(k, Kind::Comma | Kind::Newline))
    }

    /// Here a newline is only layout, also in the innermost lists.
    fn python_list(&mut self, inside: Range<usize>, at: usize) -> Parsed<Value> {
        if !self.holds_only_lists(&inside) {
            let items = self.row(inside.clone(), self.spacing_of(&inside, Spacing::Ignored))?;
            return self.list(items, at);
        }
        let mut items = Vec::new();
        for open in top_level(self.tokens, inside.start, inside.end) {
            if let Kind::Open(_, close) = self.tokens[open].kind {
                let at = self.tokens[open].at;
                let parse = |parser: &mut Self| parser.python_list(open + 1..close, at);
                items.push(Item { at, value: self.nested(Spacing::Ignored, parse)? });
            }
        }
        self.list(items, at)
    }

    /// Items of one shape, along a new first axis.
    pub fn list(&mut self, items: Vec<Item>, at: usize) -> Parsed<Value> {
        let Some(first) = items.first() else { return fault(at, "this list is empty") };
        if let Some(odd) = items.iter().find(|item| item.value.shape() != first.value.shape()) {
            let [odd_shape, shape] = [odd, first].map(|item| value::describe(&item.value));
            return fault(odd.at, format!("this is {odd_shape}, but the first item is {shape}"));
        }
        if first.value.ndim() == 3 {
            return fault(at, "these lists are nested deeper than a list of matrices");
        }
        check_linear(items.iter())?;
        let shape = [&[items.len()], first.value.shape()].concat();
        let forms = items.into_iter().flat_map(|item| item.value).collect();
        self.checked(at, Ok(ArrayD::from_shape_vec(shape, forms).expect("the shapes agree")))
    }

    /// Entries or blocks, side by side and row under row. One row comes back as a list.
    pub fn blocks(&mut self, mut rows: Vec<Vec<Item>>, at: usize) -> Parsed<Value> {
        rows.retain(|row| !row.is_empty());
        let width = |row: &[Item]| row.iter().map(|item| value::dim(&item.value).1).sum::<usize>();
        let Some(columns) = rows.first().map(|row| width(row)) else {
            return fault(at, "there is no matrix here");
        };
        let mut height = 0;
        for row in &rows {
            let (first, count) = (value::dim(&row[0].value).0, width(row));
            if let Some(list) = row.iter().find(|item| item.value.ndim() > 2) {
                return fault(list.at, "a list of matrices cannot be part of a matrix");
            }
            if let Some(odd) = row.iter().find(|item| value::dim(&item.value).0 != first) {
                let rows = value::dim(&odd.value).0;
                let cause =
                    format!("this block has {rows} rows, but the one beside it has {first}");
                return fault(odd.at, cause);
            }
            if count != columns {
                let entries = if count == 1 { "entry" } else { "entries" };
                let cause = format!("this row has {count} {entries}, but the first has {columns}");
                return fault(row[0].at, cause);
            }
            height += first;
        }
        check_linear(rows.iter().flatten())?;
        let mut matrix = Array2::from_elem((height, columns), Form::Constant(0.0.into()));
        let mut top = 0;
        for row in rows {
            let (bottom, mut left) = (top + value::dim(&row[0].value).0, 0);
            for block in row.into_iter().map(|item| value::into_matrix(item.value)) {
                let right = left + block.ncols();
                block.move_into(matrix.slice_mut(s![top..bottom, left..right]));
                left = right;
            }
            top = bottom;
        }
        let matrix = matrix.into_dyn();
        self.checked(
            at,
            Ok(if height == 1 { matrix.remove_axis(ndarray::Axis(0)) } else { matrix }),
        )
    }
}

/// Beside symbols, the only constant is zero.
fn check_linear<'a>(mut items: impl Iterator<Item = &'a Item> + Clone) -> Parsed<()> {
    let is_constant = |item: &&Item| item.value.iter().any(|form| form.constant() != 0.0.into());
    match items.clone().find(is_constant) {
        Some(item) if items.any(|item| value::is_symbolic(&item.value)) => fault(
            item.at,
            "a constant entry is not linear in the symbols; if it is a factor, put * after it",
        ),
        _ => Ok(()),
    }
}
