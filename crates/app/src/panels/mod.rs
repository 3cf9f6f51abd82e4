//! The parts of the page around the views.

pub mod editor;
pub mod equations;
pub mod picker;
pub mod sliders;
