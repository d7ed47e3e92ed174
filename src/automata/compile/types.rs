//! Types, and how values of each lie in cells.

use std::sync::Arc;

use super::scope::Symbol;
use super::{Compiled, Compiler, MAX_WORK};
use crate::automata::program::Range;
use crate::automata::syntax::ast::{self, Dimension, ExpressionKind, Prefixes, TypeKind, TypeSpec};
use crate::input::{Mistake, Region};

/// How many arrays and structs may lie inside one another, through typedefs too.
const MAX_TYPE_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Bool,
    /// `None` is plain `int`. A scalar set is an integer range: symmetry only ever saves time.
    Int(Option<Range>),
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    Array(Arc<Type>, Range),
    Struct(Arc<Struct>),
}

/// Its measures are kept, since through typedefs a walk of its fields can take millions of steps.
#[derive(Debug)]
pub struct Struct {
    pub fields: Vec<(String, Type)>,
    cells: u32,
    depth: usize,
    longest_path: usize,
}

impl Type {
    pub fn cells(&self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Array(element, indices) => element.cells() * indices.count() as u32,
            Self::Struct(it) => it.cells,
            _ => 1,
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Array(element, _) => element.depth() + 1,
            Self::Struct(it) => it.depth,
            _ => 0,
        }
    }

    /// About how many bytes the longest of its cells' names adds to a variable's.
    pub fn longest_path(&self) -> usize {
        match self {
            Self::Array(element, _) => element.longest_path() + "[99]".len(),
            Self::Struct(it) => it.longest_path,
            _ => 0,
        }
    }

    /// The type inside all array dimensions.
    pub fn innermost(&self) -> &Self {
        if let Self::Array(element, _) = self { element.innermost() } else { self }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Bool | Self::Int(_))
    }

    pub fn is_data(&self) -> bool {
        !matches!(self.innermost(), Self::Void | Self::Clock | Self::Channel { .. })
    }

    /// What a cell of this type can hold. As in UPPAAL, a constant plain `int` has all 32 bits.
    pub fn range(&self, constant: bool) -> Range {
        match self {
            Self::Bool => Range::BOOL,
            Self::Int(Some(range)) => *range,
            _ if constant => Range::ALL,
            _ => Range::new(-32_768, 32_767),
        }
    }

    /// Whether values of the two types lie in cells the same way. Ranges are checked when a value is stored.
    pub fn fits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array(a, a_indices), Self::Array(b, b_indices)) => {
                a_indices.count() == b_indices.count() && a.fits(b)
            }
            (Self::Struct(a), Self::Struct(b)) => {
                let mut pairs = a.fields.iter().zip(&b.fields);
                Arc::ptr_eq(a, b)
                    || a.fields.len() == b.fields.len() && pairs.all(|(a, b)| a.0 == b.0 && a.1.fits(&b.1))
            }
            (Self::Clock, Self::Clock) | (Self::Channel { .. }, Self::Channel { .. }) => true,
            _ => self.is_integer() && other.is_integer(),
        }
    }

    /// Visits each cell in order, with its full name.
    pub fn each_cell(&self, name: &str, visit: &mut impl FnMut(&str, &Self)) {
        match self {
            Self::Void => {}
            Self::Array(element, indices) => {
                indices.values().for_each(|i| element.each_cell(&format!("{name}[{i}]"), visit))
            }
            Self::Struct(it) => {
                it.fields.iter().for_each(|(field, kind)| kind.each_cell(&format!("{name}.{field}"), visit))
            }
            _ => visit(name, self),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Void => "nothing (`void`)".to_owned(),
            Self::Bool | Self::Int(_) => "an integer".to_owned(),
            Self::Clock => "a clock".to_owned(),
            Self::Channel { .. } => "a channel".to_owned(),
            Self::Array(_, indices) => format!("an array of {}", indices.count()),
            Self::Struct(_) => "a struct".to_owned(),
        }
    }
}

impl Compiler {
    pub(super) fn base_type(&mut self, spec: &TypeSpec) -> Compiled<(Type, Prefixes)> {
        let mut prefixes = spec.prefixes;
        let kind = match &spec.kind {
            TypeKind::Void => Type::Void,
            TypeKind::Bool => Type::Bool,
            TypeKind::Clock => Type::Clock,
            TypeKind::Channel => Type::Channel { urgent: prefixes.urgent, broadcast: prefixes.broadcast },
            TypeKind::Int(None) => Type::Int(None),
            TypeKind::Int(Some(ends)) => {
                Type::Int(Some(non_empty(self.constant(&ends[0])?, self.constant(&ends[1])?, spec.region)?))
            }
            TypeKind::Scalar(size) => {
                Type::Int(Some(non_empty(0, self.constant(size)?.saturating_sub(1), spec.region)?))
            }
            TypeKind::Struct(fields) => self.struct_type(fields, spec.region)?,
            TypeKind::Named(name) => {
                let Symbol::Type(kind, inherited) = self.scopes.resolve(name, spec.region)? else {
                    return Err(Mistake::new(spec.region, format!("`{name}` is not a type")));
                };
                prefixes.constant |= inherited.constant;
                prefixes.meta |= inherited.meta;
                with_channel_prefixes(kind, prefixes)
            }
        };
        if (prefixes.urgent || prefixes.broadcast) && !matches!(kind.innermost(), Type::Channel { .. }) {
            return Err(Mistake::new(spec.region, "only a channel can be `urgent` or `broadcast`"));
        }
        Ok((kind, prefixes))
    }

