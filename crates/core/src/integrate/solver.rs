//! The step loop: error control, changes of chart and method, and cutting a step at an event.

use super::breakdown::{Crawl, Diagnosis, StopReason};
use super::explicit::Explicit;
use super::flow::{Chart, Flow, Mode, Quantity};
use super::landmarks::Landmarks;
use super::radau::Radau;
use super::stiffness::Stiffness;
use super::switches::{Guards, switch_functions};
use super::tolerance::Tolerance;
use crate::linear::all_finite;
use crate::model::{Domain, System};

/// The operations that one run may take: a few seconds' worth.
const WORK_LIMIT: u64 = 2_000_000_000;

/// One attempted step, in the solver's coordinates.
pub struct Step {
    pub t: f64,
    pub h: f64,
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    pub slope_from: Vec<f64>,
    pub slope_to: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Event {
    Switch(usize),
    /// An open population has been driven to zero.
    Emptied(usize),
}

pub struct Solver {
    flow: Flow,
    landmarks: Option<Landmarks>,
    guards: Guards,
    time_switches: usize,
    tolerance: Tolerance,
    explicit: Explicit,
    radau: Radau,
    stiffness: Stiffness,
    crawl: Crawl,
    step: Step,
    step_was_implicit: bool,
    /// The share of `step` that was used, less than 1 after an event.
    used: f64,
    event: Option<Event>,
    t: f64,
    y: Vec<f64>,
    /// Whether `step.slope_to` is the slope at `y`.
    slope_known: bool,
    next_h: f64,
    next_landmark: f64,
    scratch: Vec<f64>,
    pub work_limit: u64,
    /// Attempted steps since the start.
    pub steps: usize,
    /// The variable that ended the run early, if one can be named.
    pub culprit: Option<usize>,
}

impl Solver {
    pub fn new(system: &System) -> Self {
        let (n, mut system) = (system.dimension(), system.clone());
        let [of_time, of_state] = switch_functions(&mut system);
        let zeros = || vec![0.0; n];
        let mut solver = Self {
            flow: Flow::new(&system, &[&of_time[..], &of_state].concat()),
            landmarks: Landmarks::new(&system, &of_time),
            guards: Guards::new(of_time.len()),
            time_switches: of_time.len(),
            tolerance: Tolerance::new(&system),
            explicit: Explicit::new(n),
            radau: Radau::new(n),
            stiffness: Stiffness::new(),
            crawl: Crawl::default(),
            step: Step { t: 0.0, h: 0.0, from: zeros(), to: zeros(), slope_from: zeros(), slope_to: zeros() },
            step_was_implicit: false,
            used: 1.0,
            event: None,
            t: 0.0,
            y: zeros(),
            slope_known: false,
            next_h: 0.0,
            next_landmark: 0.0,
            scratch: zeros(),
            work_limit: WORK_LIMIT,
            steps: 0,
            culprit: None,
        };
        solver.restart(0.0, &system.initial);
        solver
    }

    /// Begins a new run, keeping only the compiled equations.
    pub fn restart(&mut self, t: f64, state: &[f64]) {
        self.flow.set_mode(Mode { charts: vec![Chart::Plain; state.len()], sliding: Vec::new() });
        self.flow.work = 0;
        self.y.copy_from_slice(state);
        self.tolerance.peaks.iter_mut().zip(state).for_each(|(peak, value)| *peak = value.abs());
        (self.t, self.step.t, self.next_landmark, self.next_h) = (t, t, t, 0.0);
        (self.stiffness, self.crawl) = (Stiffness::new(), Crawl::default());
        (self.event, self.culprit, self.slope_known, self.steps) = (None, None, false, 0);
    }

    /// Takes effect at the next `restart`.
    pub fn set_parameter(&mut self, index: usize, value: f64) {
        self.flow.set_parameter(index, value);
        self.landmarks.iter_mut().for_each(|landmarks| landmarks.set_parameter(index, value));
    }

    pub fn t(&self) -> f64 {
        self.t
    }

    /// When the last step began.
    pub fn previous_t(&self) -> f64 {
        self.step.t
    }

    /// Whether the last step ended early, at a switch or where a population ran out.
    pub fn ended_at_event(&self) -> bool {
        self.event.is_some()
    }

    pub fn ended_at_landmark(&self) -> bool {
        self.landmarks.is_some() && self.t >= self.next_landmark
    }

    /// Whether an explicit method would need a hundred times as many steps.
    pub fn is_very_stiff(&self) -> bool {
        self.stiffness.paid
    }

