//! Moves a solver's state into a lane of the cruising tape, and back.

use super::breakdown::StopReason;
use super::cruise::{CARRIED, Carried, KEPT_STAGES, SETTINGS, Shape};
use super::flow::Chart;
use super::solver::{LARGEST, Solver};
use super::tableau::STAGES;
use crate::graph::Input;
use crate::kernel::Kernel;
use crate::model::Domain;

/// How far to go before the caller must see a step.
#[derive(Clone, Copy)]
pub struct Leg {
    /// No step goes past this time.
    pub t_end: f64,
    /// The step that reaches this time is seen. Earlier ones may be too.
    pub wake: f64,
    pub watch: Watch,
}

/// Which other steps must be seen.
#[derive(Clone, Copy, PartialEq)]
pub enum Watch {
    Nothing,
    /// Those in which this variable peaks.
    Maxima(usize),
    /// Those in which any variable turns.
    Turns,
}

impl Leg {
    pub fn to(t_end: f64) -> Self {
        Self { t_end, wake: t_end, watch: Watch::Nothing }
    }
}

impl Solver {
    fn shape(&self) -> Shape {
        Shape { n: self.y.len(), sides: self.flow.sides.len() }
    }

    /// Whether the next steps need nothing that the tape lacks.
    pub(super) fn can_cruise(&self) -> bool {
        let is_delicate =
            |i: usize| self.flow.domains[i] == Domain::Open && self.y[i] <= self.tolerance.faint(i);
        self.flow.suits_cruising()
            && !(self.stiffness.implicit || self.needs_care || self.guards.any(&self.flow))
            && self.next_h > 1e-10 * self.t
            && !(0..self.y.len()).any(is_delicate)
    }

    pub(super) fn board(&mut self, kernel: &mut Kernel, lane: usize, leg: Leg) {
        let (n, shape) = (self.y.len(), self.shape());
        let mut numbers = std::mem::take(&mut self.luggage);
        numbers.clear();
        numbers.extend_from_slice(&self.flow.sides);
        numbers.extend([self.next_h, self.ideal_h, self.stiffness.count as f64, 0.0, self.rejections]);
        numbers.extend_from_slice(&self.step.slope_from);
        numbers.extend_from_slice(&self.tolerance.peaks);
        let affordable =
            (self.work_limit.saturating_sub(self.flow.work) / self.flow.cruising_cost()).clamp(1, 20_000);
        numbers.extend([
            self.next_landmark.min(leg.t_end),
            leg.wake,
            self.stiffness.next_review(),
            affordable as f64,
            1.0,
        ]);
        debug_assert_eq!(numbers.len(), shape.sides + shape.carried() + SETTINGS);
        let first = numbers.len();
        numbers.resize(first + super::cruise::PER_VARIABLE * n, 0.0);
        for i in 0..n {
            let (chart, domain) = (self.flow.mode().charts[i], self.flow.domains[i]);
            let [floor, ceiling] = match (chart, domain) {
                (Chart::Log, _) => [f64::NEG_INFINITY, self.resurfacing(i)],
                (Chart::Absent, _) | (_, Domain::Signed) => [-LARGEST, LARGEST],
                (_, Domain::Open) => [self.tolerance.faint(i).max(self.trough(i)), LARGEST],
                _ => [self.trough(i), LARGEST],
            };
            let watch =
                if leg.watch == Watch::Turns { 2.0 } else { f64::from(leg.watch == Watch::Maxima(i)) };
            let [absolute, of_peak, relative] = self.tolerance.rule(i, chart, domain);
            for (k, value) in [absolute, of_peak, relative, floor, ceiling, watch].into_iter().enumerate() {
                numbers[first + k * n + i] = value;
            }
        }
        kernel.write(lane, Input::Variable(0), &self.y);
        kernel.write(lane, Input::Time, &[self.t]);
        kernel.write(lane, Input::Extra(0), &numbers);
        self.luggage = numbers;
    }

    pub(super) fn has_halted(&self, kernel: &Kernel, lane: usize) -> bool {
        kernel.output(lane, self.shape().halt_output()) == 1.0
    }

    /// Marks a lane as empty.
    pub(super) fn vacate(&self, kernel: &mut Kernel, lane: usize) {
        let shape = self.shape();
        kernel.write(lane, Input::Extra(shape.sides + shape.carried()), &[self.t, self.t, 0.0, 0.0, 0.0]);
    }

    /// Returns whether there is a step to see. If not, the tape has met trouble, which the next step must deal with.
    pub(super) fn alight(&mut self, kernel: &Kernel, lane: usize, leg: Leg) -> Result<bool, StopReason> {
        let (n, halt) = (self.y.len(), self.shape().halt_output());
        let carried = |which: Carried| kernel.output(lane, n + 1 + which as usize);
        kernel.read(lane, 0, &mut self.y);
        kernel.read(lane, n + 1 + CARRIED, &mut self.step.slope_to);
        for (i, peak) in self
            .tolerance
            .peaks
            .iter_mut()
            .enumerate()
            .filter(|(i, _)| self.flow.mode().charts[*i] != Chart::Log)
        {
            *peak = kernel.output(lane, n + 1 + CARRIED + n + i);
        }
        (self.t, self.next_h, self.ideal_h) =
            (kernel.output(lane, n), carried(Carried::Step), carried(Carried::Ideal));
        (self.rejections, self.stiffness.count) =
            (carried(Carried::Rejections), carried(Carried::Strain) as usize);
        self.steps += carried(Carried::Attempts) as usize;
        self.flow.work += carried(Carried::Attempts) as u64 * self.flow.cruising_cost() + 20 * n as u64;
        (self.slope_known, self.step_was_implicit, self.used) = (true, false, 1.0);
        self.needs_care = kernel.output(lane, halt + 1) != 1.0;
        if self.needs_care {
            return Ok(false);
        }
        (self.step.t, self.step.h) = (kernel.output(lane, halt + 2), kernel.output(lane, halt + 3));
        kernel.read(lane, halt + 4, &mut self.step.from);
        self.step.to.copy_from_slice(&self.y);
        for (k, stage) in KEPT_STAGES.into_iter().enumerate() {
            kernel.read(lane, halt + 4 + (k + 1) * n, self.explicit.slope_mut(stage));
        }
        self.explicit.slope_mut(STAGES).copy_from_slice(&self.step.slope_to);
        self.step.slope_from.copy_from_slice(self.explicit.slope_mut(0));
        self.stiffness.review((leg.t_end - self.t) / self.step.h, self.steps);
        self.check_size().map(|()| true)
    }
}
