//! Adds, changes and deletes transitions. An *entry* is one as it is written, which a `from` list
//! or `*` makes into several.

use anyhow::{Context, Result};
use fsmt_core::model::Model;
use fsmt_core::text::quoted;

use super::shift::{Shift, entries};
use crate::studio::fields::{self, Fields};
use crate::studio::splice::{Node, Toml, table};

fn entry_of(model: &Model, transition: usize) -> Result<usize> {
    entries(model).get(transition).copied().context("there is no such transition")
}

/// A choice's branch needs no event.
pub fn add(toml: &mut Toml, from: &str, event: &str, to: &str) -> Result<()> {
    let members = [("from", from), ("event", event), ("to", to)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty());
    toml.push(&["transitions"], &table(members.map(|(key, text)| (key, quoted(text)))))
}

pub fn change(toml: &mut Toml, model: &Model, transition: usize, fields: &Fields) -> Result<()> {
    fields::write(toml, &["transitions", &entry_of(model, transition)?.to_string()], fields)
}

/// Of an entry that gives several, only this one goes.
pub fn delete(toml: &mut Toml, model: &Model, transition: usize) -> Result<Shift> {
    let entry = entry_of(model, transition)?;
    let at = entry.to_string();
    let from = &model.states[model.transitions[transition].from].name;
    if entries(model).iter().filter(|other| **other == entry).count() == 1 {
        toml.remove(&["transitions", &at])?;
        return Ok(Shift { removed: vec![entry], ..Shift::default() });
    }
    match toml.root.all("transitions")[entry]
        .one_or_more("from")
        .iter()
        .position(|one| one.is(from))
    {
        Some(item) => toml.remove(&["transitions", &at, "from", &item.to_string()])?,
        None => toml.push(&["transitions", &at, "except"], &quoted(from))?,
    }
    Ok(Shift::default())
}

/// Deletes all that leads from or to these states, and returns the entries that went.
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
