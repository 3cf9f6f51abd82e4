//! When to change method. Both tests look at the step times the largest eigenvalue, which DOP853 cannot take past 4.

use crate::linear::{Matrix, eigenvalues, largest};

const PATIENCE: usize = 15;

pub struct Stiffness {
    pub implicit: bool,
    /// Explicit steps that looked held back, or implicit steps since the change.
    count: usize,
    /// How many of the former it takes to try Radau. It doubles whenever a trial does not pay.
    patience: usize,
    pub paid: bool,
}

impl Stiffness {
    pub fn new() -> Self {
        Self { implicit: false, count: 0, patience: PATIENCE, paid: false }
    }

    pub fn after_explicit_step(&mut self, scaled_step: f64, steps_left: f64) {
        // A tight tolerance holds the step below the stability limit too, so the threshold is low.
        self.count = if scaled_step > 1.8 { self.count + 1 } else { self.count.saturating_sub(1) };
        if self.count > self.patience && steps_left > 300.0 {
            self.go_implicit();
        }
    }

    pub fn go_implicit(&mut self) {
        *self = Self { implicit: true, count: 0, paid: false, ..*self };
    }

    pub fn after_implicit_step(&mut self, h: f64, jacobian: &Matrix) {
        self.count += 1;
        if !self.count.is_multiple_of(12) {
            return;
        }
        let radius =
            eigenvalues(jacobian).map_or(f64::INFINITY, |all| largest(all.iter().map(|value| value.norm())));
        if h * radius < 4.0 {
            let patience = if self.paid { PATIENCE } else { (2 * self.patience).min(5000) };
            *self = Self { patience, ..Self::new() };
        }
        self.paid |= h * radius > 100.0;
    }
}
