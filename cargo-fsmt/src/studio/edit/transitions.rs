//! Adds, changes and deletes transitions. An *entry* is one item of the file's `transitions` list.
//! It gives several transitions if its `from` is a list or `*`.

use anyhow::{Context, Result};
use fsmt_core::model::Model;
use fsmt_core::text::quoted;

use super::mapping::{Mapping, entries};
use crate::studio::fields::{self, Fields};
use crate::studio::splice::{Node, Toml, table};

fn entry_of(model: &Model, transition: usize) -> Result<usize> {
    entries(model).get(transition).copied().context("there is no such transition")
}

/// Adds a transition. `event` may be empty, because a choice's branch needs none.
pub fn add(toml: &mut Toml, from: &str, event: &str, to: &str) -> Result<()> {
    let members = [("from", from), ("event", event), ("to", to)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty());
    toml.push(&["transitions"], &table(members.map(|(key, text)| (key, quoted(text)))))
}

pub fn change(toml: &mut Toml, model: &Model, transition: usize, fields: &Fields) -> Result<()> {
    fields::write(toml, &["transitions", &entry_of(model, transition)?.to_string()], fields)
}

/// Deletes one transition. If its entry gives several, the others stay.
pub fn delete(toml: &mut Toml, model: &Model, transition: usize) -> Result<Mapping> {
    let entry = entry_of(model, transition)?;
    let at = entry.to_string();
    let from = &model.states[model.transitions[transition].from].name;
    if entries(model).iter().filter(|other| **other == entry).count() == 1 {
        toml.remove(&["transitions", &at])?;
        return Ok(Mapping { removed: vec![entry], ..Mapping::default() });
    }
    match toml.root.all("transitions")[entry]
        .one_or_more("from")
        .iter()
        .position(|one| one.is(from))
    {
        Some(item) => toml.remove(&["transitions", &at, "from", &item.to_string()])?,
        None => toml.push(&["transitions", &at, "except"], &quoted(from))?,
    }
    Ok(Mapping::default())
}

/// Deletes the transitions from or to these states. Returns the positions of the removed entries.
pub fn delete_around(toml: &mut Toml, states: &[String]) -> Result<Vec<usize>> {
    let is_gone = |name: &Node| states.iter().any(|state| name.is(state));
    let mut removed = Vec::new();
    for entry in toml.root.all("transitions").to_vec().iter().rev() {
        if entry.one_or_more("to").iter().any(is_gone)
            || entry.one_or_more("from").iter().all(is_gone)
        {
            toml.remove(&["transitions", &entry.key])?;
            removed.push(entry.key.parse()?);
            continue;
        }
        for key in ["from", "except"] {
            let names = entry.one_or_more(key);
            if names.iter().all(is_gone) {
                toml.remove(&["transitions", &entry.key, key])?;
            }
            for name in names.iter().rev().filter(|name| is_gone(name)) {
                toml.remove(&["transitions", &entry.key, key, &name.key])?;
            }
        }
    }
    Ok(removed)
}
