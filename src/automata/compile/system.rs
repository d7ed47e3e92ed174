//! The system definition: which processes there are, and with which arguments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::function::check_count;
use super::scope::{Symbol, Variable};
use super::types::Type;
use super::{Compiled, Compiler};
use crate::automata::program::{Base, Place, Range};
use crate::automata::syntax::ast::{self, Declaration, Expression, Instantiation, Name};
use crate::automata::xml::{Document, Template};
use crate::input::Mistake;

const MAX_PROCESSES: u64 = 10_000;

/// A template parameter's argument.
pub enum Actual {
    Value { kind: Type, constant: bool, cells: Vec<i32> },
    Reference(Variable),
}

/// What can be named on the `system` line.
#[derive(Clone, Copy)]
enum Maker<'a> {
    Template(&'a Template),
    Instantiation(&'a Instantiation),
}

type Makers<'a> = FxHashMap<&'a str, Maker<'a>>;

impl<'a> Maker<'a> {
    fn parameters(self) -> &'a [ast::Variable] {
        match self {
            Self::Template(template) => &template.parameters,
            Self::Instantiation(instantiation) => &instantiation.parameters,
        }
    }

    fn register(self, name: &'a Name, makers: &mut Makers<'a>) -> Compiled<()> {
        match makers.insert(&name.text, self) {
            Some(_) => {
                Err(Mistake::new(name.region, format!("there are two templates or processes named `{}`", name.text)))
            }
            None => Ok(()),
        }
    }

    fn find(name: &Name, makers: &Makers<'a>) -> Compiled<Self> {
        makers.get(name.text.as_str()).copied().ok_or_else(|| {
            Mistake::new(name.region, format!("there is no template `{}`", name.text))
                .suggest(&name.text, makers.keys())
        })
    }
}

impl Compiler {
    pub(super) fn system(&mut self, document: &Document) -> Compiled<()> {
        let mut makers = Makers::default();
        for template in &document.templates {
            Maker::Template(template).register(&template.name, &mut makers)?;
        }
        let mut line = None;
        for declaration in &document.system {
            match declaration {
                Declaration::Instantiation(instantiation) => {
                    // Found first, so that no instantiation can lead back to itself.
                    Maker::find(&instantiation.template, &makers)?;
                    Maker::Instantiation(instantiation).register(&instantiation.name, &mut makers)?;
                }
                Declaration::System(names) if line.is_some() => {
                    return Err(Mistake::new(names[0].0.region, "a second `system` line"));
                }
                Declaration::System(names) => line = Some(names),
                _ => self.declare(declaration)?,
            }
        }
        let line = line.ok_or_else(|| {
            Mistake::new(document.system_region, "the model has no `system` line")
                .hint("list the processes: `system A, B;`")
        })?;
        let mut listed = FxHashSet::default();
        for (name, priority) in line {
            if !listed.insert(&name.text) {
                return Err(Mistake::new(name.region, format!("`{}` is listed twice", name.text)));
            }
            self.family(name, *priority, &makers)?;
        }
        Ok(())
    }

    /// One process for each combination of the free parameters' values.
    fn family(&mut self, name: &Name, priority: u32, makers: &Makers) -> Compiled<()> {
        let maker = Maker::find(name, makers)?;
        let mut free: Vec<(Range, bool)> = Vec::new();
        for declared in maker.parameters() {
            let parameter = self.parameter(declared)?;
            let (Type::Int(Some(_)) | Type::Bool, false) = (&parameter.kind, parameter.by_reference) else {
                return Err(Mistake::new(
                    name.region,
                    format!("the parameter `{}` has no argument", declared.name.text),
                )
                .hint(format!("give it a bounded integer type, or write `P = {}(...);`", name.text)));
            };
            free.push((parameter.kind.range(false), parameter.constant));
        }
        let count = free.iter().fold(1, |count: u64, (range, _)| count.saturating_mul(range.count()));
        if count.saturating_add(self.processes.len() as u64) > MAX_PROCESSES {
            return Err(Mistake::new(
                name.region,
                format!("this makes more than the limit of {MAX_PROCESSES} processes"),
            ));
        }
        for mut number in 0..count {
            let mut values = vec![0; free.len()];
            for (value, (range, _)) in values.iter_mut().zip(&free).rev() {
                *value = range.lowest + (number % range.count()) as i32;
                number /= range.count();
            }
            let actuals = values.iter().zip(&free).map(|(&value, &(range, constant))| Actual::Value {
                kind: Type::Int(Some(range)),
                constant,
                cells: vec![value],
            });
            let (template, actuals) = self.bind(maker, actuals.collect(), makers)?;
            let values: Vec<String> = values.iter().map(i32::to_string).collect();
            let name = if free.is_empty() { name.text.clone() } else { format!("{}({})", name.text, values.join(",")) };
            self.process((name, priority), template, actuals)?;
        }
        Ok(())
    }

    /// Follows instantiations down to their template.
    fn bind<'a>(
        &mut self,
        mut maker: Maker<'a>,
        mut actuals: Vec<Actual>,
        makers: &Makers<'a>,
    ) -> Compiled<(&'a Template, Vec<Actual>)> {
        loop {
            let instantiation = match maker {
                Maker::Template(template) => return Ok((template, actuals)),
                Maker::Instantiation(instantiation) => instantiation,
            };
            maker = Maker::find(&instantiation.template, makers)?;
            self.spend(1, instantiation.name.region)?;
            check_count(&instantiation.template, maker.parameters().len(), instantiation.arguments.len())?;
            actuals = self.in_scope(|compiler| {
                for (parameter, actual) in instantiation.parameters.iter().zip(actuals) {
                    match actual {
                        Actual::Reference(variable) => {
                            compiler.scopes.define(&parameter.name, Symbol::Variable(variable))?
                        }
                        Actual::Value { kind, cells, .. } => {
                            compiler.define_data(&parameter.name, kind, true, Some(cells))?
                        }
                    }
                }
                let pairs = maker.parameters().iter().zip(&instantiation.arguments);
                pairs.map(|(declared, given)| compiler.actual(declared, given)).collect()
            })?;
        }
    }

    fn actual(&mut self, declared: &ast::Variable, given: &Expression) -> Compiled<Actual> {
        let parameter = self.parameter(declared)?;
        if !parameter.by_reference {
            let cells = self.constant_cells(&parameter.kind, given)?;
            return Ok(Actual::Value { kind: parameter.kind, constant: parameter.constant, cells });
        }
        let first_own_cell = self.program.scratch.len();
        let variable = self.referent(&parameter, given)?;
        let Place { base: Base::Fixed(space), mut offset, indices } = variable.place else {
            return Err(Mistake::new(given.region, "a template's reference must be a variable, a clock or a channel"));
        };
        for index in indices {
            let value = self.evaluate_now(&index.value, first_own_cell, index.region)?;
            if !index.range.contains(value) {
                return Err(Mistake::new(
                    index.region,
                    format!("the index {value} is outside the array's {}", index.range),
                ));
            }
            offset += value.abs_diff(index.range.lowest) * index.stride;
        }
        Ok(Actual::Reference(Variable { place: Place::at(space, offset), ..variable }))
    }
}
