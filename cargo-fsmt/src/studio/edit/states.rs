//! Adds, nests, changes and deletes states.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use fsmt_core::model::{Kind, Model, StateId};
use fsmt_core::text::quoted;
use serde::Deserialize;

use super::file::remove_member;
use super::mapping::Mapping;
use super::transitions;
use crate::studio::fields::{self, Fields};
use crate::studio::splice::{Node, Toml};

/// A role that a state can have. Each variant is named after its key in the model's file.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Initial,
    TestStarts,
    TestEnds,
    Finals,
}

pub const LISTS: [&str; 3] = ["test_starts", "test_ends", "finals"];

/// The state's name in an item of one of the [`LISTS`]. The item is a name, or a table with
/// `state`.
pub fn listed(entry: &Node) -> &Node {
    entry.get("state").unwrap_or(entry)
}

pub fn find(model: &Model, name: &str) -> Result<StateId> {
    model
        .states
        .position(|state| state.name == name)
        .with_context(|| format!("there is no state `{name}`"))
}

pub fn check_new(model: Option<&Model>, name: &str) -> Result<()> {
    ensure!(name != "*", "`*` stands for every state; choose another name");
    ensure!(
        model.is_none_or(|model| find(model, name).is_err()),
        "there is a state `{name}` already"
    );
    Ok(())
}

pub fn add(toml: &mut Toml, model: Option<&Model>, name: &str) -> Result<()> {
    check_new(model, name)?;
    if model.is_none() {
        toml.set(&["initial"], &quoted(name))?;
    }
    if toml.at(&["transitions"]).is_none() {
        toml.set(&["transitions"], "[]")?;
    }
    toml.set(&["states", name, "unused"], "true")
}

pub fn change(toml: &mut Toml, model: &Model, name: &str, fields: &Fields) -> Result<()> {
    let state = &model.states[find(model, name)?];
    let mut fields = fields.clone();
    // A parallel state enters all its children, so it has no `initial`. Any other parent needs one.
    if let (Some(parallel), Some(first)) = (fields.get("parallel"), state.children.first()) {
        let initial = if parallel.is_empty() { &model.states[*first].name } else { "" };
        fields.entry("initial".to_owned()).or_insert_with(|| initial.to_owned());
    }
    fields::write(toml, &["states", name], &fields)?;
    drop_if_empty(toml, name)
}

pub fn nest(toml: &mut Toml, model: &Model, name: &str, parent: Option<&str>) -> Result<()> {
    let state = find(model, name)?;
    let outer = parent.map(|parent| find(model, parent)).transpose()?;
    if model.states[state].parent == outer {
        return Ok(());
    }
    leave_parent(toml, model, state)?;
    let Some(outer) = outer.map(|outer| &model.states[outer]) else {
        return unset(toml, name, "parent");
    };
    toml.set(&["states", name, "parent"], &quoted(&outer.name))?;
    if !outer.is_parent() && outer.kind == Kind::Plain {
        toml.set(&["states", &outer.name, "initial"], &quoted(name))?;
    }
    Ok(())
}

/// Prepares to take a state out of its parent. The parent gets another initial child if it needs
/// one, or becomes a plain state if no child remains.
fn leave_parent(toml: &mut Toml, model: &Model, state: StateId) -> Result<()> {
    let Some(parent) = model.states[state].parent.map(|parent| &model.states[parent]) else {
        return Ok(());
    };
    match parent
        .children
        .iter()
        .find(|child| **child != state && !model.states[**child].is_history())
    {
        None => ["initial", "parallel"].iter().try_for_each(|key| unset(toml, &parent.name, key)),
        Some(replacement) if parent.initial == Some(state) => toml
            .set(&["states", &parent.name, "initial"], &quoted(&model.states[*replacement].name)),
        Some(_) => Ok(()),
    }
}

pub fn set_role(toml: &mut Toml, name: &str, role: Role, is_on: bool) -> Result<()> {
    let key = match role {
        Role::Initial => {
            ensure!(is_on, "a model needs an initial state; make another state that");
            return toml.set(&["initial"], &quoted(name));
        }
        Role::TestStarts => "test_starts",
        Role::TestEnds => "test_ends",
        Role::Finals => "finals",
    };
    let position = |toml: &Toml| toml.root.all(key).iter().position(|entry| listed(entry).is(name));
    if is_on {
        return if position(toml).is_some() { Ok(()) } else { toml.push(&[key], &quoted(name)) };
    }
    while let Some(at) = position(toml) {
        remove_member(toml, key, &at.to_string())?;
    }
    Ok(())
}

/// Deletes a state, its descendants, and the transitions of them all.
pub fn delete(toml: &mut Toml, model: &Model, name: &str) -> Result<Mapping> {
    let state = find(model, name)?;
    let (gone, kept): (Vec<StateId>, Vec<StateId>) =
        model.states.indices().partition(|other| model.holds(state, *other));
    let deleted: Vec<String> = gone.iter().map(|one| model.states[*one].name.clone()).collect();
    leave_parent(toml, model, state)?;
    for name in &deleted {
        remove_member(toml, "states", name)?;
        [Role::TestStarts, Role::TestEnds, Role::Finals]
            .into_iter()
            .try_for_each(|role| set_role(toml, name, role, false))?;
    }
    if gone.contains(&model.initial()) {
        match kept
            .iter()
            .map(|one| &model.states[*one])
            .min_by_key(|one| (one.is_pseudo(), one.parent.is_some()))
        {
            Some(replacement) => toml.set(&["initial"], &quoted(&replacement.name))?,
            None => toml.remove(&["initial"])?,
        }
    }
    Ok(Mapping { removed: transitions::delete_around(toml, &deleted)?, deleted, renamed: None })
}

/// The states that need no `unused = true`: those that a transition names, children and parents.
pub fn named(toml: &Toml) -> HashSet<String> {
    let ends = toml
        .root
        .all("transitions")
        .iter()
        .flat_map(|one| [one.one_or_more("from"), one.one_or_more("to")])
        .flatten();
    let nested = toml
        .root
        .all("states")
        .iter()
        .filter_map(|state| Some([Some(state.key.clone()), state.get("parent")?.text.clone()]));
    ends.map(|end| end.text.clone()).chain(nested.flatten()).flatten().collect()
}

/// Adds `unused = true` to each state that has lost its last transition, so that the state stays in
/// the model. Removes the key from each state that has gained its first transition.
pub fn keep_declared(
    toml: &mut Toml,
    model: &Model,
    before: &HashSet<String>,
    mapping: &Mapping,
) -> Result<()> {
    let now = named(toml);
    for old in
        model.states.iter().map(|state| &state.name).filter(|name| !mapping.deleted.contains(name))
    {
        let name = mapping.name(old);
        match (before.contains(old), now.contains(name)) {
            (true, false) => toml.set(&["states", name, "unused"], "true")?,
            (false, true) => unset(toml, name, "unused")?,
            _ => {}
        }
    }
    // Removing the last `[[transitions]]` section also removes the key, which a model must have.
    if toml.at(&["initial"]).is_some() && toml.at(&["transitions"]).is_none() {
        toml.set(&["transitions"], "[]")?;
    }
    Ok(())
}

fn unset(toml: &mut Toml, name: &str, key: &str) -> Result<()> {
    toml.remove(&["states", name, key])?;
    drop_if_empty(toml, name)
}

fn drop_if_empty(toml: &mut Toml, name: &str) -> Result<()> {
    let is_empty = toml.at(&["states", name]).is_some_and(|state| state.children.is_empty());
    if is_empty { remove_member(toml, "states", name) } else { Ok(()) }
}
