//! Whether what a window shows settles the long run.
//!
//! A species counts as dying out only once the others rest or repeat and it is still falling. Being rare
//! is not enough: a prey can come back from e^-1182.

use super::window::{Moment, Window};
use super::{LongRun, Outcome};
use crate::equilibria::field::Field;
use crate::equilibria::newton::{Steps, find_root};
use crate::equilibria::stability::Linearisation;
use crate::linear::largest;
use crate::model::System;

/// How closely two passes must agree, as a share of the swing, to count as a cycle.
const REPEAT: f64 = 2e-5;
/// A population this far below its peak, in natural logarithms, no longer affects the others.
const FAINT: f64 = 14.0;
const LONGEST_PATTERN: usize = 32;

pub struct Judge<'s> {
    system: &'s System,
    start: &'s [f64],
    /// The largest size that each variable has had.
    sizes: Vec<f64>,
    /// How far the last window strayed from the nearest stable equilibrium.
    last_distance: f64,
    /// The windows that settled nothing.
    pub history: Vec<Window>,
}

impl<'s> Judge<'s> {
    pub fn new(system: &'s System, start: &'s [f64]) -> Self {
        Self { system, start, sizes: vec![0.0; start.len()], last_distance: 0.0, history: Vec::new() }
    }

    pub fn note_sizes(&mut self, peaks: &[f64]) {
        self.sizes.copy_from_slice(peaks);
    }

    pub fn at_rest(&mut self, window: &Window, field: Option<&mut Field>) -> Option<LongRun> {
        let state = self.resting_state(window, field)?;
        Some(LongRun {
            extinct: self.names(|i| state[i] == 0.0),
            min: state.clone(),
            max: state,
            ..self.report(Outcome::Steady, window)
        })
    }

    fn is_population(&self, i: usize) -> bool {
        self.system.domains[i].is_population()
    }

    fn names(&self, chosen: impl Fn(usize) -> bool) -> Vec<String> {
        let populations = (0..self.sizes.len()).filter(|&i| self.is_population(i) && chosen(i));
        populations.map(|i| self.system.names[i].clone()).collect()
    }

    pub fn report(&self, outcome: Outcome, window: &Window) -> LongRun {
        LongRun {
            outcome,
            extinct: self.names(|i| window.last.ln[i] == f64::NEG_INFINITY),
            min: window.min.clone(),
            max: window.max.clone(),
            period: None,
            variable: None,
            lyapunov: None,
            t: window.last.t,
            state: window.last.state.clone(),
        }
    }

    fn is_faint(&self, i: usize, ln: f64) -> bool {
        self.is_population(i) && (ln == f64::NEG_INFINITY || ln < self.sizes[i].ln() - FAINT)
    }

