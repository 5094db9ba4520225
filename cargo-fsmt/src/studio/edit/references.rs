//! Keeps markers and written paths pointing at the same transitions after an edit.
//!
//! Almost any edit can change what a reference such as `closed.open` or `#3` means. So each
//! reference is resolved in the old model and mapped to the new model, and it is rewritten only if
//! its text no longer names the same transitions. Deleting transition 1 turns `#3` into `#2`, and
//! leaves `closed.open` as it is.

use anyhow::{Context, Result, bail};
use fsmt_core::graph::{ArcId, Follower, lower};
use fsmt_core::model::references::{Form, References};
use fsmt_core::model::{Model, TransitionId};
use fsmt_core::text::quoted;

use super::file;
use super::mapping::{Mapping, Successors};
use crate::model_toml::list;
use crate::studio::splice::{Patch, Toml, table};

/// The plainest reference to exactly these transitions, if there is one.
fn spell(
    model: &Model,
    references: &References,
    wanted: &[TransitionId],
    prefers: Form,
) -> Option<String> {
    let first = *wanted.first()?;
    let last = *wanted.last()?;
    let transition = &model.transitions[first];
    let mut forms = vec![
        (Form::StateAndEvent, model.reference(first)),
        (Form::Position, format!("#{first}")),
        (Form::Position, format!("#{first}..#{last}")),
        (Form::Event, transition.event.clone()),
    ];
    forms.splice(..0, transition.details.id.as_ref().map(|id| (Form::Id, id.text.clone())));
    forms.sort_by_key(|(form, _)| *form != prefers);
    let fits = |(form, text): &(Form, String)| {
        let is_usable =
            !text.is_empty() && (wanted.len() == 1 || matches!(form, Form::Id | Form::Position));
        is_usable && references.readings(text).next().is_some_and(|(_, named)| named == wanted)
    };
    forms.into_iter().find(fits).map(|(_, text)| text)
}

pub fn add_marker(toml: &mut Toml, model: &Model, name: &str, transitions: &[usize]) -> Result<()> {
    let references = References::new(model);
    let spelled = |at: &usize| {
        let known = model
            .transitions
            .get(*at)
            .and_then(|_| spell(model, &references, &[TransitionId::new(*at)], Form::Id));
        known.context("there is no such transition")
    };
    let member = match &transitions.iter().map(spelled).collect::<Result<Vec<_>>>()?[..] {
        [only] => ("single", quoted(only)),
        [first, second] => ("pair", list([first.as_str(), second])),
        _ => bail!("a marker takes one transition or two"),
    };
    toml.push(&["defects"], &table([("name", quoted(name)), member]))
}

/// Updates the references in `toml`, which has just been edited. `old` is the model before the
/// edit.
pub fn update(toml: &mut Toml, old: &Model, mapping: &Mapping) -> Result<()> {
    const REFERRING: [&str; 3] = ["defects", "details", "paths"];
    if REFERRING.iter().all(|key| toml.root.all(key).is_empty()) || file::is_blank(toml) {
        return Ok(());
    }
    let mut bare = toml.clone();
    REFERRING.iter().try_for_each(|key| bare.remove(&[key]))?;
    let new = file::read(&bare)?;
    let successors = mapping.successors(old, &new);
    let mut patches = in_markers(toml, old, &new, &successors)?;
    patches.extend(in_paths(toml, old, &new, &successors, mapping).unwrap_or_default());
    toml.patch(patches)
}

fn in_markers(
    toml: &Toml,
    old: &Model,
    new: &Model,
    successors: &Successors,
) -> Result<Vec<Patch>> {
    let before = References::new(old);
    let after = References::new(new);
    let mut patches = Vec::new();
    for owner in toml.root.all("defects").iter().chain(toml.root.all("details")) {
        for node in ["single", "pair", "transition"].iter().flat_map(|key| owner.one_or_more(key)) {
            let text = node.text.as_deref().unwrap_or_default();
            let Some((form, meant)) = before.readings(text).next() else { continue };
            let wanted: Vec<TransitionId> = meant.iter().filter_map(|id| successors[*id]).collect();
            if after
                .readings(text)
                .next()
                .is_some_and(|(now, named)| named == wanted || (now, form) == (Form::Id, Form::Id))
            {
                continue;
            }
            let spelled = spell(new, &after, &wanted, form).with_context(|| {
                match owner.get("name").and_then(|name| name.text.as_ref()) {
                    Some(name) => format!(
                        "the marker `{name}` needs the transition `{text}`; delete the marker first"
                    ),
                    None => {
                        format!("`[[details]]` names the transition `{text}`; remove that first")
                    }
                }
            })?;
            patches.push(toml.replace_string(node, &spelled));
        }
    }
    Ok(patches)
}

/// The patches for the written paths. From the first step that the edit has made impossible, a path
/// is left unchanged, and the page shows it as an error.
fn in_paths(
    toml: &Toml,
    old: &Model,
    new: &Model,
    successors: &Successors,
    mapping: &Mapping,
) -> Option<Vec<Patch>> {
    old.paths.first()?;
    let old_graph = lower(old).ok()?;
    let graph = lower(new).ok()?;
    let before = Follower::new(old, &old_graph);
    let after = Follower::new(new, &graph);
    let mut patches = Vec::new();
    for (written, table) in old.paths.iter().zip(toml.root.all("paths")) {
        let Ok(path) = before.follow(written) else { continue };
        let name = mapping.name(old.start_name(path.start));
        let Some(start) = new.starts.indices().find(|start| new.start_name(*start) == name) else {
            continue;
        };
        let mut here = graph.starts[start];
        for (arc, node) in path.arcs.iter().zip(table.all("events")) {
            let was = old_graph.action(*arc);
            let chain: Vec<Option<TransitionId>> =
                was.transitions.iter().map(|id| successors[*id]).collect();
            let is_same = |arc: &ArcId| {
                let now = graph.action(*arc);
                let has_same_args = now.args == was.args || now.args.len() != was.args.len();
                let is_same_refusal = || !chain.is_empty() || now.name(new) == was.name(old);
                now.transitions.iter().copied().map(Some).eq(chain.iter().copied())
                    && has_same_args
                    && is_same_refusal()
            };
            let Some(same) = graph.arcs_from(here).find(is_same) else { break };
            if after.fitting(here, node.text.as_deref()?) != [same] {
                patches.push(toml.replace_string(node, &after.spell(same)));
            }
            here = graph.arcs[same].to;
        }
    }
    Some(patches)
}
