//! One step of Strang splitting: the classical Runge-Kutta step of the drift, then the flow of the noise.
//! Unlike Euler's, that drift step does not feed an oscillation: it damps one by (ωh)⁶/144.

use super::NoiseKind;
use crate::error::Result;
use crate::graph::{Binary, Graph, Id, Input, Node, Relation, Tape, Unary};
use crate::integrate::StopReason;
use crate::kernel::{Kernel, Plan};
use crate::linear::{Matrix, eigenvalues, largest};
use crate::model::{Domain, System};
use crate::simulate::{self, SimulateOptions};

/// The kernel's extra inputs: the step, its root, the passes left in this span, the share of a step that the
/// next drift takes, and each σ. After them it is fed a normal number for each variable that has noise.
pub const STEP: usize = 0;
const ROOT: usize = 1;
const LEFT: usize = 2;
const SHARE: usize = 3;
pub const SIGMAS: usize = 4;

/// The inputs from `STEP` on, for a span of this many steps. Half a step of drift opens and closes it, and the
/// halves between two kicks are one step, so it takes one pass more.
pub fn span(steps: usize, h: f64) -> [f64; SIGMAS] {
    [h, h.sqrt(), (steps + 1) as f64, 0.5]
}

/// A path that is watched only at steps misses some crossings of zero. Moving the barrier in by this many standard
/// deviations of a step makes up for it (Broadie, Glasserman and Kou).
const BARRIER: f64 = 0.5826;
const MOST_DIVISIONS: usize = 60;

pub fn kernel(system: &System, kind: NoiseKind, sigmas: &[f64], lanes: usize) -> Kernel {
    let (n, mut graph) = (system.dimension(), system.graph.clone());
    let [step, root, left, share] = [STEP, ROOT, LEFT, SHARE].map(|k| graph.input(Input::Extra(k)));
    let (t, is_last, one_half) =
        (graph.input(Input::Time), graph.binary(Binary::AtMost, left, Id::ONE), graph.constant(0.5));
    let (share, root) = (graph.select(is_last, one_half, share), graph.select(is_last, Id::ZERO, root));
    let h = graph.mul(share, step);
    let (start, half): (Vec<Id>, _) = ((0..n).map(|i| graph.variable(i)).collect(), graph.scale(0.5, h));
    let (is_singular, tiny) = (system.is_singular_at_zero(true), graph.constant(1e-150));
    let is_guarded = |i: usize| is_singular && system.domains[i].is_population();
    let lean = lean_rates(system, &mut graph);
    let rates = |graph: &mut Graph, slopes: &[Id], by: Id| {
        let raw: Vec<Id> = (0..n).map(|i| graph.dot(&[Id::ONE, by], &[start[i], slopes[i]])).collect();
        let at: Vec<Id> = (0..n)
            .map(|i| if is_guarded(i) { graph.binary(Binary::Max, raw[i], tiny) } else { raw[i] })
            .collect();
        let time = graph.add(t, by);
        let rates = graph.substitute(&lean, &|input| match input {
            Input::Variable(i) => Some(at[i]),
            Input::Time => Some(time),
            _ => None,
        });
        let gated = |i: usize| match is_guarded(i) && system.domains[i].per_capita().is_some() {
            true => unless_below(graph, raw[i], Id::ZERO, rates[i]),
            false => rates[i],
        };
        (0..n).map(gated).collect::<Vec<Id>>()
    };
    let first = rates(&mut graph, &start, Id::ZERO);
    let second = rates(&mut graph, &first, half);
    let third = rates(&mut graph, &second, half);
    let fourth = rates(&mut graph, &third, h);
    let (sixth, third_of) = (graph.scale(1.0 / 6.0, h), graph.scale(1.0 / 3.0, h));
    let noisy = |before: usize| sigmas[..before].iter().filter(|&&sigma| sigma > 0.0).count();
    let mut outputs: Vec<Id> = (0..n)
        .map(|i| {
            let (ends, middles) = (graph.add(first[i], fourth[i]), graph.add(second[i], third[i]));
            let x = graph.dot(&[Id::ONE, sixth, third_of], &[start[i], ends, middles]);
            // Additive noise does this itself.
            let is_clamped =
                system.domains[i].is_population() && !(kind == NoiseKind::Additive && sigmas[i] > 0.0);
            let x = if is_clamped { unless_below(&mut graph, x, Id::ZERO, x) } else { x };
            let (sigma, normal) =
                (graph.input(Input::Extra(SIGMAS + i)), graph.input(Input::Extra(SIGMAS + n + noisy(i))));
            let spread = graph.mul(sigma, root);
            if sigmas[i] > 0.0 {
                shaken(&mut graph, kind, system.domains[i].is_population(), [x, spread, normal])
            } else {
                x
            }
        })
        .collect();
    outputs.extend([graph.add(t, h), graph.sub(left, Id::ONE), Id::ONE, is_last]);
    // Nothing reads these, but storing them has the lanes keep pace with each other.
    outputs.extend([first, second, third, fourth].concat());
    let layout = system.layout().with_extras(SIGMAS + n + noisy(n));
    let first_normal = layout.register(Input::Extra(SIGMAS + n));
    let plan = Plan {
        tape: Tape::new(&graph, &outputs, layout),
        lanes,
        carried: (0..=n).chain([LEFT, SHARE].map(|k| layout.register(Input::Extra(k)))).collect(),
        uniform: n..first_normal,
        fed: first_normal..layout.size(),
    };
    Kernel::new(plan, &system.parameters, system.compile)
}

