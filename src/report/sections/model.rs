//! The model, with the edges that the run covered.

use maud::{Markup, html};
use roxmltree::{Document, Node};

use super::drawing::{Arrow, Drawing, LINE_HEIGHT, Label, RADIUS, direction};
use crate::automata::{EdgeId, Network, ProcessId};
use crate::input::xml::tagged;
use crate::report::Report;
use crate::report::failure::Failure;
use crate::report::parts::{FULL, counted, legend, px, section};

/// The locations and edges that are drawn, and their XML, over all processes. This keeps the file small for any model.
const MOST_DRAWN: usize = 2_000;
const MOST_BYTES: usize = 1 << 20;
const MOST_LISTED: usize = 200;

/// How large a drawing is shown, if the page has room.
const SCALE: f64 = 0.9;

pub fn render(report: Report) -> Markup {
    let network = &report.scenario().specification.network;
    let Ok(document) = network.source.xml() else { return html! {} };
    let drawn = drawable(&document, network);
    let uncovered = &report.summary.findings.coverage.edges.uncovered;
    let keys = [("line taken", "covered"), ("line missed", "not covered")];
    let breached = Failure::of(report).and_then(Failure::violation).map(|_| ("area breached", "where the failure was"));
    let body = html! {
        (legend(keys.into_iter().chain(breached)))
        @for &(id, template) in &drawn { (process(report, id, &Drawing::of(template))) }
        @if drawn.len() < network.processes.len() {
            p.soft { "The model is too large to draw in full: " (network.processes.len() - drawn.len()) " of its processes are left out." }
        }
        @if !uncovered.is_empty() {
            h3 { "Edges not covered" }
            ul.pair.soft {
                @for edge in uncovered.iter().take(MOST_LISTED) { li { (edge) } }
                @if uncovered.len() > MOST_LISTED { li { "and " (uncovered.len() - MOST_LISTED) " more, listed in summary.json" } }
            }
        }
    };
    section("model", "The model", body)
}

/// The processes that there is room for, with their templates.
fn drawable<'a, 'x>(document: &'a Document<'x>, network: &Network) -> Vec<(ProcessId, Node<'a, 'x>)> {
    let templates: Vec<_> = tagged(document.root_element(), "template").map(|it| (it, Drawing::weight(it))).collect();
    let mut room = (MOST_DRAWN, MOST_BYTES);
    let fitting = |id: ProcessId| {
        let locations = &network.processes[id].locations;
        let inside = locations.first()?.region.start as usize;
        let &(template, weight) = templates.get(templates.partition_point(|(it, _)| it.range().end <= inside))?;
        let size = locations.iter().map(|location| 1 + location.outgoing.len()).sum();
        room = (room.0.checked_sub(size)?, room.1.checked_sub(weight)?);
        Some((id, template))
    };
    (0..network.processes.len()).filter_map(fitting).collect()
}

fn process(report: Report, id: ProcessId, drawing: &Drawing) -> Markup {
    let (network, counts) = (&report.scenario().specification.network, &report.judge.tester.coverage().edges);
    let process = &network.processes[id];
    let edges: Vec<EdgeId> = process.locations.iter().flat_map(|location| location.outgoing.iter().copied()).collect();
    // An arrow into a branchpoint stands for several edges, and one out of it for none.
    let taken = |arrow: &Arrow| {
        let own = edges.iter().filter(|&&edge| network.edges[edge].region.start as usize == arrow.region.start);
        own.map(|&edge| counts[edge]).min()
    };
    let mut arrows: Vec<(&Arrow, Option<u64>)> = drawing.arrows.iter().map(|arrow| (arrow, taken(arrow))).collect();
    // Where arrows share a way, one that was not covered lies on top.
    arrows.sort_by_key(|&(_, taken)| taken == Some(0));
    let violation = Failure::of(report).and_then(Failure::violation);
    let is_breached = |location| violation.is_some_and(|violation| violation.places.contains(&(id, location)));
    let ((left, top), (width, height)) = drawing.bounds();
    let covered = edges.iter().filter(|&&edge| counts[edge] > 0).count();
    html! {
        figure {
            h3 { (process.name) " " span.soft { (covered) " of " (counted(edges.len() as u64, "edge")) } }
            svg.model viewBox=(format!("{} {} {} {}", px(left), px(top), px(width), px(height))) role="img"
                aria-label=(process.name) style={ "width:" (px((100.0 * SCALE * width / FULL).min(100.0))) "%" } {
                @for (it, taken) in arrows { (arrow(it, taken)) }
                @for (index, node) in drawing.nodes.iter().enumerate() {
                    @let (x, y) = (px(node.centre.0), px(node.centre.1));
                    circle.location.breached[is_breached(index)] cx=(x) cy=(y) r=(if node.is_branchpoint { 6.0 } else { RADIUS }) {}
                    @if node.is_initial { circle.frame cx=(x) cy=(y) r=(RADIUS - 4.0) {} }
                    text x=(x) y=(y + 4.5) text-anchor="middle" { (node.letter) }
                    @for it in &node.labels { (label(it)) }
                }
            }
        }
    }
}

fn arrow(Arrow { way, labels, .. }: &Arrow, taken: Option<u64>) -> Markup {
    let class = taken.map_or("unjudged", |taken| if taken > 0 { "taken" } else { "missed" });
    let points: Vec<String> = way.iter().map(|&(x, y)| format!("{} {}", px(x), px(y))).collect();
    let [.., before, tip] = way[..] else { return html! {} };
    let (along, down) = direction(before, tip);
    let barb =
        |side: f64| format!("{} {}", px(tip.0 - 11.0 * along + side * down), px(tip.1 - 11.0 * down - side * along));
    html! {
        g class=(class) {
            @if let Some(taken) = taken { title { "taken " (counted(taken, "time")) } }
            path class={ "line " (class) } d={ "M" (points.join("L")) } {}
            path.head d={ "M" (px(tip.0)) " " (px(tip.1)) "L" (barb(4.5)) "L" (barb(-4.5)) "Z" } {}
            @for it in labels { (label(it)) }
        }
    }
}

fn label(Label { at, kind, lines }: &Label) -> Markup {
    html! {
        @for (index, line) in lines.iter().enumerate() {
            text.name[*kind == "name"].sync[*kind == "synchronisation"] x=(px(at.0)) y=(px(at.1 + 13.0 + index as f64 * LINE_HEIGHT)) {
                (line)
            }
        }
    }
}
