//! When to change method. Both tests look at the step times the largest eigenvalue, which DOP853 cannot take past 4.

use crate::linear::{Matrix, eigenvalues, largest};

const PATIENCE: usize = 15;
/// A tight tolerance holds the step below the limit too, so the threshold is low.
pub const HELD_BACK: f64 = 1.8;
/// Attempts after which Radau is tried whatever the signs.
const ROUTINE_TRIAL: usize = 50_000;

pub struct Stiffness {
    pub implicit: bool,
    /// Explicit steps that looked held back, or implicit steps since the change.
    pub count: usize,
    /// How many of the former it takes to try Radau. It doubles whenever a trial does not pay.
    patience: usize,
    pub paid: bool,
    next_routine_trial: usize,
}

impl Stiffness {
    pub fn new() -> Self {
        Self { implicit: false, count: 0, patience: PATIENCE, paid: false, next_routine_trial: ROUTINE_TRIAL }
    }

    pub fn count_explicit_step(&mut self, scaled_step: f64) {
        self.count = if scaled_step > HELD_BACK { self.count + 1 } else { self.count.saturating_sub(1) };
    }

    /// The count at which `review` is next due.
    pub fn next_review(&self) -> f64 {
        (self.patience + 1).max(self.count + PATIENCE) as f64
    }

    pub fn review(&mut self, steps_left: f64, steps: usize) {
        let is_routine = steps >= self.next_routine_trial;
        if is_routine || (self.count > self.patience && steps_left > 300.0) {
            let next_routine_trial = if is_routine { 2 * steps } else { self.next_routine_trial };
            *self = Self { implicit: true, count: 0, paid: false, next_routine_trial, ..*self };
        }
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
            *self = Self { patience, implicit: false, count: 0, paid: false, ..*self };
        }
        self.paid |= h * radius > 100.0;
    }
}