    /// The state at a time within the last step.
    pub fn state_at(&mut self, t: f64, out: &mut [f64]) {
        self.coordinates_at(t, out);
        out.iter_mut().enumerate().for_each(|(i, value)| *value = self.flow.natural(i, *value));
    }

    /// The logarithm of the state, which stays accurate where the state underflows.
    pub fn ln_state_at(&mut self, t: f64, out: &mut [f64]) {
        self.coordinates_at(t, out);
        for (i, value) in
            out.iter_mut().enumerate().filter(|(i, _)| self.flow.mode().charts[*i] != Chart::Log)
        {
            *value = self.flow.natural(i, *value).ln();
        }
    }

    pub fn state(&self) -> Vec<f64> {
        self.y.iter().enumerate().map(|(i, &y)| self.flow.natural(i, y)).collect()
    }

    /// The time within the last step at which a variable peaked (`sign` 1) or bottomed out (`sign` -1).
    pub fn turning_point(&mut self, i: usize, sign: f64) -> Option<f64> {
        let (mut rising, mut falling) =
            ((0.0, sign * self.step.slope_from[i]), (1.0, sign * self.step.slope_to[i]));
        if !(rising.1 > 0.0 && falling.1 <= 0.0) {
            return None;
        }
        let (mut point, mut slope) = (std::mem::take(&mut self.scratch), vec![0.0; i + 1]);
        let (mut share, mut last_rose) = (0.0, None);
        // The Illinois variant of false position, on the rate itself.
        for _ in 0..30 {
            let last = share;
            share = rising.0 + (falling.0 - rising.0) * rising.1 / (rising.1 - falling.1);
            if (share - last).abs() < 1e-9 || share.is_nan() {
                break;
            }
            self.interpolate(share, &mut point);
            self.flow.evaluate(Quantity::Rates, self.step.t + share * self.step.h, &point, &mut slope);
            let rose = sign * slope[i] > 0.0;
            let (moved, kept) = if rose { (&mut rising, &mut falling) } else { (&mut falling, &mut rising) };
            *moved = (share, sign * slope[i]);
            kept.1 *= if last_rose.replace(rose) == Some(rose) { 0.5 } else { 1.0 };
        }
        self.scratch = point;
        (share <= self.used).then_some(self.step.t + share * self.step.h)
    }

    fn coordinates_at(&mut self, t: f64, out: &mut [f64]) {
        if t >= self.t {
            out.copy_from_slice(&self.y);
        } else {
            self.interpolate(((t - self.step.t) / self.step.h).clamp(0.0, self.used), out);
        }
    }

    fn interpolate(&mut self, share: f64, out: &mut [f64]) {
        if self.step_was_implicit {
            self.radau.interpolate(&self.step, share, out);
        } else {
            self.explicit.interpolate(&mut self.flow, &self.step, share, out);
        }
    }

    /// Takes one accepted step towards `t_end`.
    pub fn advance(&mut self, t_end: f64) -> Result<(), StopReason> {
        self.begin_step(t_end)?;
        let mut rejections = 0;
        loop {
            if self.flow.work > self.work_limit {
                return Err(StopReason::StepLimit);
            }
            if self.crawl.has_collapsed(&self.flow, self.t, &self.y, self.next_h) {
                self.recover()?;
                self.begin_step(t_end)?;
            }
            let target = self.next_landmark.min(t_end);
            let lands = 1.05 * self.next_h >= target - self.t;
            self.step.h = if lands { target - self.t } else { self.next_h };
            let (error, order) = self.attempt();
            let factor = 0.9 * error.powf(-1.0 / order);
            if error <= 1.0 {
                let proposed = self.step.h * factor.clamp(0.2, if rejections > 0 { 1.0 } else { 6.0 });
                self.next_h = if lands { proposed.max(self.next_h) } else { proposed };
                return self.accept(if lands { target } else { self.t + self.step.h }, t_end);
            }
            self.next_h = self.step.h * if factor > 0.2 { factor.min(0.9) } else { 0.2 };
            rejections += 1;
            if rejections == 12 && self.empty_faint_open_populations() {
                self.begin_step(t_end)?;
            }
        }
    }

