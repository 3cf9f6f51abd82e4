//! Whole steps of DOP853, with their error control, as one looping tape.
//!
//! Most of a run is plain sailing: no switch, no change of chart, nothing to sample. The tape takes such
//! steps one after another, and halts as soon as there is anything for the solver to look at.

use super::explicit::TRUSTED_LIMIT;
use super::stiffness::HELD_BACK;
use super::tableau::{DENSE, ERRORS, NODES, STAGES, WEIGHTS};
use crate::graph::{Binary, Graph, Id, Input, Layout, Tape, Unary};
use crate::kernel::Plan;

/// The numbers that one pass hands to the next, after the state and the time. `n` slopes and `n` peaks follow.
#[derive(Clone, Copy)]
pub enum Carried {
    /// The next step to try.
    Step,
    /// The step that the last accepted one's error would have allowed.
    Ideal,
    /// The stiffness count.
    Strain,
    Attempts,
    /// Attempts since one was accepted.
    Rejections,
}
pub const CARRIED: usize = 5;

/// The numbers that stay fixed during a run of the tape. `PER_VARIABLE` lists of `n` follow.
#[derive(Clone, Copy)]
pub enum Setting {
    /// No step goes past this time.
    Target,
    /// Halt after the step that reaches this time.
    Wake,
    Patience,
    MostAttempts,
    /// 0 in a lane that is empty.
    Active,
}
pub const SETTINGS: usize = 5;

#[derive(Clone, Copy)]
pub enum PerVariable {
    Absolute,
    /// The part of the absolute tolerance that is a share of the peak.
    OfPeak,
    Relative,
    /// Halt when the coordinate leaves these bounds.
    Floor,
    Ceiling,
    /// Halt at a maximum if this is 1, and at any turning point if it is 2.
    Watch,
}
pub const PER_VARIABLE: usize = 6;

/// The stages whose slopes the interpolant needs, apart from the slope at the new point.
pub const KEPT_STAGES: [usize; 8] = [0, 5, 6, 7, 8, 9, 10, 11];

/// The outputs are: the state, the time and the other carried numbers; whether to halt; whether the last attempt
/// was accepted; and that attempt's start time, size, starting point and kept slopes.
pub struct Shape {
    pub n: usize,
    /// Extras that the rates use already.
    pub sides: usize,
}

impl Shape {
    pub fn carried(&self) -> usize {
        CARRIED + 2 * self.n
    }

    pub fn halt_output(&self) -> usize {
        self.n + 1 + self.carried()
    }
}

/// Writes formulas over lists of nodes.
struct Builder<'a> {
    graph: &'a mut Graph,
    rates: &'a [Id],
}

