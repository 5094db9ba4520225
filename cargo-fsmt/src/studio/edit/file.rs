//! Operations on the model's file as a whole, which every kind of edit uses.

use anyhow::Result;
use fsmt_core::model::Model;
use fsmt_core::read;

use crate::studio::splice::{Shape, Toml};

/// True if the file has no machine yet. A file with an unknown key is not blank, because that key
/// may be a misspelt part of a machine.
pub fn is_blank(toml: &Toml) -> bool {
    toml.root.children.iter().all(|node| match node.key.as_str() {
        "initial" => false,
        "transitions" | "states" => node.shape != Shape::Scalar && node.children.is_empty(),
        other => read::toml::KEYS.contains(&other),
    })
}

pub fn read(toml: &Toml) -> Result<Model> {
    Ok(read::bytes("model.toml", toml.text.as_bytes())?)
}

/// Removes a member of a top-level list or table, and then the list or table itself if it is empty.
pub fn remove_member(toml: &mut Toml, outer: &str, key: &str) -> Result<()> {
    toml.remove(&[outer, key])?;
    // An empty list stays if it has a comment between its brackets.
    let is_empty = toml
        .root
        .get(outer)
        .is_some_and(|node| node.children.is_empty() && !toml.source(node).contains('#'));
    if is_empty { toml.remove(&[outer]) } else { Ok(()) }
}
