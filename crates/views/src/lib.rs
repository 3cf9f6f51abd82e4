//! The Explore view, and what all views share: the model on show, words, tables, and the sheet that any
//! other view is described as. Nothing here knows of a browser, so all of it is tested natively.

mod edit;
pub mod editing;
pub mod explore;
mod html;
pub mod jobs;
pub mod sheet;
mod subject;
mod table;
pub mod words;

pub use html::Html;
pub use subject::{Subject, labelled, range_around};
pub use table::{Cell, Table};
