//! From characters to tokens, with brackets matched and comments dropped.

use super::characters::{check_comment, greek_name, plain};
use super::functions::Function;
use super::token::{BAR, Bracket, Kind, Token};
use super::{Parsed, fault};

/// The deepest nesting of brackets, and of definitions that wait on each other.
pub const MAX_DEPTH: usize = 64;
const MAX_TOKENS: usize = 1 << 22;
const MAX_NAME: usize = 64;

/// The tokens of a text, ending in [`Kind::End`], and its `name:` and `groups:` lines.
#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<Token>,
    pub name: Option<String>,
    pub groups: Option<(usize, String)>,
    /// Whether there is a LaTeX command. From the first one on, braces only group.
    pub is_latex: bool,
}

/// A bracket that is still open.
pub struct Opened {
    pub closer: char,
    pub at: usize,
    /// Its token's index. The braces of `\mathbf{X}` have no token.
    pub token: Option<(usize, Bracket)>,
}

pub struct Lexer<'a> {
    source: &'a [char],
    chars: Vec<char>,
    /// The next character, and the first of the current token.
    pub at: usize,
    pub start: usize,
    pub spaced: bool,
    pub open: Vec<Opened>,
    pub out: Lexed,
}

pub fn lex(source: &[char]) -> Parsed<Lexed> {
    let chars = source.iter().map(|&c| plain(c)).collect();
    let (open, out) = Default::default();
    let mut lexer = Lexer { source, chars, at: 0, start: 0, spaced: false, open, out };
    while lexer.at < source.len() {
        lexer.start = lexer.at;
        lexer.step()?;
        if lexer.out.tokens.len() > MAX_TOKENS {
            return fault(lexer.start, format!("the text has more than {MAX_TOKENS} tokens"));
        }
    }
    if let Some(opened) = lexer.open.last() {
        return fault(opened.at, "this is never closed");
    }
    lexer.start = lexer.at;
    lexer.push(Kind::End);
    Ok(lexer.out)
}

