//! What a trajectory did over one stretch of time, seen at its ends and its turning points.

use crate::integrate::Solver;

#[derive(Clone)]
pub struct Moment {
    pub t: f64,
    pub state: Vec<f64>,
    pub ln: Vec<f64>,
}

impl Moment {
    fn at(solver: &mut Solver, t: f64, n: usize) -> Self {
        let mut moment = Self { t, state: vec![0.0; n], ln: vec![0.0; n] };
        solver.state_and_ln_at(t, &mut moment.state, &mut moment.ln);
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
    /// Whether each variable is falling at the end.
    pub falling: Vec<bool>,
}

impl Window {
    pub fn open(solver: &mut Solver, n: usize) -> Self {
        let now = Moment::at(solver, solver.t(), n);
        Self {
            min: now.state.clone(),
            max: now.state.clone(),
            lowest_ln: now.ln.clone(),
            highest_ln: now.ln.clone(),
            first: now.clone(),
            last: now,
            peaks: vec![Vec::new(); n],
            falling: vec![false; n],
        }
    }

    pub fn note_step(&mut self, solver: &mut Solver) {
        let n = self.min.len();
        for (i, sign) in (0..n).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            if let Some(t) = solver.turning_point(i, sign) {
                let moment = Moment::at(solver, t, n);
                self.include(&moment);
                self.peaks[i].extend((sign > 0.0).then_some(moment));
            }
        }
        // A variable can also turn at a jump in its rate.
        if solver.ended_at_event() || solver.ended_at_landmark() {
            self.include(&Moment::at(solver, solver.t(), n));
        }
    }

    pub fn close(&mut self, solver: &mut Solver) {
        let now = Moment::at(solver, solver.t(), self.min.len());
        self.include(&now);
        self.falling.iter_mut().enumerate().for_each(|(i, falling)| *falling = solver.is_falling(i));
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

    pub fn duration(&self) -> f64 {
        self.last.t - self.first.t
    }
}
