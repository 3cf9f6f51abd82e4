//! Every equilibrium, face by face, with its stability. `docs/methods.md` gives the method and its limits.

mod boxes;
mod contract;
pub(crate) mod field;
pub(crate) mod newton;
mod numerators;
pub(crate) mod search;
mod singular;
pub(crate) mod stability;

use serde::{Deserialize, Serialize};

pub(crate) use boxes::enclose;
pub use stability::{Class, Equilibrium, Invasion, Stability};

use crate::error::Result;
use crate::model::{Request, System};
use field::Field;
use search::{Effort, Found};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Equilibria {
    pub variables: Vec<String>,
    pub equilibria: Vec<Equilibrium>,
    pub continua: Vec<Continuum>,
    /// True only if it is proved that no equilibrium is missing.
    pub complete: bool,
    /// Why the search is not complete.
    pub notes: Vec<String>,
}

/// A line, or a set of higher dimension, that consists of equilibria.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Continuum {
    pub present: Vec<String>,
    pub dimension: usize,
    /// One of its points.
    pub state: Vec<f64>,
    /// For a line, points in order along it, as far as it was followed.
    pub points: Vec<Vec<f64>>,
    /// For each of `points`, whether no direction leads away from it.
    pub attracting: Vec<bool>,
}

/// Every equilibrium that can be found, and whether it is proved that there are no others.
pub fn equilibria(request: &Request) -> Result<Equilibria> {
    of_system(&System::of(request)?)
}

pub(crate) fn of_system(system: &System) -> Result<Equilibria> {
    system.require_analysable()?;
    let mut field = Field::new(system, &[]);
    let Found { roots, continua, proved, truncated } = search::search(&mut field, Effort::THOROUGH);
    let equilibria =
        roots.iter().map(|root| stability::assess(&mut field, &root.state, root.degenerate)).collect();
    let continua: Vec<Continuum> = continua
        .into_iter()
        .map(|set| {
            let attracts =
                |point: &Vec<f64>| stability::assess(&mut field, point, true).unstable_dimension == 0;
            Continuum {
                present: system.present(&set.state),
                dimension: set.dimension,
                attracting: set.points.iter().map(attracts).collect(),
                state: set.state,
                points: set.points,
            }
        })
        .collect();

    let bounded = system.search_bounds.iter().any(Option::is_some);
    let notes = [
        (truncated, "There are too many equilibria to list. Narrow the search, as in “@search x 0..10”."),
        (bounded, "Only the ranges given by @search were searched."),
        (
            system.has_state_switches(),
            "States that rest on a threshold, pushed from both sides, are not listed.",
        ),
        (
            system.can_run_out.contains(&true),
            "States where a population has run out, and is held at zero, are not listed.",
        ),
        (
            system.is_presumed.contains(&true),
            "A variable was taken for a population without proof. Say which it is with @population or @signed.",
        ),
        (!continua.is_empty(), "Some equilibria are not isolated."),
        (
            !proved && continua.is_empty(),
            "The search found no others, but could not prove that there are none.",
        ),
    ];
    let notes: Vec<String> =
        notes.iter().filter(|(applies, _)| *applies).map(|(_, note)| (*note).to_owned()).collect();
    Ok(Equilibria {
        variables: system.names.clone(),
        equilibria,
        continua,
        complete: notes.is_empty(),
        notes,
    })
}

/// The equilibrium that Newton's method reaches from a state, on that state's face.
pub fn equilibrium_near(request: &Request, state: &[f64]) -> Result<Option<Equilibrium>> {
    let system = System::of(request)?;
    system.require_analysable()?;
    let mut field = Field::new(&system, &[]);
    let face = (state.len() == system.dimension()).then(|| field.face_of(state));
    let root = face.and_then(|face| newton::find_root(&mut field, &face, state, newton::Steps::Linear));
    Ok(root.map(|root| stability::assess(&mut field, &root, false)))
}
