//! The Bifurcations view: branches of equilibria, and the range of the long-run oscillation, against a parameter.

pub mod diagram;
pub mod events;

use serde::{Deserialize, Serialize};
use trophic_core::{self as core, Envelope, Request, Result, Sweep};
use trophic_document::Document;

use crate::jobs::Job;
use crate::{Subject, range_around};

pub const PARAMETER: &str = "sweep.parameter";
pub const VARIABLE: &str = "sweep.variable";
pub const LOG: &str = "sweep.log";

/// A parameter and the range over which it is varied.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Swept {
    pub request: Request,
    pub parameter: String,
    pub range: [f64; 2],
}

impl Swept {
    /// The range is what the figure is zoomed to, or else the slider's.
    pub fn new(subject: &Subject, document: &Document, figure: &str) -> Option<Self> {
        let parameter = subject.chosen_parameter(&document.options, PARAMETER)?;
        let range =
            document.zoom.get(figure).map_or(range_around(parameter.range, parameter.value), |zoom| zoom[0]);
        Some(Self {
            request: subject.apart_from(&[&parameter.name]),
            parameter: parameter.name.clone(),
            range,
        })
    }

    /// `count` values in `parts` interleaved lists, so that each part is a coarse picture of the whole.
    pub fn interleaved(&self, count: usize, parts: usize) -> Vec<Vec<f64>> {
        let values = core::evenly_spaced(self.range, count).unwrap_or_default();
        let bits = parts.next_power_of_two().ilog2().max(1);
        let offsets = (0..parts.next_power_of_two()).map(|k| k.reverse_bits() >> (usize::BITS - bits));
        offsets
            .filter(|&offset| offset < parts)
            .map(|offset| values.iter().copied().skip(offset).step_by(parts).collect())
            .collect()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Branches(pub Swept);

impl Branches {
    pub fn new(mut swept: Swept) -> Self {
        swept.request.initial.clear();
        Self(swept)
    }
}

impl Job for Branches {
    type Output = Sweep;

    fn run(&self) -> Result<Sweep> {
        core::sweep(&self.0.request, &self.0.parameter, self.0.range)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Oscillations {
    pub swept: Swept,
    values: Vec<f64>,
}

impl Oscillations {
    pub fn in_parts(swept: &Swept) -> Vec<Self> {
        swept.interleaved(64, 8).into_iter().map(|values| Self { swept: swept.clone(), values }).collect()
    }
}

impl Job for Oscillations {
    type Output = Envelope;

    fn run(&self) -> Result<Envelope> {
        core::envelope(&self.swept.request, &self.swept.parameter, &self.values)
    }
}
