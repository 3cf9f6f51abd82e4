//! The step loop: error control and the choice of method. Plain steps are left to the cruising tape.

use super::boarding::Leg;
use super::breakdown::{Crawl, StopReason};
use super::events::Event;
use super::explicit::Explicit;
use super::flow::{Chart, Flow, Quantity};
use super::landmarks::Landmarks;
use super::radau::Radau;
use super::stiffness::Stiffness;
use super::switches::{Guards, switch_functions};
use super::tolerance::Tolerance;
use crate::linear::all_finite;
use crate::model::System;

/// The operations that one run may take: a few seconds' worth.
const WORK_LIMIT: u64 = 3_000_000_000;
/// A size that counts as blow-up.
pub const LARGEST: f64 = 1e290;

/// One attempted step, in the solver's coordinates.
pub struct Step {
    pub t: f64,
    pub h: f64,
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    pub slope_from: Vec<f64>,
    pub slope_to: Vec<f64>,
}

pub struct Solver {
    pub(super) flow: Flow,
    pub(super) landmarks: Option<Landmarks>,
    pub(super) guards: Guards,
    pub(super) time_switches: usize,
    pub(super) tolerance: Tolerance,
    pub(super) explicit: Explicit,
    pub(super) radau: Radau,
    pub(super) stiffness: Stiffness,
    pub(super) crawl: Crawl,
    pub(super) step: Step,
    pub(super) step_was_implicit: bool,
    /// The share of `step` that was used, less than 1 after an event.
    pub(super) used: f64,
    pub(super) event: Option<Event>,
    pub(super) t: f64,
    pub(super) y: Vec<f64>,
    /// Whether `step.slope_to` is the slope at `y`.
    pub(super) slope_known: bool,
    pub(super) next_h: f64,
    pub(super) next_landmark: f64,
    pub(super) scratch: Vec<f64>,
    /// What the cruising tape's step control remembers, and whether it has met trouble.
    pub(super) ideal_h: f64,
    pub(super) rejections: f64,
    pub(super) needs_care: bool,
    /// Room for numbers on their way to a kernel.
    pub(super) luggage: Vec<f64>,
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
            ideal_h: 0.0,
            rejections: 0.0,
            needs_care: false,
            luggage: Vec::new(),
            work_limit: WORK_LIMIT,
            steps: 0,
            culprit: None,
        };
        solver.restart(0.0, &system.initial);
        solver
    }

    /// Begins a new run, keeping only the compiled equations.
    pub fn restart(&mut self, t: f64, state: &[f64]) {
        self.flow.restart();
        self.step.slope_from.fill(0.0);
        self.step.slope_to.fill(0.0);
        (self.ideal_h, self.rejections, self.needs_care) = (0.0, 0.0, false);
        self.y.copy_from_slice(state);
        self.tolerance.peaks.iter_mut().zip(state).for_each(|(peak, value)| *peak = value.abs());
        (self.t, self.step.t, self.next_landmark, self.next_h) = (t, t, t, 0.0);
        (self.stiffness, self.crawl) = (Stiffness::new(), Crawl::default());
        (self.event, self.culprit, self.slope_known, self.steps) = (None, None, false, 0);
    }

    /// Restarts with some parameters, given by index, changed, and with this much work allowed.
    pub fn depart(&mut self, changes: &[(usize, f64)], t: f64, state: &[f64], work: u64) {
        for &(index, value) in changes {
            self.flow.set_parameter(index, value);
            self.landmarks.iter_mut().for_each(|landmarks| landmarks.set_parameter(index, value));
        }
        self.restart(t, state);
        self.work_limit = work;
    }

    /// Changes the signed variables from `first` on, between steps.
    pub fn adjust(&mut self, first: usize, change: impl FnOnce(&mut [f64])) {
        change(&mut self.y[first..]);
        self.slope_known = false;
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

    /// Takes one accepted step towards `t_end`.
    pub fn advance(&mut self, t_end: f64) -> Result<(), StopReason> {
        self.travel(Leg { wake: f64::NEG_INFINITY, ..Leg::to(t_end) })
    }

    /// Takes one or more steps, and stops no later than after the first that the leg asks to see.
    pub fn travel(&mut self, leg: Leg) -> Result<(), StopReason> {
        while !self.step_unless_cruising(leg)? {
            let mut kernel = self.flow.borrow_cruiser();
            self.board(&mut kernel, 0, leg);
            kernel.run();
            while !self.has_halted(&kernel, 0) {
                kernel.run();
            }
            let stepped = self.alight(&kernel, 0, leg);
            self.flow.return_cruiser(kernel);
            if stepped? {
                break;
            }
        }
        Ok(())
    }

    /// Takes one step and returns true, or returns false if the next steps can be left to the cruising tape.
    pub(super) fn step_unless_cruising(&mut self, leg: Leg) -> Result<bool, StopReason> {
        self.begin_step(leg.t_end)?;
        if self.flow.work < self.work_limit && self.can_cruise() {
            return Ok(false);
        }
        (self.ideal_h, self.rejections, self.needs_care) = (0.0, 0.0, false);
        self.flow.count_step();
        self.step_with_care(leg.t_end).map(|()| true)
    }

    fn step_with_care(&mut self, t_end: f64) -> Result<(), StopReason> {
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

    fn accept(&mut self, t: f64, t_end: f64) -> Result<(), StopReason> {
        self.y.copy_from_slice(&self.step.to);
        (self.t, self.used, self.slope_known) = (t, 1.0, true);
        self.cut_at_first_event();
        if self.step_was_implicit {
            self.stiffness.after_implicit_step(self.step.h, &self.radau.jacobian);
        } else {
            self.stiffness.count_explicit_step(self.explicit.scaled_step);
            self.stiffness.review((t_end - t) / self.step.h, self.steps);
        }
        self.check_size()
    }

    pub(super) fn check_size(&mut self) -> Result<(), StopReason> {
        self.culprit =
            (0..self.y.len()).find(|&i| self.y[i].abs() >= LARGEST && self.flow.natural(i, self.y[i]) != 0.0);
        if self.culprit.is_some() { Err(StopReason::BlowUp) } else { Ok(()) }
    }
}
