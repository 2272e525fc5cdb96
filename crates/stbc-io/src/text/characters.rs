//! What a PDF viewer or a word processor puts in place of plain characters.

/// The names of α to ω.
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi",
    "chi", "psi", "omega",
];

/// Byte-order marks, zero-width and direction marks, soft hyphens and the DOS end of file.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' | '\u{1a}')
}

/// The plain lower-case character that `c` stands for.
pub(crate) fn plain(c: char) -> char {
    let shifted = |base: char, offset: u32| char::from_u32(u32::from(base) + offset).unwrap_or(c);
    let code = u32::from(c);
    match c {
        '\n' | '\t' => c,
        '\u{2028}' | '\u{2029}' => '\n',
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{fe63}' => '-',
        '’' | '′' => '\'',
        '“' | '”' => '"',
        '·' | '⋅' | '∙' => '×',
        '⁄' | '∕' | '÷' => '/',
        '\u{304}' => '\u{305}',
        'ⅈ' => 'i',
        'ⅉ' => 'j',
        'ⅇ' => 'e',
        'ϕ' | '𝜙' => 'φ',
        'ϑ' | '𝜗' => 'θ',
        'µ' => 'μ',
        '₀'..='₉' => shifted('0', code - u32::from('₀')),
        '！'..='～' => shifted('!', code - u32::from('！')).to_ascii_lowercase(),
        // Italic, bold and the other mathematical alphabets, each capitals then small letters.
        '\u{1d400}'..='\u{1d6a3}' => shifted('a', (code - 0x1d400) % 26),
        '𝛼'..='𝜔' => shifted('α', code - u32::from('𝛼')),
        _ if c.is_whitespace() => ' ',
        _ => c.to_lowercase().next().unwrap_or(c),
    }
}

/// `theta` for θ, so that both spellings name one constant.
pub(super) fn greek_name(c: char) -> Option<&'static str> {
    GREEK.get(u32::from(c).checked_sub(u32::from('α'))? as usize).copied()
}

/// Refuses a comment that is really a spreadsheet's error, and so hides the rest of a row.
pub(crate) fn check_comment(comment: &str) -> Result<(), String> {
    let errors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let is_first = |e: &&str| comment.get(..e.len()).is_some_and(|own| own.eq_ignore_ascii_case(e));
    match errors.into_iter().find(is_first) {
        Some(error) => Err(format!("{error} is a spreadsheet's error, not a number")),
        None => Ok(()),
    }
}
