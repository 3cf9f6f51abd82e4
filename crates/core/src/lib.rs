//! Trajectories, equilibria, stability and bifurcations of population models.
//!
//! ```
//! use trophic_core::{Request, Stability, equilibria};
//!
//! let found = equilibria(&Request::text("x' = r x (1 - x/K)\nr = 1, K = 3"))?;
//! assert_eq!(found.equilibria[1].state, [3.0]);
//! assert_eq!(found.equilibria[1].stability, Stability::Stable);
//! # Ok::<(), trophic_core::Error>(())
//! ```
//!
//! What this documentation shows stays supported. Results and options may gain fields, and enums variants.

mod algebra;
mod by_name;
mod chaos;
mod continuation;
mod curves;
mod cycles;
mod data;
mod equilibria;
mod error;
mod examples;
mod export;
mod formulas;
mod global;
mod graph;
mod import;
mod influence;
mod integrate;
mod kernel;
mod language;
mod limits;
mod linear;
mod long_run;
mod maps;
mod model;
mod noise;
mod number;
mod order;
mod portrait;
mod random;
mod sensitivity;
mod series;
mod simulate;
mod sweep;
mod text;
mod wording;

/// What Trophic's own crates share. It is no part of the supported interface, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::chaos::lyapunov::is_chaotic;
    pub use crate::data::data_headers;
    pub use crate::examples::{example_text, is_from_paper};
    pub use crate::import::PLACEHOLDER;
    pub use crate::kernel::{Compiled, Loader, kernel_math, set_loader};
    pub use crate::language::markup::latex_text;
    pub use crate::language::names::canonical_name;
    pub use crate::limits::{DATA_BYTES, MODEL_BYTES, OUTPUT_TIMES};
    pub use crate::order::sort;
    pub use crate::simulate::evenly_spaced;
    pub use crate::text::decode_text;
    pub use crate::wording::{list, number, power_of_ten, superscript, tuple};
}

pub use chaos::{
    Lyapunov, OrbitDiagram, OrbitOptions, Section, SectionOptions, lyapunov, orbit_diagram, poincare,
};
pub use curves::{BifurcationCurve, CodimensionTwo, CurvePoint, Curves, curves};
pub use cycles::{Cycle, CycleBranch, CycleEnd, Cycles, cycles};
pub use data::{Data, DataOptions, Fit, FitOptions, fit, read_data};
pub use equilibria::{
    Class, Continuum, Equilibria, Equilibrium, Invasion, Stability, equilibria, equilibrium_near,
};
pub use error::{Error, ErrorKind, Fix, Place, Result};
pub use examples::{Example, examples};
pub use export::{ExportFormat, export};
pub use formulas::{FaceFormulas, Formulas, formulas};
pub use global::{
    BoundarySet, Certificate, Change, Claim, Global, Step, Thresholds, Verdict, global, thresholds,
};
pub use import::{ImportFormat, Imported, import};
pub use influence::{Influence, influences};
pub use integrate::StopReason;
pub use language::Formula;
pub use linear::ComplexNumber;
pub use long_run::{Envelope, LongRun, Outcome, envelope, long_run};
pub use maps::{Grid, Map, basins, regimes};
pub use model::{Description, Equation, Parameter, Request, Scenario, Variable, describe};
pub use noise::{Ensemble, Fluctuations, LinearNoise, Noise, NoiseKind, ensemble, linear_noise};
pub use portrait::{Portrait, PortraitOptions, Separatrix, portrait};
pub use sensitivity::{RestingSensitivity, Sensitivity, resting_sensitivity, sensitivity};
pub use series::{ClosedForm, Series, closed_form, series};
pub use simulate::{SimulateOptions, Simulation, Stop, simulate};
pub use sweep::{Bifurcation, Branch, BranchEnd, SpecialPoint, Sweep, sweep, sweep_with_cycles};
