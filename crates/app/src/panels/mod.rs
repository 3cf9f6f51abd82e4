//! The parts of the page around the views.

pub mod editor;
pub mod equations;
pub mod export;
pub mod picker;
pub mod share;
pub mod sliders;
