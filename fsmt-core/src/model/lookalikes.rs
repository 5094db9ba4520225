//! Warns of names that are probably two spellings of one name, such as `Idle` and `idle`.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::Model;
use crate::diagnostic::Diagnostics;
use crate::source::Place;

pub(super) fn check(model: &Model, found: &mut Diagnostics) {
    let transitions = || model.transitions.iter();
    compare("states", model.states.iter().map(|state| (&*state.name, &state.place)), found);
    compare("events", transitions().map(|t| (&*t.event, &t.place)), found);
    let tags = transitions().flat_map(|t| t.details.tags.iter().map(|tag| (&**tag, &t.place)));
    compare("tags", tags, found);
}

/// Warns of `names` that differ only in case, spacing or Unicode form. `what` is their plural noun.
pub fn compare<'m>(
    what: &str,
    names: impl Iterator<Item = (&'m str, &'m Place)>,
    found: &mut Diagnostics,
) {
    let mut seen = HashSet::new();
    let mut first_spellings = HashMap::new();
    for (name, place) in names.filter(|(name, _)| seen.insert(*name)) {
        let (other, first) = *first_spellings.entry(folded(name)).or_insert((name, place));
        if other != name {
            found.warn(
                place,
                format!(
                    "the {what} `{other}` and `{name}` differ only in case, spacing or Unicode form"
                ),
                format!("they count as two; if one is meant, spell it as on line {}", first.line()),
            );
        }
    }
}

fn folded(name: &str) -> String {
    let mut text = if name.is_ascii() { name.to_owned() } else { name.nfkc().collect() };
    text.retain(|c| !c.is_whitespace() && !matches!(c, '\u{200b}' | '\u{feff}'));
    text.to_lowercase()
}
