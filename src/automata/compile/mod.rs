//! Syntax trees to a [`Network`]. Each process gets its own copy of its template, with constants folded in.

mod declare;
mod expression;
mod formula;
mod function;
mod process;
mod query;
mod scope;
mod system;
mod types;

use self::scope::{Scope, Scopes};
use super::budget::steps_for;
use super::eval::Memory;
use super::network::{Channel, Edge, Network, Process};
use super::program::{Expr, Program};
use super::syntax::ast::Expression;
use super::xml::Document;
use super::{analysis, step};
use crate::input::{Mistake, Region, Source};

/// Expression nodes, cells, edges and locations in all processes together. It bounds time and memory.
const MAX_WORK: u64 = 4_000_000;

/// A name or a comment counts as one more for each so many of its bytes.
const BYTES_PER_WORK: usize = 64;

/// How deep evaluation may recurse, calls included. It bounds the stack.
const MAX_DEPTH: usize = 600;

type Compiled<T> = Result<T, Mistake>;

pub struct Compiler {
    program: Program,
    memory: Memory,
    clocks: Vec<String>,
    channels: Vec<Channel>,
    processes: Vec<Process>,
    edges: Vec<Edge>,
    constants: Vec<(String, i32)>,
    overrides: Vec<(String, i32)>,
    default_priority: Option<u32>,
    scopes: Scopes,
    /// Each process's own names, for queries.
    process_scopes: Vec<Scope>,
    /// `Train(1).` while that process is compiled.
    prefix: String,
    in_query: bool,
    work: u64,
    /// The expression nodes compiled so far.
    nodes: usize,
    depth: usize,
    /// The greatest depth reached in the function being compiled.
    deepest: usize,
}

impl Compiler {
    pub fn new(document: &Document, overrides: &[(String, i32)]) -> Compiled<Self> {
        let mut compiler = Self {
            program: Program::default(),
            memory: Memory::default(),
            clocks: vec!["0".to_owned()],
            channels: Vec::new(),
            processes: Vec::new(),
            edges: Vec::new(),
            constants: Vec::new(),
            overrides: overrides.to_vec(),
            default_priority: None,
            scopes: Scopes::new(),
            process_scopes: Vec::new(),
            prefix: String::new(),
            in_query: false,
            work: 0,
            nodes: 0,
            depth: 0,
            deepest: 0,
        };
        document.declarations.iter().try_for_each(|declaration| compiler.declare(declaration))?;
        compiler.system(document)?;
        Ok(compiler)
    }

    /// An expression over the model's global data.
    pub fn predicate(&mut self, expression: &Expression) -> Compiled<Expr> {
        self.pure_integer(expression)
    }

    pub fn has_constant(&self, name: &str) -> bool {
        self.constants.iter().any(|(known, _)| known == name)
    }

    pub fn finish(self, source: &Source) -> Compiled<Network> {
        let Self { program, clocks, channels, processes, edges, constants, default_priority, .. } = self;
        let default_priority = default_priority.or(processes.iter().any(|process| process.priority > 0).then_some(0));
        let mut network = Network {
            source: source.clone(),
            program,
            clocks,
            channels,
            processes,
            edges,
            constants,
            default_priority,
        };
        analysis::annotate(&mut network)?;
        step::check_initial_state(&network)?;
        Ok(network)
    }

    fn spend(&mut self, work: u64, region: Region) -> Compiled<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK {
            let cause = format!("the model grows past the limit of {MAX_WORK} cells, edges and expression nodes here");
            return Err(Mistake::new(region, cause).hint("use smaller arrays and ranges, or fewer processes"));
        }
        Ok(())
    }

    /// Also gives what it costs to run once through all that `compile` makes.
    fn costed<T>(&mut self, compile: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<(T, u64)> {
        let before = self.nodes;
        Ok((compile(self)?, steps_for(self.nodes - before)))
    }

    /// Notes that evaluation will recurse `levels` below the present depth.
    fn reach(&mut self, levels: usize, region: Region) -> Compiled<()> {
        self.deepest = self.deepest.max(self.depth + levels);
        if self.deepest > MAX_DEPTH {
            return Err(Mistake::new(region, format!("calls nest deeper than the limit of {MAX_DEPTH} levels here")));
        }
        Ok(())
    }

    fn deeper<T>(&mut self, compile: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        self.depth += 1;
        let compiled = compile(self);
        self.depth -= 1;
        compiled
    }

    fn in_scope<T>(&mut self, compile: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        self.scopes.open();
        let compiled = compile(self);
        self.scopes.close();
        compiled
    }
}