    fn resting_state(&mut self, window: &Window, field: Option<&mut Field>) -> Option<Vec<f64>> {
        let (n, Window { first, last, .. }) = (self.sizes.len(), window);
        let is_gone = |i: usize| last.ln[i] == f64::NEG_INFINITY;
        let sinks = |i: usize| is_gone(i) || (window.falling[i] && last.ln[i] < first.ln[i] - 0.1);
        let vanishing: Vec<bool> =
            (0..n).map(|i| self.is_faint(i, window.highest_ln[i]) && sinks(i)).collect();
        let state: Vec<f64> = (0..n).map(|i| if vanishing[i] { 0.0 } else { last.state[i] }).collect();
        let is_still = |i: usize| match self.is_population(i) {
            true => vanishing[i] || window.highest_ln[i] - window.lowest_ln[i] < 1e-7,
            false => window.swing(i) <= 1e-7 * self.sizes[i],
        };
        let still = (0..n).all(is_still);
        let unmoved =
            (0..n).all(|i| window.swing(i) == 0.0 && (is_gone(i) || !window.falling[i] && state[i] != 0.0));

        let previous = std::mem::take(&mut self.last_distance);
        let Some(field) = field else { return still.then_some(state) };
        let without_vanishing =
            |extreme: &[f64]| (0..n).map(|i| if vanishing[i] { 0.0 } else { extreme[i] }).collect::<Vec<_>>();
        let extremes = [&window.min, &window.max].map(|extreme| without_vanishing(extreme));
        if field.distance(&extremes[0], &extremes[1]) > 0.3 && !still {
            return None;
        }
        let face = field.face_of(&state);
        let root = find_root(field, &face, &state, Steps::Linear).filter(|root| field.admits(&face, root));
        // Stillness may be only slowness, so it needs an equilibrium, or some other reason to stop.
        let still = still
            && (self.system.can_stick()
                || field.is_root(&face, &state)
                || root.as_ref().is_some_and(|root| field.distance(root, &state) < 1e-4));
        let Some(root) = root.filter(|root| field.distance(root, &state) < 0.1) else {
            return still.then_some(state);
        };
        let involved: Vec<usize> = (0..n).filter(|&i| !(field.is_closed(i) && is_gone(i))).collect();
        let growth = Linearisation::in_the_limit(field, &root).growth_rates(&involved);
        if !growth.iter().all(|&rate| rate < 0.0) {
            return (unmoved || (still && !growth.iter().any(|&rate| rate > 0.0))).then_some(state);
        }
        // Near a Hopf point the approach is slow, so closing in on a stable equilibrium is enough.
        let distance = largest(extremes.map(|extreme| field.distance(&extreme, &root)));
        self.last_distance = distance;
        (distance < 1e-4 || (distance < 0.05 && distance < 0.8 * previous)).then_some(root)
    }

    /// The period, and which species are dying out, if the last peaks of some variable repeat.
    pub fn repetition(&self, window: &Window, is_last: bool) -> Option<(f64, Vec<bool>)> {
        let n = self.sizes.len();
        let sinks = |i: usize, a: &Moment, b: &Moment| {
            self.is_faint(i, window.highest_ln[i])
                && (b.ln[i] == f64::NEG_INFINITY || b.ln[i] < a.ln[i] - 1e-3)
        };
        let matches = |a: &Moment, b: &Moment, slack: f64| {
            let repeats = |i: usize| match self.is_population(i) {
                true => {
                    (a.ln[i] - b.ln[i]).abs()
                        <= slack * (window.highest_ln[i] - window.lowest_ln[i]).min(10.0) + 1e-8
                }
                false => (a.state[i] - b.state[i]).abs() <= slack * window.swing(i) + 1e-8 * self.sizes[i],
            };
            (0..n).all(|i| repeats(i) || sinks(i, a, b))
        };
        let oscillates = |&i: &usize| {
            let size = if self.is_population(i) { window.max[i] } else { self.sizes[i] };
            window.peaks[i].len() >= 3
                && window.swing(i) > 1e-4 * size
                && !sinks(i, &window.peaks[i][0], &window.peaks[i][2])
        };
        let peaks = (0..n).filter(oscillates).map(|i| &window.peaks[i]).min_by_key(|peaks| peaks.len())?;
        let back = |k: usize| &peaks[peaks.len() - 1 - k];
        let mut patterns = 1..=LONGEST_PATTERN.min(peaks.len() - 2);
        let pattern = patterns
            .find(|&k| matches(back(k), back(0), REPEAT) && matches(back(k + 1), back(1), 2.0 * REPEAT))?;
        // Alternating convergence makes twice the period match first.
        if !is_last && (1..pattern).any(|k| pattern % k == 0 && matches(back(k), back(0), 300.0 * REPEAT)) {
            return None;
        }
        // At a Hopf point a spiral dies away ever more slowly, and at much the same pace all through a window.
        let turns = (peaks.len() - 1) / pattern;
        let drifts = |i: usize| {
            let change = |back_by: usize| (back(back_by).state[i] - back(0).state[i]).abs();
            !sinks(i, back(pattern), back(0))
                && change(turns * pattern) > 0.003 * window.swing(i).max(1e-4 * self.sizes[i])
                && change(pattern) * turns as f64 > 0.5 * change(turns * pattern)
        };
        if (0..n).any(drifts) {
            return None;
        }
        Some((back(0).t - back(pattern).t, (0..n).map(|i| sinks(i, back(pattern), back(0))).collect()))
    }

