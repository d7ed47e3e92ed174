//! The tester against a brute-force reference, on small random networks.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::automata::testing::{Concrete, RandomNetwork};

/// The reference's clock steps in one unit. Events lie on half units, which leaves three steps between them.
const FINE: i64 = 8;
const HALF: i64 = FINE / 2;
const END: i64 = 9 * FINE;

#[derive(Clone, Copy, Debug)]
struct Seen {
    channel: usize,
    n: i64,
    earliest: i64,
    latest: i64,
}

impl Seen {
    fn lane(&self) -> usize {
        self.channel / 2
    }
}

/// Tries every order and every moment on the grid.
fn fits(network: &RandomNetwork, trace: &[Seen]) -> bool {
    let mut states: BTreeSet<(u32, Concrete)> = [(0, network.initial())].into();
    for now in 0..=END {
        let mut waiting: Vec<_> = states.iter().cloned().collect();
        while let Some((taken, state)) = waiting.pop() {
            let untaken = |index: &usize| taken & 1 << index == 0;
            for (label, next) in network.moves(&state) {
                let may_take = |&index: &usize| {
                    let event = trace[index];
                    let passes =
                        |other: usize| trace[other].lane() != event.lane() && event.earliest < trace[other].latest;
                    label == Some(event.channel)
                        && (event.channel != 3 || event.n == next.n)
                        && (event.earliest..=event.latest).contains(&now)
                        && (0..index).filter(untaken).all(passes)
                };
                let options = (0..trace.len()).filter(untaken).filter(may_take).map(|index| taken | 1 << index);
                let found: Vec<_> =
                    options.chain(label.is_none().then_some(taken)).map(|taken| (taken, next.clone())).collect();
                waiting.extend(found.into_iter().filter(|entry| states.insert(entry.clone())));
            }
        }
        if now < END {
            states = states.iter().filter_map(|(taken, state)| Some((*taken, network.tick(state)?))).collect();
        }
    }
    states.iter().any(|(taken, _)| taken.count_ones() as usize == trace.len())
}

/// A random run of the network as a bench would see it, and whether the run lasted to the end.
fn random_trace(network: &RandomNetwork, random: &mut ChaCha8Rng) -> (Vec<Seen>, bool) {
    let (mut state, mut now, mut trace) = (network.initial(), 0, Vec::new());
    let latency = *[0, 0, HALF, FINE].choose(random).unwrap();
    for _ in 0..200 {
        let later = (0..HALF).try_fold(state.clone(), |state, _| network.tick(&state));
        let mut moves = network.moves(&state);
        moves.retain(|(label, _)| label.is_none() || (trace.len() < 6 && now + latency <= END));
        match (later, moves.choose(random)) {
            _ if now == END => break,
            (Some(later), next) if next.is_none() || random.random_bool(0.6) => (state, now) = (later, now + HALF),
            (_, Some((label, next))) => {
                // With one delay for all, the bench sees each lane in order.
                let earliest = |channel| (now - if channel < 2 { latency } else { latency / FINE * HALF }).max(0);
                trace.extend(label.map(|channel| Seen {
                    channel,
                    n: next.n,
                    earliest: earliest(channel),
                    latest: earliest(channel) + latency,
                }));
                state = next.clone();
            }
            _ => break,
        }
    }
    trace.sort_by_key(|event| if event.lane() == 0 { event.earliest } else { event.latest });
    (trace, now == END)
}

fn spoil(trace: &mut Vec<Seen>, random: &mut ChaCha8Rng) {
    let (index, earliest) = (random.random_range(0..trace.len().max(1)), random.random_range(0..END / HALF - 1) * HALF);
    let stray =
        Seen { channel: random.random_range(0..4), n: random.random_range(0..3), earliest, latest: earliest + HALF };
    match (trace.get_mut(index), random.random_range(0..5)) {
        (Some(event), 0) => event.channel ^= 1,
        (Some(event), 1) => event.n = stray.n,
        (Some(event), 2) => (event.earliest, event.latest) = (stray.earliest, stray.latest),
        (Some(_), 3) => drop(trace.remove(index)),
        _ => trace.push(stray),
    }
    trace.sort_by_key(|event| if event.lane() == 0 { event.earliest } else { event.latest });
}

fn tester_accepts(specification: &Arc<Specification>, trace: &[Seen]) -> bool {
    let time = |steps: i64| Time::from_micros(steps * 1_000 / FINE);
    let mut tester = started(specification);
    let judged = trace.iter().enumerate().try_for_each(|(index, seen)| {
        tester.advance(time(trace[index..].iter().map(|later| later.earliest).min().unwrap()))?;
        let values = if seen.channel == 3 { [seen.n as i32][..].into() } else { Values::new() };
        tester.observe(Event {
            action: seen.channel,
            values,
            at: Interval::new(time(seen.earliest), time(seen.latest)),
            lane: seen.lane(),
        })
    });
    match judged.and_then(|()| tester.advance(time(END))) {
        Ok(()) => true,
        Err(Finding::Violation(_)) => false,
        Err(other) => panic!("{other:?}"),
    }
}

#[test]
fn the_tester_fails_exactly_the_traces_that_are_outside_the_model() {
    let (mut inside, mut outside) = (0, 0);
    for seed in 0..300 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let network = RandomNetwork::new(&mut random, FINE, true);
        let mut specification = specify(&network.model(), &["?i0", "?i1", "!o0", "!o1 n"]);
        let settings = &mut Arc::get_mut(&mut specification).unwrap().settings;
        (settings.look_ahead, settings.max_states) = (Span::from_millis(random.random_range(1..5)), 10_000);
        let (mut trace, lasted) = random_trace(&network, &mut random);
        assert!(
            !lasted || tester_accepts(&specification, &trace),
            "seed {seed}: a trace of the model failed: {trace:?}"
        );
        for _ in 0..2 {
            let expected = fits(&network, &trace);
            assert_eq!(tester_accepts(&specification, &trace), expected, "seed {seed}: {trace:?}");
            *if expected { &mut inside } else { &mut outside } += 1;
            spoil(&mut trace, &mut random);
        }
    }
    assert!(inside > 150 && outside > 150, "{inside} inside, {outside} outside");
}
