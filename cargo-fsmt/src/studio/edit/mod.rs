//! The edits that the page can ask for. An edit that would leave the model with an error is
//! refused.

mod file;
mod mapping;
mod references;
mod rename;
mod states;
mod transitions;
mod variables;

use anyhow::{Result, bail};
use fsmt_core::model::Model;
use fsmt_core::text::quoted;
use serde::Deserialize;

use super::fields::Fields;
use super::splice::{Toml, table};
use crate::draw::Places;
use crate::model_toml::list;
pub use file::is_blank;
use file::{read, remove_member};
use mapping::Mapping;
pub use mapping::entries;
use states::Role;

/// One change to the model. `transition` is a position among the model's transitions, and `at` is a
/// position among its markers or its written paths.
#[derive(Deserialize)]
#[serde(tag = "edit", rename_all = "snake_case")]
pub enum Edit {
    AddState {
        name: String,
    },
    RenameState {
        name: String,
        to: String,
    },
    NestState {
        name: String,
        parent: Option<String>,
    },
    ChangeState {
        name: String,
        fields: Fields,
    },
    SetRole {
        name: String,
        role: Role,
        is_on: bool,
    },
    DeleteState {
        name: String,
    },
    AddTransition {
        from: String,
        event: String,
        to: String,
    },
    ChangeTransition {
        transition: usize,
        fields: Fields,
    },
    DeleteTransition {
        transition: usize,
    },
    SetVariable {
        name: String,
        fields: Fields,
    },
    RenameVariable {
        name: String,
        to: String,
    },
    DeleteVariable {
        name: String,
    },
    /// One transition gives a SINGLE marker, and two a PAIR.
    AddMarker {
        name: String,
        transitions: Vec<usize>,
    },
    DeleteMarker {
        at: usize,
    },
    AddPath {
        name: String,
        start: String,
        events: Vec<String>,
    },
    DeletePath {
        at: usize,
    },
}

impl Edit {
    /// Keeps the places of the states in step with this edit.
    pub fn update(&self, Places(places): &mut Places) {
        match self {
            Self::RenameState { name, to } => {
                let place = places.remove(name);
                places.extend(place.map(|place| (to.clone(), place)));
            }
            // Without a place, the state is drawn near its new siblings.
            Self::NestState { name, parent: Some(_) } | Self::DeleteState { name } => {
                places.remove(name);
            }
            _ => {}
        }
    }
}

/// The file's text after all the edits. `model` is what `toml` reads as, or `None` if it is blank.
pub fn apply(mut toml: Toml, mut model: Option<Model>, edits: &[Edit]) -> Result<String> {
    for edit in edits {
        change(&mut toml, model.as_ref(), edit)?;
        model = (!is_blank(&toml)).then(|| read(&toml)).transpose()?;
    }
    Ok(toml.text)
}

fn change(toml: &mut Toml, model: Option<&Model>, edit: &Edit) -> Result<()> {
    let Some(model) = model else {
        let Edit::AddState { name } = edit else { bail!("add a state first") };
        return states::add(toml, None, name);
    };
    let named = states::named(toml);
    let mut mapping = Mapping::default();
    match edit {
        Edit::AddState { name } => return states::add(toml, Some(model), name),
        Edit::RenameState { name, to } => {
            rename::state(toml, model, name, to)?;
            mapping.renamed = Some((name.clone(), to.clone()));
        }
        Edit::NestState { name, parent } => states::nest(toml, model, name, parent.as_deref())?,
        Edit::ChangeState { name, fields } => states::change(toml, model, name, fields)?,
        Edit::SetRole { name, role, is_on } => return states::set_role(toml, name, *role, *is_on),
        Edit::DeleteState { name } => mapping = states::delete(toml, model, name)?,
        Edit::AddTransition { from, event, to } => transitions::add(toml, from, event, to)?,
        Edit::ChangeTransition { transition, fields } => {
            transitions::change(toml, model, *transition, fields)?
        }
        Edit::DeleteTransition { transition } => {
            mapping = transitions::delete(toml, model, *transition)?
        }
        Edit::SetVariable { name, fields } => return variables::set(toml, name, fields),
        Edit::RenameVariable { name, to } => return rename::variable(toml, name, to),
        Edit::DeleteVariable { name } => return remove_member(toml, "variables", name),
        Edit::AddMarker { name, transitions } => {
            return references::add_marker(toml, model, name, transitions);
        }
        Edit::DeleteMarker { at } => return remove_member(toml, "defects", &at.to_string()),
        Edit::AddPath { name, start, events } => {
            let members = [
                ("name", quoted(name)),
                ("start", quoted(start)),
                ("events", list(events.iter().map(String::as_str))),
            ];
            return toml.push(&["paths"], &table(members));
        }
        Edit::DeletePath { at } => return remove_member(toml, "paths", &at.to_string()),
    }
    states::keep_declared(toml, model, &named, &mapping)?;
    references::update(toml, model, &mapping)
}
