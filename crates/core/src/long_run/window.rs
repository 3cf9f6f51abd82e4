//! What a trajectory did over one stretch of time.

use crate::integrate::{Solver, StopReason};

#[derive(Clone)]
pub struct Moment {
    pub t: f64,
    pub state: Vec<f64>,
    pub ln: Vec<f64>,
}

impl Moment {
    fn at(solver: &mut Solver, t: f64, n: usize) -> Self {
        let mut moment = Self { t, state: vec![0.0; n], ln: vec![0.0; n] };
        solver.state_at(t, &mut moment.state);
        solver.ln_state_at(t, &mut moment.ln);
        moment
    }
}

pub struct Window {
    pub first: Moment,
    pub last: Moment,
    pub min: Vec<f64>,
    pub max: Vec<f64>,
    pub lowest_ln: Vec<f64>,
    pub highest_ln: Vec<f64>,
    /// For each variable, the moments of its local maxima.
    pub peaks: Vec<Vec<Moment>>,
    /// Whether each variable's logarithm fell during the last step.
    pub falling: Vec<bool>,
}

impl Window {
    /// Steps towards `horizon` until `done`, and says why it stopped if that was sooner.
    pub fn watch(
        solver: &mut Solver,
        horizon: f64,
        done: &dyn Fn(&Solver) -> bool,
    ) -> (Self, Option<StopReason>) {
        let n = solver.state().len();
        let now = Moment::at(solver, solver.t(), n);
        let mut window = Self {
            min: now.state.clone(),
            max: now.state.clone(),
            lowest_ln: now.ln.clone(),
            highest_ln: now.ln.clone(),
            first: now.clone(),
            last: now,
            peaks: vec![Vec::new(); n],
            falling: vec![false; n],
        };
        while solver.t() < horizon && !done(solver) {
            if let Err(reason) = solver.advance(horizon) {
                return (window, Some(reason));
            }
            window.note_step(solver, n);
        }
        (window, None)
    }

    fn note_step(&mut self, solver: &mut Solver, n: usize) {
        for i in 0..n {
            for sign in [1.0, -1.0] {
                if let Some(t) = solver.turning_point(i, sign) {
                    let moment = Moment::at(solver, t, n);
                    self.include(&moment);
                    self.peaks[i].extend((sign > 0.0).then_some(moment));
                }
            }
        }
        let now = Moment::at(solver, solver.t(), n);
        self.include(&now);
        (0..n).for_each(|i| self.falling[i] = now.ln[i] < self.last.ln[i]);
        self.last = now;
    }

    fn include(&mut self, Moment { state, ln, .. }: &Moment) {
        for i in 0..state.len() {
            (self.min[i], self.max[i]) = (self.min[i].min(state[i]), self.max[i].max(state[i]));
            (self.lowest_ln[i], self.highest_ln[i]) =
                (self.lowest_ln[i].min(ln[i]), self.highest_ln[i].max(ln[i]));
        }
    }

    pub fn swing(&self, i: usize) -> f64 {
        self.max[i] - self.min[i]
    }
}
