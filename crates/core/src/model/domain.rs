//! Which variables are populations: those whose zero the flow cannot cross.

use super::{System, Varied};
use crate::graph::{Binary, Id, Input, Machine, Node, Unary};
use crate::number::{Interval, Scalar, Wide};
use crate::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Signed,
    /// A population with x' = x g. It holds the per-capita rate g, and zero is for ever.
    Closed(Id),
    /// A population with no such factor: it has an inflow, or is held at zero under a fixed harvest.
    Open,
}

impl Domain {
    pub fn is_population(self) -> bool {
        self != Self::Signed
    }

    pub fn per_capita(self) -> Option<Id> {
        if let Self::Closed(rate) = self { Some(rate) } else { None }
    }
}

/// Starts with every variable a population, and strikes out those that can be driven below zero.
pub fn classify(system: &mut System, stated: &[Option<bool>], varied: &[Varied]) -> Vec<Domain> {
    let n = system.dimension();
    let mut populations: Vec<bool> = stated.iter().map(|stated| stated.unwrap_or(true)).collect();
    let mut at_zero = vec![Interval::ZERO; n];
    system.is_presumed = vec![false; n];
    loop {
        let before = populations.clone();
        for i in (0..n).filter(|&i| before[i]) {
            let is_certain;
            (at_zero[i], is_certain) = rate_at_zero(system, i, &populations, varied);
            populations[i] = stated[i].unwrap_or(at_zero[i].low >= 0.0);
            system.is_presumed[i] = populations[i] && stated[i].is_none() && !is_certain;
        }
        if populations == before {
            break;
        }
    }
    system.can_run_out = (0..n).map(|i| populations[i] && at_zero[i].low < 0.0).collect();
    let domain = |i: usize| match system.graph.per_capita(system.rates[i], i) {
        _ if !populations[i] => Domain::Signed,
        Some(per_capita) if at_zero[i] == Interval::ZERO => Domain::Closed(per_capita),
        _ => Domain::Open,
    };
    (0..n).map(domain).collect()
}

/// The range of rate `i` where variable `i` is zero: by intervals if they settle its sign, else by sampling.
/// The flag says whether its sign is certain.
fn rate_at_zero(system: &System, i: usize, populations: &[bool], varied: &[Varied]) -> (Interval, bool) {
    let tape = system.tape(&[system.rates[i]]);
    let mut bounds = Machine::<Interval>::new(&tape, &system.parameters);
    for (j, range) in bounds.state().iter_mut().enumerate() {
        *range = if populations[j] { Interval::NON_NEGATIVE } else { Interval::ALL };
    }
    bounds.set(Input::Variable(i), Interval::ZERO);
    bounds.set(Input::Time, Interval::NON_NEGATIVE);
    for &Varied { index, range: [low, high] } in varied {
        bounds.set(Input::Parameter(index), Interval::new(low, high));
    }
    let enclosure = bounds.run().output(0);
    if enclosure.low >= 0.0 || enclosure.high < 0.0 {
        return (enclosure, true);
    }
    // A rate that is switched on for a moment can slip between samples, so there the doubt decides.
    if !enclosure.is_empty() && system.graph.dependence(system.rates[i]).time {
        return (enclosure, true);
    }

    let (typical, mut random) = (system.starting_sizes(), Random::new(1));
    let mut probe = Machine::<Wide>::new(&tape, &system.parameters);
    let mut seen = Interval::ZERO;
    for sample in 0..(40_000 / (tape.instructions.len() + 1)).clamp(6, 200) {
        let decades = [1.0, 4.0, 12.0][sample % 3];
        for (j, value) in probe.state().iter_mut().enumerate() {
            let sign = if populations[j] { 1.0 } else { random.sign() };
            *value = Wide::constant(sign * typical[j] * random.factor(decades));
        }
        // A limit, not a value, so that x ln x counts as zero.
        probe.set(Input::Variable(i), Wide::from_ln(-1e6));
        probe.set(Input::Time, Wide::constant(random.between(0.0, system.time_span)));
        for &Varied { index, range: [low, high] } in varied {
            let inside = random.between(low, high);
            probe.set(Input::Parameter(index), Wide::constant(random.pick(&[low, inside, high])));
        }
        seen = seen.hull(Interval::point(probe.run().output(0).value()));
    }
    if seen.low < 0.0 || seen == Interval::ZERO {
        return (seen, true);
    }
    let used = system.graph.reachable(&[system.rates[i]]);
    let others = (0..typical.len()).filter(|&j| j != i);
    let others =
        others.filter(|&j| used.iter().any(|&id| system.graph.node(id) == Node::Input(Input::Variable(j))));
    let lowest = lowest_part(&mut bounds, &others.collect::<Vec<_>>(), &typical);
    if lowest.high < 0.0 { (lowest, true) } else { (seen, lowest.low >= 0.0) }
}

