//! The equations with their denominators cleared. Intervals lose x/(a + x) where x is large; these do not.

use crate::algebra::{Fractions, Polynomial, expand};
use crate::graph::{Input, Node};
use crate::model::System;
use crate::number::Interval;

/// Longer models would take more time than the proof is worth.
const LARGEST_GRAPH: usize = 1500;

/// `None` for an equation that is not rational.
pub fn of(system: &System) -> Vec<Option<Polynomial<Interval>>> {
    let forms = expand(&system.graph, &system.reduced_rates(), &mut |id| match system.graph.node(id) {
        _ if system.graph.size() > LARGEST_GRAPH => None,
        Node::Input(Input::Variable(i)) => Some(Fractions::unknown(i)),
        Node::Input(Input::Parameter(i)) => Fractions::constant(system.parameters[i]),
        _ => None,
    });
    forms.into_iter().map(|form| form?.numerator().filter(|it| it.0.len() <= 40)).collect()
}
