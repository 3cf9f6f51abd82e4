//! Following a trajectory through time. `Solver` drives two methods over the equations that `Flow` prepares.

mod boarding;
mod breakdown;
mod charts;
mod cruise;
mod events;
mod explicit;
mod fleet;
mod flow;
mod landmarks;
mod radau;
mod sampling;
mod solver;
mod stiffness;
mod switches;
mod tableau;
mod tolerance;

pub use boarding::{Leg, Watch};
pub use breakdown::StopReason;
pub use fleet::{Voyage, sail, sail_alone};
pub use solver::Solver;
