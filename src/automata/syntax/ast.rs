//! Syntax trees. Names are not yet resolved and types not yet checked.

use std::rc::Rc;

use crate::automata::program::{BinaryOp, Quantifier, UnaryOp};
use crate::input::Region;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Number(i32),
    Name(String),
    Index(Box<Expression>, Box<Expression>),
    Field(Box<Expression>, Name),
    Call(Name, Vec<Expression>),
    /// A call of a process's function, in a query.
    Method(Box<Expression>, Name, Vec<Expression>),
    Unary(UnaryOp, Box<Expression>),
    Binary(BinaryOp, Box<Expression>, Box<Expression>),
    /// Chains are flat, so a long generated guard is not a deep tree.
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Conditional(Box<[Expression; 3]>),
    /// `++` and `--` are compound assignments; after the operand they yield its old value.
    Assign {
        target: Box<Expression>,
        op: Option<BinaryOp>,
        value: Box<Expression>,
        yields_old: bool,
    },
    Quantified(Quantifier, Box<Binding>, Box<Expression>),
}

/// `name : type`, in a select, a quantifier or a loop.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: Name,
    pub domain: TypeSpec,
}

#[derive(Clone, Debug)]
pub struct TypeSpec {
    pub prefixes: Prefixes,
    pub kind: TypeKind,
    pub region: Region,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Prefixes {
    pub constant: bool,
    pub meta: bool,
    pub urgent: bool,
    pub broadcast: bool,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Void,
    Bool,
    Clock,
    Channel,
    Int(Option<Box<[Expression; 2]>>),
    Scalar(Box<Expression>),
    Struct(Vec<Variable>),
    Named(String),
}

/// An array's size. A bare name is an `Expression`, though it may turn out to name a type.
#[derive(Clone, Debug)]
pub enum Dimension {
    Size(Expression),
    Domain(TypeSpec),
}

/// A variable, a field, a parameter or a typedef: a name with a type.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Shared by the names of one list. Copies would double with each struct inside another.
    pub base: Rc<TypeSpec>,
    pub by_reference: bool,
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub initialiser: Option<Initialiser>,
}

#[derive(Clone, Debug)]
pub enum Initialiser {
    Value(Expression),
    List(Vec<Initialiser>, Region),
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Variable(Variable),
    Typedef(Variable),
    Function(Function),
    Instantiation(Instantiation),
    /// The `system` line: each name with its priority.
    System(Vec<(Name, u32)>),
    /// `chan priority`: each channel, or `default`, with its priority.
    ChannelPriorities(Vec<(Option<Expression>, u32)>, Region),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub result: TypeSpec,
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub body: Vec<Statement>,
}

/// `name(parameters) = template(arguments);`
#[derive(Clone, Debug)]
pub struct Instantiation {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub template: Name,
    pub arguments: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Declare(Vec<Declaration>),
    Evaluate(Vec<Expression>),
    Block(Vec<Statement>),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    /// `while`, `do` and C's `for`.
    Loop {
        start: Vec<Expression>,
        test: Option<Expression>,
        step: Vec<Expression>,
        body: Box<Statement>,
        test_first: bool,
    },
    Each(Binding, Box<Statement>),
    Return(Option<Expression>, Region),
}

#[derive(Clone, Debug)]
pub struct Synchronisation {
    pub channel: Expression,
    pub sends: bool,
}

#[derive(Clone, Debug)]
pub enum Query {
    /// `A[]` has all paths and all states; `E<>` has neither.
    Temporal {
        all_paths: bool,
        all_states: bool,
        condition: Expression,
    },
    LeadsTo(Expression, Expression),
    Extremum {
        greatest: bool,
        within: Option<Expression>,
        terms: Vec<Expression>,
    },
}
