//! Functions, their statements, and calls to them.

use std::sync::Arc;

use super::declare::parts;
use super::expression::Operand;
use super::scope::{Parameter, Signature, Symbol, Variable};
use super::types::Type;
use super::{Compiled, Compiler};
use crate::automata::analysis::Effects;
use crate::automata::program::{Argument, Base, Call, Expr, Function, Pair, Place, Space, Statement, UnaryOp};
use crate::automata::syntax::ast::{self, Declaration, Expression, Name};
use crate::input::{Mistake, Region};

/// UPPAAL calls these by itself, which would change what the model means.
const HOOKS: &[&str] = &["__ON_CONSTRUCT__", "__ON_DESTRUCT__", "__ON_BEGIN__", "__ON_END__"];

impl Compiler {
    pub(super) fn declare_function(&mut self, function: &ast::Function) -> Compiled<()> {
        let name = &function.name;
        if HOOKS.contains(&name.text.as_str()) {
            return Err(Mistake::new(name.region, format!("the hook `{}` is not supported", name.text)));
        }
        let (kind, prefixes) = self.base_type(&function.result)?;
        let result = match &kind {
            Type::Void => None,
            _ if kind.is_data() => {
                let cell_name = Name { text: format!("{}()", name.text), region: name.region };
                let place = self.allocate(Space::Scratch, &cell_name, &kind, prefixes.constant)?;
                Some(Variable { place, kind: kind.clone(), writable: true })
            }
            _ => {
                return Err(Mistake::new(
                    function.result.region,
                    format!("a function cannot return {}", kind.describe()),
                ));
            }
        };
        self.spend(1, name.region)?;
        self.deepest = 0;
        let (first, parameters, (body, steps)) = self.in_scope(|compiler| {
            // Types first: working them out may take scratch cells, and the parameters must lie side by side.
            let parameters = function.parameters.iter().map(|parameter| compiler.parameter(parameter));
            let parameters = parameters.collect::<Compiled<Vec<_>>>()?;
            let first = compiler.program.scratch.len() as u32;
            for (declared, parameter) in function.parameters.iter().zip(&parameters) {
                compiler.define_parameter(&declared.name, parameter)?;
            }
            Ok((first, parameters, compiler.costed(|compiler| compiler.block(&function.body, result.as_ref()))?))
        })?;
        let signature =
            Signature { function: self.program.functions.len(), parameters, result: kind, depth: self.deepest };
        self.program.functions.push(Function {
            name: name.text.clone(),
            parameters: first,
            result: result.map(|result| result.place.offset),
            effects: Effects::of_body(&self.program, &body),
            body,
            steps,
            region: name.region,
        });
        self.scopes.define(name, Symbol::Function(Arc::new(signature)))
    }

    pub(super) fn parameter(&mut self, declared: &ast::Variable) -> Compiled<Parameter> {
        let (kind, prefixes) = self.full_type(declared)?;
        // Older models leave out the `&` that clocks and channels always have.
        let by_reference = declared.by_reference || !kind.is_data();
        Ok(Parameter { kind, by_reference, constant: prefixes.constant })
    }

    fn define_parameter(&mut self, name: &Name, parameter: &Parameter) -> Compiled<()> {
        let place = if parameter.by_reference {
            let address = self.allocate(Space::Scratch, name, &Type::Int(None), true)?;
            Place { base: Base::Reference(address.offset), offset: 0, indices: Vec::new() }
        } else {
            self.allocate(Space::Scratch, name, &parameter.kind, parameter.constant)?
        };
        let variable = Variable { place, kind: parameter.kind.clone(), writable: !parameter.constant };
        self.scopes.define(name, Symbol::Variable(variable))
    }

    fn block(&mut self, statements: &[ast::Statement], result: Option<&Variable>) -> Compiled<Vec<Statement>> {
        self.deeper(|compiler| {
            compiler.in_scope(|compiler| {
                let mut block = Vec::new();
                // Even empty ones, whose place is not kept. The next thing that has a place is blamed.
                compiler.work += statements.len() as u64;
                for statement in statements {
                    block.extend(compiler.statement(statement, result)?);
                }
                Ok(block)
            })
        })
    }