    fn attempt(&mut self) -> (f64, f64) {
        self.steps += 1;
        self.tolerance.prepare(&mut self.flow, self.t, &self.y, self.step.h);
        self.step_was_implicit = self.stiffness.implicit;
        let (error, order) = if self.stiffness.implicit {
            (self.radau.attempt(&mut self.flow, &mut self.step, &self.tolerance), Radau::ERROR_ORDER)
        } else {
            (self.explicit.attempt(&mut self.flow, &mut self.step, &self.tolerance), Explicit::ERROR_ORDER)
        };
        let crossed_zero = |(i, &to): (usize, &f64)| {
            to <= 0.0
                && self.flow.mode().charts[i] == Chart::Plain
                && self.flow.domains[i].per_capita().is_some()
        };
        let sound = all_finite(&self.step.to)
            && all_finite(&self.step.slope_to)
            && !self.step.to.iter().enumerate().any(crossed_zero);
        (if sound { error } else { f64::NAN }, order)
    }

    /// Acts on what the last step left pending. This waits until now so that its interpolant stayed valid.
    fn begin_step(&mut self, t_end: f64) -> Result<(), StopReason> {
        let (event, at_landmark) = (self.event.take(), self.t >= self.next_landmark);
        self.choose_charts();
        if at_landmark {
            self.next_landmark = f64::INFINITY;
            if let Some(landmarks) = &mut self.landmarks {
                self.next_landmark = landmarks.advance(self.t, t_end, &mut self.flow.work);
                self.flow.sides[..self.time_switches].copy_from_slice(&landmarks.signs[..self.time_switches]);
                self.slope_known = false;
            }
        }
        if self.guards.any(&self.flow) {
            if self.steps == 0 {
                self.guards.read_all(&mut self.flow, self.t, &self.y);
            } else if at_landmark || event.is_some() {
                let located = if let Some(Event::Switch(guard)) = event { Some(guard) } else { None };
                self.guards.resolve(&mut self.flow, located, self.t, &self.y);
            }
            self.guards.begin_step(&mut self.flow, self.t, &self.y);
        }
        if !self.slope_known {
            self.flow.evaluate(Quantity::Rates, self.t, &self.y, &mut self.step.slope_to);
        }
        self.step.slope_from.copy_from_slice(&self.step.slope_to);
        self.step.from.copy_from_slice(&self.y);
        (self.step.t, self.slope_known) = (self.t, false);
        if !all_finite(&self.step.slope_from) {
            if self.empty_faint_open_populations() {
                return self.begin_step(t_end);
            }
            self.culprit = self.step.slope_from.iter().position(|slope| !slope.is_finite());
            return Err(StopReason::Undefined);
        }
        if self.next_h == 0.0 {
            self.next_h = self.first_step(t_end);
        }
        Ok(())
    }

    /// A hundredth of the time in which the fastest variable would change by its own size.
    fn first_step(&self, t_end: f64) -> f64 {
        let time_scale = |(i, slope): (usize, &f64)| match self.flow.mode().charts[i] {
            Chart::Log => slope.abs().recip(),
            _ if self.y[i] == 0.0 => f64::INFINITY,
            _ => (self.y[i] / slope).abs(),
        };
        let span = t_end - self.t;
        0.01 * self
            .step
            .slope_from
            .iter()
            .enumerate()
            .map(time_scale)
            .fold(span.min(10.0), f64::min)
            .max(1e-100 * span)
    }

    fn choose_charts(&mut self) {
        for i in 0..self.y.len() {
            let (y, was) = (self.y[i], self.flow.mode().charts[i]);
            let trough = match self.flow.domains[i] {
                Domain::Signed => continue,
                Domain::Closed(_) => (1e-6 * self.tolerance.peaks[i]).max(1e-100),
                Domain::Open => 1e-100,
            };
            match was {
                Chart::Log if y > (100.0 * trough).ln() => self.set_chart(i, Chart::Plain, y.exp()),
                Chart::Log => {}
                _ if y <= 0.0 => self.empty(i),
                _ if y < trough => self.set_chart(i, Chart::Log, y.ln()),
                _ => self.set_chart(i, Chart::Plain, y),
            }
        }
    }

    fn set_chart(&mut self, i: usize, chart: Chart, coordinate: f64) {
        self.y[i] = coordinate;
        if self.flow.mode().charts[i] != chart {
            let mut mode = self.flow.mode().clone();
            mode.charts[i] = chart;
            self.flow.set_mode(mode);
            self.slope_known = false;
        }
    }

    fn empty(&mut self, i: usize) {
        self.set_chart(
            i,
            if self.flow.domains[i] == Domain::Open { Chart::Held } else { Chart::Absent },
            0.0,
        );
    }

    /// When an inflow starts, ln x of a vanishingly rare population jumps; beside the inflow it was zero.
    fn empty_faint_open_populations(&mut self) -> bool {
        let is_faint =
            |&i: &usize| self.flow.domains[i] == Domain::Open && self.flow.mode().charts[i] == Chart::Log;
        let faint: Vec<usize> = (0..self.y.len()).filter(is_faint).collect();
        faint.iter().for_each(|&i| self.empty(i));
        !faint.is_empty()
    }

