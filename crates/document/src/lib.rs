//! One value holds the page's whole state. Undo keeps a list of them.

mod document;
mod history;

pub use document::{Document, Options, Values, Zoom};
pub use history::History;
