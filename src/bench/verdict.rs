//! How a run came out.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Inconclusive,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
        })
    }
}

impl Verdict {
    pub fn exit_code(self, defect: Option<Defect>) -> u8 {
        match (self, defect) {
            (Self::Pass, _) => 0,
            (Self::Fail, _) => 1,
            (Self::Inconclusive, Some(Defect::BadModel)) => 2,
            (Self::Inconclusive, None) => 3,
            (Self::Inconclusive, Some(Defect::BrokenBench)) => 4,
        }
    }
}

/// What made a run inconclusive, where that is for the user to mend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Defect {
    /// The model has a mistake that showed only when it ran.
    BadModel,
    /// A link, the disk or the device's command did not work.
    BrokenBench,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub verdict: Verdict,
    pub reason: String,
    /// The ids of the requirements that a failure breaches.
    pub requirements: Vec<String>,
    pub defect: Option<Defect>,
}

impl Outcome {
    pub fn new(verdict: Verdict, reason: impl Into<String>) -> Self {
        Self { verdict, reason: reason.into(), requirements: Vec::new(), defect: None }
    }

    pub fn inconclusive(reason: impl Into<String>) -> Self {
        Self::new(Verdict::Inconclusive, reason)
    }

    pub fn defective(defect: Defect, reason: impl Into<String>) -> Self {
        Self { defect: Some(defect), ..Self::inconclusive(reason) }
    }
}
