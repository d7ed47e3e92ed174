//! Compiled expressions and functions.
//!
//! All data is `i32` cells. UPPAAL has no recursion, so every local variable has a fixed cell too. What can be run
//! again and again knows the `steps` that one turn costs.

use super::analysis::Effects;
use crate::input::Region;

/// The integers from `lowest` to `highest`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub lowest: i32,
    pub highest: i32,
}

impl Range {
    pub const ALL: Self = Self::new(i32::MIN, i32::MAX);
    pub const BOOL: Self = Self::new(0, 1);

    pub const fn new(lowest: i32, highest: i32) -> Self {
        Self { lowest, highest }
    }

    pub fn contains(self, value: i32) -> bool {
        self.lowest <= value && value <= self.highest
    }

    pub fn count(self) -> u64 {
        (i64::from(self.highest) - i64::from(self.lowest) + 1).max(0).unsigned_abs()
    }

    pub fn values(self) -> std::ops::RangeInclusive<i32> {
        self.lowest..=self.highest
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lowest.min(other.lowest), self.highest.max(other.highest))
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "[{}, {}]", self.lowest, self.highest)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Negate,
    Complement,
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    AtMost,
    Equal,
    NotEqual,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    ForAll,
    Exists,
    Sum,
}

/// The kinds of thing that have an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    /// A cell of the discrete state.
    State,
    /// A cell outside the state: a parameter, a local, a select or a quantified variable.
    Scratch,
    /// A cell of scratch memory that never changes.
    Constant,
    Clock,
    Channel,
}

#[derive(Clone, Debug)]
pub enum Base {
    Fixed(Space),
    /// The scratch cell of a reference parameter, which holds an address.
    Reference(u32),
    /// `test ? a : b` on things that have addresses.
    Choice(Box<(Expr, Place, Place)>),
    /// Runs a call, then copies its result, so that a second call cannot overwrite it.
    Result {
        call: Box<Expr>,
        from: u32,
        to: u32,
        cells: u32,
    },
}

/// Something with an address: `base + offset + Σ (index − first) × stride`.
#[derive(Clone, Debug)]
pub struct Place {
    pub base: Base,
    pub offset: u32,
    pub indices: Vec<Index>,
}

#[derive(Clone, Debug)]
pub struct Index {
    pub value: Expr,
    pub range: Range,
    pub stride: u32,
    pub region: Region,
}

impl Place {
    pub fn at(space: Space, offset: u32) -> Self {
        Self { base: Base::Fixed(space), offset, indices: Vec::new() }
    }

    /// One branch of a choice, with the fields and indices that `whole` applies to the choice.
    pub fn narrowed_by(&self, whole: &Self) -> Self {
        let indices = [&self.indices[..], &whole.indices[..]].concat();
        Self { base: self.base.clone(), offset: self.offset + whole.offset, indices }
    }

    /// The address, if it is the same in every state.
    pub fn fixed(&self) -> Option<(Space, u32)> {
        match self.base {
            Base::Fixed(space) if self.indices.is_empty() => Some((space, self.offset)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(i32),
    /// A fixed cell of the state: the commonest read, kept apart from `Load` for speed.
    State(u32),
    Scratch(u32),
    Load(Box<Place>),
    Unary(UnaryOp, Box<Expr>, Region),
    Binary(BinaryOp, Box<[Expr; 2]>, Region),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    Conditional(Box<[Expr; 3]>),
    Assign(Box<Assign>),
    /// Assigns a whole array or struct.
    Copy(Box<Pair>),
    /// Compares two whole arrays or structs.
    Same(Box<Pair>),
    Reset(Box<Reset>),
    Call(Box<Call>),
    Quantified(Box<Quantified>),
}

#[derive(Clone, Debug)]
pub struct Assign {
    pub target: Place,
    pub op: Option<BinaryOp>,
    pub value: Expr,
    /// A `bool` takes any value, as 0 or 1.
    pub is_bool: bool,
    pub yields_old: bool,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub struct Pair {
    pub left: Place,
    pub right: Place,
    pub cells: u32,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub struct Reset {
    pub clock: Place,
    pub value: Expr,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: usize,
    pub arguments: Vec<Argument>,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expr),
    Copy(Place, u32),
    /// With the number of cells that it spans.
    Reference(Place, u32),
}

impl Argument {
    /// How many cells its parameter takes.
    pub fn cells(&self) -> u32 {
        if let Self::Copy(_, cells) = self { *cells } else { 1 }
    }
}

#[derive(Clone, Debug)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub cell: u32,
    pub range: Range,
    pub body: Expr,
    pub steps: u64,
    pub region: Region,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Evaluate(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop {
        test: Expr,
        body: Vec<Statement>,
        test_first: bool,
        steps: u64,
    },
    Each {
        cell: u32,
        range: Range,
        body: Vec<Statement>,
        steps: u64,
    },
    /// The result has been assigned before.
    Return,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// The first scratch cell of the parameters, which lie side by side.
    pub parameters: u32,
    /// The first scratch cell of the result.
    pub result: Option<u32>,
    pub body: Vec<Statement>,
    pub steps: u64,
    pub effects: Effects,
    pub region: Region,
}

/// A cell of the state or of scratch memory.
#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    pub range: Range,
    pub initial: i32,
    pub meta: bool,
}

/// All that expressions need in order to run.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub state: Vec<Cell>,
    pub scratch: Vec<Cell>,
    pub functions: Vec<Function>,
}