    /// Takes one more period. Its swing must be like the window's before, or the repeats were a dying spiral's.
    pub fn confirmed(&self, mut window: Window, before: &Window, vanishing: &[bool]) -> Option<LongRun> {
        if (0..vanishing.len()).all(|i| {
            vanishing[i] || window.swing(i) <= (0.3 * before.swing(i)).max(1e-5 * window.max[i].abs())
        }) {
            return None;
        }
        (0..vanishing.len())
            .filter(|&i| vanishing[i])
            .for_each(|i| (window.min[i], window.max[i]) = (0.0, 0.0));
        Some(LongRun {
            extinct: self.names(|i| vanishing[i]),
            period: Some(window.duration()),
            ..self.report(Outcome::Cycle, &window)
        })
    }

    pub fn unsettled(&mut self) -> LongRun {
        let n = self.sizes.len();
        // The last window was cut short, and may be too brief to say anything.
        if let [.., before, last] = &self.history[..]
            && last.duration() < 0.5 * before.duration()
        {
            self.history.pop();
        }
        let window = &self.history[self.history.len() - 1];
        let earlier = &self.history[self.history.len().saturating_sub(4)];
        let size = |window: &Window, i: usize| largest([window.min[i], window.max[i]]);
        let escapes = |&i: &usize| {
            let rises = window.last.state[i].abs() > 1.2 * earlier.first.state[i].abs()
                && window.last.state[i].abs() >= 0.5 * size(window, i);
            (rises || size(window, i) > 1.5 * size(earlier, i))
                && size(window, i) > 1e3 * self.system.natural_sizes()[i].max(self.start[i].abs())
        };
        if let Some(i) = (0..n).find(escapes) {
            return LongRun {
                variable: Some(self.system.names[i].clone()),
                ..self.report(Outcome::Unbounded, window)
            };
        }
        let recent = &self.history[self.history.len().saturating_sub(8)..];
        let returns = |i: usize| {
            recent.iter().any(|window| !window.peaks[i].is_empty() && !self.is_faint(i, window.highest_ln[i]))
        };
        let depth = |windows: &[Window]| {
            let troughs = (0..n).filter(|&i| self.is_population(i) && returns(i));
            largest(
                troughs
                    .flat_map(|i| windows.iter().map(move |window| (i, window.lowest_ln[i])))
                    .map(|(i, ln)| self.sizes[i].ln() - ln),
            )
        };
        let (old, new) = recent.split_at(recent.len() / 2);
        // Peaks that only rise or only fall are a slow transient.
        let wanders = |i: usize| {
            let heights: Vec<f64> = window.peaks[i].iter().map(|peak| peak.state[i]).collect();
            let spread = heights.iter().fold(f64::MIN, |a, &b| a.max(b))
                - heights.iter().fold(f64::MAX, |a, &b| a.min(b));
            let travel: f64 = heights.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
            heights.len() >= 8 && spread > 1e-3 * size(window, i) && travel > 2.0 * spread
        };
        let outcome = match () {
            _ if depth(new) > 50.0 && depth(new) > 2.0 * depth(old) => Outcome::Widening,
            _ if (0..n).any(|i| wanders(i) && !self.is_faint(i, window.highest_ln[i])) => Outcome::Irregular,
            _ => Outcome::Undecided,
        };
        let fades = |i: usize| {
            self.is_faint(i, window.highest_ln[i]) && window.highest_ln[i] < earlier.lowest_ln[i] - 10.0
        };
        let mut report = self.report(outcome, window);
        if outcome == Outcome::Irregular {
            report.extinct = self.names(|i| fades(i) || window.last.ln[i] == f64::NEG_INFINITY);
        }
        report
    }
}
