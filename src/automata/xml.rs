//! UPPAAL's XML file, with every label parsed.

use std::cell::Cell;
use std::rc::Rc;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::network::Urgency;
use super::syntax::ast::{Binding, Declaration, Expression, Name, Synchronisation, Variable};
use super::syntax::{MAX_TOKENS, Parser, Text, check_name};
use crate::input::xml::{
    at_most_one, attribute, child, elements, only_children, required_child, tagged, unknown_element,
};
use crate::input::{Mistake, Region, Source};

/// Labels for statistical checking and for generating test code. The symbolic semantics ignores them.
const IGNORED_LABELS: &[&str] =
    &["comments", "exponentialrate", "probability", "testcode", "testcodeEnter", "testcodeExit"];

/// Each way through a branchpoint is an edge of its own.
const MAX_BRANCHES: usize = 100_000;

pub struct Document {
    pub declarations: Vec<Declaration>,
    pub templates: Vec<Template>,
    pub system: Vec<Declaration>,
    pub system_region: Region,
    pub queries: Vec<Text>,
}

pub struct Template {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub declarations: Vec<Declaration>,
    pub locations: Vec<Location>,
    pub initial: usize,
    pub edges: Vec<Edge>,
}

pub struct Location {
    pub name: Name,
    pub invariant: Vec<Expression>,
    pub urgency: Urgency,
    pub comment: String,
}

/// An edge into a branchpoint is joined with one out of it. Symbolically a branch is a free choice.
pub struct Edge {
    pub first: Rc<Transition>,
    branch: Option<Rc<Transition>>,
}

pub struct Transition {
    pub source: usize,
    target: usize,
    selects: Vec<Binding>,
    pub guard: Vec<Expression>,
    synchronisation: Option<Synchronisation>,
    updates: Vec<Expression>,
    pub comment: String,
    pub region: Region,
}

impl Edge {
    fn parts(&self) -> impl Iterator<Item = &Rc<Transition>> {
        [&self.first].into_iter().chain(&self.branch)
    }

    pub fn target(&self) -> usize {
        self.branch.as_ref().unwrap_or(&self.first).target
    }

    pub fn selects(&self) -> impl Iterator<Item = &Binding> {
        self.parts().flat_map(|part| &part.selects)
    }

    pub fn synchronisation(&self) -> Option<&Synchronisation> {
        self.parts().find_map(|part| part.synchronisation.as_ref())
    }

    pub fn updates(&self) -> impl Iterator<Item = &Expression> {
        self.parts().flat_map(|part| &part.updates)
    }
}

pub fn read(source: &Source) -> Result<Document, Mistake> {
    let xml = source.xml()?;
    let root = xml.root_element();
    if !root.has_tag_name("nta") {
        return Err(Mistake::new(root.range(), "this is not an UPPAAL model: its root element is not <nta>"));
    }
    let (room, mut branches) = (&Cell::new(MAX_TOKENS), 0);
    let mut document = Document {
        declarations: vec![],
        templates: vec![],
        system: vec![],
        system_region: root.range().into(),
        queries: vec![],
    };
    for child in elements(root) {
        match child.tag_name().name() {
            "declaration" => {
                document.declarations.extend(Parser::whole_within(&Text::of(child), room, Parser::declarations)?)
            }
            "template" => document.templates.push(template(child, room, &mut branches)?),
            "instantiation" | "system" => {
                document.system.extend(Parser::whole_within(&Text::of(child), room, Parser::declarations)?);
                document.system_region = child.range().into();
            }
            "queries" => {
                document.queries.extend(child.descendants().filter(|node| node.has_tag_name("formula")).map(Text::of))
            }
            "imports" => {}
            "lsc" => return Err(Mistake::new(child.range(), "live sequence charts (<lsc>) are not supported")),
            _ => return Err(unknown_element(child)),
        }
    }
    Ok(document)
}

