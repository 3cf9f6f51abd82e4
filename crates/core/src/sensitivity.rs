//! Derivatives of a trajectory by each parameter and start, from the variational equations.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::graph::{Id, Input, Node};
use crate::linear::{Matrix, Vector, solve};
use crate::model::{Model, Request, System, Varied};
use crate::simulate::{self, SimulateOptions, Stop};
use crate::{Stability, equilibrium_near, limits};

/// By time, then by variable.
type Table = Vec<Vec<f64>>;

/// Each table is under the name of a parameter, or of a start such as `x(0)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Sensitivity {
    pub variables: Vec<String>,
    pub states: Table,
    /// ∂x/∂p
    #[serde(with = "crate::by_name")]
    pub absolute: Vec<(String, Table)>,
    /// p ∂x/∂p
    #[serde(with = "crate::by_name")]
    pub semi_relative: Vec<(String, Table)>,
    /// (p/x) ∂x/∂p, and NaN where x is zero.
    #[serde(with = "crate::by_name")]
    pub logarithmic: Vec<(String, Table)>,
    pub stop: Stop,
    /// What was left out, and why.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Parameter(usize),
    Start(usize),
}

/// The derivatives by one source. `relative` is of each variable's logarithm.
pub(crate) struct Response {
    pub value: f64,
    pub absolute: Table,
    pub relative: Table,
}

impl Source {
    pub fn name(self, model: &Model) -> String {
        match self {
            Self::Parameter(k) => model.parameters[k].0.name.clone(),
            Self::Start(i) => format!("{}(0)", model.variables[i].name),
        }
    }

    /// The system, with a parameter that is zero left in its equations.
    fn system(self, model: &Model, request: &Request) -> Result<System> {
        let system = System::new(model, request, &[])?;
        match self {
            Self::Parameter(index) if system.parameters[index] == 0.0 => {
                System::new(model, request, &[Varied { index, range: [0.0, 1e-9] }])
            }
            _ => Ok(system),
        }
    }

    /// Whether it moves the moment of a jump, which the variational equations do not see.
    pub fn moves_a_switch(self, system: &System) -> bool {
        let Self::Parameter(k) = self else { return false };
        let is_switch =
            |id: &Id| matches!(system.graph.node(*id), Node::Test(..)) && system.graph.dependence(*id).time;
        let switches: Vec<Id> = system.graph.reachable(&system.rates).into_iter().filter(is_switch).collect();
        system
            .graph
            .reachable(&switches)
            .iter()
            .any(|&id| system.graph.node(id) == Node::Input(Input::Parameter(k)))
    }

    /// A population's derivative is carried as that of its logarithm, and so stays accurate through deep troughs.
    pub fn response(self, model: &Model, request: &Request, times: &[f64]) -> Result<Response> {
        let mut system = self.system(model, request)?;
        let (n, sizes) = (system.dimension(), system.starting_sizes());
        let (value, start): (f64, Vec<f64>) = match self {
            Self::Parameter(k) => {
                let slopes = system.graph.derivative(&system.starts.clone(), Input::Parameter(k));
                (system.parameters[k], system.machine::<f64>(&slopes).run().outputs().collect())
            }
            Self::Start(i) => (system.initial[i], (0..n).map(|j| f64::from(i == j)).collect()),
        };
        let unit = if value == 0.0 { 1.0 } else { value.abs() };
        let growth: Vec<Option<Id>> =
            (0..n).map(|i| system.domains[i].per_capita().filter(|_| system.initial[i] > 0.0)).collect();
        // Numbers that change from run to run are parameters, so that generated code is reused.
        let first = system.parameters.len();
        system.parameters.extend(std::iter::once(unit).chain(sizes.iter().copied()));
        let graph = &mut system.graph;
        let scales: Vec<Id> = (0..n)
            .map(|i| {
                if growth[i].is_some() {
                    graph.variable(i)
                } else {
                    graph.input(Input::Parameter(first + 1 + i))
                }
            })
            .collect();
        let tangents: Vec<Id> = (0..n).map(|i| graph.variable(n + i)).collect();
        let direction: Vec<Id> = (0..n).map(|i| graph.mul(scales[i], tangents[i])).collect();
        let push = graph.input(Input::Parameter(first));
        let roots: Vec<Id> = (0..n).map(|i| growth[i].unwrap_or(system.rates[i])).collect();
        let changes = graph.derivative_along(&roots, &|input| match input {
            Input::Variable(i) => direction[i],
            Input::Parameter(k) if self == Self::Parameter(k) => push,
            _ => Id::ZERO,
        });
        for i in 0..n {
            let (rate, size) = match growth[i] {
                Some(_) => (changes[i], system.initial[i]),
                None => (system.graph.div(changes[i], scales[i]), sizes[i]),
            };
            system.extend(rate, start[i] * unit / size, Some(system.rtol));
        }
        let run = simulate::run(&system, &SimulateOptions::at(times))?;
        let table = |entry: &dyn Fn(usize, f64, f64) -> f64| {
            (0..run.t.len())
                .map(|k| (0..n).map(|i| entry(i, run.y[i][k], run.y[n + i][k] / unit)).collect())
                .collect()
        };
        Ok(Response {
            value,
            absolute: table(&|i, x, carried| carried * if growth[i].is_some() { x } else { sizes[i] }),
            relative: table(&|i, x, carried| match growth[i] {
                Some(_) => carried,
                None if x == 0.0 => f64::NAN,
                None => carried * sizes[i] / x,
            }),
        })
    }
}

