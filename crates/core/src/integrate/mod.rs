//! Following a trajectory through time. `Solver` drives two methods over the equations that `Flow` prepares.

mod breakdown;
mod explicit;
mod flow;
mod landmarks;
mod radau;
mod solver;
mod stiffness;
mod switches;
mod tableau;
mod tolerance;

pub use breakdown::StopReason;
pub use solver::Solver;
