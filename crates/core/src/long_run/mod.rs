//! What one trajectory does in the end, judged by following it until it clearly repeats or rests.

mod judge;
mod window;

use serde::{Deserialize, Serialize};

use crate::equilibria::field::Field;
use crate::error::{Error, Result};
use crate::integrate::Solver;
use crate::limits;
use crate::model::{Request, System, Varied};

/// The operations spent on one verdict, and on each value of an envelope.
const WORK: u64 = 60_000_000;
const ENVELOPE_WORK: u64 = 6_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    Steady,
    Cycle,
    /// Still oscillating, without repeating, when the run ended.
    Irregular,
    /// Oscillating with ever deeper troughs, as near a heteroclinic cycle.
    Widening,
    Unbounded,
    /// The equations stopped being defined.
    Undefined,
    /// Still changing when the run ended.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LongRun {
    pub outcome: Outcome,
    /// The populations that die out or were never there.
    pub extinct: Vec<String>,
    /// The range of each variable at the end: one state if steady, one period if cycling.
    pub min: Vec<f64>,
    pub max: Vec<f64>,
    pub period: Option<f64>,
    /// The variable that escaped or became undefined.
    pub variable: Option<String>,
    /// How far the run went, and its state there.
    pub t: f64,
    pub state: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Envelope {
    pub values: Vec<f64>,
    pub runs: Vec<LongRun>,
}

pub fn long_run(request: &Request) -> Result<LongRun> {
    Ok(of_system(&System::of(request)?, WORK))
}

pub(crate) fn of_system(system: &System, work: u64) -> LongRun {
    let mut field = system.require_analysable().is_ok().then(|| Field::new(system, &[]));
    judge::follow(system, &mut Solver::new(system), field.as_mut(), work)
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

/// The long run from the same start at each of these values of a parameter.
pub fn envelope(request: &Request, parameter: &str, values: &[f64]) -> Result<Envelope> {
    let model = request.model()?;
    let varied = Varied::over(&model, parameter, values)?;
    let mut system = System::new(&model, request, &[varied])?;
    system.rtol = request.rtol.map_or(1e-8, |_| system.rtol);
    let mut field = system.require_analysable().is_ok().then(|| Field::new(&system, &[varied.index]));
    let mut solver = Solver::new(&system);
    let runs = values.iter().map(|&value| {
        solver.set_parameter(varied.index, value);
        solver.restart(0.0, &system.initial_with(&[(varied.index, value)]));
        field.iter_mut().for_each(|field| field.set_values(&[value]));
        judge::follow(&system, &mut solver, field.as_mut(), ENVELOPE_WORK)
    });
    Ok(Envelope { runs: runs.collect(), values: values.to_vec() })
}
