//! Pages to one flat net. Each substitution transition is an instance of its subpage.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{only_parts, words};
use crate::input::Mistake;
use crate::input::xml::{attribute, child, required_child, tagged};
use crate::petri::limits::{MOST_NESTING, MOST_NODES, MOST_UNFOLDED_BYTES};

pub struct Flat<'a, 'x> {
    pub places: Vec<FlatPlace<'a, 'x>>,
    pub transitions: Vec<FlatTransition<'a, 'x>>,
    /// Their titles, as they stand in names.
    pub pages: FxHashSet<String>,
}

pub struct FlatPlace<'a, 'x> {
    pub name: String,
    pub other_names: Vec<String>,
    /// The outermost of the places that are one, which gives the initial marking.
    pub node: Node<'a, 'x>,
    /// The ports that are assigned to it.
    pub ports: Vec<Node<'a, 'x>>,
    pub fused: Vec<Node<'a, 'x>>,
}

pub struct FlatTransition<'a, 'x> {
    pub name: String,
    pub node: Node<'a, 'x>,
    /// Each with its place's number.
    pub arcs: Vec<(Node<'a, 'x>, usize)>,
}

struct Flattener<'a, 'x> {
    flat: Flat<'a, 'x>,
    pages: FxHashMap<&'a str, Node<'a, 'x>>,
    /// The fusion set of each place that has one.
    fusions: FxHashMap<&'a str, usize>,
    fused_places: FxHashMap<usize, usize>,
    /// How many instances each page has so far.
    instances: FxHashMap<&'a str, usize>,
    open_pages: Vec<&'a str>,
    unfolded_bytes: usize,
    nodes: usize,
}

pub fn flatten<'a, 'x>(body: Node<'a, 'x>) -> Result<Flat<'a, 'x>, Mistake> {
    let mut flattener = Flattener {
        flat: Flat { places: Vec::new(), transitions: Vec::new(), pages: FxHashSet::default() },
        pages: by_id(tagged(body, "page"))?,
        fusions: fusions(body)?,
        fused_places: FxHashMap::default(),
        instances: FxHashMap::default(),
        open_pages: Vec::new(),
        unfolded_bytes: 0,
        nodes: 0,
    };
    let substitutions = body.descendants().filter(|node| node.has_tag_name("subst"));
    let subpages: FxHashSet<_> = substitutions.filter_map(|node| node.attribute("subpage")).collect();
    // A subpage that is left without an instance lies on or under a cycle, which expanding it reports.
    let (inner, top): (Vec<_>, Vec<_>) =
        tagged(body, "page").partition(|page| page.attribute("id").is_some_and(|id| subpages.contains(id)));
    for page in top.into_iter().chain(inner) {
        if !flattener.instances.contains_key(attribute(page, "id")?) {
            flattener.instance(page, FxHashMap::default())?;
        }
    }
    Ok(flattener.flat)
}

fn by_id<'a, 'x>(nodes: impl Iterator<Item = Node<'a, 'x>>) -> Result<FxHashMap<&'a str, Node<'a, 'x>>, Mistake> {
    let mut known = FxHashMap::default();
    for node in nodes {
        let id = attribute(node, "id")?;
        if known.insert(id, node).is_some() {
            return Err(Mistake::new(node.range(), format!("the id `{id}` is used twice")));
        }
    }
    Ok(known)
}

fn fusions<'a>(body: Node<'a, '_>) -> Result<FxHashMap<&'a str, usize>, Mistake> {
    let places = by_id(tagged(body, "page").flat_map(|page| tagged(page, "place")))?;
    let mut fusions = FxHashMap::default();
    for (number, fusion) in tagged(body, "fusion").enumerate() {
        for member in tagged(fusion, "fusion_elm") {
            let id = attribute(member, "idref")?;
            if !places.contains_key(id) || fusions.insert(id, number).is_some_and(|other| other != number) {
                return Err(Mistake::new(member.range(), format!("`{id}` is no place, or is in two fusion sets")));
            }
        }
    }
    for place in tagged(body, "page").flat_map(|page| tagged(page, "place")) {
        if let Some(tag) = child(place, "fusioninfo")?
            && !fusions.contains_key(attribute(place, "id")?)
        {
            return Err(Mistake::new(tag.range(), "no <fusion> lists this fusion place"));
        }
    }
    Ok(fusions)
}

