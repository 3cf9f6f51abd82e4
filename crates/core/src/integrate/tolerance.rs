//! How large an error each variable may have in one step. Populations get a relative bound only.

use super::flow::{Chart, Flow};
use crate::linear::largest;
use crate::model::{Domain, System};

pub struct Tolerance {
    rtol: f64,
    atol: Option<f64>,
    own: Vec<Option<f64>>,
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
            own: system.own_tolerances.clone(),
            peaks: zeros.clone(),
            absolute: zeros.clone(),
            relative: zeros,
        }
    }

    /// The absolute bound, the share of the variable's peak that is added to it, and the relative bound.
    pub fn rule(&self, i: usize, chart: Chart, domain: Domain) -> [f64; 3] {
        let floor = |share: f64| match self.atol {
            Some(atol) => [atol + 1e-300, 0.0, self.rtol],
            None if self.peaks[i] > 0.0 => [1e-300, share * self.rtol, self.rtol],
            None => {
                let others = Some(largest(self.peaks.iter().copied())).filter(|&size| size > 0.0);
                [1e-3 * share * self.rtol * others.unwrap_or(1e-3), share * self.rtol, self.rtol]
            }
        };
        match (self.own[i], chart, domain) {
            (Some(own), ..) => [own, 0.0, own],
            (_, Chart::Log, _) => [self.rtol, 0.0, 4.0 * f64::EPSILON],
            (_, _, Domain::Signed) => floor(1e-3),
            (_, Chart::Held, _) => floor(1e-6),
            _ => [1e-300, 0.0, self.rtol],
        }
    }

    /// Below this, the inflow of an open population may be lost in rounding.
    pub fn faint(&self, i: usize) -> f64 {
        1e-7 * self.peaks[i]
    }

    /// Sets the bounds for a step of size `h` from `y`.
    pub fn prepare(&mut self, flow: &mut Flow, t: f64, y: &[f64], h: f64) {
        let mut faint_inflow = false;
        for (i, &coordinate) in y.iter().enumerate() {
            let chart = flow.mode().charts[i];
            if chart != Chart::Log {
                self.peaks[i] = self.peaks[i].max(coordinate.abs());
            }
            let [absolute, of_peak, relative] = self.rule(i, chart, flow.domains[i]);
            (self.absolute[i], self.relative[i]) = (absolute + of_peak * self.peaks[i], relative);
            faint_inflow |= flow.domains[i] == Domain::Open && coordinate < self.faint(i);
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
