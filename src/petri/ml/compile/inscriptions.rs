//! The texts on a page and in a colour set's definition.

use super::{Compiler, Scope};
use crate::input::xml::Unescaped;
use crate::input::{Mistake, Region};
use crate::petri::limits::MOST_TEXT_BYTES;
use crate::petri::ml::syntax::Parser;
use crate::petri::ml::syntax::ast::{Expression, Form};
use crate::petri::ml::types::Type;
use crate::petri::model::{Inscription, Variable};
use crate::petri::plan::Condition;
use crate::petri::term::{Code, SetId, Value};

impl Compiler {
    /// A subpage is compiled once for each instance, so its text is paid for each time.
    pub(super) fn parser<'t>(&mut self, text: &'t Unescaped) -> Result<Parser<'t>, Mistake> {
        let start = Region { start: text.offsets[0], end: text.offsets[0] };
        if text.content.len() > MOST_TEXT_BYTES {
            let cause = format!("this text is longer than the limit of {} MiB", MOST_TEXT_BYTES >> 20);
            return Err(Mistake::new(start, cause));
        }
        self.space.spend(text.content.len()).map_err(|fault| fault.at(start))?;
        Ok(Parser::new(text))
    }

    fn parse(&mut self, text: &Unescaped) -> Result<Option<Expression>, Mistake> {
        self.parser(text)?.whole(Parser::expression)
    }

    /// A colour of the set is one token, and a list of them is a multiset. Blank text gives nothing.
    pub fn inscription(&mut self, text: &Unescaped, set: SetId) -> Result<Option<Inscription>, Mistake> {
        let Some(tree) = self.parse(text)? else { return Ok(None) };
        let ((code, found), colour) = (self.expression(&tree)?, self.type_of(set));
        self.settle()?;
        // On a place of lists, the type of `empty` fits both readings.
        let is_multiset = self.types.list_depth(found) > self.types.list_depth(colour)
            || matches!((&tree.form, &code), (Form::Name(name), Code::Constant(_))
                if name == "empty" && !self.names.globals.contains_key(name));
        let wanted = if is_multiset { self.types.list(colour) } else { colour };
        self.expect(found, wanted, tree.region)
            .map_err(|mistake| mistake.hint(format!("the place's colour set is `{}`", self.program.set(set).name)))?;
        self.settle_all()?;
        Ok(Some(if is_multiset {
            Inscription::multiset(code, tree.region)
        } else {
            Inscription::copies(1, code, tree.region)
        }))
    }

    /// One condition, or a list of them.
    pub fn guard(&mut self, text: &Unescaped) -> Result<Vec<Condition>, Mistake> {
        let trees = match self.parse(text)? {
            Some(Expression { form: Form::List(trees), .. }) => trees,
            other => other.into_iter().collect(),
        };
        let conditions = trees.iter().map(|tree| Ok(Condition::new(self.checked(tree, Type::BOOL)?, tree.region)));
        let conditions = conditions.collect::<Result<_, Mistake>>()?;
        self.settle_all().map(|()| conditions)
    }

    /// With where it stands. Blank text gives nothing.
    pub fn integer(&mut self, text: &Unescaped) -> Result<Option<(Code, Region)>, Mistake> {
        let Some(tree) = self.parse(text)? else { return Ok(None) };
        let code = self.checked(&tree, Type::INT)?;
        self.settle_all().map(|()| Some((code, tree.region)))
    }

    /// Gives the transition at hand a variable of its own, in the next slot.
    pub fn add_variable(&mut self, name: &str, set: SetId, region: Region) -> Result<(), Mistake> {
        let slot = self.scope.bind(name, self.type_of(set), region)?;
        self.scope.variables.push(Variable { name: name.to_owned(), set, slot, region });
        Ok(())
    }

    /// Evaluated in a scope of its own. Blank text gives nothing.
    pub fn constant(&mut self, text: &Unescaped, of: Type) -> Result<Option<Value>, Mistake> {
        let Some(tree) = self.parse(text)? else { return Ok(None) };
        self.scope = Scope::default();
        let code = self.checked(&tree, of)?;
        self.constant_value(&code, tree.region).map(Some)
    }

    pub fn predicate_type(&mut self, set: SetId) -> Type {
        self.types.function(self.type_of(set), Type::BOOL)
    }

    pub fn multiset_type(&mut self, set: SetId) -> Type {
        self.types.list(self.type_of(set))
    }
}