/// The rates with each population taken out as a factor, and with one division for each denominator.
fn lean_rates(system: &System, graph: &mut Graph) -> Vec<Id> {
    let factored = |(i, domain): (usize, &Domain)| {
        let x = graph.variable(i);
        domain
            .per_capita()
            .filter(|_| !system.is_singular_at_zero(true))
            .map_or(system.rates[i], |it| graph.mul(x, it))
    };
    let factored: Vec<Id> = system.domains.iter().enumerate().map(factored).collect();
    let mut rates = std::cmp::min_by_key(system.rates.clone(), factored, |it| graph.reachable(it).len());
    for _ in 0..MOST_DIVISIONS {
        let mut nodes = graph.reachable(&rates).into_iter().map(|id| graph.node(id));
        let Some(division @ Node::Binary(_, above, below)) =
            nodes.find(|it| matches!(it, Node::Binary(Binary::Div, above, _) if *above != Id::ONE))
        else {
            break;
        };
        let reciprocal = graph.div(Id::ONE, below);
        let product = graph.mul(above, reciprocal);
        rates = graph.rewrite(&rates, &mut |_, node| (node == division).then_some(product));
    }
    rates
}

/// `value`, or zero if `x` is at most `floor`. An undefined `x` gives `value`.
fn unless_below(graph: &mut Graph, x: Id, floor: Id, value: Id) -> Id {
    let is_below = graph.binary(Binary::AtMost, x, floor);
    graph.select(is_below, Id::ZERO, value)
}

/// Exact for additive and multiplicative noise, and Milstein's square for demographic noise.
fn shaken(graph: &mut Graph, kind: NoiseKind, is_population: bool, [x, spread, normal]: [Id; 3]) -> Id {
    let (kick, variance) = (graph.mul(spread, normal), graph.powi(spread, 2));
    match kind {
        NoiseKind::Additive if !is_population => graph.add(x, kick),
        NoiseKind::Additive => {
            let (moved, barrier) = (graph.add(x, kick), graph.scale(BARRIER, spread));
            let moved = unless_below(graph, moved, barrier, moved);
            unless_below(graph, x, Id::ZERO, moved)
        }
        NoiseKind::Multiplicative => {
            let drag = graph.scale(-0.5, variance);
            let exponent = graph.add(kick, drag);
            let factor = graph.unary(Unary::Exp, exponent);
            graph.mul(x, factor)
        }
        NoiseKind::Demographic => {
            let (size, half_kick, half_spread) =
                (graph.binary(Binary::Max, x, Id::ZERO), graph.scale(0.5, kick), graph.scale(0.5, spread));
            let root = graph.unary(Unary::Sqrt, size);
            let root = graph.add(root, half_kick);
            let (square, drag) = (graph.powi(root, 2), graph.scale(0.25, variance));
            let moved = graph.sub(square, drag);
            let (moved, is_positive) =
                (unless_below(graph, root, half_spread, moved), graph.test(Relation::Greater, x));
            graph.select(is_positive, moved, x)
        }
    }
}

/// A fifth of the shortest time scale on the path without noise, rounded down to a power of two so that every
/// machine picks the same.
pub fn chosen(system: &System, kind: NoiseKind, sigmas: &[f64], t_end: f64) -> Result<f64> {
    let (n, mut system) = (system.dimension(), System { rtol: 1e-6, ..system.clone() });
    let pilot =
        simulate::run(&system, &SimulateOptions { most_points: Some(0), ..SimulateOptions::until(t_end) })?;
    let until = if pilot.stop.reason == StopReason::End { t_end } else { 0.98 * pilot.stop.t };
    let slopes = system.graph.jacobian(&system.rates.clone(), n);
    let (mut machine, mut fastest) = (system.machine::<f64>(&slopes), 0f64);
    for k in (0..pilot.t.len())
        .step_by(pilot.t.len().div_ceil(if n > 12 { 20 } else { 100 }))
        .filter(|&k| pilot.t[k] <= until)
    {
        machine.set(Input::Time, pilot.t[k]);
        let jacobian = Matrix::from_iterator(
            n,
            n,
            machine.at(&pilot.y.iter().map(|it| it[k]).collect::<Vec<_>>()).outputs(),
        );
        fastest =
            fastest.max(largest(eigenvalues(&jacobian).into_iter().flatten().map(|it| it.re.hypot(it.im))));
    }
    let relative = sigmas
        .iter()
        .zip(system.starting_sizes())
        .zip(&system.domains)
        .filter(|(_, domain)| domain.is_population() || kind != NoiseKind::Additive);
    let noisiest = largest(relative.map(|((sigma, size), _)| sigma * kind.factor(size) / size)).powi(2);
    let fewest_steps = if system.is_autonomous() && !system.has_state_switches() {
        100.0
    } else {
        5000f64.max(4.0 * pilot.steps as f64)
    };
    let step = (0.2 / fastest).min((0.02 / noisiest).max(t_end / 20_000.0)).min(t_end / fewest_steps);
    Ok(f64::from_bits(step.max(1e-300).to_bits() >> 52 << 52))
}
