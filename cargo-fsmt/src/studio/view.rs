//! The model as the page shows it: a `View` of `session.js`.

use fsmt_core::diagnostic::Style;
use fsmt_core::model::{Model, StateId};
use serde_json::{Value, json};

use super::document::Snapshot;
use super::edit::entries;
use super::fields::{self, Fields};
use super::splice::{Node, Shape, Toml};
use crate::draw::captions;
use crate::report::page;

/// The most messages that are listed.
pub const MOST_PROBLEMS: usize = 200;

pub fn of(snapshot: &Snapshot) -> Value {
    let model = snapshot.model.as_ref().ok().and_then(Option::as_ref);
    let found = snapshot.model.as_ref().err().into_iter().flat_map(|found| &found.0);
    let errors: Vec<String> = found
        .filter(|one| one.is_error)
        .take(MOST_PROBLEMS)
        .map(|one| one.render(Style::Plain))
        .collect();
    let places = snapshot.drawn_places();
    json!({
        "revision": snapshot.revision,
        "file": snapshot.path.file_name().map(|name| name.to_string_lossy()),
        "errors": errors,
        "isEditable": snapshot.toml.is_some() && snapshot.model.is_ok(),
        "hasPlaces": !places.0.is_empty(),
        "canUndo": snapshot.can_undo,
        "canRedo": snapshot.can_redo,
        "picture": model.map(|model| json!({ "html": page::diagram(model, &places), "machine": page::machine(model) })),
        "parts": model.map(|model| parts(model, snapshot.toml.as_ref())),
    })
}

/// The values that fill the page's forms. A model that is not in TOML has no fields.
fn parts(model: &Model, toml: Option<&Toml>) -> Value {
    let fields = |node: Option<&Node>| {
        toml.zip(node).map(|(toml, node)| fields::read(toml, node)).unwrap_or_default()
    };
    let all = |key: &str| toml.map_or(&[][..], |toml| toml.root.all(key));
    let state = |id: StateId| {
        let name = &model.states[id].name;
        json!({
            "fields": fields(all("states").iter().find(|node| node.key == *name)),
            "roles": {
                "initial": model.initial() == id,
                "test_starts": model.starts.iter().skip(1).any(|start| start.state == id),
                "test_ends": model.test_ends.iter().any(|end| end.state == id),
                "finals": model.finals.contains(&id),
            },
        })
    };
    let transition = |(caption, entry)| json!({ "caption": caption, "entry": entry, "fields": fields(all("transitions").get(entry)) });
    let variable = |node: &Node| {
        let bare = toml
            .filter(|_| node.shape == Shape::Scalar)
            .map(|toml| Fields::from([("initial".to_owned(), toml.source(node))]));
        json!({ "name": node.key, "fields": bare.unwrap_or_else(|| fields(Some(node))) })
    };
    json!({
        "states": model.states.indices().map(state).collect::<Value>(),
        "transitions": captions(model).into_iter().zip(entries(model)).map(transition).collect::<Value>(),
        "variables": all("variables").iter().map(variable).collect::<Value>(),
        "paths": model.paths.iter().map(|path| json!(path.name.text)).collect::<Value>(),
    })
}
