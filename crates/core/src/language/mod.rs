//! Model text to syntax tree, and syntax tree to MathML or LaTeX.

mod directive;
mod expression;
mod formula;
pub mod markup;
pub mod names;
mod statement;
pub mod syntax;
mod tokens;
mod typeset;

pub use formula::Formula;
pub use statement::parse;
