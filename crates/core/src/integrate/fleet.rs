//! Many trajectories of one system at once, in the lanes of SIMD kernels.
//!
//! Each has its own solver, and so every guarantee of a single run. A solver sits in a lane only while it
//! cruises; whatever needs care it does alone, and its lane goes to another. No lane affects another's
//! arithmetic, so results do not depend on how the voyages are grouped.

use std::collections::VecDeque;

use super::boarding::Leg;
use super::breakdown::StopReason;
use super::flow::Mode;
use super::solver::Solver;
use crate::graph::Input;
use crate::kernel::Kernel;
use crate::model::System;

/// What is to be learnt from one trajectory.
pub trait Voyage {
    /// Sets the solver's parameters and restarts it.
    fn depart(&mut self, solver: &mut Solver);

    /// Called at the start, after each step that the last leg asked to see, and if the run breaks down.
    /// Returns the next leg, or `None` when it is done, which it must be after a breakdown.
    fn steer(&mut self, solver: &mut Solver, breakdown: Option<StopReason>) -> Option<Leg>;
}

/// Follows one voyage by itself.
pub fn sail_alone(solver: &mut Solver, voyage: &mut dyn Voyage) {
    voyage.depart(solver);
    let mut breakdown = None;
    while let Some(leg) = voyage.steer(solver, breakdown) {
        breakdown = solver.travel(leg).err();
    }
}

struct Ship {
    solver: Solver,
    voyage: usize,
    leg: Leg,
}

/// The kernel of one mode, the ships in its lanes, and those waiting for one.
struct Convoy {
    mode: Mode,
    kernel: Kernel,
    lanes: Vec<Option<Box<Ship>>>,
    waiting: VecDeque<Box<Ship>>,
}

impl Convoy {
    fn size(&self) -> usize {
        self.lanes.iter().flatten().count() + self.waiting.len()
    }
}

struct Fleet<'a> {
    voyages: Vec<&'a mut dyn Voyage>,
    convoys: Vec<Convoy>,
    #[expect(clippy::vec_box, reason = "a ship moves between lanes and lists, and is large")]
    spare: Vec<Box<Ship>>,
    width: usize,
}

pub fn sail(system: &System, voyages: Vec<&mut dyn Voyage>) {
    // Two pairs hide each other's latency only in a tiny model. Beyond that they run out of registers, and one is faster.
    let width = if system.dimension() <= 2 { 4 } else { 2 };
    let (count, mut departed, mut built) = (voyages.len(), 0, 0);
    let mut fleet = Fleet { voyages, convoys: Vec::new(), spare: Vec::new(), width };
    loop {
        let fullest = (0..fleet.convoys.len()).max_by_key(|&k| fleet.convoys[k].size());
        let size = fullest.map_or(0, |k| fleet.convoys[k].size());
        // Ships in different modes cannot share a kernel, so more are launched until one convoy is full.
        if size < width && departed < count && (built < 6 * width || !fleet.spare.is_empty()) {
            let mut ship = fleet.spare.pop().unwrap_or_else(|| {
                built += 1;
                Box::new(Ship { solver: Solver::new(system), voyage: 0, leg: Leg::to(0.0) })
            });
            ship.voyage = departed;
            departed += 1;
            fleet.voyages[ship.voyage].depart(&mut ship.solver);
            fleet.pilot(ship, Ok(true));
        } else if let Some(fullest) = fullest.filter(|_| size > 0) {
            fleet.run(fullest);
        } else {
            return;
        }
    }
}

impl Fleet<'_> {
    /// Takes a ship on by itself until it can cruise again or its voyage is over.
    fn pilot(&mut self, mut ship: Box<Ship>, mut stepped: Result<bool, StopReason>) {
        loop {
            if stepped != Ok(false) {
                match self.voyages[ship.voyage].steer(&mut ship.solver, stepped.err()) {
                    Some(leg) => ship.leg = leg,
                    None => return self.spare.push(ship),
                }
            }
            stepped = ship.solver.step_unless_cruising(ship.leg);
            if stepped == Ok(false) {
                break;
            }
        }
        let known = self.convoys.iter().position(|convoy| convoy.mode == *ship.solver.flow.mode());
        let place = known.unwrap_or_else(|| {
            // Among many species the modes are countless, so those that no ship is in are let go.
            if self.convoys.len() >= 32 {
                self.convoys.retain(|convoy| convoy.size() > 0);
            }
            let (mode, kernel) = (ship.solver.flow.mode().clone(), ship.solver.flow.cruiser(self.width));
            self.convoys.push(Convoy {
                mode,
                kernel,
                lanes: (0..self.width).map(|_| None).collect(),
                waiting: VecDeque::new(),
            });
            self.convoys.len() - 1
        });
        self.convoys[place].waiting.push_back(ship);
    }

    fn run(&mut self, place: usize) {
        let Convoy { kernel, lanes, waiting, .. } = &mut self.convoys[place];
        for (lane, berth) in lanes.iter_mut().enumerate().filter(|(_, berth)| berth.is_none()) {
            *berth = waiting.pop_front();
            if let Some(ship) = berth {
                kernel.write(lane, Input::Parameter(0), ship.solver.flow.parameters());
                ship.solver.board(kernel, lane, ship.leg);
            }
        }
        kernel.run();
        let mut ashore = [const { None }; 4];
        for (lane, berth) in lanes.iter_mut().enumerate() {
            ashore[lane] = berth.take_if(|ship| ship.solver.has_halted(kernel, lane)).map(|mut ship| {
                let stepped = ship.solver.alight(kernel, lane, ship.leg);
                ship.solver.vacate(kernel, lane);
                (ship, stepped)
            });
        }
        ashore.into_iter().flatten().for_each(|(ship, stepped)| self.pilot(ship, stepped));
    }
}
