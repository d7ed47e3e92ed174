//! Terms that give one colour, and the variables and operators in any term.

use roxmltree::Node;

use super::declarations::{Declarations, title, too_deep};
use super::sorts::Sort;
use super::{integer, only_part, only_parts, parts};
use crate::input::Mistake;
use crate::input::xml::{attribute, child, required_child, tagged};
use crate::petri::limits::{MOST_NESTING, MOST_VARIABLES};
use crate::petri::model::Variable;
use crate::petri::term::{Binary, Code, Colours, Pattern, SetId, Unary, Value};

const COMPARISONS: &[(&[&str], Binary)] = &[
    (&["equality"], Binary::Equal),
    (&["inequality"], Binary::Unequal),
    (&["lessthan", "lt", "ltp"], Binary::Less),
    (&["lessthanorequal", "leq"], Binary::AtMost),
    (&["greaterthan", "gt", "gtp"], Binary::Greater),
    (&["greaterthanorequal", "geq"], Binary::AtLeast),
];

const ARITHMETIC: &[(&str, Binary)] = &[
    ("addition", Binary::Add),
    ("subtraction", Binary::Subtract),
    ("mult", Binary::Multiply),
    ("div", Binary::Divide),
    ("mod", Binary::Modulo),
];

pub struct Term {
    pub code: Code,
    pub sort: Sort,
    pub is_multiset: bool,
    /// The set that a variable or a constant is from, which a successor wraps round.
    pub set: Option<SetId>,
}

/// Compiles the terms of one transition or initial marking.
pub struct Terms<'d, 'a, 'x> {
    pub declarations: &'d mut Declarations<'a, 'x>,
    pub variables: Vec<Variable>,
    declared: Vec<Node<'a, 'x>>,
    /// The parameters and arguments of the named operators that are being written out, innermost last.
    calls: Vec<Vec<(Node<'a, 'x>, Node<'a, 'x>)>>,
    pub depth: usize,
}

impl Term {
    pub fn colour(code: Code, sort: Sort) -> Self {
        Self { code, sort, is_multiset: false, set: None }
    }
}

pub fn subterms<'a, 'x>(node: Node<'a, 'x>, least: usize, most: usize) -> Result<Vec<Node<'a, 'x>>, Mistake> {
    only_parts(node, &["subterm"])?;
    let all = parts(node).map(only_part).collect::<Result<Vec<_>, _>>()?;
    if !(least..=most).contains(&all.len()) {
        let tag = node.tag_name().name();
        return Err(Mistake::new(node.range(), format!("<{tag}> cannot have {} subterms", all.len())));
    }
    Ok(all)
}

pub fn exactly<'a, 'x, const N: usize>(node: Node<'a, 'x>) -> Result<[Node<'a, 'x>; N], Mistake> {
    subterms(node, N, N).map(|all| std::array::from_fn(|at| all[at]))
}

impl<'d, 'a, 'x> Terms<'d, 'a, 'x> {
    pub fn new(declarations: &'d mut Declarations<'a, 'x>) -> Self {
        Self { declarations, variables: Vec::new(), declared: Vec::new(), calls: Vec::new(), depth: 0 }
    }

    /// `expected` only tells what an element of a partition stands for.
    pub fn term(&mut self, node: Node<'a, 'x>, expected: Option<&Sort>) -> Result<Term, Mistake> {
        // Operators that call one another can make a term far larger than its text.
        self.spend(4, node)?;
        if self.depth >= MOST_NESTING {
            return Err(too_deep(node));
        }
        self.depth += 1;
        let term = self.any_term(node, expected);
        self.depth -= 1;
        term
    }

    fn spend(&mut self, steps: usize, node: Node) -> Result<(), Mistake> {
        self.declarations.space.spend(steps).map_err(|fault| fault.at(node.range().into()))
    }

    /// Pays for a text that is read again at each use, with whatever notes it carries.
    fn reread(&mut self, text: Node, user: Node) -> Result<(), Mistake> {
        self.spend(text.range().len() / 16, user)
    }

    pub fn agree(&self, found: &Sort, wanted: &Sort, node: Node) -> Result<(), Mistake> {
        if found == wanted {
            return Ok(());
        }
        let [found, wanted] = [found, wanted].map(|sort| self.declarations.show(sort));
        Err(Mistake::new(node.range(), format!("this has the sort `{found:.200}`, where `{wanted:.200}` is needed")))
    }

    pub fn colour(&mut self, node: Node<'a, 'x>) -> Result<Term, Mistake> {
        let term = self.term(node, None)?;
        if term.is_multiset {
            return Err(Mistake::new(node.range(), "this is a multiset, where one colour is needed"));
        }
        Ok(term)
    }

