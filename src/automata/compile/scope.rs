//! What each name stands for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Compiled;
use super::types::Type;
use crate::automata::program::{Place, Range};
use crate::automata::syntax::ast::{Name, Prefixes};
use crate::input::{Mistake, Region};

#[derive(Clone, Debug)]
pub enum Symbol {
    Constant(i32),
    Variable(Variable),
    Type(Type, Prefixes),
    Function(Arc<Signature>),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub place: Place,
    pub kind: Type,
    pub writable: bool,
}

#[derive(Debug)]
pub struct Signature {
    pub function: usize,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// How deep a call recurses when it is evaluated.
    pub depth: usize,
}

#[derive(Debug)]
pub struct Parameter {
    pub kind: Type,
    pub by_reference: bool,
    pub constant: bool,
}

pub type Scope = FxHashMap<String, Symbol>;

/// UPPAAL's own names, then the global scope, then the inner ones.
pub struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn new() -> Self {
        let mut predefined = Scope::default();
        let ranges = [
            ("int8", -128, 127),
            ("uint8", 0, 255),
            ("int16", -32_768, 32_767),
            ("uint16", 0, 65_535),
            ("int32", i32::MIN, i32::MAX),
        ];
        for (name, lowest, highest) in ranges {
            let kind = Type::Int(Some(Range::new(lowest, highest)));
            predefined.insert(format!("{name}_t"), Symbol::Type(kind, Prefixes::default()));
            predefined.insert(format!("{}_MIN", name.to_uppercase()), Symbol::Constant(lowest));
            predefined.insert(format!("{}_MAX", name.to_uppercase()), Symbol::Constant(highest));
        }
        Self(vec![predefined, Scope::default()])
    }

    pub fn open(&mut self) {
        self.0.push(Scope::default());
    }

    pub fn close(&mut self) {
        self.0.pop();
    }

    pub fn innermost(&self) -> &Scope {
        &self.0[self.0.len() - 1]
    }

    pub fn is_global(&self) -> bool {
        self.0.len() == 2
    }

    pub fn define(&mut self, name: &Name, symbol: Symbol) -> Compiled<()> {
        match self.0.last_mut().and_then(|scope| scope.insert(name.text.clone(), symbol)) {
            Some(_) => Err(Mistake::new(name.region, format!("`{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.0.iter().rev().find_map(|scope| scope.get(name))
    }

    pub fn resolve(&self, name: &str, region: Region) -> Compiled<&Symbol> {
        self.find(name).ok_or_else(|| {
            Mistake::new(region, format!("`{name}` is not declared"))
                .hint("a name must be declared before it is used")
                .suggest(name, self.0.iter().flat_map(Scope::keys))
        })
    }
}
