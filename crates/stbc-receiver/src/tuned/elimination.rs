//! Symbolic Gaussian elimination on sparse normal equations.

use super::probes::Residual;
use stbc_lanes::{Sum, TooLarge, Tracer, Value};
use std::collections::{BTreeMap, BTreeSet};

/// What the equations hold for one variable, apart from the matrix.
#[derive(Clone, Debug, Default)]
pub struct Variable {
    /// Its entry of `Gᵀy`.
    pub matched: Sum,
    /// Its entry of a second right-hand side, whose signs are chosen to make the
    /// solution large. That estimates the norm of the inverse, as LINPACK does.
    pub stress: Sum,
    pub residual: Residual,
}

/// One row of the factor: the term `weight·(centre − x − Σ coupling·other)²`.
#[derive(Debug, Default)]
pub struct Pivot {
    pub weight: Value,
    pub inverse: Value,
    pub centre: Value,
    pub couplings: Vec<(usize, Value)>,
}

/// The normal equations of the variables that are left.
///
/// Updates pile up in each entry's [`Sum`], so that it becomes one instruction.
#[derive(Clone, Debug, Default)]
pub struct System {
    entries: BTreeMap<(usize, usize), Sum>,
    neighbours: BTreeMap<usize, BTreeSet<usize>>,
    variables: BTreeMap<usize, Variable>,
    /// Their largest estimates `1/σ²`, for the smallest singular value of what was eliminated.
    growth: Vec<Value>,
}

fn settle(tracer: &mut Tracer, sum: &mut Sum) -> Value {
    let value = tracer.sum(sum);
    *sum = value.into();
    value
}

impl System {
    /// An empty system that inherits a growth estimate.
    pub fn after(growth: Value) -> Self {
        Self { growth: vec![growth], ..Self::default() }
    }

    pub fn insert(&mut self, index: usize, variable: Variable) {
        self.variables.insert(index, variable);
    }

    /// An entry of the symmetric matrix, to add to.
    pub fn entry(&mut self, a: usize, b: usize) -> &mut Sum {
        self.entries.entry((a.min(b), a.max(b))).or_insert_with(|| {
            self.neighbours.entry(a).or_default().insert(b);
            self.neighbours.entry(b).or_default().insert(a);
            Sum::default()
        })
    }

    pub fn variable(&mut self, index: usize) -> &mut Variable {
        self.variables.get_mut(&index).expect("each variable is eliminated once")
    }

    /// The non-zero entries in a variable's row, its diagonal among them.
    pub fn row(&mut self, tracer: &mut Tracer, index: usize) -> Vec<(usize, Value)> {
        let others = self.neighbours.get(&index).cloned().unwrap_or_default();
        let row = others.into_iter().map(|other| (other, settle(tracer, self.entry(index, other))));
        row.filter(|entry| !entry.1.is_zero()).collect()
    }

    /// A variable's matched and stress entries.
    pub fn sides(&mut self, tracer: &mut Tracer, index: usize) -> [Value; 2] {
        let variable = self.variable(index);
        [settle(tracer, &mut variable.matched), settle(tracer, &mut variable.stress)]
    }

    pub fn growth(&mut self, tracer: &mut Tracer) -> Value {
        if self.growth.len() != 1 {
            self.growth = vec![tracer.largest(&self.growth)];
        }
        self.growth[0]
    }

    /// Carries out all pending updates, so that copies of the system share them.
    pub fn settle(&mut self, tracer: &mut Tracer) {
        let sides = self.variables.values_mut().flat_map(|v| [&mut v.matched, &mut v.stress]);
        for sum in self.entries.values_mut().chain(sides) {
            settle(tracer, sum);
        }
        self.growth(tracer);
    }

    /// Takes a variable out without touching the others.
    pub fn remove(&mut self, index: usize) -> Variable {
        for other in self.neighbours.remove(&index).unwrap_or_default() {
            self.entries.remove(&(index.min(other), index.max(other)));
            self.neighbours.entry(other).or_default().remove(&index);
        }
        self.variables.remove(&index).expect("each variable is eliminated once")
    }

    /// Minimises over one variable. With a `ridge`, that is the MMSE step.
    ///
    /// Without one, a column that depends on those already eliminated has nothing
    /// left to project out, and gives `None`.
    pub fn eliminate(
        &mut self,
        tracer: &mut Tracer,
        index: usize,
        ridge: Option<Value>,
    ) -> Result<Option<Pivot>, TooLarge> {
        if ridge.is_none() && self.variable(index).residual.is_nothing() {
            self.remove(index);
            return Ok(None);
        }
        let (diagonal, row): (Vec<_>, Vec<_>) =
            self.row(tracer, index).into_iter().partition(|entry| entry.0 == index);
        // The neighbours become a dense block, which will have to be eliminated too.
        tracer.has_room_for(row.len().pow(3) / 6)?;
        let [matched, stress] = self.sides(tracer, index);
        let residual = self.remove(index).residual;

        let weight = tracer.linear(diagonal.iter().map(|d| d.1).chain(ridge).map(|v| (1.0, v)));
        let inverse = tracer.reciprocal(weight);
        let stress = tracer.away_from_zero(stress);
        let scaled_stress = tracer.product(stress, inverse);
        self.growth.push(tracer.product(stress, scaled_stress));
        let centre = tracer.product(matched, inverse);

        let mut couplings = Vec::new();
        for (position, &(a, entry)) in row.iter().enumerate() {
            let coupling = tracer.product(entry, inverse);
            for &(b, other) in &row[position..] {
                self.entry(a, b).subtract(coupling, other);
            }
            let variable = self.variable(a);
            variable.matched.subtract(coupling, matched);
            variable.stress.subtract(coupling, stress);
            if ridge.is_none() {
                variable.residual.project_out(&residual);
            }
            couplings.push((a, coupling));
        }
        Ok(Some(Pivot { weight, inverse, centre, couplings }))
    }
}