    pub fn colour_of(&mut self, node: Node<'a, 'x>, wanted: &Sort) -> Result<Code, Mistake> {
        let term = self.colour(node)?;
        self.agree(&term.sort, wanted, node).map(|()| term.code)
    }

    fn any_term(&mut self, node: Node<'a, 'x>, expected: Option<&Sort>) -> Result<Term, Mistake> {
        let tag = node.tag_name().name();
        if let Some(&(_, operator)) = COMPARISONS.iter().find(|(tags, _)| tags.contains(&tag)) {
            return self.comparison(node, operator).map(|code| Term::colour(code, Sort::Bool));
        } else if let Some(&(_, operator)) = ARITHMETIC.iter().find(|(known, _)| *known == tag) {
            let [left, right] = exactly(node)?;
            let code = Code::binary(operator, self.colour_of(left, &Sort::Int)?, self.colour_of(right, &Sort::Int)?);
            return Ok(Term::colour(code, Sort::Int));
        }
        match tag {
            // Some generators wrap a term once too often.
            "subterm" => self.term(only_part(node)?, expected),
            "variable" => self.variable(node, expected),
            "useroperator" => self.user_operator(node, expected),
            "dotconstant" => Ok(Term::colour(Code::Constant(Value::UNIT), Sort::Dot)),
            "numberconstant" | "finiteintrangeconstant" => {
                let set = child(node, "finiteintrange")?.map(|range| self.declarations.set(range, 0)).transpose()?;
                Ok(Term { set, ..Term::colour(Code::int(integer(attribute(node, "value")?, node)?), Sort::Int) })
            }
            "booleanconstant" | "and" | "or" | "not" | "imply" => {
                self.logic(node).map(|it| Term::colour(it, Sort::Bool))
            }
            "successor" => self.neighbour(node, 1),
            "predecessor" => self.neighbour(node, -1),
            "partitionelementof" => self.partition_element_of(node),
            _ => self.compound(node, expected),
        }
    }

    fn logic(&mut self, node: Node<'a, 'x>) -> Result<Code, Mistake> {
        let mut operands = |least, most| {
            subterms(node, least, most)?
                .into_iter()
                .map(|it| self.colour_of(it, &Sort::Bool))
                .collect::<Result<Vec<_>, _>>()
        };
        match node.tag_name().name() {
            "and" => operands(1, usize::MAX).map(Code::All),
            "or" => operands(1, usize::MAX).map(Code::Any),
            "not" => operands(1, 1).map(|mut one| Code::unary(Unary::Not, one.remove(0))),
            "imply" => {
                operands(2, 2).map(|mut two| Code::Any(vec![Code::unary(Unary::Not, two.remove(0)), two.remove(0)]))
            }
            _ => match attribute(node, "value")? {
                "true" | "1" => Ok(Code::Constant(Value::TRUE)),
                "false" | "0" => Ok(Code::Constant(Value::FALSE)),
                other => Err(Mistake::new(node.range(), format!("`{other:.40}` is neither true nor false"))),
            },
        }
    }

    fn comparison(&mut self, node: Node<'a, 'x>, operator: Binary) -> Result<Code, Mistake> {
        let [left_node, right_node] = exactly(node)?;
        let (left, right) = (self.term(left_node, None)?, self.term(right_node, None)?);
        self.agree(&right.sort, &left.sort, right_node)?;
        let is_order = !matches!(operator, Binary::Equal | Binary::Unequal);
        if is_order && (left.is_multiset || right.is_multiset || matches!(left.sort, Sort::Product(_))) {
            return Err(Mistake::new(node.range(), "tuples and multisets have no order"));
        } else if !left.is_multiset && !right.is_multiset {
            return Ok(Code::binary(operator, left.code, right.code));
        }
        let [left, right] = [left, right].map(|side| Code::unary(Unary::Sorted, side.into_multiset()));
        Ok(Code::binary(operator, left, right))
    }

    fn member(&mut self, code: Code, set: SetId) -> Term {
        Term { set: Some(set), ..Term::colour(code, self.declarations.sort_of(set)) }
    }

