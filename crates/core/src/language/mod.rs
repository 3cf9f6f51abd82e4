//! Model text to syntax tree, and syntax tree to MathML.

mod directive;
mod expression;
pub mod mathml;
pub mod names;
mod statement;
pub mod syntax;
mod tokens;

pub use statement::parse;
