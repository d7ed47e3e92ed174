//! Every kind of query against a walk of the region graph, which shares no code with the checker.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ask;
use crate::automata::testing::{Concrete, RandomNetwork};

/// Steps in one unit of time: enough to order two fractions, and to stop between them.
const FINE: i64 = 6;

struct Regions {
    points: Vec<Concrete>,
    later: Vec<Option<usize>>,
    moves: Vec<Vec<usize>>,
}

/// The one point that stands for a region.
fn representative(mut point: Concrete) -> Concrete {
    let fractions = point.clocks.map(|clock| clock % FINE);
    for (clock, own) in point.clocks.iter_mut().zip(fractions) {
        let rank: BTreeSet<i64> = fractions.into_iter().filter(|&other| other > 0 && other <= own).collect();
        *clock += 2 * rank.len() as i64 - own;
    }
    let (far, [x, y]) = ((RandomNetwork::LARGEST + 2) * FINE, &mut point.clocks);
    let (low, high) = if x <= y { (x, y) } else { (y, x) };
    if *low > far {
        (*low, *high) = (*low - FINE, *high - FINE);
    }
    while *high - *low > far {
        *high -= FINE;
    }
    point
}

impl Regions {
    fn of(network: &RandomNetwork) -> Self {
        let mut graph = Self { points: vec![network.initial()], later: Vec::new(), moves: Vec::new() };
        let mut numbers = BTreeMap::from([(network.initial(), 0)]);
        while let Some(point) = graph.points.get(graph.later.len()).cloned() {
            let mut number = |point: Concrete| {
                *numbers.entry(representative(point)).or_insert_with_key(|point| {
                    graph.points.push(point.clone());
                    graph.points.len() - 1
                })
            };
            let [x, y] = point.clocks.map(|clock| clock % FINE);
            let delay = if x == 0 || y == 0 { 1 } else { FINE - x.max(y) };
            graph.later.push(network.delayed_to(&point, point.clocks.map(|clock| clock + delay)).map(&mut number));
            graph.moves.push(network.moves(&point).into_iter().map(|(_, next)| number(next)).collect());
        }
        graph
    }

    fn is_deadlock(&self, region: usize) -> bool {
        let mut seen = BTreeSet::new();
        let ahead = std::iter::successors(Some(region), |&at| self.later[at]).take_while(|&at| seen.insert(at));
        ahead.into_iter().all(|at| self.moves[at].is_empty())
    }

    /// For each region, whether some maximal path from it stays within `holds`.
    fn can_stay(&self, mut holds: Vec<bool>) -> Vec<bool> {
        loop {
            let stays = |at: usize| {
                let mut onward = self.moves[at].iter().chain(&self.later[at]).peekable();
                holds[at] && (onward.peek().is_none() || onward.any(|&next| holds[next]))
            };
            let fewer: Vec<bool> = (0..holds.len()).map(stays).collect();
            if fewer == holds {
                return holds;
            }
            holds = fewer;
        }
    }

    /// A formula's text, and its truth in each region.
    fn random_formula(&self, random: &mut ChaCha8Rng, depth: u32, differences: bool) -> (String, Vec<bool>) {
        let each = |holds: &dyn Fn(&Concrete) -> bool| self.points.iter().map(holds).collect();
        let (small, bound) = (random.random_range(0..3), random.random_range(0..=3));
        match random.random_range(0..if depth == 0 { 7 } else { 14 }) {
            0 | 1 => (format!("P0.L{small}"), each(&|point| point.locations[0] == small as usize)),
            2 => (format!("n == {small}"), each(&|point| point.n == small)),
            3 => (format!("x <= {bound}"), each(&|point| point.clocks[0] <= bound * FINE)),
            4 if differences => {
                (format!("x - y < {bound}"), each(&|point| point.clocks[0] - point.clocks[1] < bound * FINE))
            }
            4 => (format!("y == {bound}"), each(&|point| point.clocks[1] == bound * FINE)),
            5 => (format!("y >= {bound}"), each(&|point| point.clocks[1] >= bound * FINE)),
            6 => ("deadlock".to_owned(), (0..self.points.len()).map(|at| self.is_deadlock(at)).collect()),
            7..=9 => {
                let (text, holds) = self.random_formula(random, depth - 1, differences);
                (format!("(not ({text}))"), negation(&holds))
            }
            kind => {
                let [left, right] = [(); 2].map(|()| self.random_formula(random, depth - 1, differences));
                let both = kind % 2 == 0;
                let holds = left.1.iter().zip(right.1).map(|(&a, b)| if both { a && b } else { a || b }).collect();
                (format!("(({}) {} ({}))", left.0, if both { "&&" } else { "||" }, right.0), holds)
            }
        }
    }
}