fn template(node: Node, room: &Cell<usize>, branches: &mut usize) -> Result<Template, Mistake> {
    only_children(node, &["name", "parameter", "declaration", "location", "branchpoint", "init", "transition"])?;
    let name = name_of(node)?.ok_or_else(|| Mistake::new(node.range(), "this template has no <name>"))?;
    let mut ids = FxHashMap::default();
    let mut locations = Vec::new();
    // Branchpoints are numbered after the locations.
    for child in tagged(node, "location").chain(tagged(node, "branchpoint")) {
        let id = attribute(child, "id")?;
        if ids.insert(id, ids.len()).is_some() {
            return Err(Mistake::new(child.range(), format!("the id `{id}` is used twice")));
        }
        locations.extend(child.has_tag_name("location").then(|| location(child, id, room)).transpose()?);
    }
    let referenced = |parent: Node, tag: &str| {
        let child = required_child(parent, tag)?;
        let id = attribute(child, "ref")?;
        let unknown =
            || Mistake::new(child.range(), format!("template `{}` has no location with id `{id}`", name.text));
        ids.get(id).copied().ok_or_else(unknown)
    };
    let transitions = tagged(node, "transition").map(|child| {
        only_children(child, &["source", "target", "label", "nail"])?;
        only_labels(child, &["select", "guard", "synchronisation", "assignment"])?;
        Ok(Transition {
            source: referenced(child, "source")?,
            target: referenced(child, "target")?,
            selects: Parser::whole_within(&label(child, "select")?, room, Parser::selects)?,
            guard: Parser::whole_within(&label(child, "guard")?, room, Parser::expressions)?,
            synchronisation: Parser::whole_within(&label(child, "synchronisation")?, room, Parser::synchronisation)?,
            updates: Parser::whole_within(&label(child, "assignment")?, room, Parser::expressions)?,
            comment: label(child, "comments")?.content,
            region: child.range().into(),
        })
    });
    let initial = Some(referenced(node, "init")?).filter(|&initial| initial < locations.len());
    Ok(Template {
        parameters: Parser::whole_within(&optional_text(child(node, "parameter")?), room, Parser::parameters)?,
        declarations: Parser::whole_within(&optional_text(child(node, "declaration")?), room, Parser::declarations)?,
        edges: through_branchpoints(transitions.collect::<Result<_, Mistake>>()?, locations.len(), branches)?,
        initial: initial.ok_or_else(|| Mistake::new(name.region, "a template cannot start in a branchpoint"))?,
        locations,
        name,
    })
}

/// `branches` counts those of the whole model.
fn through_branchpoints(
    transitions: Vec<Transition>,
    locations: usize,
    branches: &mut usize,
) -> Result<Vec<Edge>, Mistake> {
    let (firsts, mut onward): (Vec<_>, Vec<_>) =
        transitions.into_iter().map(Rc::new).partition(|it| it.source < locations);
    onward.sort_by_key(|branch| branch.source);
    let mut edges = Vec::new();
    for first in firsts {
        if first.target < locations {
            edges.push(Edge { first, branch: None });
            continue;
        }
        let own = &onward[onward.partition_point(|branch| branch.source < first.target)..];
        let own = &own[..own.partition_point(|branch| branch.source == first.target)];
        if own.is_empty() {
            return Err(Mistake::new(first.region, "this edge leads to a branchpoint that no edge leaves"));
        }
        *branches += own.len();
        if *branches > MAX_BRANCHES {
            let cause = format!("the model has more than the limit of {MAX_BRANCHES} ways through branchpoints");
            return Err(Mistake::new(first.region, cause));
        }
        for branch in own {
            if branch.target >= locations
                || !branch.guard.is_empty()
                || (branch.synchronisation.is_some() && first.synchronisation.is_some())
            {
                return Err(Mistake::new(
                    branch.region,
                    "a branch with a guard, a second synchronisation or another branchpoint as its target is not supported",
                ));
            }
            edges.push(Edge { first: Rc::clone(&first), branch: Some(Rc::clone(branch)) });
        }
    }
    Ok(edges)
}

fn location(node: Node, id: &str, room: &Cell<usize>) -> Result<Location, Mistake> {
    check_name(id, node.range().into())?;
    only_children(node, &["name", "label", "urgent", "committed"])?;
    only_labels(node, &["invariant"])?;
    let urgency = match (child(node, "committed")?, child(node, "urgent")?) {
        (Some(_), _) => Urgency::Committed,
        (None, Some(_)) => Urgency::Urgent,
        (None, None) => Urgency::Normal,
    };
    Ok(Location {
        name: name_of(node)?.unwrap_or_else(|| Name { text: format!("_{id}"), region: node.range().into() }),
        invariant: Parser::whole_within(&label(node, "invariant")?, room, Parser::expressions)?,
        urgency,
        comment: label(node, "comments")?.content,
    })
}

fn name_of(node: Node) -> Result<Option<Name>, Mistake> {
    let name = child(node, "name")?;
    let name = name.map(|name| Name { text: Text::of(name).content.trim().to_owned(), region: name.range().into() });
    name.iter().try_for_each(|name| check_name(&name.text, name.region))?;
    Ok(name.filter(|name| !name.text.is_empty()))
}

fn label(node: Node, kind: &str) -> Result<Text, Mistake> {
    let labels = tagged(node, "label").filter(|label| label.attribute("kind") == Some(kind));
    at_most_one(labels, &format!("{kind} label")).map(optional_text)
}

fn only_labels(node: Node, known: &[&str]) -> Result<(), Mistake> {
    for label in tagged(node, "label") {
        let kind = attribute(label, "kind")?;
        if !known.contains(&kind) && !IGNORED_LABELS.contains(&kind) {
            let cause = format!("labels of kind `{kind}` are not supported on a {}", node.tag_name().name());
            return Err(Mistake::new(label.range(), cause).suggest(kind, known));
        }
    }
    Ok(())
}

fn optional_text(node: Option<Node>) -> Text {
    node.map_or_else(|| Text::plain("", 0), Text::of)
}
