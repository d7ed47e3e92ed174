//! YAML, with positions.

use serde::de::DeserializeOwned;
use serde_saphyr::Error;
pub use serde_saphyr::Spanned as Marked;
use serde_saphyr::budget::BudgetBreach;

use super::{InputError, Mistake, Region, Source, Spanned};

impl Source {
    pub fn yaml<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        serde_saphyr::from_str(self.text()).map_err(|error| {
            let region = error
                .location()
                .map_or_else(Region::default, |at| self.region_at(at.line() as usize, at.column() as usize));
            self.locate(Mistake::new(region, cause_of(error.original_error())))
        })
    }

    pub fn region_of<T>(&self, marked: &Marked<T>) -> Region {
        let at = marked.referenced;
        let start = at
            .span()
            .byte_offset()
            .map_or_else(|| self.region_at(at.line() as usize, at.column() as usize).start, |offset| offset as u32);
        Region { start, end: start + 1 }
    }

    pub fn spanned<T>(&self, marked: Marked<T>) -> Spanned<T> {
        let region = self.region_of(&marked);
        Spanned::new(region.start as usize..region.end as usize, marked.value)
    }
}

/// The limits are the parser's own.
fn cause_of(error: &Error) -> String {
    const TOO_DEEP: &str = "this is nested deeper than the limit of 64";
    let message = error.to_string();
    match error {
        Error::Budget { breach: BudgetBreach::Depth { .. }, .. } => TOO_DEEP.to_owned(),
        _ if message.starts_with("recursion limit") => TOO_DEEP.to_owned(),
        Error::Budget { breach: BudgetBreach::Nodes { .. }, .. } => {
            "there are more than the limit of 250000 values, with aliases written out".to_owned()
        }
        Error::Budget { breach: BudgetBreach::ScalarBytes { .. }, .. } => {
            "there is more than the limit of 64 MiB of text, with aliases written out".to_owned()
        }
        Error::Budget { breach, .. } => format!("this is past a limit on YAML's aliases and size: {breach:?}"),
        _ => {
            let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
            cause.replace("missing field", "missing key")
        }
    }
}