    /// A declared name's type, with its array dimensions.
    pub(super) fn full_type(&mut self, variable: &ast::Variable) -> Compiled<(Type, Prefixes)> {
        let (mut kind, prefixes) = self.base_type(&variable.base)?;
        if matches!(kind, Type::Void) {
            return Err(Mistake::new(variable.base.region, "only a function can be `void`"));
        }
        for dimension in variable.dimensions.iter().rev() {
            let indices = self.dimension(dimension)?;
            let cells = indices.count() * u64::from(kind.cells());
            kind = within_limits(Type::Array(Arc::new(kind), indices), cells, variable.name.region)?;
        }
        Ok((kind, prefixes))
    }

    /// The values that a select, a quantifier or a loop runs through.
    pub(super) fn domain(&mut self, spec: &TypeSpec) -> Compiled<Range> {
        bounded(&self.base_type(spec)?.0, spec.region)
    }

    fn dimension(&mut self, dimension: &Dimension) -> Compiled<Range> {
        let size = match dimension {
            Dimension::Domain(spec) => return self.domain(spec),
            Dimension::Size(size) => size,
        };
        if let ExpressionKind::Name(name) = &size.kind
            && let Some(Symbol::Type(kind, _)) = self.scopes.find(name)
        {
            return bounded(kind, size.region);
        }
        match self.constant(size)? {
            length @ 1.. => Ok(Range::new(0, length - 1)),
            length => Err(Mistake::new(size.region, format!("an array cannot have {length} elements"))),
        }
    }

    fn struct_type(&mut self, declared: &[ast::Variable], region: Region) -> Compiled<Type> {
        let mut fields: Vec<(String, Type)> = Vec::new();
        for field in declared {
            let (kind, _) = self.full_type(field)?;
            self.spend(u64::from(kind.cells()) + fields.len() as u64, field.name.region)?;
            if !kind.is_data() {
                return Err(Mistake::new(field.name.region, "clocks and channels inside a struct are not supported"));
            }
            if fields.iter().any(|(name, _)| *name == field.name.text) {
                return Err(Mistake::new(
                    field.name.region,
                    format!("the field `{}` is declared twice", field.name.text),
                ));
            }
            fields.push((field.name.text.clone(), kind));
        }
        // What was spent on the fields keeps their sum small.
        let cells: u32 = fields.iter().map(|(_, kind)| kind.cells()).sum();
        let depth = fields.iter().map(|(_, kind)| kind.depth() + 1).max().unwrap_or(0);
        let longest_path = fields.iter().map(|(name, kind)| 1 + name.len() + kind.longest_path()).max().unwrap_or(0);
        within_limits(Type::Struct(Arc::new(Struct { fields, cells, depth, longest_path })), cells.into(), region)
    }
}

pub fn bounded(kind: &Type, region: Region) -> Compiled<Range> {
    if kind.is_integer() {
        return Ok(kind.range(false));
    }
    Err(Mistake::new(region, format!("expected a range of integers, found {}", kind.describe())))
}

fn non_empty(lowest: i32, highest: i32, region: Region) -> Compiled<Range> {
    let range = Range::new(lowest, highest);
    if lowest <= highest { Ok(range) } else { Err(Mistake::new(region, format!("the range {range} is empty"))) }
}

fn within_limits(kind: Type, cells: u64, region: Region) -> Compiled<Type> {
    if cells > MAX_WORK {
        return Err(Mistake::new(region, format!("this has {cells} elements; the limit is {MAX_WORK}")));
    }
    if kind.depth() > MAX_TYPE_DEPTH {
        return Err(Mistake::new(region, format!("arrays and structs nest deeper than the limit of {MAX_TYPE_DEPTH}")));
    }
    Ok(kind)
}

fn with_channel_prefixes(kind: &Type, prefixes: Prefixes) -> Type {
    match kind {
        Type::Channel { urgent, broadcast } => {
            Type::Channel { urgent: urgent | prefixes.urgent, broadcast: broadcast | prefixes.broadcast }
        }
        Type::Array(element, indices) => Type::Array(Arc::new(with_channel_prefixes(element, prefixes)), *indices),
        other => other.clone(),
    }
}