impl Lexer<'_> {
    /// The character `ahead` places on. The text ends as if in newlines.
    pub fn peek(&self, ahead: usize) -> char {
        self.chars.get(self.at + ahead).copied().unwrap_or('\n')
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = text.chars().enumerate().all(|(i, c)| self.chars.get(self.at + i) == Some(&c));
        self.at += if found { text.chars().count() } else { 0 };
        found
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let rest = self.chars.get(self.at..).unwrap_or_default();
        let taken = &rest[..rest.iter().take_while(|&&c| wanted(c)).count()];
        self.at += taken.len();
        taken.iter().collect()
    }

    pub fn push(&mut self, kind: Kind) {
        let spaced = std::mem::take(&mut self.spaced);
        self.out.tokens.push(Token { kind, at: self.start, spaced });
    }

    pub fn last(&self) -> Option<&Kind> {
        self.out.tokens.last().map(|token| &token.kind)
    }

    /// The innermost open bracket that has a token.
    pub fn inside(&self) -> Option<Bracket> {
        self.open.iter().rev().find_map(|opened| opened.token).map(|token| token.1)
    }

    fn step(&mut self) -> Parsed<()> {
        if self.skip_comment()? {
            self.spaced = true;
            return Ok(());
        }
        let c = self.peek(0);
        if c.is_ascii_digit() || (c == '.' && self.peek(1).is_ascii_digit()) {
            return self.number();
        }
        if c.is_ascii_alphabetic() || greek_name(c).is_some() {
            return self.word();
        }
        self.at += 1;
        let kind = match c {
            ' ' | '\t' | '~' | '$' | '"' | '\n' | '\\' | '&' | '(' | '[' | '{' | ')' | ']'
            | '}' => {
                return self.layout(c);
            }
            '+' => Kind::Plus,
            '-' => Kind::Minus,
            '*' if self.last() != Some(&Kind::Caret) && self.eat("*") => Kind::Caret,
            '*' | '∗' => Kind::Star { raised: c == '∗' },
            '×' | '@' => Kind::Times,
            '/' => Kind::Slash,
            '^' => Kind::Caret,
            '\'' | '†' => Kind::Adjoint,
            '=' => Kind::Equals,
            ':' if self.eat("=") => Kind::Equals,
            ',' => Kind::Comma,
            ';' => Kind::Semicolon,
            '√' => Kind::Name("sqrt".into()),
            '.' if self.eat("'") => Kind::Transpose,
            '.' if self.eat("*") => Kind::DotTimes,
            // The full stop after a displayed equation.
            '.' if self.open.is_empty() && " \n$\\".contains(self.peek(0)) => return Ok(()),
            '\u{fffd}' => return fault(self.start, "this is not UTF-8; save the file as UTF-8"),
            _ => {
                let cause = format!("{:?} has no meaning here", self.source[self.start]);
                return fault(self.start, format!("{cause}; a comment starts with # or %"));
            }
        };
        self.push(kind);
        Ok(())
    }

    fn layout(&mut self, c: char) -> Parsed<()> {
        match c {
            '\n' => self.newline(),
            '\\' => return self.command(),
            '&' if self.inside() == Some(Bracket::Environment) => self.push(Kind::Comma),
            '&' if !self.out.is_latex => {
                return fault(self.start, "& belongs inside \\begin{bmatrix} … \\end{bmatrix}");
            }
            '"' => self.quotes()?,
            '(' | '[' | '{' => return self.open_bracket(c),
            ')' | ']' | '}' => return self.close_bracket(c),
            _ => self.spaced = true,
        }
        Ok(())
    }

    /// Spreadsheets quote cells. The quotes can be blanked unless they hide a decimal comma.
    fn quotes(&mut self) -> Parsed<()> {
        let rest = &mut self.chars[self.at..];
        match rest.iter_mut().find(|c| matches!(c, '"' | ',' | '\n')) {
            Some(quote @ '"') => (*quote, self.spaced) = (' ', true),
            Some(',') => return fault(self.start, "a comma in quotes; write decimals as 0.5"),
            _ => return fault(self.start, "this quote is never closed"),
        }
        Ok(())
    }

    pub fn newline(&mut self) {
        let goes_on = matches!(self.last(), None | Some(Kind::Newline | Kind::Plus | Kind::Minus));
        if !goes_on && matches!(self.inside(), None | Some(Bracket::Square)) {
            self.push(Kind::Newline);
        }
        self.spaced = true;
    }

    fn skip_comment(&mut self) -> Parsed<bool> {
        let end = if self.eat("(*") {
            "*)"
        } else if self.eat("%{\n") {
            "%}"
        } else if self.eat("...") {
            self.take_while(|c| c != '\n');
            self.take_while(char::is_whitespace);
            return Ok(true);
        } else if "#%".contains(self.peek(0)) || self.eat("//") {
            let at = self.at;
            check_comment(&self.take_while(|c| c != '\n')).or_else(|cause| fault(at, cause))?;
            return Ok(true);
        } else {
            return Ok(false);
        };
        while !self.eat(end) {
            self.at += 1;
            if self.at > self.chars.len() {
                return fault(self.start, format!("this comment has no closing {end}"));
            }
        }
        Ok(true)
    }

    pub fn enter(&mut self, closer: char, bracket: Option<Bracket>) -> Parsed<()> {
        if self.open.len() == MAX_DEPTH {
            return fault(self.start, format!("brackets are nested more than {MAX_DEPTH} deep"));
        }
        let token = bracket.map(|bracket| (self.out.tokens.len(), bracket));
        self.open.push(Opened { closer, at: self.start, token });
        if let Some(bracket) = bracket {
            self.push(Kind::Open(bracket, 0));
        }
        Ok(())
    }

    fn open_bracket(&mut self, opener: char) -> Parsed<()> {
        let is_argument = match self.last() {
            Some(Kind::Name(name)) => {
                Function::named(name).is_some() || (!self.spaced && matches!(&**name, "s" | "x"))
            }
            last => last == Some(&Kind::Caret),
        };
        let (closer, bracket) = match opener {
            '(' => (')', Bracket::Group),
            '[' if is_argument => (']', Bracket::Group),
            '[' => (']', Bracket::Square),
            _ if is_argument || self.out.is_latex => ('}', Bracket::Group),
            _ => ('}', Bracket::List),
        };
        self.enter(closer, Some(bracket))
    }

    pub fn close_bracket(&mut self, closer: char) -> Parsed<()> {
        match self.open.pop() {
            Some(opened) if opened.closer == closer => {
                if let Some((index, bracket)) = opened.token {
                    self.out.tokens[index].kind = Kind::Open(bracket, self.out.tokens.len());
                    self.push(Kind::Close);
                }
                Ok(())
            }
            Some(opened) => fault(opened.at, "this is not closed by a bracket of its own kind"),
            None => fault(self.start, "this closes a bracket that was never opened"),
        }
    }

    /// Mathematica breaks long numbers with a backslash at the end of the line.
    fn digits(&mut self) -> String {
        let mut digits = self.take_while(|c| c.is_ascii_digit());
        while !self.out.is_latex && self.eat("\\\n") {
            digits += &self.take_while(|c| c.is_ascii_digit());
        }
        digits
    }

    fn number(&mut self) -> Parsed<()> {
        let mut text = self.digits();
        if self.peek(1) != '.' && self.eat(".") {
            text = format!("{text}.{}", self.digits());
        }
        // Mathematica's mark of precision.
        if !self.take_while(|c| c == '`').is_empty() {
            self.take_while(|c| c.is_ascii_digit() || c == '.');
        }
        let before = self.at;
        if self.eat("e") || self.eat("*^") {
            let is_negative = !self.eat("+") && self.eat("-");
            match self.digits() {
                digits if digits.is_empty() => self.at = before,
                digits => text = format!("{text}e{}{digits}", if is_negative { "-" } else { "" }),
            }
        }
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => self.push(Kind::Number(number)),
            _ => return fault(self.start, "this number is too large"),
        }
        Ok(())
    }

    /// A Greek letter's name, or a run of letters and digits.
    pub fn stem(&mut self) -> String {
        let Some(name) = greek_name(self.peek(0)) else {
            return self.take_while(|c| c.is_ascii_alphanumeric());
        };
        self.at += 1;
        name.to_owned()
    }

    fn word(&mut self) -> Parsed<()> {
        if self.eat("np.") || self.eat("numpy.") {
            return Ok(());
        }
        // Papers print `jx2` for j times x2.
        if "ij".contains(self.peek(0))
            && "sxz".contains(self.peek(1))
            && (self.peek(2).is_ascii_digit() || self.peek(2) == '_')
        {
            self.at += 1;
            self.push(Kind::Name("i".into()));
            return Ok(());
        }
        let stem = self.stem();
        let starts_line = matches!(self.last(), None | Some(Kind::Newline | Kind::Semicolon));
        if starts_line && self.inside().is_none() {
            match stem.as_str() {
                "groups" | "group" | "grouping" => return self.groups_line(),
                "name" => return self.name_line(),
                "where" | "and" => return Ok(()),
                _ => {}
            }
        }
        self.finish_name(stem, false)
    }

    /// Joins on the subscripts. A conjugate's star may stand before them, as in `s^*_1`.
    pub fn finish_name(&mut self, mut name: String, is_barred: bool) -> Parsed<()> {
        let is_barred = self.eat("\u{305}") || is_barred;
        let before = self.at;
        let is_starred = if matches!(name.as_str(), "s" | "x") && self.eat("∗") {
            self.take_while(|c| c == ' ');
            self.peek(0).is_ascii_digit()
        } else {
            ["^*", "^{*}", "^\\ast", "^{\\ast}"].iter().any(|star| self.eat(star))
                && self.peek(0) == '_'
        };
        if !is_starred {
            self.at = before;
        }
        name += &self.take_while(|c| c.is_ascii_digit());
        while self.eat("_") {
            let is_braced = self.eat("{");
            let is_number = !is_braced && self.peek(0).is_ascii_digit();
            name += &match self.out.is_latex && is_number {
                true => self.take_while(|c| c.is_ascii_digit()),
                false => self.take_while(|c| c.is_ascii_alphanumeric()),
            };
            if is_braced && !self.eat("}") {
                return fault(self.at, "a subscript holds only letters and digits");
            }
        }
        if name.len() > MAX_NAME {
            return fault(self.start, format!("a name has at most {MAX_NAME} characters"));
        }
        self.push(Kind::Name(if is_barred { format!("{BAR}{name}") } else { name }.into()));
        if is_starred {
            self.push(Kind::Caret);
            self.push(Kind::Star { raised: true });
        }
        Ok(())
    }

    fn groups_line(&mut self) -> Parsed<()> {
        self.take_while(|c| " \t:=".contains(c));
        // The label may be in `\text{…}`.
        if self.peek(0) == '}' {
            self.at += 1;
            self.close_bracket('}')?;
        }
        let mut text = String::new();
        while self.peek(0) != '\n' {
            if !self.skip_comment()? {
                text.push(self.peek(0));
                self.at += 1;
            }
        }
        match self.out.groups.replace((self.start, text)) {
            Some(_) => fault(self.start, "a second line of groups; write them as groups: 1,2; 3,4"),
            None => Ok(()),
        }
    }

    fn name_line(&mut self) -> Parsed<()> {
        self.take_while(|c| " \t:=".contains(c));
        let first = self.at;
        self.take_while(|c| c != '\n');
        let line: String = self.source[first..self.at].iter().collect();
        let mut quoted = serde_json::Deserializer::from_str(&line).into_iter::<String>();
        let name = quoted.next().and_then(Result::ok).unwrap_or_else(|| {
            let name = line.split(['#', '%']).next().unwrap_or_default();
            name.trim().trim_end_matches(';').trim_matches('\'').into()
        });
        if name.contains('\u{fffd}') && line.contains('\u{fffd}') {
            return fault(first, "this name is not UTF-8; save the file as UTF-8");
        }
        match self.out.name.replace(name) {
            Some(_) => fault(self.start, "the name is given twice"),
            None => Ok(()),
        }
    }
}