pub(crate) fn require_no_jumps(system: &System) -> Result<()> {
    match system.has_state_switches() {
        true => Err(Error::invalid(
            "Sensitivities need rates without jumps in the state. Replace the comparison by a smooth step.",
        )),
        false => Ok(()),
    }
}

pub fn sensitivity(request: &Request, times: &[f64]) -> Result<Sensitivity> {
    let model = request.model()?;
    let system = System::new(&model, request, &[])?;
    system.require_small()?;
    require_no_jumps(&system)?;
    let (n, count) = (system.dimension(), system.parameters.len());
    limits::require_output(3.0 * (times.len() * n) as f64 * (count + n) as f64)?;
    let (run, mut notes) = (simulate::run(&system, &SimulateOptions::at(times))?, Vec::new());
    let states: Table = (0..run.t.len()).map(|k| run.y.iter().map(|series| series[k]).collect()).collect();
    if (0..n).any(|i| system.can_run_out[i] && run.y[i].iter().skip(1).any(|&it| it == 0.0)) {
        return Err(Error::invalid(
            "A population runs out and is held at zero, where it has no sensitivity. Ask for earlier times.",
        ));
    }
    let [mut absolute, mut semi_relative, mut logarithmic] = [const { Vec::new() }; 3];
    for source in (0..count).map(Source::Parameter).chain((0..n).map(Source::Start)) {
        let name = source.name(&model);
        if source.moves_a_switch(&system) {
            notes.push(format!("{name} moves the time of a switch, and is left out."));
            continue;
        }
        let response = source.response(&model, request, &times[..states.len().max(1)])?;
        if response.absolute.len() < states.len() {
            notes.push(format!("The derivatives by {name} become infinite or undefined, and are left out."));
            continue;
        }
        let by_value = |table: &Table| {
            table.iter().map(|row| row.iter().map(|it| it * response.value).collect()).collect()
        };
        semi_relative.push((name.clone(), by_value(&response.absolute)));
        logarithmic.push((name.clone(), by_value(&response.relative)));
        absolute.push((name, response.absolute));
    }
    Ok(Sensitivity {
        variables: run.variables,
        states,
        absolute,
        semi_relative,
        logarithmic,
        stop: run.stop,
        notes,
    })
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RestingSensitivity {
    pub state: Vec<f64>,
    /// ∂x*/∂p = −J⁻¹ ∂f/∂p, for each parameter.
    #[serde(with = "crate::by_name")]
    pub absolute: Vec<(String, Vec<f64>)>,
}

/// At the stable equilibrium that the trajectory reaches, if it reaches one.
pub fn resting_sensitivity(request: &Request) -> Result<Option<RestingSensitivity>> {
    let (model, run) = (request.model()?, crate::long_run(request)?);
    let rests = run.outcome == crate::Outcome::Steady
        && System::new(&model, request, &[])?.require_analysable().is_ok();
    let found = if rests { equilibrium_near(request, &run.min)? } else { None };
    let Some(found) = found.filter(|it| it.stability == Stability::Stable) else { return Ok(None) };
    let n = found.state.len();
    let (factored, mut absolute) = (Matrix::from_fn(n, n, |i, j| -found.jacobian[i][j]).lu(), Vec::new());
    for k in 0..model.parameters.len() {
        let mut system = Source::Parameter(k).system(&model, request)?;
        let slopes = system.graph.derivative(&system.rates.clone(), Input::Parameter(k));
        let push = Vector::from_iterator(n, system.machine::<f64>(&slopes).at(&found.state).outputs());
        absolute.extend(
            solve(&factored, push).map(|it| (Source::Parameter(k).name(&model), it.as_slice().to_vec())),
        );
    }
    Ok(Some(RestingSensitivity { state: found.state, absolute }))
}
