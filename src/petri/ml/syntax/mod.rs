//! Text to trees.

pub mod ast;
mod declarations;
mod expressions;
mod lexer;
mod parser;

pub use declarations::Parsed;
pub use lexer::is_blank;
pub use parser::Parser;