fn negation(holds: &[bool]) -> Vec<bool> {
    holds.iter().map(|holds| !holds).collect()
}

#[test]
fn every_kind_of_query_agrees_with_the_region_graph() {
    let mut tally = [[0; 2]; 6];
    for seed in 0..1200 {
        let (mut random, differences) = (ChaCha8Rng::seed_from_u64(seed), seed % 3 == 0);
        let mut network = RandomNetwork::new(&mut random, FINE, false);
        if differences {
            network = network.with_differences(&mut random);
        }
        let regions = Regions::of(&network);
        let [(p, is_p), (q, is_q)] = [(); 2].map(|()| regions.random_formula(&mut random, 2, differences));
        let escapes_q = regions.can_stay(negation(&is_q));
        let expected = [
            (format!("E<> {p}"), is_p.contains(&true)),
            (format!("A[] {q}"), !is_q.contains(&false)),
            (format!("E[] {p}"), regions.can_stay(is_p.clone())[0]),
            (format!("A<> {q}"), !escapes_q[0]),
            (format!("{p} --> {q}"), !is_p.iter().zip(&escapes_q).any(|(&p, &escapes)| p && escapes)),
            ("E<> deadlock".to_owned(), (0..is_p.len()).any(|at| regions.is_deadlock(at))),
        ];
        let model = network.model();
        // Queries that are asked together share one abstraction, so both ways are tried.
        let together = ask(&model, &expected.each_ref().map(|(query, _)| query.as_str()));
        for (kind, (query, holds)) in expected.iter().enumerate() {
            for answer in [&together[kind], &ask(&model, &[query])[0]] {
                assert_eq!(*answer, holds.to_string(), "seed {seed}: {query}\n{}", model.source().text());
            }
            tally[kind][usize::from(*holds)] += 1;
        }
    }
    assert!(tally.as_flattened().iter().all(|&count| count >= 100), "too one-sided: {tally:?}");
}

#[test]
fn extremes_of_a_clock_agree_with_reachability() {
    let mut bounded = 0;
    for seed in 0..400 {
        let model = RandomNetwork::new(&mut ChaCha8Rng::seed_from_u64(seed), FINE, false).model();
        for (kind, beyond) in [("sup", ">"), ("inf", "<")] {
            let answer = ask(&model, &[&format!("{kind}{{P0.L1}}: x")]).remove(0);
            let reaches = |condition: String| ask(&model, &[&format!("E<> P0.L1 && {condition}")])[0] == "true";
            let agrees = match (answer.as_str(), answer.trim_start_matches("near ")) {
                ("none", _) => !reaches("true".to_owned()),
                ("unbounded", _) => reaches("x > 60".to_owned()),
                (_, value) => {
                    bounded += 1;
                    let within = value
                        .parse::<i32>()
                        .unwrap_or_else(|_| panic!("seed {seed}: {answer}\n{}", model.source().text()))
                        + if kind == "sup" { -1 } else { 1 };
                    !reaches(format!("x {beyond} {value}"))
                        && reaches(format!("x {beyond} {within}"))
                        && reaches(format!("x == {value}")) == (value == answer)
                }
            };
            assert!(agrees, "seed {seed}: {kind} is {answer}\n{}", model.source().text());
        }
    }
    assert!(bounded > 150, "{bounded}");
}