impl Builder<'_> {
    fn extras(&mut self, first: usize, count: usize) -> Vec<Id> {
        (first..first + count).map(|k| self.graph.input(Input::Extra(k))).collect()
    }

    fn at_most(&mut self, a: Id, b: Id) -> Id {
        self.graph.binary(Binary::AtMost, a, b)
    }

    fn and(&mut self, a: Id, b: Id) -> Id {
        self.graph.select(a, b, Id::ZERO)
    }

    fn any(&mut self, truths: &[Id]) -> Id {
        truths.iter().fold(Id::ZERO, |so_far, &truth| self.graph.select(truth, Id::ONE, so_far))
    }

    /// The larger, or `a` if either is NaN. It is faster than `Binary::Max`.
    fn larger(&mut self, a: Id, b: Id) -> Id {
        let second = self.at_most(a, b);
        self.graph.select(second, b, a)
    }

    /// The smaller, or `a` if either is NaN.
    fn smaller(&mut self, a: Id, b: Id) -> Id {
        let second = self.at_most(b, a);
        self.graph.select(second, b, a)
    }

    /// The weighted sum of one variable's slopes. The newest comes last, so the rest need not wait for it.
    fn combine(&mut self, weights: &[f64], slopes: &[Vec<Id>], i: usize) -> Id {
        let weights: Vec<Id> = weights.iter().map(|&weight| self.graph.constant(weight)).collect();
        self.graph.dot(&weights, &slopes.iter().map(|slope| slope[i]).collect::<Vec<_>>())
    }

    /// Adds the next stage's slope, and returns its point.
    fn stage(&mut self, t: Id, h: Id, from: &[Id], slopes: &mut Vec<Vec<Id>>) -> Vec<Id> {
        let stage = slopes.len();
        let (earlier, newest) = WEIGHTS[stage].split_at(WEIGHTS[stage].len() - 1);
        let reach = self.graph.scale(newest[0], h);
        let point = (0..from.len()).map(|i| {
            let sum = self.combine(earlier, slopes, i);
            self.graph.dot(&[Id::ONE, h, reach], &[from[i], sum, slopes[earlier.len()][i]])
        });
        let point: Vec<Id> = point.collect();
        let node = self.graph.constant(NODES[stage]);
        let time = self.graph.dot(&[Id::ONE, node], &[t, h]);
        slopes.push(self.graph.substitute(self.rates, &|input| match input {
            Input::Variable(i) => Some(point[i]),
            Input::Time => Some(time),
            _ => None,
        }));
        point
    }

    /// The sum of squares of a list, each divided by its tolerance.
    fn weighed(&mut self, values: &[Id], weights: &[Id]) -> Id {
        let shares: Vec<Id> =
            values.iter().zip(weights).map(|(&value, &weight)| self.graph.mul(value, weight)).collect();
        self.graph.dot(&shares, &shares)
    }

    /// The squared error as a share of the tolerance, and the squared product of step and eigenvalue.
    /// `Explicit::attempt` is the same rule.
    fn error(&mut self, h: Id, slopes: &[Vec<Id>], [last, to]: [&[Id]; 2], weights: &[Id]) -> [Id; 2] {
        let n = to.len();
        let [fifth, third] = ERRORS.map(|row| {
            let errors: Vec<Id> = (0..n).map(|i| self.combine(row, slopes, i)).collect();
            self.weighed(&errors, weights)
        });
        let [gap, distance] = [(&slopes[STAGES][..], &slopes[STAGES - 1][..]), (to, last)].map(|(a, b)| {
            let differences: Vec<Id> = (0..n).map(|i| self.graph.sub(a[i], b[i])).collect();
            self.weighed(&differences, weights)
        });
        let [tiny, hundredth] = [1e-300, 0.01].map(|value| self.graph.constant(value));
        let graph = &mut *self.graph;
        let (square, blend) =
            (graph.powi(h, 2), graph.dot(&[Id::ONE, hundredth, Id::ONE], &[fifth, third, tiny]));
        let (per_variable, share) = (graph.scale(1.0 / n as f64, square), graph.div(fifth, blend));
        let scaled = graph.mul(per_variable, fifth);
        let (error, reach, distance) =
            (graph.mul(scaled, share), graph.mul(square, gap), graph.add(distance, tiny));
        let strain = graph.div(reach, distance);
        let excess = graph.scale(TRUSTED_LIMIT.powi(-2), strain);
        let excess = graph.powi(excess, 8);
        let unstable = self.smaller(reach, excess);
        // A NaN in either must survive, so that the step is rejected.
        let poison = self.graph.binary(Binary::Min, unstable, Id::ZERO);
        let worst = self.larger(error, unstable);
        [self.graph.add(worst, poison), strain]
    }
}