    fn statement(&mut self, statement: &ast::Statement, result: Option<&Variable>) -> Compiled<Vec<Statement>> {
        use std::slice::from_ref;
        Ok(match statement {
            ast::Statement::Declare(declarations) => {
                let statements = declarations.iter().map(|declaration| self.declare_local(declaration));
                statements.collect::<Compiled<Vec<_>>>()?.concat()
            }
            ast::Statement::Evaluate(expressions) => self.effects(expressions)?,
            ast::Statement::Block(statements) => self.block(statements, result)?,
            ast::Statement::If(test, then, otherwise) => {
                let (test, then) = (self.integer(test)?, self.block(from_ref(then), result)?);
                vec![Statement::If(test, then, self.block(otherwise.as_deref().map_or(&[], from_ref), result)?)]
            }
            ast::Statement::Loop { start, test, step, body, test_first } => {
                let mut statements = self.effects(start)?;
                let ((test, body), steps) = self.costed(|compiler| {
                    let test = test.as_ref().map_or(Ok(Expr::Constant(1)), |test| compiler.integer(test))?;
                    let mut body = compiler.block(from_ref(body), result)?;
                    body.extend(compiler.effects(step)?);
                    Ok((test, body))
                })?;
                statements.push(Statement::Loop { test, body, test_first: *test_first, steps });
                statements
            }
            ast::Statement::Each(binding, body) => self.in_scope(|compiler| {
                let range = compiler.domain(&binding.domain)?;
                let cell = compiler.define_bound(&binding.name, range)?;
                let (body, steps) = compiler.costed(|compiler| compiler.block(from_ref(body), result))?;
                Ok(vec![Statement::Each { cell, range, body, steps }])
            })?,
            ast::Statement::Return(value, region) => match (value, result) {
                (None, None) => vec![Statement::Return],
                (Some(value), Some(result)) => vec![self.assigning(result.clone(), value)?, Statement::Return],
                (None, Some(_)) => return Err(Mistake::new(*region, "this function must return a value")),
                (Some(_), None) => return Err(Mistake::new(*region, "a `void` function cannot return a value")),
            },
        })
    }

    fn effects(&mut self, expressions: &[Expression]) -> Compiled<Vec<Statement>> {
        expressions.iter().map(|expression| self.effect(expression).map(Statement::Evaluate)).collect()
    }

    fn assigning(&mut self, target: Variable, value: &Expression) -> Compiled<Statement> {
        match self.assignment(target, None, value, false, value.region)? {
            Operand::Void(expr) => Ok(Statement::Evaluate(expr)),
            operand => self.integer_of(operand, value.region).map(Statement::Evaluate),
        }
    }

    /// The statements that give a local its first value, each time its block is entered.
    fn declare_local(&mut self, declaration: &Declaration) -> Compiled<Vec<Statement>> {
        let variable = match declaration {
            Declaration::Variable(variable) => variable,
            Declaration::Function(inner) => {
                return Err(Mistake::new(inner.name.region, "a function cannot hold another"));
            }
            _ => return self.declare(declaration).map(|()| Vec::new()),
        };
        let (name, (kind, prefixes)) = (&variable.name, self.full_type(variable)?);
        if !kind.is_data() {
            return Err(Mistake::new(name.region, "a clock or channel cannot be declared inside a function"));
        }
        // A true constant can size an array. One that depends on a parameter is a read-only local.
        if prefixes.constant {
            let declared = self.declare(declaration);
            if declared.is_ok() || variable.initialiser.is_none() {
                return declared.map(|()| Vec::new());
            }
        }
        let place = self.allocate(Space::Scratch, name, &kind, prefixes.constant)?;
        let mut statements = Vec::new();
        if let Some(initialiser) = &variable.initialiser {
            for part in parts(&kind, initialiser, place.offset)? {
                let target =
                    Variable { place: Place::at(Space::Scratch, part.offset), kind: part.kind, writable: true };
                statements.push(self.assigning(target, part.value)?);
            }
        } else {
            let defaults = self.allocate(Space::Constant, name, &kind, false)?;
            let pair = Pair { left: place.clone(), right: defaults, cells: kind.cells(), region: name.region };
            statements.push(Statement::Evaluate(Expr::Copy(Box::new(pair))));
        }
        self.scopes.define(name, Symbol::Variable(Variable { place, kind, writable: !prefixes.constant }))?;
        Ok(statements)
    }

