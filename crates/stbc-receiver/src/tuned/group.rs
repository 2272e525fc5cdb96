//! From one group's normal equations to its searches.

use super::basis::Basis;
use super::components;
use super::elimination::{Pivot, System, Variable};
use super::probes::Residual;
use crate::Error;
use stbc_lanes::{Sum, Tracer, Value};
use stbc_sphere::lanes::Pattern;
use std::collections::BTreeMap;

/// The exchange with one search. It reads the pattern's values, the growth
/// estimate and the largest inverse weight, and writes the symbols.
#[derive(Debug)]
pub struct Step {
    pub pattern: Pattern,
    pub symbols: Vec<usize>,
}

/// A group's part of the equations, once its interferers are eliminated.
pub struct Group {
    growth: Value,
    members: BTreeMap<usize, Member>,
}

struct Member {
    row: BTreeMap<usize, Value>,
    matched: Value,
    stress: Value,
    residual: Residual,
}

impl Group {
    pub fn new(tracer: &mut Tracer, system: &mut System, variables: &[usize]) -> Self {
        let mut member = |&index: &usize| {
            let row = system.row(tracer, index).into_iter().collect();
            let [matched, stress] = system.sides(tracer, index);
            (
                index,
                Member { row, matched, stress, residual: system.variable(index).residual.clone() },
            )
        };
        let members = variables.iter().map(&mut member).collect();
        Self { growth: system.growth(tracer), members }
    }

    /// Subtracts the groups that are already decided. `decided` is indexed by symbol.
    pub fn cancel(&mut self, tracer: &mut Tracer, basis: &Basis, decided: &[Value]) {
        let own: Vec<usize> = self.members.keys().copied().collect();
        for member in self.members.values_mut() {
            let mut sum = Sum::from(member.matched);
            for (&other, &entry) in member.row.iter().filter(|entry| !own.contains(entry.0)) {
                let variable = tracer.linear(basis.variable(other).map(|(q, k)| (q, decided[k])));
                sum.subtract(entry, variable);
            }
            member.matched = tracer.sum(&sum);
        }
    }

    /// The equations in the symbols themselves, indexed by place in `symbols`.
    fn in_symbols(&self, tracer: &mut Tracer, basis: &Basis, symbols: &[usize]) -> System {
        let mut system = System::after(self.growth);
        for (a, &symbol) in symbols.iter().enumerate() {
            let parts = basis.symbol(symbol).map(|(q, variable)| (q, &self.members[&variable]));
            let variable = Variable {
                matched: tracer.linear(parts.clone().map(|(q, m)| (q, m.matched))).into(),
                stress: tracer.linear(parts.clone().map(|(q, m)| (q, m.stress))).into(),
                residual: Residual::combination(parts.clone().map(|(q, m)| (q, &m.residual))),
            };
            system.insert(a, variable);
            for (b, &other) in symbols[..=a].iter().enumerate() {
                let entry = tracer.linear(parts.clone().flat_map(|(q, member)| {
                    basis
                        .symbol(other)
                        .filter_map(move |(r, j)| Some((q * r, *member.row.get(&j)?)))
                }));
                if !entry.is_zero() {
                    *system.entry(a, b) = entry.into();
                }
            }
        }
        system
    }
}

/// Traces the searches of one group after another.
pub struct Searches {
    pub basis: Basis,
    pub levels: u32,
    /// Whether to prune, and so also to leave out what a search need not try.
    pub prune: bool,
    pub steps: Vec<Step>,
    /// Each symbol's decision. It stays at the constant 1 for one that nothing can see.
    pub decided: Vec<Value>,
}

impl Searches {
    pub fn add(
        &mut self,
        tracer: &mut Tracer,
        group: &Group,
        symbols: &[usize],
    ) -> Result<(), Error> {
        let mut system = group.in_symbols(tracer, &self.basis, symbols);
        let count = symbols.len();
        let unseen: Vec<bool> =
            (0..count).map(|a| system.variable(a).residual.is_nothing()).collect();
        let mut pivots: Vec<Pivot> = (0..count).map(|_| Pivot::default()).collect();
        let mut is_deficient = false;
        for a in (0..count).filter(|&a| unseen[a]) {
            system.remove(a);
        }
        for a in (0..count).rev().filter(|&a| !unseen[a]) {
            match system.eliminate(tracer, a, None)? {
                Some(pivot) => pivots[a] = pivot,
                None => is_deficient = true,
            }
        }
        // Symbols are bounded, so a weak pivot of their own does no harm, until rows are dropped after it.
        let growth = if is_deficient { system.growth(tracer) } else { group.growth };

        let edges =
            pivots.iter().enumerate().flat_map(|(a, p)| p.couplings.iter().map(move |c| (a, c.0)));
        let parts = if self.prune { components(count, edges) } else { vec![(0..count).collect()] };
        for part in parts {
            if self.prune && unseen[part[0]] {
                continue;
            }
            let rows = || part.iter().map(|&a| &pivots[a]);
            let blind = rows().take_while(|pivot| pivot.inverse.is_zero()).count();
            stbc_sphere::check_size(part.len(), blind, self.levels)?;
            let mut pattern = Pattern::default();
            for pivot in rows() {
                pattern.push(pivot.couplings.iter().map(|c| part.partition_point(|&a| a < c.0)));
            }
            let weakest = tracer.largest(&rows().map(|pivot| pivot.inverse).collect::<Vec<_>>());
            let reads: Vec<Value> = (rows().map(|pivot| pivot.weight))
                .chain(rows().map(|pivot| pivot.centre))
                .chain(rows().flat_map(|pivot| pivot.couplings.iter().map(|c| c.1)))
                .chain([growth, weakest])
                .collect();
            let symbols: Vec<usize> = part.iter().map(|&a| symbols[a]).collect();
            for (&symbol, value) in symbols.iter().zip(tracer.exchange(&reads, part.len())) {
                self.decided[symbol] = value;
            }
            self.steps.push(Step { pattern, symbols });
        }
        Ok(())
    }
}
