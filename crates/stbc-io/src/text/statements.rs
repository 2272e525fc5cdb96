//! A whole text: its definitions, and the matrix or the list that it is about.

use super::functions::Function;
use super::lexer::Lexed;
use super::matrix::Item;
use super::parser::{Definition, Parser, Spacing, fixed_constant};
use super::token::{Bracket, Kind};
use super::value::{self, Value};
use super::{Parsed, Symbols, fault};
use std::collections::HashMap;
use std::ops::Range;

pub fn evaluate(lexed: &Lexed) -> Parsed<(Value, Option<Symbols>)> {
    let mut parser = Parser::new(lexed);
    let (names, lines) = parser.sort_lines()?;
    for &name in &names {
        let at = parser.position_of(name);
        parser.resolve(name, at)?;
        let found = parser.definitions[name].value.as_ref().and_then(value::as_number);
        if fixed_constant(name).is_some_and(|z| found.is_none_or(|f| (f - z).norm() > 1e-12)) {
            return fault(at, format!("{name} is a built-in constant; choose another name"));
        }
    }
    let unnamed = parser.unnamed(lines)?;
    Ok((parser.choose(unnamed, &names)?, parser.symbols))
}

impl<'a> Parser<'a> {
    fn position_of(&self, name: &str) -> usize {
        self.tokens[self.definitions[name].start].at
    }

    /// Records the definitions. Returns their names in order, and the other lines.
    fn sort_lines(&mut self) -> Parsed<(Vec<&'a str>, Vec<Range<usize>>)> {
        let mut mentions = HashMap::new();
        for name in self.tokens.iter().filter_map(|token| token.name()) {
            *mentions.entry(name).or_insert(0) += 1;
        }
        let (mut names, mut others) = (Vec::new(), Vec::new());
        let all = self.split(&(0..self.tokens.len() - 1), |kind| *kind == Kind::Newline);
        let mut lines = all.into_iter();
        while let Some(line) = lines.next() {
            if !self.has(&line, |kind| *kind == Kind::Equals) {
                others.push(line);
                continue;
            }
            for part in self.split(&line, |kind| matches!(kind, Kind::Comma | Kind::Semicolon)) {
                let (start, first) = (part.start, &self.tokens[part.start]);
                let name = first.name().filter(|_| self.tokens[start + 1].kind == Kind::Equals);
                let Some(name) = name else {
                    let cause = "a definition is name = value; a matrix goes in […], and decimals \
                                 are 0.5";
                    return fault(first.at, cause);
                };
                // `X =` alone is a heading above the rows, as MATLAB prints it.
                let is_heading = start + 2 == line.end;
                if is_heading && mentions[name] == 1 {
                    continue;
                }
                let mut end = part.end;
                if let Some(next) = is_heading.then(|| lines.next()).flatten() {
                    let has_stop = matches!(self.tokens[next.end - 1].kind, Kind::Semicolon);
                    end = next.end - usize::from(has_stop);
                }
                if Function::named(name).is_some() {
                    return fault(first.at, format!("{name} is a function; choose another name"));
                }
                let definition =
                    Definition { start, end, value: None, is_started: false, is_used: false };
                if self.definitions.insert(name, definition).is_some() {
                    let cause = format!("{name:?} is defined twice; letter case is ignored");
                    return fault(first.at, cause);
                }
                names.push(name);
            }
        }
        Ok((names, others))
    }

    /// The rows of lines outside any brackets.
    fn bare_rows(&mut self, lines: Vec<Range<usize>>) -> Parsed<Vec<Vec<Item>>> {
        let is_semicolon = |kind: &Kind| *kind == Kind::Semicolon;
        let divided = lines.iter().find(|line| self.split(line, is_semicolon).len() > 1);
        // One line with semicolons is MATLAB's rows. Several are a spreadsheet's columns.
        let is_spreadsheet = divided.is_some() && lines.len() > 1;
        let mut rows = Vec::new();
        for line in lines {
            if !is_spreadsheet {
                for row in self.split(&line, is_semicolon) {
                    let is_formula =
                        self.has(&row, |kind| matches!(kind, Kind::Open(Bracket::List, _)));
                    let spacing = match is_formula || self.is_latex {
                        true => Spacing::Ignored,
                        false => self.spacing_of(&row, Spacing::Ignored),
                    };
                    rows.push(self.row(row, spacing)?);
                }
            } else if self.has(&line, |kind| *kind == Kind::Comma) {
                let cause = "commas, semicolons and line breaks together are ambiguous; write a \
                             row to a line, and decimals as 0.5";
                return fault(self.tokens[line.start].at, cause);
            } else {
                rows.push(self.row(line, Spacing::Ignored)?);
            }
        }
        Ok(rows)
    }

    /// What the lines without a name make up: one matrix, or matrices one after another.
    fn unnamed(&mut self, lines: Vec<Range<usize>>) -> Parsed<Option<Value>> {
        let mut rows = self.bare_rows(lines)?;
        rows.retain(|row| !row.is_empty());
        let Some(at) = rows.first().map(|row| row[0].at) else { return Ok(None) };
        if let [row] = &mut rows[..]
            && row.len() == 1
        {
            return Ok(row.pop().map(|item| item.value));
        }
        let items = || rows.iter().flatten();
        // `A, B` over `-conj(B), conj(A)` is a codeword in blocks.
        let is_blocks = rows.iter().all(|row| row.len() > 1)
            && items().any(|item| value::is_symbolic(&item.value));
        if !is_blocks && items().all(|item| item.value.ndim() == 2) {
            return self.list(rows.into_iter().flatten().collect(), at).map(Some);
        }
        self.blocks(rows, at).map(Some)
    }

    /// The unnamed matrix, or else the one definition that no other uses.
    fn choose(&mut self, unnamed: Option<Value>, names: &[&'a str]) -> Parsed<Value> {
        let is_spare =
            |name: &&str| !self.definitions[name].is_used && fixed_constant(name).is_none();
        let mut spare: Vec<&str> = names.iter().copied().filter(is_spare).collect();
        let is_matrix =
            |name: &&str| self.definitions[name].value.as_ref().is_some_and(|v| v.len() > 1);
        if unnamed.is_some() || spare.iter().any(is_matrix) {
            spare.retain(is_matrix);
        }
        match (unnamed, &spare[..]) {
            (Some(value), []) => Ok(value),
            (None, []) => fault(0, "there is no matrix in this text"),
            (None, [name]) => {
                let definition = self.definitions.remove(name);
                Ok(definition.and_then(|definition| definition.value).expect("all are resolved"))
            }
            (Some(_), [name, ..]) | (None, [_, name, ..]) => fault(
                self.position_of(name),
                format!(
                    "nothing uses {name:?}, so which matrix is meant is ambiguous; remove it, or \
                     list weight matrices as {{A1, A2, …}}"
                ),
            ),
        }
    }
}