/// `positive` marks the variables that a step must leave above zero.
pub fn plan(graph: &mut Graph, rates: &[Id], positive: &[bool], layout: Layout, lanes: usize) -> Plan {
    let (n, shape) = (rates.len(), Shape { n: rates.len(), sides: layout.extras });
    let (from, t): (Vec<Id>, _) = ((0..n).map(|i| graph.variable(i)).collect(), graph.input(Input::Time));
    let mut b = Builder { graph, rates };
    let (carried, settings) = (
        b.extras(shape.sides, shape.carried()),
        b.extras(shape.sides + shape.carried(), SETTINGS + PER_VARIABLE * n),
    );
    let (slope, peaks) = carried[CARRIED..].split_at(n);
    let (was, set) = (|which: Carried| carried[which as usize], |which: Setting| settings[which as usize]);
    let of = |which: PerVariable, i: usize| settings[SETTINGS + which as usize * n + i];

    let (left, stretched) = (b.graph.sub(set(Setting::Target), t), b.graph.scale(1.05, was(Carried::Step)));
    let lands = b.at_most(left, stretched);
    let h = b.graph.select(lands, left, was(Carried::Step));
    let mut slopes = vec![slope.to_vec()];
    let points: Vec<Vec<Id>> = (1..=STAGES).map(|_| b.stage(t, h, &from, &mut slopes)).collect();
    let to = &points[STAGES - 1];

    let (mut weights, mut new_peaks, mut sound, mut notable) = (Vec::new(), Vec::new(), Id::ONE, Vec::new());
    for i in 0..n {
        let [before, after] =
            [from[i], to[i]].map(|value| if positive[i] { value } else { b.graph.unary(Unary::Abs, value) });
        let size = b.larger(before, after);
        let allowed = b.graph.dot(
            &[Id::ONE, peaks[i], size],
            &[PerVariable::Absolute, PerVariable::OfPeak, PerVariable::Relative].map(|it| of(it, i)),
        );
        weights.push(b.graph.div(Id::ONE, allowed));
        new_peaks.push(b.larger(peaks[i], before));
        if positive[i] {
            let emptied = b.at_most(to[i], Id::ZERO);
            sound = b.graph.select(emptied, Id::ZERO, sound);
        }
        let [fell, falls] = [slope[i], slopes[STAGES][i]].map(|slope| b.at_most(slope, Id::ZERO));
        let two = b.graph.constant(2.0);
        let [any_turn, maxima] = [two, Id::ONE].map(|level| b.at_most(level, of(PerVariable::Watch, i)));
        let (trough, peak) = (b.graph.select(falls, Id::ZERO, any_turn), b.and(falls, maxima));
        notable.extend([
            b.graph.select(fell, trough, peak),
            b.at_most(to[i], of(PerVariable::Floor, i)),
            b.at_most(of(PerVariable::Ceiling, i), to[i]),
        ]);
    }
    let [error, strain] = b.error(h, &slopes, [&points[STAGES - 2], to], &weights);
    let small = b.at_most(error, Id::ONE);
    let accepted = b.and(sound, small);
    let [step, ideal] = next_step(&mut b, [h, lands, error, accepted], was);

    let threshold = b.graph.constant(HELD_BACK.powi(2));
    let (easy, more, less) = (
        b.at_most(strain, threshold),
        b.graph.add(was(Carried::Strain), Id::ONE),
        b.graph.sub(was(Carried::Strain), Id::ONE),
    );
    let less = b.larger(less, Id::ZERO);
    let (strain, reached) = (b.graph.select(easy, less, more), b.graph.add(t, h));
    let reached = b.graph.select(lands, set(Setting::Target), reached);
    let [attempts, rejections] =
        [Carried::Attempts, Carried::Rejections].map(|count| b.graph.add(was(count), Id::ONE));

    let if_accepted =
        [&to[..], &[reached, step, ideal, strain, attempts, Id::ZERO], &slopes[STAGES], &new_peaks].concat();
    let if_not = [
        &from[..],
        &[t, step, was(Carried::Ideal), was(Carried::Strain), attempts, rejections],
        slope,
        &new_peaks,
    ]
    .concat();
    let mut outputs: Vec<Id> =
        if_accepted.into_iter().zip(if_not).map(|(yes, no)| b.graph.select(accepted, yes, no)).collect();

    notable.extend([
        lands,
        b.at_most(set(Setting::Wake), reached),
        b.at_most(set(Setting::Patience), strain),
    ]);
    let (notable, eight, shortest) = (b.any(&notable), b.graph.constant(8.0), b.graph.scale(1e-11, t));
    let stuck = b.at_most(eight, rejections);
    let (crawling, spent) = (b.at_most(step, shortest), b.at_most(set(Setting::MostAttempts), attempts));
    let (reason, active) =
        (b.graph.select(accepted, notable, stuck), b.at_most(Id::ONE, set(Setting::Active)));
    let reason = b.any(&[reason, crawling, spent]);
    outputs.extend([b.and(active, reason), accepted, t, h]);
    outputs.extend(from.iter().chain(KEPT_STAGES.iter().flat_map(|&stage| &slopes[stage])));

    let layout = layout.with_extras(shape.sides + carried.len() + settings.len());
    let extras = (0..carried.len()).map(|k| layout.register(Input::Extra(shape.sides + k)));
    Plan::new(Tape::new(b.graph, &outputs, layout), lanes, (0..=n).chain(extras).collect())
}

