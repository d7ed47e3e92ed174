//! The text of UPPAAL's labels and declarations, as syntax trees.

pub mod ast;
mod declaration;
mod expression;
mod label;
mod lexer;
mod parser;
mod query;
mod statement;

pub use lexer::{MAX_TOKENS, Text, check_name};
pub use parser::Parser;
