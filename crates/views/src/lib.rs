//! For each view: the jobs that a worker runs for it, and the figures, sentences and tables made from
//! their results. Nothing here knows of a browser, so all of it is tested natively.

pub mod bifurcations;
pub mod editing;
pub mod explore;
pub mod jobs;
mod subject;
mod table;
pub mod words;

pub use subject::{Subject, labelled, range_around};
pub use table::{Cell, Table};
