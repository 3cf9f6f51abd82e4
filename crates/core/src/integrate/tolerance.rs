//! How large an error each variable may have in one step. Populations get a relative bound only.

use super::flow::{Chart, Flow};
use crate::linear::largest;
use crate::model::{Domain, System};

pub struct Tolerance {
    rtol: f64,
    atol: Option<f64>,
    /// The largest size that each variable has had.
    pub peaks: Vec<f64>,
    /// The allowed error is `absolute` plus `relative` times the size of the solver's coordinate.
    pub absolute: Vec<f64>,
    pub relative: Vec<f64>,
}

impl Tolerance {
    pub fn new(system: &System) -> Self {
        let zeros = vec![0.0; system.dimension()];
        Self {
            rtol: system.rtol,
            atol: system.atol,
            peaks: zeros.clone(),
            absolute: zeros.clone(),
            relative: zeros,
        }
    }

    /// Sets the bounds for a step of size `h` from `y`.
    pub fn prepare(&mut self, flow: &mut Flow, t: f64, y: &[f64], h: f64) {
        let mut faint_inflow = false;
        for (i, &coordinate) in y.iter().enumerate() {
            let chart = flow.mode().charts[i];
            if chart != Chart::Log {
                self.peaks[i] = self.peaks[i].max(coordinate.abs());
            }
            let floor = |share: f64| {
                let own = self.peaks[i];
                let size = if own > 0.0 { own } else { 1e-3 * largest(self.peaks.iter().copied()) };
                self.atol.unwrap_or(share * self.rtol * if size > 0.0 { size } else { 1e-6 })
            };
            let (absolute, relative) = match (chart, flow.domains[i]) {
                (Chart::Log, _) => (self.rtol, 4.0 * f64::EPSILON),
                (_, Domain::Signed) => (floor(1e-3), self.rtol),
                (_, Domain::Open) if coordinate == 0.0 => (floor(1e-6), self.rtol),
                _ => (0.0, self.rtol),
            };
            (self.absolute[i], self.relative[i]) = (absolute + 1e-300, relative);
            faint_inflow |= flow.domains[i] == Domain::Open && coordinate < 1e-7 * self.peaks[i];
        }
        // An inflow such as (y - 1)² can sink into rounding noise, which no step size would resolve.
        if faint_inflow {
            for (allowed, noise) in self.absolute.iter_mut().zip(flow.rounding(t, y)) {
                *allowed += if noise.is_finite() { 30.0 * h * noise } else { 0.0 };
            }
        }
    }

    pub fn allowed(&self, i: usize, from: f64, to: f64) -> f64 {
        self.absolute[i] + self.relative[i] * from.abs().max(to.abs())
    }

    /// The root mean square of errors, each as a share of what is allowed.
    pub fn norm(&self, errors: &[f64], from: &[f64], to: &[f64]) -> f64 {
        let n = from.len();
        let share = |(k, error): (usize, &f64)| error / self.allowed(k % n, from[k % n], to[k % n]);
        (errors.iter().enumerate().map(share).map(|share| share * share).sum::<f64>() / errors.len() as f64)
            .sqrt()
    }
}
