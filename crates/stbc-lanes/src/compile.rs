//! From a trace to a program: drop what is unused, and reuse slots so that
//! the working set stays in the first-level cache.

use crate::program::{Op, Program, Term};
use crate::trace::{Node, Value};

/// For each node, the last node that reads it; `None` if nothing needs it.
fn last_uses(nodes: &[Node]) -> Vec<Option<usize>> {
    let mut last = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        if last[index].is_some() || matches!(node, Node::Exchange { .. }) {
            for operand in node.operands() {
                last[operand.node()].get_or_insert(index);
            }
        }
    }
    last
}

#[derive(Default)]
struct Builder {
    program: Program,
    /// Each node's slot. Slot 0 always holds zero.
    slot: Vec<u32>,
    free: Vec<u32>,
}

impl Builder {
    fn allocate(&mut self, node: usize) -> u32 {
        self.slot[node] = self.free.pop().unwrap_or_else(|| {
            self.program.slots += 1;
            self.program.slots as u32 - 1
        });
        self.slot[node]
    }

    fn release(&mut self, node: usize) {
        let slot = std::mem::take(&mut self.slot[node]);
        if slot != 0 {
            self.free.push(slot);
        }
    }

    fn term(&self, constant: f64, value: Value) -> Term {
        let double = if value.is_negated() { -constant } else { constant };
        Term { slot: self.slot[value.node()], single: double as f32, double }
    }

    /// Appends the terms, and returns how many there are.
    fn push_terms(&mut self, terms: impl Iterator<Item = (f64, Value)>) -> u32 {
        let terms: Vec<Term> = terms.map(|(constant, value)| self.term(constant, value)).collect();
        self.program.terms.extend(&terms);
        terms.len() as u32
    }

    fn push_products(&mut self, products: &[[Value; 2]], negated: bool) -> u32 {
        let before = self.program.pairs.len();
        let signed = products.iter().filter(|[a, b]| (a.is_negated() != b.is_negated()) == negated);
        self.program.pairs.extend(signed.map(|pair| pair.map(|value| self.slot[value.node()])));
        (self.program.pairs.len() - before) as u32
    }

    fn push_operands(&mut self, node: &Node) -> u32 {
        self.push_terms(node.operands().map(|value| (1.0, value)))
    }

    fn emit(&mut self, index: usize, node: &Node) {
        let op = match node {
            Node::Given => return,
            Node::Exchange { writes, .. } => {
                let reads = self.push_operands(node);
                for given in index + 1..=index + writes {
                    let slot = self.allocate(given);
                    self.program.targets.push(slot);
                }
                Op::Exchange { reads, writes: *writes as u32 }
            }
            Node::Linear(terms) => Op::Linear {
                terms: self.push_terms(terms.iter().copied()),
                to: self.allocate(index),
            },
            Node::Sum(sum) => Op::Sum {
                start: self.slot[sum.start.node()],
                added: self.push_products(&sum.products, false),
                subtracted: self.push_products(&sum.products, true),
                to: self.allocate(index),
            },
            Node::Reciprocal(_) => {
                self.push_operands(node);
                Op::Reciprocal { to: self.allocate(index) }
            }
            Node::AwayFromZero(a) => {
                Op::AwayFromZero { from: self.slot[a.node()], to: self.allocate(index) }
            }
            Node::Largest(_) => {
                Op::Largest { terms: self.push_operands(node), to: self.allocate(index) }
            }
        };
        self.program.ops.push(op);
    }
}

pub(crate) fn compile(nodes: &[Node]) -> Program {
    let last = last_uses(nodes);
    let mut builder = Builder { slot: vec![0; nodes.len()], ..Builder::default() };
    builder.program.slots = 1;
    for (index, node) in nodes.iter().enumerate() {
        if last[index].is_none() && !matches!(node, Node::Exchange { .. }) {
            builder.release(index);
            continue;
        }
        builder.emit(index, node);
        for operand in node.operands().filter(|value| last[value.node()] == Some(index)) {
            builder.release(operand.node());
        }
    }
    builder.program
}
