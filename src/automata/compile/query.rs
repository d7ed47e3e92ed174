//! Queries, which may also look inside processes.

use super::expression::Operand;
use super::scope::{Symbol, Variable};
use super::types::Type;
use super::{Compiled, Compiler};
use crate::automata::network::ProcessId;
use crate::automata::program::{BinaryOp, Expr, Quantifier};
use crate::automata::query::{Formula, Query, Term};
use crate::automata::syntax::Text;
use crate::automata::syntax::ast::{self, Binding, Expression, ExpressionKind as Kind, Name};
use crate::input::Mistake;

impl Compiler {
    pub fn query(&mut self, query: &ast::Query, text: &Text) -> Compiled<Query> {
        (self.in_query, self.deepest) = (true, 0);
        Ok(match query {
            // A universal query fails where the opposite existential one holds.
            ast::Query::Temporal { all_paths, all_states, condition } if all_paths == all_states => {
                Query::Reach { goal: self.formula(condition, !all_paths)?, holds_if_found: !all_paths }
            }
            ast::Query::Temporal { all_paths, condition, .. } => {
                Query::Avoid { avoided: self.formula(condition, *all_paths)?, holds_if_found: !all_paths }
            }
            ast::Query::LeadsTo(trigger, goal) => {
                Query::LeadsTo { trigger: self.formula(trigger, true)?, avoided: self.formula(goal, true)? }
            }
            ast::Query::Extremum { greatest, within, terms } => Query::Extremum {
                greatest: *greatest,
                within: within
                    .as_ref()
                    .map_or(Ok(Formula::Data(Expr::Constant(1))), |within| self.formula(within, true))?,
                terms: terms
                    .iter()
                    .map(|term| Ok((text.excerpt(term.region), self.term(term)?)))
                    .collect::<Compiled<_>>()?,
            },
        })
    }

    fn term(&mut self, term: &Expression) -> Compiled<Term> {
        match self.operand(term)? {
            Operand::Place(Variable { place, kind: Type::Clock, .. }) if let Some((_, clock)) = place.fixed() => {
                Ok(Term::Clock(clock as usize))
            }
            _ => self.pure_integer(term).map(Term::Integer),
        }
    }

    /// Whether `owner`, before a dot, is a process or a family of them.
    pub(super) fn family_of<'a>(&self, owner: &'a Expression) -> Option<&'a str> {
        let (Kind::Name(name) | Kind::Call(Name { text: name, .. }, _)) = &owner.kind else { return None };
        let is_data = matches!(
            self.scopes.find(name),
            Some(Symbol::Variable(Variable { kind: Type::Struct(_), .. }) | Symbol::Function(_))
        );
        (self.in_query && !is_data).then_some(name)
    }

    /// The symbol that a name has in the processes of a family.
    pub(super) fn symbol_in_family(&self, family: &str, name: &str) -> Option<&Symbol> {
        let member = self.processes.iter().position(|process| process.name.split('(').next() == Some(family))?;
        self.process_scopes[member].get(name)
    }

    fn process_named(&mut self, owner: &Expression) -> Compiled<ProcessId> {
        let name = match &owner.kind {
            Kind::Call(family, arguments) if !arguments.is_empty() => {
                let values = arguments.iter().map(|argument| self.constant(argument).map(|value| value.to_string()));
                format!("{}({})", family.text, values.collect::<Compiled<Vec<_>>>()?.join(","))
            }
            _ => self.family_of(owner).unwrap_or_default().to_owned(),
        };
        let known = self.processes.iter().map(|process| &process.name);
        known
            .clone()
            .position(|known| *known == name)
            .ok_or_else(|| Mistake::new(owner.region, format!("there is no process `{name}`")).suggest(&name, known))
    }

    /// A process's location, variable or constant.
    pub(super) fn member(&mut self, owner: &Expression, member: &Name) -> Compiled<Operand> {
        let id = self.process_named(owner)?;
        let (process, scope) = (&self.processes[id], &self.process_scopes[id]);
        let named = |name: &str| process.locations.iter().position(|location| location.name == name);
        // A location with no name goes by its id.
        match (named(&member.text).or_else(|| named(&format!("_{}", member.text))), scope.get(&member.text)) {
            (_, Some(Symbol::Variable(variable))) => Ok(Operand::Place(variable.clone())),
            (_, Some(Symbol::Constant(value))) => Ok(Operand::Integer(Expr::Constant(*value))),
            (Some(location), _) => Ok(Operand::Integer(Expr::binary(
                BinaryOp::Equal,
                Expr::State(process.cell as u32),
                Expr::Constant(location as i32),
                member.region,
            ))),
            _ => Err(Mistake::new(
                member.region,
                format!("`{}` has no location or variable `{}`", process.name, member.text),
            )
            .suggest(&member.text, process.locations.iter().map(|location| &location.name).chain(scope.keys()))),
        }
    }

    /// A call of a process's own function.
    pub(super) fn method(&mut self, owner: &Expression, name: &Name, arguments: &[Expression]) -> Compiled<Operand> {
        if self.family_of(owner).is_none() {
            return Err(Mistake::new(owner.region, "only a query can call a process's function"));
        }
        let id = self.process_named(owner)?;
        let function = self.process_scopes[id].get(&name.text).cloned();
        let function = function
            .ok_or_else(|| Mistake::new(name.region, format!("the process has no function `{}`", name.text)))?;
        self.in_scope(|compiler| {
            compiler.scopes.define(name, function).and_then(|()| compiler.call(name, arguments, name.region))
        })
    }

    /// A quantifier written out, since its variable may pick a process: `forall (i : id_t) P(i).idle`.
    pub(super) fn unrolled(&mut self, quantifier: Quantifier, binding: &Binding, body: &Expression) -> Compiled<Expr> {
        let mut terms = self.for_each_value(binding, |compiler| compiler.pure_integer(body))?;
        Ok(match quantifier {
            Quantifier::ForAll => Expr::all(terms),
            Quantifier::Exists => Expr::any(terms),
            Quantifier::Sum => {
                // In pairs, so that the tree stays shallow.
                while terms.len() > 1 {
                    let mut rest = terms.into_iter();
                    let add = |a, b: Option<Expr>| {
                        Expr::binary(BinaryOp::Add, a, b.unwrap_or(Expr::Constant(0)), body.region)
                    };
                    terms = std::iter::from_fn(|| Some(add(rest.next()?, rest.next()))).collect();
                }
                terms.pop().unwrap_or(Expr::Constant(0))
            }
        })
    }

    /// Compiles once for each of a binding's values, with its name as a constant.
    pub(super) fn for_each_value<T>(
        &mut self,
        binding: &Binding,
        mut compile: impl FnMut(&mut Self) -> Compiled<T>,
    ) -> Compiled<Vec<T>> {
        let values = self.domain(&binding.domain)?.values();
        values
            .map(|value| {
                self.in_scope(|it| it.scopes.define(&binding.name, Symbol::Constant(value)).and_then(|()| compile(it)))
            })
            .collect()
    }
}