/// The range on the box with the lowest bound, after bisecting to find a dip below zero that samples would miss.
fn lowest_part(bounds: &mut Machine<Interval>, variables: &[usize], typical: &[f64]) -> Interval {
    let mut boxes = vec![(bounds.output(0), bounds.state().to_vec())];
    for _ in 0..(100_000 / (bounds.tape.instructions.len() + 1)).min(300) {
        let lowest = (0..boxes.len()).min_by(|&a, &b| boxes[a].0.low.total_cmp(&boxes[b].0.low));
        let (range, region) = boxes.swap_remove(lowest.unwrap_or(0));
        let angles = |j: usize| [region[j].low, region[j].high].map(|x| (x / typical[j]).atan());
        let width = |j: usize| angles(j)[1] - angles(j)[0];
        let widest = variables.iter().copied().max_by(|&a, &b| width(a).total_cmp(&width(b)));
        let Some(j) = widest.filter(|_| range.low < 0.0 && range.high >= 0.0) else { return range };
        let cut = (typical[j] * (angles(j)[0] + 0.5 * width(j)).tan()).max(region[j].low).min(region[j].high);
        for half in [Interval::new(region[j].low, cut), Interval::new(cut, region[j].high)] {
            let mut region = region.clone();
            region[j] = half;
            let range = bounds.at(&region).output(0);
            if range.high < 0.0 {
                return range;
            }
            boxes.push((range, region));
        }
    }
    Interval::ALL
}

impl System {
    /// Whether a rate may be defined only as a limit where populations are zero, as with x/(x + y) or ln x.
    /// With `roots_too`, also whether it has an infinite slope there, as x^0.1 does.
    pub fn is_singular_at_zero(&self, roots_too: bool) -> bool {
        let may_be_negative = |id: Id| {
            self.machine(&[id]).at(&vec![Interval::NON_NEGATIVE; self.dimension()]).output(0).low < 0.0
        };
        let sensitive = |id: Id| match self.graph.node(id) {
            Node::Binary(Binary::Div, _, a) | Node::Unary(Unary::Ln, a) => Some(a),
            Node::Binary(Binary::Pow, a, b) if may_be_negative(b) => Some(a),
            Node::Binary(Binary::Pow, a, _) | Node::Unary(Unary::Sqrt, a) if roots_too => Some(a),
            _ => None,
        };
        let operands = self.graph.reachable(&self.rates).into_iter().filter_map(sensitive);
        let operands: Vec<Id> = operands.filter(|&id| self.graph.dependence(id).state).collect();
        let mut bounds = self.machine::<Interval>(&operands);
        for (i, range) in bounds.state().iter_mut().enumerate() {
            let start = self.initial[i];
            *range =
                if self.domains[i].is_population() { Interval::NON_NEGATIVE } else { Interval::point(start) };
        }
        bounds.run().outputs().any(|operand| operand.is_empty() || operand.contains(0.0))
    }
}
