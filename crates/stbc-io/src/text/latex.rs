//! What follows a backslash: LaTeX's commands, and Mathematica's named characters.

use super::functions::Function;
use super::lexer::Lexer;
use super::token::{Bracket, Kind};
use super::{Parsed, fault};

/// Stands for `\end{…}` as the closer of a matrix.
const END: char = '\\';

impl Lexer<'_> {
    fn letters(&mut self) -> String {
        let letters = self.take_while(|c| c.is_ascii_alphabetic());
        match letters.strip_prefix("var") {
            Some(letter @ ("phi" | "theta" | "epsilon" | "rho")) => letter.into(),
            _ => letters,
        }
    }

    /// The text of a `{…}` argument that is not mathematics.
    fn argument(&mut self) -> Parsed<String> {
        self.take_while(|c| c == ' ');
        let text = self.eat("{").then(|| self.take_while(|c| !"{}\n".contains(c)));
        match text.filter(|_| self.eat("}")) {
            Some(text) => Ok(text),
            None => fault(self.start, "this command needs a plain argument in braces"),
        }
    }

    /// In LaTeX a line break before a matrix is only layout, as after `\frac{1}{2}`.
    fn join_lines(&mut self) {
        if self.last() == Some(&Kind::Newline) && self.inside().is_none() {
            self.out.tokens.pop();
        }
    }

    pub fn command(&mut self) -> Parsed<()> {
        if self.eat("\n") {
            return Ok(());
        }
        if !self.out.is_latex && self.named_character()? {
            return Ok(());
        }
        self.out.is_latex = true;
        let name = self.letters();
        match name.as_str() {
            "" => return self.symbol(),
            "begin" | "end" => return self.environment(name == "begin"),
            "bar" | "overline" => return self.bar(),
            "left" => self.join_lines(),
            "right" | "big" | "bigl" | "bigr" | "bigg" | "quad" | "qquad" | "displaystyle"
            | "nonumber" | "notag" | "hline" | "noindent" => self.spaced = true,
            "label" | "tag" | "phantom" => drop(self.argument()?),
            "text" | "textrm" | "mathrm" | "mathbf" | "mathit" | "mathsf" | "boldsymbol" | "bm"
            | "operatorname" => {
                if self.eat("{") {
                    return self.enter('}', None);
                }
            }
            "cdot" | "times" => self.push(Kind::Times),
            "ast" | "star" => self.push(Kind::Star { raised: true }),
            "sqrt" if self.peek(0) == '[' => {
                return fault(self.start, "write other roots as powers, such as 2^{1/3}");
            }
            "dfrac" | "tfrac" => self.push(Kind::Name("frac".into())),
            "imath" | "jmath" => self.push(Kind::Name("i".into())),
            _ if Function::named(&name).is_some() => self.push(Kind::Name(name.into())),
            _ => return self.finish_name(name, false),
        }
        Ok(())
    }

    /// `\[Pi]` and the like. Anything else after `\[` is a displayed equation.
    fn named_character(&mut self) -> Parsed<bool> {
        let before = self.at;
        let name = if self.eat("[") { self.letters() } else { String::new() };
        if name.is_empty() || !self.eat("]") {
            self.at = before;
            return Ok(false);
        }
        let name = match name.as_str() {
            "imaginaryi" | "imaginaryj" => "i".into(),
            "exponentiale" => "e".into(),
            _ => name,
        };
        self.finish_name(name, false).map(|()| true)
    }

    fn symbol(&mut self) -> Parsed<()> {
        let c = self.peek(0);
        self.at += 1;
        match c {
            '\\' => {
                // Extra space between rows, such as `\\[2pt]`.
                if self.peek(1).is_ascii_digit() && self.eat("[") {
                    self.take_while(|c| c.is_ascii_alphanumeric() || c == '.');
                    self.eat("]");
                }
                match self.inside() {
                    Some(Bracket::Environment) => self.push(Kind::Semicolon),
                    _ => self.newline(),
                }
            }
            '[' | ']' => self.newline(),
            ',' | ';' | ':' | '!' | ' ' | '(' | ')' => self.spaced = true,
            '{' => return self.enter('}', Some(Bracket::Group)),
            '}' => return self.close_bracket('}'),
            _ => return fault(self.start, "this is not a LaTeX command that a matrix can use"),
        }
        Ok(())
    }

    fn environment(&mut self, begins: bool) -> Parsed<()> {
        let name = self.argument()?;
        if name != "array" && !name.ends_with("matrix") {
            self.newline();
            return Ok(());
        }
        if !begins {
            return self.close_bracket(END);
        }
        if name == "array" {
            self.argument()?;
        }
        self.join_lines();
        self.enter(END, Some(Bracket::Environment))
    }

    /// A bar over one name makes a name of its own, since θ̄ need not be θ's complex conjugate.
    fn bar(&mut self) -> Parsed<()> {
        self.take_while(|c| c == ' ');
        let before = self.at;
        let is_braced = self.eat("{");
        let name = if self.eat("\\") { self.letters() } else { self.stem() };
        if name.starts_with(|c: char| c.is_ascii_alphabetic()) && (!is_braced || self.eat("}")) {
            return self.finish_name(name, true);
        }
        self.at = before;
        self.push(Kind::Name("conj".into()));
        Ok(())
    }
}
