//! Faults that a reference device can be given, to see whether a test finds them.

use std::fmt;
use std::str::FromStr;

use crate::units::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutant {
    /// Answers a command to decelerate as one to accelerate.
    WrongOutput,
    /// Brakes when told to accelerate.
    WrongValue,
    /// Has no state for standing after an emergency stop: it releases the brake by itself.
    MissingState,
    /// Releases the emergency brake when unlocked while still moving.
    WrongTransition,
    /// Starts out driving.
    WrongInitial,
    /// Never applies the emergency brake.
    NoBrake,
    /// Applies the emergency brake under the limit.
    NeedlessBrake,
    /// Gives the service brake four fifths of its force.
    WeakBrake,
    /// Answers this long after its deadline.
    Late(Span),
    /// Runs past red signals and up to the train ahead.
    IgnoreAuthority,
    IgnoreRestrictions,
    IgnoreBalises,
    IgnoreMissedBalises,
    IgnoreIllegalBalises,
    AcceptMisplacedBalises,
    /// Hears no balise during an emergency stop.
    DeafWhileBraking,
}

const NAMED: &[(&str, Mutant)] = &[
    ("wrong-output", Mutant::WrongOutput),
    ("wrong-value", Mutant::WrongValue),
    ("missing-state", Mutant::MissingState),
    ("wrong-transition", Mutant::WrongTransition),
    ("wrong-initial", Mutant::WrongInitial),
    ("no-brake", Mutant::NoBrake),
    ("needless-brake", Mutant::NeedlessBrake),
    ("weak-brake", Mutant::WeakBrake),
    ("ignore-authority", Mutant::IgnoreAuthority),
    ("ignore-restrictions", Mutant::IgnoreRestrictions),
    ("ignore-balises", Mutant::IgnoreBalises),
    ("ignore-missed-balises", Mutant::IgnoreMissedBalises),
    ("ignore-illegal-balises", Mutant::IgnoreIllegalBalises),
    ("accept-misplaced-balises", Mutant::AcceptMisplacedBalises),
    ("deaf-while-braking", Mutant::DeafWhileBraking),
];

impl FromStr for Mutant {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(delay) = text.strip_prefix("late=") {
            return delay.parse().map(Self::Late);
        }
        NAMED.iter().find(|(name, _)| *name == text).map(|&(_, mutant)| mutant).ok_or_else(|| {
            let names: Vec<&str> = NAMED.iter().map(|&(name, _)| name).collect();
            format!("there is no mutant `{text}`; choose from: {}, late=DURATION", names.join(", "))
        })
    }
}

impl fmt::Display for Mutant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Late(delay) => write!(f, "late={delay}"),
            _ => NAMED.iter().filter(|(_, mutant)| mutant == self).try_for_each(|(name, _)| f.write_str(name)),
        }
    }
}
