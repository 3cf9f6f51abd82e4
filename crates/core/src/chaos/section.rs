//! Poincaré sections: where a trajectory rises through a level of one variable.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::integrate::{Leg, Solver, StopReason};
use crate::model::{Request, System};
use crate::simulate::Stop;

const MOST_POINTS: usize = 20_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SectionOptions {
    /// The last variable, unless named.
    pub variable: Option<String>,
    /// By default, the variable's mean over the second half of the transient.
    pub level: Option<f64>,
    pub transient: Option<f64>,
    pub t_end: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    pub variable: String,
    pub level: f64,
    pub times: Vec<f64>,
    pub states: Vec<Vec<f64>>,
    pub stop: Stop,
}

/// By default the run lasts a hundred of the model's time spans, and the first tenth is left out.
pub fn poincare(request: &Request, options: &SectionOptions) -> Result<Section> {
    let model = request.model()?;
    let system = System::new(&model, request, &[])?;
    let i = options.variable.as_ref().map_or(Ok(system.dimension() - 1), |name| model.variable(name))?;

    let [start, end] = super::observed(&system, options.transient, options.t_end, 100.0, 0.1)?;
    if options.level.is_some_and(|level| !level.is_finite()) {
        return Err(Error::invalid("level must be a finite number."));
    }
    let mut solver = Solver::new(&system);
    let (mut level, mut times, mut states) =
        (options.level.unwrap_or(system.initial[i]), Vec::new(), Vec::new());
    let mut follow = || -> std::result::Result<(), StopReason> {
        while solver.t() < 0.5 * start {
            solver.travel(Leg::to(0.5 * start))?;
        }
        let (mut area, mut before) = (0.0, solver.state()[i]);
        while solver.t() < end {
            solver.advance(if solver.t() < start { start } else { end })?;
            let now = solver.state()[i];
            if solver.t() <= start {
                area += 0.5 * (before + now) * (solver.t() - solver.previous_t());
                level = options.level.unwrap_or(area / (solver.t() - 0.5 * start));
            } else if before < level && level <= now && now - before > 1e-6 * level.abs() {
                let (t, state) = crossing(&mut solver, i, level, system.dimension());
                times.push(t);
                states.push(state);
            }
            before = now;
            if times.len() >= MOST_POINTS {
                return Err(StopReason::StepLimit);
            }
        }
        Ok(())
    };
    let outcome = follow();
    Ok(Section {
        variable: system.names[i].clone(),
        level,
        times,
        states,
        stop: Stop::of(&solver, &system, outcome),
    })
}

fn crossing(solver: &mut Solver, i: usize, level: f64, n: usize) -> (f64, Vec<f64>) {
    let (mut below, mut above, mut state) = (solver.previous_t(), solver.t(), vec![0.0; n]);
    for _ in 0..40 {
        let middle = 0.5 * (below + above);
        solver.state_at(middle, &mut state);
        *(if state[i] < level { &mut below } else { &mut above }) = middle;
    }
    (above, state)
}
