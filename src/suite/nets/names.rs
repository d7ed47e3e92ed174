//! Finds the places and transitions that a plan names. A name's page may be left out.

use crate::input::{Mistake, Spanned, SpannedExt};
use crate::petri::Net;

pub fn place(model: &Net, name: &Spanned<String>) -> Result<usize, Mistake> {
    let places = model.places.iter().enumerate();
    let known = places.flat_map(|(at, it)| [&it.name].into_iter().chain(&it.other_names).map(move |it| (at, &it[..])));
    match find(model, known.collect(), name, "place")?[..] {
        [one] => Ok(one),
        ref several => Err(name
            .mistake(format!("{} places have this name", several.len()))
            .hint(format!("give its page too, as in \"{}\"", model.places[several[0]].name))),
    }
}

/// All that have the name.
pub fn transitions(model: &Net, name: &Spanned<String>) -> Result<Vec<usize>, Mistake> {
    find(model, model.transitions.iter().map(|it| &it.name[..]).enumerate().collect(), name, "transition")
}

fn find(model: &Net, known: Vec<(usize, &str)>, name: &Spanned<String>, kind: &str) -> Result<Vec<usize>, Mistake> {
    let wanted = name.get_ref();
    let mut found: Vec<_> =
        known.iter().filter(|it| it.1 == wanted || model.without_page(it.1) == wanted).map(|it| it.0).collect();
    found.dedup();
    if found.is_empty() {
        let alike = known.iter().map(|it| if wanted.contains('\'') { it.1 } else { model.without_page(it.1) });
        return Err(name.mistake(format!("the net has no {kind} `{wanted}`")).suggest(wanted, alike));
    }
    Ok(found)
}
