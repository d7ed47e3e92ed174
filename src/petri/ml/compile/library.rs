//! The names that a file need not declare. Most are written in ML, in `library.sml`.
//!
//! Each is compiled when it is first used: compiling them all takes longer than exploring a small net.

use std::mem::{replace, take};

use super::{Compiler, Entry, Meaning, Operator};
use crate::input::xml::Unescaped;
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::Parser;
use crate::petri::term::{Binary, Unary, Value};

/// The priority of a transition that states none.
pub const P_NORMAL: i32 = 1000;

const SOURCE: &str = include_str!("library.sml");

const ARITHMETIC: &str = "int * int -> int";
const COMPARISON: &str = "'a * 'a -> bool";
const JOIN: &str = "'a list * 'a list -> 'a list";

const fn unary(operator: Unary) -> Meaning {
    Meaning::Operator(Operator::Unary(operator))
}

const fn binary(operator: Binary) -> Meaning {
    Meaning::Operator(Operator::Binary(operator))
}

const PRIMITIVES: &[(&str, &str, Meaning)] = &[
    ("false", "bool", Meaning::Constant(Value::FALSE)),
    ("true", "bool", Meaning::Constant(Value::TRUE)),
    ("nil", "'a list", Meaning::Constant(Value::NIL)),
    ("::", "'a * 'a list -> 'a list", Meaning::Operator(Operator::Transparent)),
    ("NONE", "'a option", Meaning::Constant(Value::Int(0))),
    ("SOME", "'a -> 'a option", Meaning::Operator(Operator::Tag(1))),
    ("LESS", "order", Meaning::Constant(Value::Int(0))),
    ("EQUAL", "order", Meaning::Constant(Value::Int(1))),
    ("GREATER", "order", Meaning::Constant(Value::Int(2))),
    ("empty", "'a list", Meaning::Value(Value::NIL)),
    ("P_HIGH", "int", Meaning::Value(Value::Int(100))),
    ("P_NORMAL", "int", Meaning::Value(Value::Int(P_NORMAL))),
    ("P_LOW", "int", Meaning::Value(Value::Int(10_000))),
    ("+", ARITHMETIC, binary(Binary::Add)),
    ("-", ARITHMETIC, binary(Binary::Subtract)),
    ("*", ARITHMETIC, binary(Binary::Multiply)),
    ("div", ARITHMETIC, binary(Binary::Divide)),
    ("mod", ARITHMETIC, binary(Binary::Modulo)),
    ("=", COMPARISON, binary(Binary::Equal)),
    ("<>", COMPARISON, binary(Binary::Unequal)),
    ("<", COMPARISON, binary(Binary::Less)),
    ("<=", COMPARISON, binary(Binary::AtMost)),
    (">", COMPARISON, binary(Binary::Greater)),
    (">=", COMPARISON, binary(Binary::AtLeast)),
    ("^", "string * string -> string", binary(Binary::Concatenate)),
    ("^^", JOIN, binary(Binary::Append)),
    ("++", JOIN, binary(Binary::Append)),
    ("--", JOIN, binary(Binary::Remove)),
    ("CPN'without", JOIN, binary(Binary::Without)),
    ("`", "int * 'a -> 'a list", binary(Binary::Copies)),
    ("**", "int * 'a list -> 'a list", binary(Binary::Scale)),
    ("cf", "'a * 'a list -> int", binary(Binary::Count)),
    ("not", "bool -> bool", unary(Unary::Not)),
    ("length", "'a list -> int", unary(Unary::Length)),
    ("rev", "'a list -> 'a list", unary(Unary::Reverse)),
    ("explode", "string -> char list", unary(Unary::Explode)),
    ("implode", "char list -> string", unary(Unary::Implode)),
    ("Int.toString", "int -> string", unary(Unary::Digits)),
];

