//! A trajectory, sampled at given times or densely enough to draw.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::integrate::{Leg, Solver, StopReason};
use crate::limits;
use crate::model::{Request, System};

/// A run for drawing is thinned once it has this many points.
const MOST_DRAWN_POINTS: usize = 400_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// With neither this nor `times`, the model's own time span is used.
    pub t_end: Option<f64>,
    pub times: Option<Vec<f64>>,
    /// Also return the natural logarithm of each value.
    pub logarithms: bool,
    /// Thin a run for drawing once it has about this many points.
    #[doc(hidden)]
    pub most_points: Option<usize>,
}

impl SimulateOptions {
    pub fn until(t_end: f64) -> Self {
        Self { t_end: Some(t_end), ..Self::default() }
    }

    pub fn at(times: &[f64]) -> Self {
        Self { times: Some(times.to_vec()), ..Self::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stop {
    pub reason: StopReason,
    pub t: f64,
    /// The variable that blew up or became undefined, if one can be named.
    pub variable: Option<String>,
}

impl Stop {
    pub(crate) fn of(solver: &Solver, system: &System, outcome: std::result::Result<(), StopReason>) -> Self {
        let variable = solver.culprit.map(|i| system.names[i].clone());
        Self { reason: outcome.err().unwrap_or(StopReason::End), t: solver.t(), variable }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    pub variables: Vec<String>,
    pub t: Vec<f64>,
    /// One series for each variable.
    pub y: Vec<Vec<f64>>,
    /// Shaped like `y` if logarithms were asked for, else empty.
    pub ln_y: Vec<Vec<f64>>,
    pub stop: Stop,
    /// Steps attempted.
    pub steps: usize,
}

/// The trajectory from t = 0. If it breaks down, `stop` says why and what was computed is returned.
pub fn simulate(request: &Request, options: &SimulateOptions) -> Result<Simulation> {
    run(&System::of(request)?, options)
}

/// `count` values from one end of the range to the other.
pub fn evenly_spaced([low, high]: [f64; 2], count: usize) -> Result<Vec<f64>> {
    if count > limits::SWEEP_VALUES {
        return Err(Error::limit(format!("count is {count}; the limit is {}.", limits::SWEEP_VALUES)));
    }
    if count == 0 || !(low <= high && (high - low).is_finite()) {
        return Err(Error::invalid(
            "count must be at least 1, and the range two finite numbers, the smaller first.",
        ));
    }
    let value = |k: usize| {
        if k + 1 == count && k > 0 { high } else { low + (high - low) * k as f64 / (count - 1).max(1) as f64 }
    };
    Ok((0..count).map(value).collect())
}

pub(crate) fn check_span(name: &str, span: f64) -> Result<f64> {
    match span.is_finite() && span >= 0.0 {
        true => Ok(span),
        false => {
            Err(Error::invalid(format!("{name} must be a finite number that is not negative; it is {span}.")))
        }
    }
}

/// Checks a list of times and returns the last.
pub(crate) fn check_times(times: &[f64]) -> Result<f64> {
    if times.len() > limits::OUTPUT_TIMES {
        return Err(Error::limit(format!(
            "There are {} times; the limit is {}.",
            times.len(),
            limits::OUTPUT_TIMES
        )));
    }
    times.iter().try_for_each(|&t| check_span("Each of the times", t).map(drop))?;
    if !times.is_sorted() {
        return Err(Error::invalid("The times must be in increasing order."));
    }
    times
        .last()
        .copied()
        .ok_or_else(|| Error::invalid("The list of times is empty. Give at least one, or tEnd."))
}

impl SimulateOptions {
    /// When the run ends.
    pub(crate) fn end(&self, system: &System) -> Result<f64> {
        match (self.t_end, &self.times) {
            (Some(_), Some(_)) => Err(Error::invalid("Give tEnd or times, not both.")),
            (None, Some(times)) => check_times(times),
            (t_end, None) => check_span("tEnd", t_end.unwrap_or(system.time_span)),
        }
    }
}

pub(crate) fn run(system: &System, options: &SimulateOptions) -> Result<Simulation> {
    let (t_end, n) = (options.end(system)?, system.dimension());
    let columns = if options.logarithms { 2 * n } else { n };
    limits::require_output(options.times.as_ref().map_or(0, Vec::len) as f64 * columns as f64)?;
    let mut solver = Solver::new(system);
    let mut samples = Samples {
        t: Vec::new(),
        y: vec![Vec::new(); n],
        ln_y: vec![Vec::new(); if options.logarithms { n } else { 0 }],
        point: vec![0.0; 2 * n],
    };
    let outcome = match &options.times {
        Some(times) => samples.at_times(&mut solver, times, t_end),
        None => samples.for_drawing(&mut solver, t_end, options.most_points.unwrap_or(MOST_DRAWN_POINTS)),
    };
    let Samples { t, y, ln_y, .. } = samples;
    let stop = Stop::of(&solver, system, outcome);
    Ok(Simulation { variables: system.names.clone(), t, y, ln_y, stop, steps: solver.steps })
}

struct Samples {
    t: Vec<f64>,
    y: Vec<Vec<f64>>,
    ln_y: Vec<Vec<f64>>,
    point: Vec<f64>,
}

type Outcome = std::result::Result<(), StopReason>;

impl Samples {
    fn take(&mut self, solver: &mut Solver, t: f64) {
        self.t.push(t);
        let (state, ln) = self.point.split_at_mut(self.y.len());
        if self.ln_y.is_empty() {
            solver.state_at(t, state)
        } else {
            solver.state_and_ln_at(t, state, ln)
        }
        self.y
            .iter_mut()
            .chain(&mut self.ln_y)
            .zip(&self.point)
            .for_each(|(series, &value)| series.push(value));
    }

    fn at_times(&mut self, solver: &mut Solver, times: &[f64], t_end: f64) -> Outcome {
        for &t in times {
            while solver.t() < t {
                solver.travel(Leg { wake: t, ..Leg::to(t_end) })?;
            }
            self.take(solver, t);
        }
        Ok(())
    }

    /// Several points in each step, since steps follow the action, and no gap over a thousandth of the span.
    fn for_drawing(&mut self, solver: &mut Solver, t_end: f64, most: usize) -> Outcome {
        self.take(solver, 0.0);
        let most = most.clamp(3000, 4_000_000 / self.y.len());
        let (mut per_step, mut owed) = (6.0, 0.0);
        while solver.t() < t_end {
            solver.advance(t_end)?;
            let (start, length) = (solver.previous_t(), solver.t() - solver.previous_t());
            owed += f64::max(per_step, 1000.0 * (length / t_end));
            let count = owed.floor().max(f64::from(solver.t() >= t_end || solver.ended_at_event()));
            owed = (owed - count).max(0.0);
            for k in (0..count as usize).rev() {
                let t = (solver.t() - length * (k as f64 / count)).max(start);
                if self.t.last().is_some_and(|&last| t > last) {
                    self.take(solver, t);
                }
            }
            if self.t.len() > most && solver.t() < t_end {
                per_step /= 2.0;
                for series in self.y.iter_mut().chain(&mut self.ln_y).chain([&mut self.t]) {
                    *series = series.iter().copied().step_by(2).collect();
                }
            }
        }
        Ok(())
    }
}
