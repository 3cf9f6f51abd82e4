//! Why a run ended, and what it means when the step size collapses.

use serde::{Deserialize, Serialize};

use super::flow::{Chart, Flow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    End,
    /// A variable became infinite, or too large for a double.
    BlowUp,
    /// A rate stopped being a finite number.
    Undefined,
    StepLimit,
}

pub enum Diagnosis {
    /// This population reaches zero in finite time, as under x' = -√x.
    Extinction(usize),
    Stop(StopReason, Option<usize>),
}

/// Counts attempts that are too short to move the clock. A few hundred of them cross a sharp front;
/// more than that is a singularity.
#[derive(Default)]
pub struct Crawl {
    attempts: usize,
    /// The sizes of the variables when the crawl began.
    sizes: Vec<f64>,
}

impl Crawl {
    pub fn has_collapsed(&mut self, flow: &Flow, t: f64, y: &[f64], h: f64) -> bool {
        if h > 1e-11 * t && h > 1e-290 {
            self.attempts = 0;
            return false;
        }
        if self.attempts == 0 {
            self.sizes = y.iter().enumerate().map(|(i, &y)| flow.natural(i, y).abs()).collect();
        }
        self.attempts += 1;
        self.attempts > 2000 || h <= 1e-290
    }

    pub fn diagnose(&mut self, flow: &Flow, t: f64, y: &[f64], slope: &[f64]) -> Diagnosis {
        self.attempts = 0;
        let all = || 0..y.len();
        let growth = |i: usize| if flow.mode().charts[i] == Chart::Log { slope[i] } else { slope[i] / y[i] };
        let size = |i: usize| flow.natural(i, y[i]).abs();
        let escaping =
            all().filter(|&i| size(i) > 1.1 * self.sizes[i] && growth(i) * t > 1e6 || size(i) > 1e100);
        if let Some(i) = escaping.max_by(|&a, &b| size(a).total_cmp(&size(b))) {
            return Diagnosis::Stop(StopReason::BlowUp, Some(i));
        }
        let is_alive = |i: usize| y[i] != 0.0 || flow.mode().charts[i] == Chart::Log;
        let shrunk = |i: usize| size(i) <= 0.5 * self.sizes[i];
        match all()
            .find(|&i| flow.domains[i].is_population() && is_alive(i) && shrunk(i) && growth(i) * t < -1e8)
        {
            Some(i) => Diagnosis::Extinction(i),
            None => Diagnosis::Stop(StopReason::Undefined, all().find(|&i| !slope[i].is_finite())),
        }
    }
}
