//! XML, with positions.

use std::collections::BTreeSet;

use roxmltree::{Document, Node, ParsingOptions};

use super::{Mistake, Source};

/// Well above the largest generated models.
const MAX_XML_NODES: u32 = 2_000_000;

/// Real files nest a few dozen deep. Readers may recurse this far.
const MAX_DEPTH: usize = 1_000;

/// The parser compares an element's attributes in pairs, and copies all prefixes into each element that adds one.
const MAX_ATTRIBUTES: usize = 100;
const MAX_PREFIXES: usize = 50;

impl Source {
    pub fn xml(&self) -> Result<Document<'_>, Mistake> {
        // No tool writes them, and a few can expand to more than any memory.
        if let Some(at) = self.text().find("<!ENTITY") {
            return Err(Mistake::new(at..at + "<!ENTITY".len(), "declarations of XML entities are not supported"));
        }
        check_tags(self.text())?;
        let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_XML_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(self.text(), options).map_err(|error| {
            let region = match error {
                roxmltree::Error::NodesLimitReached => {
                    return Mistake::new(
                        0..0,
                        format!("this file has more than the limit of {MAX_XML_NODES} XML nodes"),
                    );
                }
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                    (self.text().trim_end().len()..self.text().len()).into()
                }
                _ => self.region_at(error.pos().row as usize, error.pos().col as usize),
            };
            Mistake::new(region, format!("malformed XML: {error}"))
                .hint("inside a label, write `<` as `&lt;` and `&` as `&amp;`")
        })?;
        check_depth(&document).map(|()| document)
    }
}

fn check_tags(text: &str) -> Result<(), Mistake> {
    let (mut prefixes, mut start) = (BTreeSet::new(), 0);
    for tag in text.split_inclusive('<') {
        let too_many = |limit: usize, what: &str| {
            Err(Mistake::new(start..start + 1, format!("there are more than the limit of {limit} {what}")))
        };
        for (count, name) in attribute_names(tag).enumerate() {
            prefixes.extend(name.strip_prefix("xmlns:"));
            if count == MAX_ATTRIBUTES {
                return too_many(MAX_ATTRIBUTES, "attributes in this element");
            }
            if prefixes.len() > MAX_PREFIXES {
                return too_many(MAX_PREFIXES, "namespace prefixes");
            }
        }
        start += tag.len();
    }
    Ok(())
}

/// `rest` is what follows a `<`.
fn attribute_names(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (before, quoted) = rest.split_at(rest.find(['"', '\'', '>'])?);
        let quote = quoted.chars().next().filter(|&c| c != '>')?;
        rest = quoted[1..].split_once(quote)?.1;
        before.trim_end().strip_suffix('=')?.split_whitespace().next_back()
    })
}

fn check_depth(document: &Document) -> Result<(), Mistake> {
    let mut open_until: Vec<usize> = Vec::new();
    for element in document.descendants().filter(Node::is_element) {
        while open_until.pop_if(|end| *end <= element.range().start).is_some() {}
        open_until.push(element.range().end);
        if open_until.len() > MAX_DEPTH {
            return Err(Mistake::new(element.range(), format!("this is nested deeper than the limit of {MAX_DEPTH}")));
        }
    }
    Ok(())
}

/// An element's own text, with XML's escapes undone.
pub struct Unescaped {
    pub content: String,
    /// The file offset of each byte of `content`, and of its end.
    pub offsets: Vec<u32>,
}

impl Unescaped {
    /// The raw file is walked beside it, so that errors point at the right column.
    pub fn of(element: Node) -> Self {
        let file = element.document().input_text();
        let mut text = Self { content: String::new(), offsets: Vec::new() };
        let mut at = element.range().start;
        for node in element.children().filter(Node::is_text) {
            at = node.range().start;
            let mut in_cdata = false;
            for character in node.text().unwrap_or_default().chars() {
                let rest = |at: usize| file.get(at..).unwrap_or_default();
                let marker = |in_cdata: bool| if in_cdata { "]]>" } else { "<![CDATA[" };
                while rest(at).starts_with(marker(in_cdata)) {
                    at += marker(in_cdata).len();
                    in_cdata = !in_cdata;
                }
                text.content.push(character);
                text.offsets.resize(text.content.len(), at as u32);
                let escape = (!in_cdata && rest(at).starts_with('&')).then(|| rest(at).find(';')).flatten();
                at += escape.map_or(character.len_utf8(), |end| end + 1);
            }
        }
        text.offsets.push(at as u32);
        text
    }
}

pub fn elements<'a, 'x>(node: Node<'a, 'x>) -> impl DoubleEndedIterator<Item = Node<'a, 'x>> {
    node.children().filter(Node::is_element)
}

pub fn tagged<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

pub fn required_child<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> Result<Node<'a, 'x>, Mistake> {
    let missing = || Mistake::new(node.range(), format!("this <{}> has no <{tag}>", node.tag_name().name()));
    child(node, tag)?.ok_or_else(missing)
}

pub fn child<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> Result<Option<Node<'a, 'x>>, Mistake> {
    at_most_one(tagged(node, tag), &format!("<{tag}>"))
}

pub fn at_most_one<'a, 'x>(
    mut nodes: impl Iterator<Item = Node<'a, 'x>>,
    what: &str,
) -> Result<Option<Node<'a, 'x>>, Mistake> {
    match (nodes.next(), nodes.next()) {
        (_, Some(second)) => Err(Mistake::new(second.range(), format!("a second {what}; only one is allowed"))),
        (first, None) => Ok(first),
    }
}

pub fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, Mistake> {
    node.attribute(name).ok_or_else(|| Mistake::new(node.range(), format!("the attribute `{name}` is missing")))
}

pub fn only_children(node: Node, known: &[&str]) -> Result<(), Mistake> {
    let unknown = node.children().find(|child| child.is_element() && !known.contains(&child.tag_name().name()));
    unknown.map_or(Ok(()), |child| Err(unknown_element(child).suggest(child.tag_name().name(), known)))
}

pub fn unknown_element(node: Node) -> Mistake {
    Mistake::new(node.range(), format!("the element <{}> is not supported here", node.tag_name().name()))
}