    fn variable(&mut self, node: Node<'a, 'x>, expected: Option<&Sort>) -> Result<Term, Mistake> {
        let declared = self.declarations.find(node, "refvariable", &["variabledecl"])?.0;
        if let Some(call) = self.calls.pop() {
            // An argument is read where the call stands.
            let argument = call.iter().find(|(parameter, _)| *parameter == declared).map(|&(_, argument)| argument);
            let free = || Mistake::new(node.range(), "a named operator can only use its own parameters");
            let term = argument.ok_or_else(free).and_then(|argument| {
                self.reread(argument, node)?;
                self.term(argument, expected)
            });
            self.calls.push(call);
            return term;
        }
        let set = self.declarations.set(declared, 0)?;
        let slot = self.declared.iter().take(MOST_VARIABLES).position(|&known| known == declared);
        let slot = slot.unwrap_or(self.variables.len());
        if slot == self.variables.len() {
            // Only ids are sure to differ, and a binding's values go by these names.
            let is_taken = self.variables.iter().take(MOST_VARIABLES).any(|known| known.name == title(declared));
            let name = if is_taken { attribute(declared, "id")? } else { title(declared) }.to_owned();
            self.declared.push(declared);
            self.variables.push(Variable { name, set, slot, region: node.range().into() });
        }
        Ok(self.member(Code::Local(slot), set))
    }

    fn user_operator(&mut self, node: Node<'a, 'x>, expected: Option<&Sort>) -> Result<Term, Mistake> {
        let kinds = ["feconstant", "partitionelement", "namedoperator", "namedsort"];
        let (declared, position) = self.declarations.find(node, "declaration", &kinds)?;
        if declared.has_tag_name("namedoperator") {
            self.reread(declared, node)?;
            let parameters: Vec<_> = child(declared, "parameter")?.into_iter().flat_map(parts).collect();
            let arguments = subterms(node, parameters.len(), parameters.len())?;
            let body = only_part(required_child(declared, "def")?)?;
            self.calls.push(parameters.into_iter().zip(arguments).collect());
            let term = self.term(body, expected);
            self.calls.pop();
            return term;
        }
        exactly::<0>(node)?;
        // TAPAAL names the dot by its sort.
        if declared.has_tag_name("namedsort") {
            let set = self.declarations.set(declared, 0)?;
            let sort = self.declarations.sort_of(set);
            self.agree(&sort, &Sort::Dot, node)?;
            return Ok(Term::colour(Code::Constant(Value::UNIT), Sort::Dot));
        }
        let set = self.declarations.set(declared.parent().unwrap_or(declared), 0)?;
        match expected {
            // Where colours of the partitioned sort are needed, an element stands for all of its own.
            Some(sort) if declared.has_tag_name("partitionelement") && *sort != Sort::Named(set) => {
                self.reread(declared, node)?;
                let colours = parts(declared).map(|it| self.colour_of(it, sort)).collect::<Result<_, _>>()?;
                Ok(Term::multiset(Code::List(colours), sort.clone()))
            }
            _ => Ok(self.member(Code::int(position), set)),
        }
    }

    fn neighbour(&mut self, node: Node<'a, 'x>, step: i32) -> Result<Term, Mistake> {
        let operand = self.colour(exactly::<1>(node)?[0])?;
        let (first, size) = match operand.set.map(|set| &self.declarations.program.set(set).colours) {
            Some(Colours::Union(constants)) => (0, Some(constants.len() as i32)),
            Some(Colours::Int(range)) => {
                (*range.start(), i32::try_from(range.size_hint().0).ok().filter(|_| *range.end() < i32::MAX))
            }
            _ => (0, None),
        };
        let size =
            size.ok_or_else(|| Mistake::new(node.range(), "only an enumeration or a finite range has neighbours"))?;
        let with = |code, operator, number| Code::binary(operator, code, Code::int(number));
        let moved = with(with(operand.code, Binary::Subtract, first), Binary::Add, step);
        Ok(Term { code: with(with(moved, Binary::Modulo, size), Binary::Add, first), ..operand })
    }

    fn partition_element_of(&mut self, node: Node<'a, 'x>) -> Result<Term, Mistake> {
        let partition = self.declarations.find(node, "refpartition", &["partition"])?.0;
        let (set, operand) = (self.declarations.set(partition, 0)?, self.colour(exactly::<1>(node)?[0])?);
        self.reread(partition, node)?;
        let mut arms = Vec::new();
        for (position, element) in (0..).zip(tagged(partition, "partitionelement")) {
            for member in parts(element) {
                let Code::Constant(colour) = self.colour_of(member, &operand.sort)? else {
                    return Err(Mistake::new(member.range(), "an element of a partition must list constants"));
                };
                arms.push((Pattern::Constant(colour), Code::int(position)));
            }
        }
        Ok(self.member(Code::Case(Box::new(operand.code), arms), set))
    }
}
