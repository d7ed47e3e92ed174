//! The files of CPN Tools.

mod declarations;
mod hierarchy;
mod inscribed;

use roxmltree::Node;

use super::ml::{Compiler, is_blank};
use super::model::Net;
use crate::input::xml::{Unescaped, child, elements, only_children, required_child, unknown_element};
use crate::input::{Mistake, Source};

/// The drawing, which means nothing to the semantics.
const LOOKS: &[&str] = &["posattr", "fillattr", "lineattr", "textattr", "text", "ellipse", "box", "roundbox"];

/// The editor's and the simulator's own state. The instances follow from the pages.
const EDITOR: &[&str] = &["instances", "options", "binders", "monitorblock", "IndexNode", "group"];

pub fn read(source: &Source, root: Node) -> Result<Net, Mistake> {
    if let Some(generator) = child(root, "generator")?
        && let Some(format) = generator.attribute("format")
        && !["5", "6"].contains(&format)
    {
        return Err(Mistake::new(generator.range(), format!("format {format} of CPN Tools is not supported"))
            .hint("open the file in CPN Tools 2.0 or later, and save it"));
    }
    let body = required_child(root, "cpnet")?;
    only_children(body, &[EDITOR, &["globbox", "page", "fusion"]].concat())?;
    let mut compiler = Compiler::default();
    child(body, "globbox")?.map(|globbox| declarations::read(globbox, &mut compiler)).transpose()?;
    let flat = hierarchy::flatten(body)?;
    let (places, mut transitions) = inscribed::compile(&flat, &mut compiler)?;
    transitions.sort_by_key(|transition| transition.priority);
    let Compiler { program, space, unread, .. } = compiler;
    Ok(Net { source: source.clone(), places, transitions, unread, pages: flat.pages, program, heap: space.heap })
}

/// Refuses any child but those of the drawing and the `known` ones.
fn only_parts(node: Node, known: &[&str]) -> Result<(), Mistake> {
    let is_unknown = |part: &Node| ![LOOKS, known].iter().any(|tags| tags.contains(&part.tag_name().name()));
    elements(node).find(is_unknown).map_or(Ok(()), |part| Err(unknown_element(part)))
}

/// The text of an inscription such as `<cond>`, unless it is missing or blank.
fn inscription(node: Node, tag: &str) -> Result<Option<Unescaped>, Mistake> {
    let text = child(node, tag)?.map(|part| child(part, "text")).transpose()?.flatten();
    Ok(text.map(Unescaped::of).filter(|text| !is_blank(&text.content)))
}

/// An element's text on one line.
fn words(node: Node) -> String {
    Unescaped::of(node).content.split_whitespace().collect::<Vec<_>>().join(" ")
}