const ALIASES: &[(&str, &str)] = &[
    ("==", "CPN'same"),
    ("<><>", "CPN'differ"),
    ("<<=", "CPN'within"),
    ("<<", "CPN'inside"),
    (">>=", "CPN'holds"),
    (">>", "CPN'exceeds"),
    ("o", "CPN'compose"),
    ("size", "length"),
    ("filter", "List.filter"),
    ("ext_col", "map"),
    ("ms_to_list", "list_to_ms"),
    ("Bool.not", "not"),
    ("Int.abs", "abs"),
    ("Int.compare", "CPN'compare"),
    ("String.compare", "CPN'compare"),
    ("List.length", "length"),
    ("List.null", "null"),
    ("List.hd", "hd"),
    ("List.tl", "tl"),
    ("List.rev", "rev"),
    ("List.map", "map"),
    ("List.foldl", "foldl"),
    ("List.foldr", "foldr"),
    ("String.concat", "concat"),
    ("String.substring", "substring"),
    ("String.explode", "explode"),
    ("String.implode", "implode"),
    ("Option.isSome", "isSome"),
    ("Option.valOf", "valOf"),
    ("Option.getOpt", "getOpt"),
];

/// What a name of CPN Tools' library is about, if it is left out on purpose.
pub fn unsupported(name: &str) -> Option<&'static str> {
    let random = "bernoulli beta binomial chisq discrete erlang exponential gamma normal poisson random rayleigh \
                  student uniform weibull";
    match name {
        _ if random.split(' ').any(|known| known == name) || name.ends_with(".ran") => Some("random functions"),
        "time" | "intTime" => Some("functions of time"),
        "ref" | "inc" | "dec" => Some("references"),
        _ => None,
    }
}

/// No mistake points into the library: a fault in it is blamed on the inscription that called it.
fn built_in(content: &str) -> Unescaped {
    Unescaped { content: content.to_owned(), offsets: vec![0; content.len() + 1] }
}

/// Each function of the source, by its name.
fn functions() -> impl Iterator<Item = (&'static str, &'static str)> {
    SOURCE.split("\nfun ").skip(1).filter_map(|text| Some((text.split_once(' ')?.0, text)))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    let others = PRIMITIVES.iter().map(|primitive| primitive.0).chain(ALIASES.iter().map(|alias| alias.0));
    functions().map(|function| function.0).chain(others)
}

pub fn is_constructor(name: &str) -> bool {
    PRIMITIVES.iter().any(|primitive| primitive.0 == name && primitive.2.is_constructor())
}

impl Compiler {
    pub(super) fn library_entry(&mut self, name: &str, region: Region) -> Result<Option<Entry>, Mistake> {
        if let Some(&entry) = self.library.get(name) {
            return Ok(Some(entry));
        }
        // Out of sight of the file's own names, which may hide the library's.
        let outer = (take(&mut self.names), take(&mut self.scope), replace(&mut self.types.level, 0));
        let entry = self.compile_entry(name, region);
        (self.names, self.scope, self.types.level) = outer;
        let entry = entry.map_err(|mistake| Mistake { region, ..mistake })?;
        self.library.extend(entry.map(|entry| (name.to_owned(), entry)));
        Ok(entry)
    }

    fn compile_entry(&mut self, name: &str, region: Region) -> Result<Option<Entry>, Mistake> {
        if let Some(&(_, signature, meaning)) = PRIMITIVES.iter().find(|primitive| primitive.0 == name) {
            return self.generalising(region, |compiler| {
                let tree = Parser::new(&built_in(signature)).type_expression()?;
                compiler.annotation(&tree).map(|of| (Some(Entry { meaning, of }), vec![of]))
            });
        } else if let Some((_, other)) = ALIASES.iter().find(|alias| alias.0 == name) {
            return self.library_entry(other, region);
        }
        let Some((_, text)) = functions().find(|function| function.0 == name) else { return Ok(None) };
        for parsed in Parser::new(&built_in(&format!("fun {text}"))).declarations()? {
            self.declare(&parsed.declaration?, region)?;
        }
        Ok(self.names.globals.get(name).copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_compiles() {
        assert!(names().count() > 100);
        for name in names() {
            let entry = Compiler::default().library_entry(name, Region::default());
            assert_eq!(entry.map(|entry| entry.is_some()), Ok(true), "{name}");
        }
    }
}
