//! Cutting a step where a switch flips or a population runs out, and carrying on after the step size collapses.

use super::breakdown::{Diagnosis, StopReason};
use super::flow::Chart;
use super::solver::Solver;
use crate::model::Domain;

#[derive(Clone, Copy)]
pub enum Event {
    Switch(usize),
    /// An open population has been driven to zero.
    Emptied(usize),
}

impl Solver {
    /// Carries on after the step size has collapsed, if the cause allows.
    pub(super) fn recover(&mut self) -> Result<(), StopReason> {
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

    pub(super) fn cut_at_first_event(&mut self) {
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
