//! Where the compiler meets the types: annotations, mismatches, and fields of records that are not known yet.

use rustc_hash::FxHashMap;

use super::Compiler;
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::ast::TypeExpression;
use crate::petri::ml::types::{Clash, Type};

/// A use of a field, by `#label` or in a pattern with `...`.
pub struct Selection {
    record: Type,
    label: String,
    of: Type,
    number: usize,
    region: Region,
}

pub fn too_large(region: Region) -> Mistake {
    Mistake::new(region, "the types here are larger than the limit")
}

impl Compiler {
    pub(super) fn expect(&mut self, found: Type, wanted: Type, region: Region) -> Result<(), Mistake> {
        self.types.unify(found, wanted).map_err(|clash| match clash {
            Clash::TooLarge => too_large(region),
            Clash::Differ => {
                let (found, wanted) = (self.types.show(found), self.types.show(wanted));
                Mistake::new(region, format!("this has the type `{found}`, where `{wanted}` is needed"))
            }
        })
    }

    /// Gives the field's number in the program, and its type.
    pub(super) fn select(&mut self, record: Type, label: &str, region: Region) -> (usize, Type) {
        let (number, of) = (self.program.fields.len(), self.types.unknown());
        self.program.fields.push(0);
        self.scope.selections.push(Selection { record, label: label.to_owned(), of, number, region });
        (number, of)
    }

    /// Settles the selections whose records are known by now, and says whether that is all of them.
    pub(super) fn settle(&mut self) -> Result<bool, Mistake> {
        loop {
            let waiting = self.scope.selections.len();
            for selection in std::mem::take(&mut self.scope.selections) {
                let Selection { record, label, of, number, region } = &selection;
                self.types.spend(1, 0).map_err(|_| too_large(*region))?;
                if self.types.is_unknown(*record) {
                    self.scope.selections.push(selection);
                    continue;
                }
                let (position, found) = self.types.field(*record, label).ok_or_else(|| {
                    Mistake::new(*region, format!("the type `{}` has no field `{label}`", self.types.show(*record)))
                })?;
                self.program.fields[*number] = position;
                self.expect(found, *of, *region)?;
            }
            if self.scope.selections.len() == waiting {
                return Ok(waiting == 0);
            }
        }
    }

    /// Before any of the scope's code may run.
    pub(super) fn settle_all(&mut self) -> Result<(), Mistake> {
        self.settle()?;
        self.scope.selections.first().map_or(Ok(()), |Selection { label, region, .. }| {
            Err(Mistake::new(*region, format!("the type of the record with the field `{label}` is not known"))
                .hint("name its colour set, as in `fun f (p : PACKET) = ...`"))
        })
    }

    /// Infers a declaration one level deeper, so that the names which it binds can be polymorphic.
    pub(super) fn generalising<T>(
        &mut self,
        region: Region,
        infer: impl FnOnce(&mut Self) -> Result<(T, Vec<Type>), Mistake>,
    ) -> Result<T, Mistake> {
        self.types.level += 1;
        let inferred = infer(self).and_then(|inferred| Ok((inferred, self.settle()?)));
        self.types.level -= 1;
        // A field has one position, so a type that a selection waits for must not be copied.
        let ((result, bound), may_be_generic) = inferred?;
        let waiting: Vec<_> = self.scope.selections.iter().flat_map(|it| [it.record, it.of]).collect();
        for of in bound.into_iter().chain(waiting) {
            self.types.close(of, may_be_generic).map_err(|_| too_large(region))?;
        }
        Ok(result)
    }

    pub(super) fn annotation(&mut self, tree: &TypeExpression) -> Result<Type, Mistake> {
        self.annotation_with(tree, &mut FxHashMap::default())
    }

    /// `variables` has the type variables met so far, such as `'a`.
    fn annotation_with<'t>(
        &mut self,
        tree: &'t TypeExpression,
        variables: &mut FxHashMap<&'t str, Type>,
    ) -> Result<Type, Mistake> {
        Ok(match tree {
            TypeExpression::Variable(name) => *variables.entry(name).or_insert_with(|| self.types.unknown()),
            TypeExpression::Record(fields) => {
                let fields = fields.iter().map(|(label, it)| Ok((label.clone(), self.annotation_with(it, variables)?)));
                fields.collect::<Result<_, Mistake>>().map(|fields| self.types.record(fields))?
            }
            TypeExpression::Function(sides) => {
                let (from, to) =
                    (self.annotation_with(&sides[0], variables)?, self.annotation_with(&sides[1], variables)?);
                self.types.function(from, to)
            }
            TypeExpression::Named(name, argument, region) => {
                self.usable(name)?;
                let argument = argument.as_ref().map(|it| self.annotation_with(it, variables)).transpose()?;
                match (name.as_str(), argument, self.names.type_names.get(name).copied().or(Type::built_in(name))) {
                    ("list" | "ms", Some(item), _) => self.types.list(item),
                    ("option", Some(item), _) => self.types.option(item),
                    (_, None, Some(of)) => of,
                    _ => return Err(Mistake::new(*region, format!("the type `{name}` is unknown or not supported"))),
                }
            }
        })
    }
}
