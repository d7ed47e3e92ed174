//! Outermost declarations, which are evaluated as they are read.

use super::{Compiler, Meaning, Operator, Replaced, Scope};
use crate::input::xml::Unescaped;
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::Parsed;
use crate::petri::ml::syntax::ast::{Declaration, Expression};
use crate::petri::ml::types::Type;
use crate::petri::term::Value;

impl Compiler {
    /// Those that fail are set aside.
    pub fn declarations(&mut self, text: &Unescaped) -> Result<(), Mistake> {
        for Parsed { declaration, region, names } in self.parser(text)?.declarations()? {
            declaration.and_then(|it| self.declare(&it, region)).or_else(|mistake| self.set_aside(mistake, names))?;
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, declaration: &Declaration, region: Region) -> Result<(), Mistake> {
        self.scope = Scope::default();
        match declaration {
            Declaration::Value(pattern, value) => self.global_values(pattern, value)?,
            Declaration::Functions(definitions) => self.global_functions(definitions, region)?,
            Declaration::Type(name, meaning) => {
                let of = self.annotation(meaning)?;
                self.name_type(name, of);
            }
            Declaration::Datatype(name, variants) => {
                let of = self.types.distinct(name);
                self.name_type(name, of);
                for (tag, (name, argument)) in (0..).zip(variants) {
                    let argument = argument.as_ref().map(|it| self.annotation(it)).transpose()?;
                    self.define_constructor(name, tag, argument, of);
                }
            }
            Declaration::Local(hidden, shown) => self.local(hidden, shown, region)?,
            Declaration::Exception => {}
        }
        Ok(())
    }

    fn local(&mut self, hidden: &[Declaration], shown: &[Declaration], region: Region) -> Result<(), Mistake> {
        let start = self.names.replaced.len();
        let outcome = hidden.iter().try_for_each(|it| self.declare(it, region));
        let middle = self.names.replaced.len();
        let outcome = outcome.and_then(|()| shown.iter().try_for_each(|it| self.declare(it, region)));
        let names = self.names.replaced[middle..].iter().map(|replaced| &replaced.name);
        let kept: Vec<_> = names.filter_map(|name| Some((name.clone(), *self.names.globals.get(name)?))).collect();
        for Replaced { name, global, variable, failure } in self.names.replaced.split_off(start).into_iter().rev() {
            self.names.globals.remove(&name);
            self.names.globals.extend(global.map(|entry| (name.clone(), entry)));
            self.names.variables.extend(variable.map(|set| (name.clone(), set)));
            self.names.failed.extend(failure.map(|failure| (name, failure)));
        }
        kept.into_iter().for_each(|(name, entry)| self.define(&name, entry.meaning, entry.of));
        outcome
    }

    fn global_values(&mut self, pattern: &Expression, tree: &Expression) -> Result<(), Mistake> {
        let (compiled, code) = self.value_binding(pattern, tree)?;
        let value = self.constant_value(&code, tree.region)?;
        if !self.machine().matches(&compiled, value) {
            return Err(Mistake::new(pattern.region, "the value does not fit this pattern"));
        }
        for (name, entry) in std::mem::take(&mut self.scope.locals) {
            if let Meaning::Local(slot, _) = entry.meaning {
                let value = *self.machine().slot(slot);
                self.define(&name, Meaning::Value(value), entry.of);
            }
        }
        Ok(())
    }

    pub(super) fn name_type(&mut self, name: &str, of: Type) {
        self.names.failed.remove(name);
        self.names.type_names.insert(name.to_owned(), of);
    }

    pub(super) fn define_constructor(&mut self, name: &str, tag: i32, argument: Option<Type>, of: Type) {
        match argument.map(|from| self.types.function(from, of)) {
            Some(function) => self.define(name, Meaning::Operator(Operator::Tag(tag)), function),
            None => self.define(name, Meaning::Constant(Value::Int(tag)), of),
        }
    }
}
