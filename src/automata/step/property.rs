//! Which points of a symbolic state meet a formula.

use super::{Everything, Step, Stepper};
use crate::automata::eval::Invalid;
use crate::automata::network::Network;
use crate::automata::query::{Formula, Term};
use crate::automata::zone::{Bound, Zone};

impl<B: Bound> Stepper<B> {
    /// The parts of `zone` in which `formula` holds. They may overlap.
    pub fn satisfying(
        &mut self,
        network: &Network,
        (state, zone): (&[i32], &Zone<B>),
        formula: &Formula,
    ) -> Result<Vec<Zone<B>>, Invalid> {
        let whole = |holds: bool| holds.then(|| zone.clone()).into_iter().collect();
        Ok(match formula {
            Formula::Data(expr) => {
                self.load(state);
                whole(self.rules.evaluator(network, &mut self.state).holds(expr)?)
            }
            Formula::Clock(constraint) => {
                self.load(state);
                let (constraint, mut part) =
                    (self.rules.constraint(network, constraint, &mut self.state)?, zone.clone());
                part.constrain(constraint).then_some(part).into_iter().collect()
            }
            Formula::Deadlock(true) => Zone::without(vec![zone.clone()], &self.live_parts(network, state, zone)?),
            Formula::Deadlock(false) => {
                self.live_parts(network, state, zone)?.iter().filter_map(|live| live.intersection(zone)).collect()
            }
            Formula::All(parts) => {
                let mut pieces: Option<Vec<Zone<B>>> = None;
                for part in parts {
                    let mut kept = Vec::new();
                    for piece in pieces.as_deref().unwrap_or(std::slice::from_ref(zone)) {
                        self.satisfying(network, (state, piece), part)?
                            .into_iter()
                            .for_each(|piece| piece.join(&mut kept));
                    }
                    pieces = Some(kept);
                }
                pieces.unwrap_or_else(|| whole(true))
            }
            Formula::Any(parts) => {
                let mut pieces = Vec::new();
                for part in parts {
                    self.satisfying(network, (state, zone), part)?
                        .into_iter()
                        .for_each(|piece| piece.join(&mut pieces));
                    // As in C, what comes after a true alternative is not evaluated.
                    if pieces.first() == Some(zone) {
                        break;
                    }
                }
                pieces
            }
        })
    }

    /// The value of an integer term.
    pub fn integer(&mut self, network: &Network, state: &[i32], term: &Term) -> Result<Option<i32>, Invalid> {
        self.load(state);
        let Term::Integer(expr) = term else { return Ok(None) };
        self.rules.evaluator(network, &mut self.state).value(expr).map(Some)
    }

    /// Zones that hold exactly those points of `zone` from which, now or after a delay, a transition can be taken.
    fn live_parts(&mut self, network: &Network, state: &[i32], zone: &Zone<B>) -> Result<Vec<Zone<B>>, Invalid> {
        let (mut later, mut live) = (zone.clone(), Vec::new());
        if !self.delay(network, state, &mut later)? {
            return Ok(live);
        }
        let may_wait = self.lets_time_pass();
        let visit = |step: Step<B>| {
            let mut enabled = later.clone();
            if enabled.constrain_all(&step.enabling()) {
                if may_wait {
                    enabled.rewind();
                }
                enabled.join(&mut live);
            }
        };
        self.successors(network, (state, &later), &Everything { delays: false }, visit)?;
        Ok(live)
    }
}
