//! A template as its author drew it in UPPAAL's editor. The compiled network keeps no coordinates.

use std::f64::consts::TAU;
use std::ops::Range;

use roxmltree::Node;

use crate::input::xml::tagged;

pub type Spot = (f64, f64);

pub const RADIUS: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 17.0;
const CHARACTER_WIDTH: f64 = 7.6;

const SHOWN_LABELS: [&str; 5] = ["invariant", "select", "guard", "synchronisation", "assignment"];

pub struct Drawing {
    /// In the order of the process's locations, and then the branchpoints.
    pub nodes: Vec<Vertex>,
    pub arrows: Vec<Arrow>,
}

pub struct Vertex {
    pub centre: Spot,
    pub is_initial: bool,
    pub is_branchpoint: bool,
    /// `U` if it is urgent, `C` if it is committed.
    pub letter: &'static str,
    pub labels: Vec<Label>,
}

pub struct Arrow {
    /// Where its transition stands in the file, which is how an edge names it.
    pub region: Range<usize>,
    /// From the rim of its source to that of its target.
    pub way: Vec<Spot>,
    pub labels: Vec<Label>,
}

pub struct Label {
    /// Its top left corner.
    pub at: Spot,
    pub kind: &'static str,
    pub lines: Vec<String>,
}

impl Drawing {
    /// How many bytes of the file go into a template's drawing.
    pub fn weight(template: Node) -> usize {
        let drawn = ["location", "branchpoint", "transition"].into_iter().flat_map(|tag| tagged(template, tag));
        drawn.map(|element| element.range().len()).sum()
    }

    /// Where the file gives no places, the locations are set on a circle.
    pub fn of(template: Node) -> Self {
        let elements: Vec<Node> = tagged(template, "location").chain(tagged(template, "branchpoint")).collect();
        let initial = reference(template, "init");
        let is_placed = elements.iter().all(|element| spot(*element).is_some());
        let vertex = |(index, &element): (usize, &Node)| {
            let (turn, reach) = (TAU * index as f64 / elements.len() as f64, 60.0 + 35.0 * elements.len() as f64);
            let centre = spot(element).filter(|_| is_placed).unwrap_or((-reach * turn.cos(), -reach * turn.sin()));
            let letters = [("committed", "C"), ("urgent", "U")];
            Vertex {
                centre,
                is_initial: element.attribute("id") == initial,
                is_branchpoint: element.has_tag_name("branchpoint"),
                letter: letters.iter().find(|(tag, _)| tagged(element, tag).next().is_some()).map_or("", |it| it.1),
                labels: labels(element, (centre.0 + RADIUS + 4.0, centre.1 - LINE_HEIGHT)),
            }
        };
        let nodes: Vec<Vertex> = elements.iter().enumerate().map(vertex).collect();
        let mut drawn: Vec<(usize, usize)> = Vec::new();
        let arrow = |transition: Node| {
            let end = |tag| elements.iter().position(|element| element.attribute("id") == reference(transition, tag));
            let ends = (end("source")?, end("target")?);
            let (from, to) = (nodes[ends.0].centre, nodes[ends.1].centre);
            let mut nails: Vec<Spot> = tagged(transition, "nail").filter_map(spot).filter(|_| is_placed).collect();
            if nails.is_empty() && (!is_placed || from == to) {
                nails = detour(from, to, drawn.iter().filter(|&&other| other == ends).count());
                drawn.push(ends);
            }
            let middle = ((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);
            // Outside the bend, so that a first label is clear of its arrow.
            let spare = nails.first().map_or(middle, |&(x, y)| (x, if y < middle.1 { y - LINE_HEIGHT } else { y }));
            let (first, last) = (*nails.first().unwrap_or(&to), *nails.last().unwrap_or(&from));
            let way = [rim(from, first)].into_iter().chain(nails).chain([rim(to, last)]).collect();
            Some(Arrow { region: transition.range(), way, labels: labels(transition, spare) })
        };
        let arrows = tagged(template, "transition").filter_map(arrow).collect();
        Self { nodes, arrows }
    }

    /// The top left corner of all that is drawn, and its size.
    pub fn bounds(&self) -> (Spot, Spot) {
        let labels = self.nodes.iter().flat_map(|it| &it.labels).chain(self.arrows.iter().flat_map(|it| &it.labels));
        let corners = labels.flat_map(|Label { at, lines, .. }| {
            let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
            [*at, (at.0 + longest as f64 * CHARACTER_WIDTH, at.1 + lines.len() as f64 * LINE_HEIGHT)]
        });
        let ways = self.arrows.iter().flat_map(|arrow| arrow.way.iter().copied());
        let (mut least, mut most) = ((f64::MAX, f64::MAX), (f64::MIN, f64::MIN));
        for (x, y) in self.nodes.iter().map(|node| node.centre).chain(ways).chain(corners) {
            (least, most) = ((least.0.min(x), least.1.min(y)), (most.0.max(x), most.1.max(y)));
        }
        let room = RADIUS + 4.0;
        ((least.0 - room, least.1 - room), (most.0 - least.0 + 2.0 * room, most.1 - least.1 + 2.0 * room))
    }
}

fn reference<'a>(parent: Node<'a, '_>, tag: &str) -> Option<&'a str> {
    tagged(parent, tag).next()?.attribute("ref")
}

fn spot(element: Node) -> Option<Spot> {
    let coordinate = |name| element.attribute(name)?.parse::<i32>().ok().map(f64::from);
    Some((coordinate("x")?, coordinate("y")?))
}

/// Those with no place of their own are stacked from `spare` down.
fn labels(element: Node, mut spare: Spot) -> Vec<Label> {
    let label = |child: Node| {
        let shown = SHOWN_LABELS.into_iter().find(|&kind| child.attribute("kind") == Some(kind));
        let kind = if child.has_tag_name("name") { "name" } else { shown? };
        let lines: Vec<String> = child.text()?.trim().lines().map(str::to_owned).collect();
        let at = spot(child).unwrap_or(spare);
        spare.1 += lines.len() as f64 * LINE_HEIGHT;
        Some(Label { at, kind, lines })
    };
    element.children().filter_map(label).collect()
}

/// Nails that keep an arrow clear of the `earlier` ones between the same locations, and of those that go back.
fn detour(from: Spot, to: Spot, earlier: usize) -> Vec<Spot> {
    let reach = 40.0 * (earlier + 1) as f64;
    if from == to {
        return vec![(from.0 + 20.0, from.1 - reach - 15.0), (from.0 - 20.0, from.1 - reach - 15.0)];
    }
    let (along, down) = direction(from, to);
    vec![((from.0 + to.0) / 2.0 + down * reach, (from.1 + to.1) / 2.0 - along * reach)]
}

/// Of length 1.
pub fn direction(from: Spot, to: Spot) -> Spot {
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    if length > 0.0 { ((to.0 - from.0) / length, (to.1 - from.1) / length) } else { (1.0, 0.0) }
}

fn rim(centre: Spot, towards: Spot) -> Spot {
    let (along, down) = direction(centre, towards);
    (centre.0 + along * RADIUS, centre.1 + down * RADIUS)
}