    /// Carries on after the step size has collapsed, if the cause allows.
    fn recover(&mut self) -> Result<(), StopReason> {
        self.next_h = 0.0;
        match self.crawl.diagnose(&self.flow, self.t, &self.y, &self.step.slope_from) {
            Diagnosis::Extinction(i) => self.empty(i),
            Diagnosis::Stop(StopReason::Undefined, _) if self.hop_over_switch() => {}
            Diagnosis::Stop(reason, culprit) => {
                self.culprit = culprit;
                return Err(reason);
            }
        }
        Ok(())
    }

    /// A frozen branch may be undefined just past its switch, as in if(x > 1, sqrt(x - 1), 0).
    fn hop_over_switch(&mut self) -> bool {
        if !self.guards.any(&self.flow) {
            return false;
        }
        let h = 1e-10 * self.t;
        let ahead: Vec<f64> =
            self.y.iter().zip(&self.step.slope_from).map(|(y, slope)| y + h * slope).collect();
        self.event = self.guards.failed(&mut self.flow, self.t + h, &ahead).map(Event::Switch);
        if self.event.is_some() {
            (self.t, self.y) = (self.t + h, ahead);
        }
        self.event.is_some()
    }

    fn accept(&mut self, t: f64, t_end: f64) -> Result<(), StopReason> {
        self.y.copy_from_slice(&self.step.to);
        (self.t, self.used, self.slope_known) = (t, 1.0, true);
        self.cut_at_first_event();
        if self.step_was_implicit {
            self.stiffness.after_implicit_step(self.step.h, &self.radau.jacobian);
        } else if self.steps.is_multiple_of(50_000) {
            self.stiffness.go_implicit();
        } else {
            self.stiffness.after_explicit_step(self.explicit.scaled_step, (t_end - t) / self.step.h);
        }
        self.culprit =
            (0..self.y.len()).find(|&i| self.y[i].abs() > 1e290 && self.flow.natural(i, self.y[i]) != 0.0);
        if self.culprit.is_some() { Err(StopReason::BlowUp) } else { Ok(()) }
    }

    fn emptied(&self, point: &[f64]) -> Option<usize> {
        let charts = &self.flow.mode().charts;
        (0..point.len())
            .find(|&i| point[i] < 0.0 && self.flow.domains[i] == Domain::Open && charts[i] == Chart::Plain)
    }

    fn event_at(&mut self, share: f64, point: &mut [f64]) -> Option<Event> {
        self.interpolate(share, point);
        self.emptied(point).map(Event::Emptied).or_else(|| {
            let t = self.step.t + share * self.step.h;
            self.guards
                .any(&self.flow)
                .then(|| self.guards.failed(&mut self.flow, t, point))?
                .map(Event::Switch)
        })
    }

    fn cut_at_first_event(&mut self) {
        const PROBES: u32 = 8;
        let near_zero = |i: usize| {
            let reach = self.step.h * self.step.slope_from[i];
            self.flow.domains[i] == Domain::Open && self.step.from[i] + 2.0 * reach.min(0.0) < 0.0
        };
        if !(self.guards.any(&self.flow)
            || self.emptied(&self.y).is_some()
            || (0..self.y.len()).any(near_zero))
        {
            return;
        }
        let mut point = std::mem::take(&mut self.scratch);
        let mut shares = (1..=PROBES).map(|probe| f64::from(probe) / f64::from(PROBES));
        if let Some((mut after, mut event)) =
            shares.find_map(|share| Some((share, self.event_at(share, &mut point)?)))
        {
            let mut before = after - 1.0 / f64::from(PROBES);
            for _ in 0..50 {
                let middle = 0.5 * (before + after);
                match self.event_at(middle, &mut point) {
                    Some(earlier) => (after, event) = (middle, earlier),
                    None => before = middle,
                }
            }
            self.interpolate(after, &mut point);
            self.y.copy_from_slice(&point);
            if let Event::Emptied(i) = event {
                self.y[i] = 0.0;
            }
            self.t = self.t.min(self.step.t + after * self.step.h);
            (self.used, self.event, self.slope_known) = (after, Some(event), false);
            // Events that pile up at one instant must end in a collapse, not run to the work limit.
            self.next_h = self.next_h.min(1e3 * after * self.step.h);
        }
        self.scratch = point;
    }
}
