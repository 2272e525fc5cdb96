//! The minimum rank and determinant of codeword differences.

use crate::{
    Verdict,
    budget::Budget,
    certificate::{Certificate, Stage, Step},
    frame::Frame,
    lattice,
    problem::Problem,
    prove::{Effort, Prover},
    ranks::{self, Scan},
    refute::PLAIN_DIFFERENCES,
    subspace::Matrix,
};
use ndarray::{Array1, Axis, s};
use stbc_codes::{Design, Qam};
use stbc_linalg::{norm, svd};
use std::ops::RangeInclusive;

/// The rank and determinant criteria of ML decoding, over all non-zero differences ΔX.
///
/// Each range is a single value unless the differences were too many for the budget.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CodingGain {
    /// The least rank of ΔX.
    pub min_rank: RangeInclusive<usize>,
    /// The least `det(ΔXᴴ·ΔX)`, with codewords scaled so that `E‖X‖²/T = 1`.
    pub min_determinant: RangeInclusive<f64>,
    /// A difference of symbols that attains the upper end of both.
    pub difference: Vec<f64>,
}

pub struct Search<'a> {
    pub design: &'a Design,
    pub qam: Qam,
    /// The ML problem, whose own symbols are all of the design's, in order.
    pub problem: &'a Problem,
    pub frame: &'a Frame,
    pub budget: &'a Budget,
}

impl Search<'_> {
    fn bound(&self) -> i32 {
        self.qam.levels() as i32 - 1
    }

    fn at(&self, symbols: &[usize], values: impl IntoIterator<Item = i32>) -> Scan {
        let mut a = vec![0; self.problem.own];
        symbols.iter().zip(values).for_each(|(&k, value)| a[k] = value);
        Scan::at(self.problem.own_weights(), a)
    }

    pub fn run(&self, verdict: &Verdict) -> CodingGain {
        let (problem, full) = (self.problem, self.problem.tx_antennas());
        let mut worst = match verdict {
            Verdict::Fails(witness) => {
                self.at(&problem.symbols, witness.symbols.iter().map(|d| (d / 2.0) as i32))
            }
            _ => self.at(&[0], [1]),
        };
        let mut floor = 0.0;
        if let Verdict::Holds(certificate) = verdict
            && let Some((bound, attained)) = self.triangular(certificate)
        {
            (floor, worst) = (bound, worst.worse(attained));
        }
        let fails = matches!(verdict, Verdict::Fails(_));
        let mut exact = floor >= worst.determinant * (1.0 - 1e-6) && !fails;
        exact |= fails && worst.rank == 1;
        if !exact {
            (worst, exact) = self.enumerate(worst, if fails { 1 } else { full - 1 });
        }
        let unit = norm(&self.design.unit_weights());
        let step = 2.0 * problem.scales[0] * norm(&self.design.normalised_weights(self.qam)) / unit;
        let scale = step.powi(2 * full as i32);
        let (min_rank, low, high) = match verdict {
            Verdict::Holds(_) => {
                (full..=full, if exact { worst.determinant } else { floor }, worst.determinant)
            }
            Verdict::Fails(_) => (if exact { worst.rank } else { 1 }..=worst.rank, 0.0, 0.0),
            Verdict::Unknown(_) => (1..=full, 0.0, worst.determinant),
        };
        let difference = problem.in_design(self.design, &worst.point, &Array1::zeros(0));
        CodingGain { min_rank, min_determinant: low * scale..=high * scale, difference }
    }

    /// The worst difference found, and whether all were covered. `ΔXᴴ·ΔX` is a sum over orthogonal
    /// sets of symbols, so the worst lies within one set.
    fn enumerate(&self, mut worst: Scan, enough: usize) -> (Scan, bool) {
        let weights = self.problem.own_weights();
        let mut complete = true;
        for symbols in ranks::orthogonal_sets(weights, self.budget) {
            let set = weights.select(Axis(0), &symbols);
            if let Some(scan) = ranks::scan(set.view(), self.bound(), enough, self.budget) {
                worst = worst.worse(self.at(&symbols, scan.point));
                continue;
            }
            complete = false;
            let small = lattice::smallest(symbols.len(), self.bound(), PLAIN_DIFFERENCES);
            let small = small.into_iter().take_while(|_| !self.budget.spent());
            worst = small.map(|a| self.at(&symbols, a)).fold(worst, Scan::worse);
        }
        let exact = complete || (worst.rank == 1 && self.problem.tx_antennas() > 1);
        (worst, exact)
    }

    /// A lower bound on the determinant, and the difference at which the bound is least.
    ///
    /// The first stage of the proof makes the symbols zero a set at a time. Any difference has a
    /// first non-zero set, and the later sets are then treated as interference.
    fn triangular(&self, certificate: &Certificate) -> Option<(f64, Scan)> {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for step in &certificate.groups[0][0].steps {
            match step {
                Step::Lattice { symbols, .. } => sets.push(symbols.clone()),
                Step::Forms { .. } => (),
                _ => return None,
            }
        }
        let mut result: Option<(f64, Scan)> = None;
        for (k, own) in sets.iter().enumerate() {
            let problem = Problem::new(self.design, self.qam, own, &sets[k + 1..].concat());
            let prover = Prover::new(&problem, self.frame, self.budget, Effort::Quick);
            let stages = prover.chain(problem.no_channels()).ok()?;
            let (bound, a) = self.least_product(&problem, &stages)?;
            let rescale = problem.scales[0] / self.problem.scales[0];
            let bound = bound * rescale.powi(2 * problem.tx_antennas() as i32);
            let scan = self.at(own, a);
            result = Some(match result {
                Some((least, worst)) => (least.min(bound), worst.worse(scan)),
                None => (bound, scan),
            });
        }
        result
    }

    /// Where each stage has a single form `ℓⱼ(a)`, the multipliers B make `Bᴴ·X` block triangular,
    /// and `Herm = ℓⱼ·I` on a p × p block gives it a determinant of at least `|ℓⱼ|ᵖ`. So
    /// `det(XᴴX) ≥ Π ℓⱼ(a)^(2p) / det(BᴴB)`.
    fn least_product(&self, problem: &Problem, stages: &[Stage]) -> Option<(f64, Vec<i32>)> {
        let (own, bound) = (problem.own, self.bound());
        let mut all = Matrix::zeros((problem.delay(), 0));
        let mut factors = Vec::new();
        for stage in stages {
            let [Step::Forms { multipliers, forms }, Step::Lattice { .. }] = &stage.steps[..]
            else {
                return None;
            };
            if forms.nrows() > 1 || norm(forms.slice(s![0, own..])) > 0.0 {
                return None;
            }
            all.append(Axis(1), multipliers[0].view()).expect("multipliers have T rows");
            factors.extend(vec![forms.slice(s![0, ..own]); stage.block.ncols()]);
        }
        let least = ranks::least_product(&factors, bound, self.budget)?;
        let volume: f64 = svd(all.view()).values.iter().product();
        Some(((least.distance / volume).powi(2), least.point?))
    }
}