    pub(super) fn call(&mut self, name: &Name, arguments: &[Expression], region: Region) -> Compiled<Operand> {
        let signature = match (self.scopes.find(&name.text), name.text.as_str(), arguments) {
            (Some(Symbol::Function(signature)), ..) => Arc::clone(signature),
            (Some(_), ..) => return Err(Mistake::new(name.region, format!("`{}` is not a function", name.text))),
            (None, "abs", [operand]) => {
                return Ok(Operand::Integer(Expr::unary(UnaryOp::Abs, self.integer(operand)?, region)));
            }
            (None, ..) => {
                return Err(Mistake::new(name.region, format!("the function `{}` is not declared", name.text)).hint(
                    "declare it before its first call; recursion and floating-point functions are not supported",
                ));
            }
        };
        check_count(name, signature.parameters.len(), arguments.len())?;
        self.reach(signature.depth, region)?;
        let arguments =
            signature.parameters.iter().zip(arguments).map(|(parameter, given)| self.argument(parameter, given));
        let arguments = arguments.collect::<Compiled<_>>()?;
        let call = Expr::Call(Box::new(Call { function: signature.function, arguments, region }));
        let kind = signature.result.clone();
        match self.program.functions[signature.function].result {
            None => Ok(Operand::Void(call)),
            Some(_) if kind.is_integer() => Ok(Operand::Integer(call)),
            Some(from) => {
                let to = self.allocate(Space::Scratch, name, &kind, true)?.offset;
                let base = Base::Result { call: Box::new(call), from, to, cells: kind.cells() };
                Ok(Operand::Place(Variable {
                    place: Place { base, offset: 0, indices: vec![] },
                    kind,
                    writable: false,
                }))
            }
        }
    }

    fn argument(&mut self, parameter: &Parameter, given: &Expression) -> Compiled<Argument> {
        let cells = parameter.kind.cells();
        Ok(match parameter.kind {
            _ if parameter.by_reference => Argument::Reference(self.referent(parameter, given)?.place, cells),
            Type::Bool => Argument::Value(self.integer(given)?.negated().negated()),
            Type::Int(_) => Argument::Value(self.integer(given)?),
            _ => Argument::Copy(self.place_of(&parameter.kind, given)?.place, cells),
        })
    }

    /// What a reference parameter of a function or a template refers to.
    pub(super) fn referent(&mut self, parameter: &Parameter, given: &Expression) -> Compiled<Variable> {
        if parameter.constant
            && parameter.kind.is_integer()
            && let Ok(value) = self.constant(given)
        {
            let name = Name { text: value.to_string(), region: given.region };
            let place = self.allocate(Space::Constant, &name, &Type::Int(None), true)?;
            self.program.scratch[place.offset as usize].initial = value;
            return Ok(Variable { place, kind: parameter.kind.clone(), writable: false });
        }
        let variable = self.place_of(&parameter.kind, given)?;
        if !variable.writable && !parameter.constant {
            return Err(Mistake::new(given.region, "a constant cannot be passed by reference")
                .hint("make the parameter `const`"));
        }
        Ok(Variable { place: variable.place, kind: parameter.kind.clone(), writable: !parameter.constant })
    }
}

pub fn check_count(name: &Name, expected: usize, given: usize) -> Compiled<()> {
    if expected == given {
        return Ok(());
    }
    Err(Mistake::new(name.region, format!("`{}` takes {expected} arguments, not {given}", name.text)))
}
