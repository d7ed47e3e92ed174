//! Small random networks with a concrete semantics of their own, as a reference that shares no code with the product.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Model;

/// Channels 0 and 1 are inputs `i0` and `i1`, 2 and 3 are outputs `o0` and `o1`; then a handshake and a broadcast.
const CHANNELS: [&str; 6] = ["i0", "i1", "o0", "o1", "shake", "shout"];
const SHAKE: usize = 4;
const SHOUT: usize = 5;
const CLOCKS: [&str; 2] = ["x", "y"];
const LOCATIONS: usize = 3;

#[derive(Clone, Copy, Debug)]
struct Comparison {
    clock: usize,
    op: &'static str,
    bound: i64,
    /// The bound is `bound + n`.
    varies: bool,
    /// The other clock is subtracted.
    difference: bool,
}

#[derive(Clone, Debug)]
struct Edge {
    source: usize,
    target: usize,
    guard: Vec<Comparison>,
    needs: Option<i64>,
    /// A channel, and whether it is sent.
    sync: Option<(usize, bool)>,
    resets: [bool; 2],
    /// The values that `n` may get; none leaves it as it is.
    sets: Vec<i64>,
}

#[derive(Clone, Debug)]
struct Process {
    /// For each location, `urgent`, `committed` or nothing, and an invariant.
    locations: Vec<(&'static str, Option<Comparison>)>,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub struct RandomNetwork {
    processes: Vec<Process>,
    /// Clock steps in one unit of the model's time.
    fine: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Concrete {
    pub locations: Vec<usize>,
    pub n: i64,
    pub clocks: [i64; 2],
}

/// An observable channel, or `None` for an internal step.
pub type Label = Option<usize>;

impl RandomNetwork {
    /// No clock is compared with more than this.
    pub const LARGEST: i64 = 4;

    /// With `observable`, some edges use the inputs and outputs, which have no partner in the network.
    pub fn new(random: &mut ChaCha8Rng, fine: i64, observable: bool) -> Self {
        let internal =
            [None, None, Some((SHAKE, true)), Some((SHAKE, false)), Some((SHOUT, true)), Some((SHOUT, false))];
        let open = [Some((0, false)), Some((1, false)), Some((2, true)), Some((3, true))];
        let syncs =
            if observable { [&internal[..], &open, &open].concat() } else { [&internal[..], &[None; 3]].concat() };
        let processes = (0..random.random_range(1..=2)).map(|_| Process {
            locations: (0..LOCATIONS).map(|index| random_location(random, index)).collect(),
            edges: (0..random.random_range(4..=7))
                .map(|index| random_edge(random, index % LOCATIONS, &syncs))
                .collect(),
        });
        Self { processes: processes.collect(), fine }
    }

    /// Turns some guards into comparisons of the two clocks.
    pub fn with_differences(mut self, random: &mut ChaCha8Rng) -> Self {
        let edges = self.processes.iter_mut().flat_map(|process| &mut process.edges);
        edges.flat_map(|edge| &mut edge.guard).for_each(|comparison| comparison.difference = random.random_bool(0.4));
        self
    }

    pub fn model(&self) -> Model {
        let mut model = Model::new("chan i0, i1, o0, o1, shake; broadcast chan shout; clock x, y; int[0,2] n;");
        for (index, process) in self.processes.iter().enumerate() {
            model = model.template(&format!("P{index}"), "");
            for (index, (flag, invariant)) in process.locations.iter().enumerate() {
                model = model.location(&format!("L{index}"), flag);
                model = model.location(&format!("L{index}"), &invariant.map(Comparison::text).unwrap_or_default());
            }
            model = process.edges.iter().fold(model, |model, edge| model.edge(&edge.text()));
        }
        model
    }

    pub fn initial(&self) -> Concrete {
        Concrete { locations: vec![0; self.processes.len()], n: 0, clocks: [0; 2] }
    }

    /// The state with other clock values, if time may pass here and the invariants allow them.
    pub fn delayed_to(&self, state: &Concrete, clocks: [i64; 2]) -> Option<Concrete> {
        let frozen = (0..self.processes.len()).any(|process| !self.flag(state, process).is_empty());
        Some(Concrete { clocks, ..state.clone() }).filter(|later| !frozen && self.exists(later))
    }

    /// One clock step later. Clocks stop just past the largest bound, so that there are finitely many states.
    pub fn tick(&self, state: &Concrete) -> Option<Concrete> {
        self.delayed_to(state, state.clocks.map(|clock| (clock + 1).min(Self::LARGEST * self.fine + 1)))
    }

    pub fn moves(&self, state: &Concrete) -> Vec<(Label, Concrete)> {
        let enabled = |process: usize| {
            let holds = move |edge: &&Edge| {
                edge.source == state.locations[process]
                    && edge.needs.is_none_or(|n| n == state.n)
                    && edge.guard.iter().all(|comparison| comparison.holds(state, self.fine))
            };
            self.processes[process].edges.iter().filter(holds).map(move |edge| (process, edge))
        };
        let mut groups: Vec<(Label, Vec<(usize, &Edge)>)> = Vec::new();
        for first in (0..self.processes.len()).flat_map(enabled) {
            let others = (0..self.processes.len()).filter(|&other| other != first.0).flat_map(enabled);
            match first.1.sync {
                Some((channel @ (SHAKE | SHOUT), true)) => {
                    let partners: Vec<_> = others.filter(|(_, edge)| edge.sync == Some((channel, false))).collect();
                    groups.extend(partners.iter().map(|&partner| (None, vec![first, partner])));
                    groups.extend((channel == SHOUT && partners.is_empty()).then(|| (None, vec![first])));
                }
                Some((SHAKE | SHOUT, false)) => {}
                sync => groups.push((sync.map(|(channel, _)| channel), vec![first])),
            }
        }
        let committed = |process: usize| self.flag(state, process) == "committed";
        if (0..self.processes.len()).any(committed) {
            groups.retain(|(_, members)| members.iter().any(|&(process, _)| committed(process)));
        }
        let mut moves = Vec::new();
        for (label, members) in groups {
            let after = members.iter().fold(vec![state.clone()], |states, &(process, edge)| {
                states.iter().flat_map(|state| edge.applied(process, state)).collect()
            });
            moves.extend(after.into_iter().filter(|state| self.exists(state)).map(|state| (label, state)));
        }
        moves
    }

    fn flag(&self, state: &Concrete, process: usize) -> &str {
        self.processes[process].locations[state.locations[process]].0
    }

    fn exists(&self, state: &Concrete) -> bool {
        let invariants =
            self.processes.iter().zip(&state.locations).filter_map(|(process, &at)| process.locations[at].1);
        invariants.into_iter().all(|invariant| invariant.holds(state, self.fine))
    }
}

fn random_comparison(random: &mut ChaCha8Rng, ops: &[&'static str], least: i64) -> Comparison {
    let (clock, op, varies) = (random.random_range(0..2), *ops.choose(random).unwrap(), random.random_bool(0.15));
    Comparison { clock, op, bound: random.random_range(least..=if varies { 2 } else { 3 }), varies, difference: false }
}

fn random_location(random: &mut ChaCha8Rng, index: usize) -> (&'static str, Option<Comparison>) {
    let flag =
        if index > 0 && random.random_bool(0.15) { *["urgent", "committed"].choose(random).unwrap() } else { "" };
    (flag, random.random_bool(0.4).then(|| random_comparison(random, &["<=", "<=", "<"], 1)))
}

fn random_edge(random: &mut ChaCha8Rng, source: usize, syncs: &[Option<(usize, bool)>]) -> Edge {
    Edge {
        source,
        target: random.random_range(0..LOCATIONS),
        guard: (0..random.random_range(0..=5) / 2)
            .map(|_| random_comparison(random, &["<", "<=", "==", ">=", ">=", ">"], 0))
            .collect(),
        needs: random.random_bool(0.15).then(|| random.random_range(0..3)),
        sync: *syncs.choose(random).unwrap(),
        resets: [random.random(), random.random()],
        sets: [vec![], vec![], vec![0], vec![2], vec![0, 1], vec![1, 2]].choose(random).unwrap().clone(),
    }
}

impl Comparison {
    fn text(self) -> String {
        let other = if self.difference { format!(" - {}", CLOCKS[1 - self.clock]) } else { String::new() };
        format!("{}{other} {} {}{}", CLOCKS[self.clock], self.op, self.bound, if self.varies { " + n" } else { "" })
    }

    fn holds(self, state: &Concrete, fine: i64) -> bool {
        let value = state.clocks[self.clock] - if self.difference { state.clocks[1 - self.clock] } else { 0 };
        let bound = (self.bound + if self.varies { state.n } else { 0 }) * fine;
        (self.op.contains('<') && value < bound)
            || (self.op.contains('=') && value == bound)
            || (self.op.contains('>') && value > bound)
    }
}

impl Edge {
    fn text(&self) -> String {
        let select = self.sets.last().map(|last| format!("s : int[{},{last}]", self.sets[0])).unwrap_or_default();
        let guard: Vec<String> =
            self.guard.iter().map(|c| c.text()).chain(self.needs.map(|n| format!("n == {n}"))).collect();
        let sync = self.sync.map(|(channel, sends)| format!("{}{}", CHANNELS[channel], if sends { '!' } else { '?' }));
        let resets = (0..2).filter(|&clock| self.resets[clock]).map(|clock| format!("{} = 0", CLOCKS[clock]));
        let updates: Vec<String> = resets.chain(self.sets.first().map(|_| "n = s".to_owned())).collect();
        let (guard, sync, updates) = (guard.join(" && "), sync.unwrap_or_default(), updates.join(", "));
        format!("L{} -> L{}; {select}; {guard}; {sync}; {updates}", self.source, self.target)
    }

    fn applied(&self, process: usize, state: &Concrete) -> Vec<Concrete> {
        let mut next = state.clone();
        next.locations[process] = self.target;
        (0..2).filter(|&clock| self.resets[clock]).for_each(|clock| next.clocks[clock] = 0);
        if self.sets.is_empty() {
            vec![next]
        } else {
            self.sets.iter().map(|&n| Concrete { n, ..next.clone() }).collect()
        }
    }
}
