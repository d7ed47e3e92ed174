//! YAML, with positions.

use serde::de::DeserializeOwned;
pub use serde_saphyr::Spanned as Marked;

use super::{InputError, Mistake, Region, Source, Spanned};

impl Source {
    pub fn yaml<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        serde_saphyr::from_str(self.text()).map_err(|error| {
            let region = error
                .location()
                .map_or_else(Region::default, |at| self.region_at(at.line() as usize, at.column() as usize));
            let message = error.without_snippet().to_string();
            let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
            self.locate(Mistake::new(region, cause.replace("missing field", "missing key")))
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
