//! Test purposes, and their file.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::interface::channels_named;
use crate::automata::{ChannelId, Draft, Formula, Network, Query, QueryText};
use crate::input::{InputError, Mistake, Region, Source, Spanned, SpannedExt};

/// Each open one is tried in every state of a search. Real files have a few dozen.
const MOST_PURPOSES: usize = 1_000;

/// A transition that a suite must take, or with `when` alone a state that it must reach.
pub struct Purpose {
    pub name: String,
    pub region: Region,
    pub when: Option<Formula>,
    /// With none, any transition will do.
    pub channels: Vec<ChannelId>,
    pub then: Option<Formula>,
}

impl Purpose {
    pub(super) fn is_about_a_state(&self) -> bool {
        self.channels.is_empty() && self.then.is_none()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PurposesFile {
    purposes: Spanned<Vec<Written>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    name: Spanned<String>,
    when: Option<Spanned<String>>,
    action: Option<Spanned<String>>,
    then: Option<Spanned<String>>,
}

impl PurposesFile {
    pub fn read(source: &Source) -> Result<Self, InputError> {
        let (file, mut names): (Self, _) = (source.toml("purposes", 1)?, BTreeSet::new());
        if file.count() == 0 {
            return Err(source.locate(file.purposes.mistake("there must be at least one purpose")));
        } else if let Some(extra) = file.purposes.get_ref().get(MOST_PURPOSES) {
            return Err(source.locate(extra.name.mistake(format!("a file may have at most {MOST_PURPOSES} purposes"))));
        }
        for Written { name, when, action, then } in file.purposes.get_ref() {
            if name.get_ref().is_empty() || !names.insert(name.get_ref()) {
                return Err(source.locate(name.mistake("each purpose needs a name of its own")));
            }
            if [when, action, then].iter().all(|part| part.is_none()) {
                return Err(source.locate(name.mistake("a purpose needs at least one of `when`, `action` and `then`")));
            }
        }
        Ok(file)
    }

    pub fn count(&self) -> usize {
        self.purposes.get_ref().len()
    }

    /// `network` is what the same model compiles to. A mistake points into this file.
    pub fn compile(&self, draft: &mut Draft, network: &Network) -> Result<Vec<Purpose>, Mistake> {
        let purposes = self.purposes.get_ref().iter().map(|Written { name, when, action, then }| {
            let channels = action.as_ref().map(|action| {
                channels_named(network, action.get_ref())
                    .map_err(|mistake| Mistake { region: action.span().into(), ..mistake })
            });
            Ok(Purpose {
                name: name.get_ref().clone(),
                region: name.span().into(),
                when: when.as_ref().map(|text| condition(draft, text)).transpose()?,
                channels: channels.transpose()?.unwrap_or_default(),
                then: then.as_ref().map(|text| condition(draft, text)).transpose()?,
            })
        });
        purposes.collect()
    }
}

/// In the language of queries, which can look inside processes.
fn condition(draft: &mut Draft, text: &Spanned<String>) -> Result<Formula, Mistake> {
    const LEAD: &str = "E<> ";
    // The text starts after its quote.
    let in_file =
        |offset: u32| (text.span().start + 1 + (offset as usize).saturating_sub(LEAD.len())).min(text.span().end);
    match draft.query(&QueryText::new(&format!("{LEAD}{}", text.get_ref()))) {
        Ok(Query::Reach { goal, .. }) => Ok(goal),
        Ok(_) => Err(text.mistake("expected a condition on one state")),
        Err(mistake) => {
            Err(Mistake { region: (in_file(mistake.region.start)..in_file(mistake.region.end)).into(), ..mistake })
        }
    }
}
