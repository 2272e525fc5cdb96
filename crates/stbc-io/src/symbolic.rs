//! The codeword matrix in symbols, as a paper would print it.

use ndarray::{Array2, s};
use stbc_codes::Design;
use std::{collections::HashMap, fmt};

/// Coefficients below this share of the largest are rounding noise.
const NOISE: f64 = 1e-13;

/// A real linear form: symbols and their coefficients.
type Form = Vec<(usize, f64)>;

/// Displays a design's codeword matrix.
///
/// A real or imaginary part that mixes several symbols is named `z1`, `z2`, …
/// and defined below the matrix. For the paper's codes these are the paper's names.
#[derive(Clone, Debug)]
pub struct Symbolic {
    entries: Array2<String>,
    definitions: Vec<String>,
}

fn term(coefficient: f64, name: &str, first: bool) -> String {
    let sign = match (coefficient < 0.0, first) {
        (true, true) => "-",
        (true, false) => " - ",
        (false, true) => "",
        (false, false) => " + ",
    };
    let size = coefficient.abs();
    let digits = match size {
        0.01..1e6 => format!("{size:.4}").trim_end_matches('0').trim_end_matches('.').into(),
        _ => format!("{size:.3e}"),
    };
    if digits == "1" { format!("{sign}{name}") } else { format!("{sign}{digits}*{name}") }
}

/// The same key for a form and for its negative.
fn key(form: &Form, unit: f64) -> Vec<(usize, i64)> {
    let scale = 1e9 * form[0].1.signum();
    form.iter().map(|&(k, c)| (k, (c / unit * scale).round() as i64)).collect()
}

impl Symbolic {
    /// Works out the entries of a design.
    pub fn new(design: &Design) -> Self {
        let weights = design.weights();
        let unit = weights.fold(0.0, |m: f64, z| m.max(z.re.abs()).max(z.im.abs()));
        let parts = Array2::from_shape_fn((design.delay(), design.tx_antennas()), |(t, n)| {
            [0, 1].map(|part| -> Form {
                let entry = weights.slice(s![.., t, n]);
                let terms = entry.iter().map(|z| [z.re, z.im][part]).enumerate();
                terms.filter(|term| term.1.abs() > NOISE * unit).collect()
            })
        });

        let mut mixed: Vec<&Form> = parts.iter().flatten().filter(|form| form.len() > 1).collect();
        mixed.sort_by_key(|form| form[0].0);
        let (mut named, mut definitions) = (HashMap::new(), Vec::new());
        for form in mixed {
            named.entry(key(form, unit)).or_insert_with(|| {
                let name = format!("z{}", definitions.len() + 1);
                let terms =
                    form.iter().map(|&(k, c)| term(c, &format!("x{}", k + 1), k == form[0].0));
                definitions.push(format!("{name} = {}", terms.collect::<String>()));
                (name, form[0].1.signum())
            });
        }

        let entries = parts.map(|parts| {
            let mut text = String::new();
            for (form, factor) in parts.iter().zip(["", "i*"]) {
                let (coefficient, name) = match form[..] {
                    [] => continue,
                    [(k, c)] => (c, format!("x{}", k + 1)),
                    [(_, c), ..] => {
                        let (name, sign) = &named[&key(form, unit)];
                        (c.signum() * sign, name.clone())
                    }
                };
                text += &term(coefficient, &format!("{factor}{name}"), text.is_empty());
            }
            if text.is_empty() { "0".into() } else { text }
        });
        Self { entries, definitions }
    }
}

impl fmt::Display for Symbolic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let widest = |column: ndarray::ArrayView1<String>| column.fold(0, |w, e| e.len().max(w));
        let widths: Vec<usize> = self.entries.columns().into_iter().map(widest).collect();
        for row in self.entries.rows() {
            let cells: Vec<String> =
                row.iter().zip(&widths).map(|(e, &w)| format!("{e:>w$}")).collect();
            writeln!(f, "[ {} ]", cells.join("   "))?;
        }
        if !self.definitions.is_empty() {
            writeln!(f, "\n{}", self.definitions.join("\n"))?;
        }
        Ok(())
    }
}
