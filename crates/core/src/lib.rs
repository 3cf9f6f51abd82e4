//! Trajectories, equilibria, stability and bifurcations of population models.
//!
//! ```
//! use trophic_core::{Request, Stability, equilibria, equilibrium_near};
//!
//! let found = equilibria(&Request::text("x' = r x (1 - x/K)\nr = 1, K = 3"))?;
//! assert_eq!(found.equilibria[1].state, [3.0]);
//! assert_eq!(found.equilibria[1].stability, Stability::Stable);
//! # Ok::<(), trophic_core::Error>(())
//! ```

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

/// For the host that runs generated code. It is not needed outside WebAssembly.
#[doc(hidden)]
pub mod kernels {
    pub use crate::kernel::{Compiled, Loader, kernel_math, set_loader};
}

pub use chaos::{
    Lyapunov, OrbitDiagram, OrbitOptions, Section, SectionOptions, lyapunov, orbit_diagram, poincare,
};
pub use curves::{BifurcationCurve, CodimensionTwo, CurvePoint, Curves, curves};
pub use cycles::{Cycle, CycleBranch, CycleEnd, Cycles, cycles};
pub use data::{Data, DataOptions, Fit, FitOptions, data_headers, fit, read_data};
pub use equilibria::{
    Class, Continuum, Equilibria, Equilibrium, Invasion, Stability, equilibria, equilibrium_near,
};
pub use error::{Error, ErrorKind, Fix, Place, Result};
pub use examples::{Example, examples, is_from_paper, text as example_text};
pub use export::{ExportFormat, export};
pub use formulas::{FaceFormulas, Formulas, formulas};
pub use global::{
    BoundarySet, Certificate, Change, Claim, Global, Step, Thresholds, Verdict, global, thresholds,
};
pub use import::{ImportFormat, Imported, import};
pub use influence::{Influence, influences};
pub use integrate::StopReason;
pub use language::Formula;
pub use language::markup::latex_text;
pub use language::names::canonical as canonical_name;
pub use limits::{DATA_BYTES as LONGEST_DATA, MODEL_BYTES as LONGEST_MODEL, OUTPUT_TIMES as LONGEST_LIST};
pub use linear::ComplexNumber;
pub use long_run::{Envelope, LongRun, Outcome, envelope, evenly_spaced, long_run};
pub use maps::{Grid, Map, basins, regimes};
pub use model::{Description, Equation, Parameter, Request, Scenario, Source, Variable, describe};
pub use noise::{Ensemble, Fluctuations, LinearNoise, Noise, NoiseKind, ensemble, linear_noise};
#[doc(hidden)]
pub use order::sort;
pub use portrait::{Portrait, PortraitOptions, Separatrix, portrait};
pub use sensitivity::{RestingSensitivity, Sensitivity, resting_sensitivity, sensitivity};
pub use series::{ClosedForm, Series, closed_form, series};
pub use simulate::{SimulateOptions, Simulation, Stop, simulate};
pub use sweep::{Bifurcation, Branch, BranchEnd, SpecialPoint, Sweep, sweep, sweep_with_cycles};
pub use text::decode_text;