impl<'a, 'x> Flattener<'a, 'x> {
    /// `sockets` has the place that each assigned port stands for.
    fn instance(&mut self, page: Node<'a, 'x>, mut sockets: FxHashMap<&str, usize>) -> Result<(), Mistake> {
        let id = attribute(page, "id")?;
        self.unfolded_bytes += page.range().len();
        if self.unfolded_bytes > MOST_UNFOLDED_BYTES {
            let cause = format!("the instances of the pages come to more than {} MiB", MOST_UNFOLDED_BYTES >> 20);
            return Err(Mistake::new(page.range(), cause));
        }
        self.nodes += tagged(page, "place").count() + tagged(page, "trans").count();
        if self.nodes > MOST_NODES {
            let cause = format!("the instances of the pages have more than {MOST_NODES} places and transitions");
            return Err(Mistake::new(page.range(), cause));
        }
        let drawn = ["Aux", "constraints", "group", "hguideline", "vguideline", "ssnode", "ssarc"];
        only_parts(page, &[&drawn[..], &["pageattr", "place", "trans", "arc"]].concat())?;
        let number = self.instances.entry(id).and_modify(|count| *count += 1).or_insert(1);
        let suffix = if *number == 1 { String::new() } else { format!(" {number}") };
        let title = child(page, "pageattr")?.and_then(|it| it.attribute("name")).unwrap_or(id);
        let title = format!("{title:.100}");
        self.flat.pages.insert(title.clone());
        let name = |node: Node| {
            let own = child(node, "text")?.map(words).filter(|own| !own.is_empty());
            Ok::<_, Mistake>(format!("{title}'{:.200}{suffix}", own.as_deref().unwrap_or(attribute(node, "id")?)))
        };

        let mut places = FxHashMap::default();
        for node in tagged(page, "place") {
            let id = attribute(node, "id")?;
            places.insert(id, self.place(node, name(node)?, sockets.remove(id))?);
        }
        if let Some(port) = sockets.keys().min() {
            return Err(Mistake::new(page.range(), format!("the port `{port}` is assigned, but is not on this page")));
        }
        let mut arcs: FxHashMap<_, _> = by_id(tagged(page, "trans"))?.into_keys().map(|id| (id, Vec::new())).collect();
        for arc in tagged(page, "arc") {
            let end = |tag| attribute(required_child(arc, tag)?, "idref");
            let ends = arcs.get_mut(end("transend")?).zip(places.get(end("placeend")?));
            let (arcs, &place) =
                ends.ok_or_else(|| Mistake::new(arc.range(), "an end of this arc is not on its page"))?;
            arcs.push((arc, place));
        }
        self.open_pages.push(id);
        for node in tagged(page, "trans") {
            let arcs = arcs.remove(attribute(node, "id")?).unwrap_or_default();
            match child(node, "subst")? {
                Some(substitution) => self.substitute(substitution, &places)?,
                None => self.flat.transitions.push(FlatTransition { name: name(node)?, node, arcs }),
            }
        }
        self.open_pages.pop();
        Ok(())
    }

    fn place(&mut self, node: Node<'a, 'x>, name: String, socket: Option<usize>) -> Result<usize, Mistake> {
        only_parts(node, &["token", "marking", "type", "initmark", "port", "fusioninfo"])?;
        let (places, fusion) = (&mut self.flat.places, self.fusions.get(attribute(node, "id")?));
        let number = match (socket, fusion) {
            (Some(_), Some(_)) => return Err(Mistake::new(node.range(), "a port cannot also be a fusion place")),
            (Some(socket), None) => socket,
            (None, Some(&fusion)) => *self.fused_places.entry(fusion).or_insert(places.len()),
            (None, None) => places.len(),
        };
        match places.get_mut(number) {
            Some(place) => {
                place.other_names.push(name);
                if socket.is_some() { &mut place.ports } else { &mut place.fused }.push(node);
            }
            None => {
                places.push(FlatPlace { name, other_names: Vec::new(), node, ports: Vec::new(), fused: Vec::new() })
            }
        }
        Ok(number)
    }

    fn substitute(&mut self, node: Node<'a, 'x>, places: &FxHashMap<&str, usize>) -> Result<(), Mistake> {
        let refusal = |cause: String| Mistake::new(node.range(), cause);
        let id = attribute(node, "subpage")?;
        let page = *self.pages.get(id).ok_or_else(|| refusal(format!("there is no page `{id}`")))?;
        if self.open_pages.contains(&id) {
            return Err(refusal("this makes a page a subpage of itself".to_owned()));
        } else if self.open_pages.len() >= MOST_NESTING {
            return Err(refusal(format!("the pages are nested more than {MOST_NESTING} deep")));
        }
        let mut sockets = FxHashMap::default();
        let pairs = node.attribute("portsock").unwrap_or_default().split(['(', ')']);
        for pair in pairs.filter(|pair| !pair.trim().is_empty()) {
            let assigned =
                pair.split_once(',').and_then(|(port, socket)| Some((port.trim(), *places.get(socket.trim())?)));
            let (port, socket) = assigned.ok_or_else(|| refusal(format!("`({pair})` names no socket on this page")))?;
            if sockets.insert(port, socket).is_some_and(|other| other != socket) {
                return Err(refusal(format!("the port `{port}` is assigned to two sockets")));
            }
        }
        self.instance(page, sockets)
    }
}
