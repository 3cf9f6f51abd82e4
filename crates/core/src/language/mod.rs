//! Model text to syntax tree, and syntax tree to MathML or LaTeX.

mod directive;
mod expression;
pub mod markup;
pub mod names;
mod statement;
pub mod syntax;
mod tokens;
mod typeset;

pub use statement::parse;
