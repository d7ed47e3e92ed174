//! APCO and SPS on bare graphs.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::with_design;
use crate::petri::tests::files::Pnml;
use crate::petri::{Arc, Graph};
use crate::suite::nets::Design;
use crate::suite::nets::sps::Leg;

/// One token walks these arcs from `p0`.
fn machine(arcs: &[(usize, usize)]) -> String {
    let places: BTreeSet<usize> = arcs.iter().flat_map(|&(from, to)| [0, from, to]).collect();
    let mut file = places
        .iter()
        .fold(Pnml::default(), |file, &place| file.place(&format!("p{place}"), "", if place == 0 { "1" } else { "" }));
    for (number, (from, to)) in arcs.iter().enumerate() {
        let name = format!("t{number}");
        file = file.transition(&name, "").arc(&format!("p{from}"), &name, "").arc(&name, &format!("p{to}"), "");
    }
    file.text()
}

fn scenario(name: usize, starts: &[usize], ends: &[usize]) -> String {
    let any = |places: &[usize]| places.iter().map(|place| format!("{{ p{place} = 1 }},")).collect::<String>();
    format!("[[scenarios]]\nname = '{name}'\nstart = [{}]\nend = [{}]\n", any(starts), any(ends))
}

fn all_paths(graph: &Graph, nodes: &[u32], arcs: &[Arc], ends: &[u32], found: &mut Vec<Vec<Arc>>) {
    for &arc in graph.arcs_from(nodes[nodes.len() - 1]) {
        let longer = [arcs, &[arc]].concat();
        if ends.contains(&arc.target) {
            found.push(longer);
        } else if !nodes.contains(&arc.target) {
            all_paths(graph, &[nodes, &[arc.target]].concat(), &longer, ends, found);
        }
    }
}

/// Checks that the net can run each sequence, and that together they hold every case. Gives their number.
fn check_sequences(design: &Design) -> usize {
    let mut held = BTreeSet::new();
    for sequence in &design.sequences {
        let mut at = 0;
        for leg in sequence {
            if let Leg::Case(case) = *leg {
                held.insert(case);
                assert_eq!(design.cases[case].start, at);
            }
            for arc in leg.arcs(&design.cases) {
                assert!(design.graph.arcs_from(at).contains(arc));
                at = arc.target;
            }
        }
    }
    assert_eq!(held.len(), design.cases.len());
    design.sequences.len()
}

#[test]
fn on_random_graphs_the_cases_are_all_loop_free_paths_and_the_sequences_run_them_all() {
    let mut compared = 0;
    for seed in 0..400 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut place = || random.random_range(0..7);
        let arcs: Vec<_> = (0..16 + seed % 9).map(|_| (place(), place())).collect();
        let ends: Vec<_> = (0..3).map(|_| (place(), [place(), place()])).collect();
        let plan: String =
            ends.iter().enumerate().map(|(name, (start, ends))| scenario(name, &[*start], ends)).collect();
        let checked = with_design(&machine(&arcs), &plan, |design| {
            let graph = design.graph;
            let is_at = |node, place| graph.marking(node).any(|(it, _)| it.name == format!("p{place}"));
            let node = |place: usize| (0..graph.nodes() as u32).find(|&node| is_at(node, place)).unwrap();
            let mut expected = Vec::new();
            ends.iter()
                .for_each(|(start, ends)| all_paths(graph, &[node(*start)], &[], &ends.map(node), &mut expected));
            assert_eq!(design.cases.iter().map(|case| case.arcs.clone()).collect::<Vec<_>>(), expected, "seed {seed}");
            check_sequences(design)
        });
        compared += usize::from(checked.is_ok());
    }
    assert!(compared > 150, "{compared}");
}

#[test]
fn loops_that_lead_only_back_to_the_path_are_searched_once() {
    // From 1, a complete graph of 20 nodes, whose 20! paths all come back to 1.
    let maze = (1..=20).flat_map(|from| (1..=20).map(move |to| (from, to)));
    let arcs: Vec<_> = [(0, 1)].into_iter().chain(maze).chain([(1, 21)]).collect();
    assert_eq!(with_design(&machine(&arcs), "", |design| design.cases.len()), Ok(1));
}

#[test]
fn cases_that_follow_one_another_share_a_sequence() {
    // The way out comes first, so the two rounds must be put in before it.
    let text = machine(&[(0, 3), (0, 1), (1, 0), (0, 2), (2, 0)]);
    assert_eq!(with_design(&text, &scenario(1, &[0], &[0, 3]), check_sequences), Ok(1));
}

#[test]
fn the_heaviest_subsequence_goes_first() {
    let text = machine(&[(0, 1), (0, 2), (2, 3)]);
    let names = |design: &Design| design.suite.tests.get_ref().iter().map(|it| it.name.to_string()).collect();
    let plan = "[[scenarios]]\nname = 'a'\nstart = [{ p1 = 0, p3 = 0 }]\nend = [{ p0 = 0 }]";
    let names: Vec<String> = with_design(&text, plan, names).unwrap();
    assert_eq!(names, ["sequence 1: cases 2, 3", "sequence 2: case 1"]);
}

#[test]
fn without_a_dead_marking_a_case_ends_where_the_net_settles() {
    let ends = |arcs: &[(usize, usize)]| {
        let place = |design: &Design, node| design.graph.marking(node).next().unwrap().0.name.clone();
        with_design(&machine(arcs), "", |it| it.cases.iter().map(|case| place(it, case.end())).collect::<Vec<_>>())
    };
    assert_eq!(ends(&[(0, 1), (1, 0), (1, 2), (2, 0)]).unwrap(), ["p0", "p0"]);
    assert_eq!(ends(&[(0, 1), (1, 0), (1, 2), (2, 3), (3, 2), (0, 4), (4, 4)]).unwrap(), ["p2", "p4"]);
    assert!(ends(&[(1, 0)]).unwrap_err().contains("nothing is enabled"));
}