/// The next step to try, and the ideal size of this one. Gustafsson's rule: if the ideal size is shrinking,
/// expect it to go on shrinking, which saves most rejections.
fn next_step(b: &mut Builder, [h, lands, error, accepted]: [Id; 4], was: impl Fn(Carried) -> Id) -> [Id; 2] {
    let root = (0..4).fold(error, |value, _| b.graph.unary(Unary::Sqrt, value));
    let [safe, shortest, longest, shorter] = [0.9, 0.2, 6.0, 0.9].map(|factor| b.graph.scale(factor, h));
    let ideal = b.graph.div(safe, root);
    let calm = b.at_most(was(Carried::Rejections), Id::ZERO);
    let longest = b.graph.select(calm, longest, h);
    let (trend, least_trend) = (b.graph.div(ideal, was(Carried::Ideal)), b.graph.constant(0.6));
    let trend = b.larger(least_trend, trend);
    let trend = b.smaller(Id::ONE, trend);
    let foreseen = b.graph.mul(ideal, trend);
    let [grown, shrunk] = [(foreseen, longest), (ideal, shorter)].map(|(wanted, most)| {
        let bounded = b.larger(shortest, wanted);
        b.smaller(most, bounded)
    });
    let kept = b.larger(grown, was(Carried::Step));
    let (grown, ideal) = (b.graph.select(lands, kept, grown), b.smaller(longest, ideal));
    [b.graph.select(accepted, grown, shrunk), ideal]
}

/// From a step's start, size and slopes (the kept ones, then the new point's) to the four highest coefficients
/// of its interpolant, variable by variable. The size and slopes are extras, after the sides.
pub fn interpolant(graph: &mut Graph, rates: &[Id], sides: usize) -> Vec<Id> {
    let n = rates.len();
    let (from, t): (Vec<Id>, _) = ((0..n).map(|i| graph.variable(i)).collect(), graph.input(Input::Time));
    let mut b = Builder { graph, rates };
    let (h, mut slopes) = (b.extras(sides, 1)[0], vec![vec![Id::ZERO; n]; STAGES + 1]);
    for (k, stage) in KEPT_STAGES.into_iter().chain([STAGES]).enumerate() {
        slopes[stage] = b.extras(sides + 1 + k * n, n);
    }
    (STAGES + 1..NODES.len()).for_each(|_| _ = b.stage(t, h, &from, &mut slopes));
    let coefficient = |(i, row): (usize, &[f64])| {
        let sum = b.combine(row, &slopes, i);
        b.graph.mul(h, sum)
    };
    (0..n).flat_map(|i| DENSE.map(|row| (i, row))).map(coefficient).collect()
}
