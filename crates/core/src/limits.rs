//! Sizes past which a request is refused. `docs/api.md` lists them for users.

pub const MODEL_BYTES: usize = 65_536;
pub const NESTING: usize = 200;
/// Operations in a model once its functions are expanded.
pub const OPERATIONS: usize = 40_000;
pub const SIMULATED_VARIABLES: usize = 50;
pub const ANALYSED_VARIABLES: usize = 12;
pub const OUTPUT_TIMES: usize = 1_000_000;
pub const SWEEP_VALUES: usize = 2_000;
pub const GRID_SIDE: usize = 256;
