//! PNML (ISO/IEC 15909-2): place/transition nets and symmetric nets.

mod declarations;
mod multisets;
mod sorts;
mod structure;
mod terms;

use roxmltree::Node;

use self::declarations::Declarations;
use self::sorts::Sort;
use self::structure::Structure;
use self::terms::Terms;
use super::model::{Inscription, Net, Place, Transition};
use super::plan::{Condition, Plan};
use super::term::{Code, Machine, Value};
use crate::input::xml::{Unescaped, at_most_one, attribute, child, elements, required_child, unknown_element};
use crate::input::{Mistake, Source};

/// How the grammar's address ends, in lower case. Nets of the last three are read if they keep to what the others have.
const TYPES: &[&str] = &["ptnet", "ptnetb", "symmetricnet", "pnmlcoremodel", "pt-hlpng", "highlevelnet"];

/// What any element may carry. The standard lets a reader pass over other tools' data.
const NOTES: &[&str] = &["name", "graphics", "toolspecific"];

pub fn read(source: &Source, root: Node) -> Result<Net, Mistake> {
    let body = at_most_one(parts(root), "model in this file")?;
    let body = body.ok_or_else(|| Mistake::new(root.range(), "this file is empty"))?;
    let grammar = attribute(body, "type")?;
    if !TYPES.contains(&grammar.rsplit('/').next().unwrap_or_default().to_lowercase().as_str()) {
        return Err(Mistake::new(body.range(), format!("nets of the type `{grammar}` are not supported"))
            .hint("place/transition nets (`ptnet`) and symmetric nets (`symmetricnet`) are"));
    }
    let structure = Structure::read(body)?;
    let mut declarations = Declarations::read(&structure.declarations)?;
    let (mut places, mut sorts) = (Vec::new(), Vec::new());
    for &node in &structure.places {
        let (place, sort) = place(node, &mut declarations)?;
        places.push(place);
        sorts.push(sort);
    }
    let transitions = structure.transitions.iter().map(|it| transition(it, &places, &sorts, &mut declarations));
    let transitions = transitions.collect::<Result<_, _>>()?;
    let Declarations { program, space, .. } = declarations;
    let (unread, pages) = Default::default();
    Ok(Net { source: source.clone(), places, transitions, unread, pages, program, heap: space.heap })
}

/// The children that mean something.
fn parts<'a, 'x>(node: Node<'a, 'x>) -> impl DoubleEndedIterator<Item = Node<'a, 'x>> {
    elements(node).filter(|part| !NOTES.contains(&part.tag_name().name()))
}

fn only_parts(node: Node, known: &[&str]) -> Result<(), Mistake> {
    parts(node).find(|part| !known.contains(&part.tag_name().name())).map_or(Ok(()), |it| Err(unknown_element(it)))
}

fn only_part<'a, 'x>(node: Node<'a, 'x>) -> Result<Node<'a, 'x>, Mistake> {
    let missing = || Mistake::new(node.range(), format!("this <{}> is empty", node.tag_name().name()));
    at_most_one(parts(node), "element here")?.ok_or_else(missing)
}

/// The sort or term of a label. Its `<text>` is only a comment.
fn meaning<'a, 'x>(node: Node<'a, 'x>, label: &str) -> Result<Option<Node<'a, 'x>>, Mistake> {
    child(node, label)?.map(|label| only_part(required_child(label, "structure")?)).transpose()
}

fn name(node: Node) -> Result<String, Mistake> {
    let text = child(node, "name")?.map(|name| child(name, "text")).transpose()?.flatten();
    let name = text.map(|text| Unescaped::of(text).content).unwrap_or_default();
    Ok(if name.trim().is_empty() { attribute(node, "id")? } else { name.trim() }.to_owned())
}

fn integer(text: &str, node: Node) -> Result<i32, Mistake> {
    let text = text.trim();
    text.parse().map_err(|_| Mistake::new(node.range(), format!("`{text:.40}` is not an integer of 32 bits")))
}

/// The tokens of an initial marking or an arc, from whichever of a plain and a high-level label it has.
fn tokens<'a, 'x>(
    node: Node<'a, 'x>,
    [plain, high_level]: [&str; 2],
    sort: &Sort,
    terms: &mut Terms<'_, 'a, 'x>,
) -> Result<Option<Inscription>, Mistake> {
    if let Some(term) = meaning(node, high_level)? {
        return Ok(Some(Inscription::multiset(terms.multiset_of(term, sort)?, term.range().into())));
    }
    let Some(label) = child(node, plain)? else { return Ok(None) };
    let text = required_child(label, "text")?;
    match integer(&Unescaped::of(text).content, text)? {
        count @ 0.. if *sort == Sort::Dot => Ok(Some(dots(count, text))),
        0.. => Err(Mistake::new(label.range(), format!("a place with colours needs <{high_level}>, not <{plain}>"))),
        _ => Err(Mistake::new(text.range(), "a number of tokens cannot be negative")),
    }
}

fn dots(count: i32, node: Node) -> Inscription {
    Inscription::copies(count, Code::Constant(Value::UNIT), node.range().into())
}

fn place<'a, 'x>(node: Node<'a, 'x>, declarations: &mut Declarations<'a, 'x>) -> Result<(Place, Sort), Mistake> {
    only_parts(node, &["type", "initialMarking", "hlinitialMarking"])?;
    let set = meaning(node, "type")?.map_or(Ok(declarations.dot), |sort| declarations.set(sort, 0))?;
    declarations.space.spend(1).map_err(|fault| fault.at(node.range().into()))?;
    let (sort, mut terms) = (declarations.sort_of(set), Terms::new(declarations));
    let initial = tokens(node, ["initialMarking", "hlinitialMarking"], &sort, &mut terms)?;
    if let Some(variable) = terms.variables.first() {
        return Err(Mistake::new(variable.region, "an initial marking cannot have a variable"));
    }
    let machine = &mut Machine::new(&declarations.program, &mut declarations.space, 0);
    Ok((Place::new(name(node)?, set, initial.as_ref(), machine)?, sort))
}

fn transition<'a, 'x>(
    (node, arcs): &(Node<'a, 'x>, Vec<structure::Arc<'a, 'x>>),
    places: &[Place],
    sorts: &[Sort],
    declarations: &mut Declarations<'a, 'x>,
) -> Result<Transition, Mistake> {
    only_parts(*node, &["condition"])?;
    let (mut terms, mut inputs, mut outputs) = (Terms::new(declarations), Vec::new(), Vec::new());
    for arc in arcs {
        let inscription = match tokens(arc.node, ["inscription", "hlinscription"], &sorts[arc.place], &mut terms)? {
            Some(inscription) => inscription,
            None if places[arc.place].is_plain => dots(1, arc.node),
            None => return Err(Mistake::new(arc.node.range(), "this arc has no <hlinscription>")),
        };
        if arc.is_input { &mut inputs } else { &mut outputs }.push((arc.place, inscription));
    }
    let mut guard = Vec::new();
    if let Some(term) = meaning(*node, "condition")? {
        guard.push(Condition::new(terms.colour_of(term, &Sort::Bool)?, term.range().into()));
    }
    let variables = terms.variables;
    let machine = &mut Machine::new(&declarations.program, &mut declarations.space, 0);
    let plan = Plan::new(&variables, variables.len(), guard, &inputs, places, machine)?;
    Ok(Transition { name: name(*node)?, region: node.range().into(), priority: 0, variables, inputs, outputs, plan })
}
