//! Operations on the model's file as a whole, which every kind of edit uses.

use anyhow::Result;
use fsmt_core::model::Model;
use fsmt_core::read;

use crate::studio::splice::{Shape, Toml};

/// Whether the file has no machine yet, and no key that could be a misspelt part of one.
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

/// Removes a member of a top-level list or table, and that too once it is empty.
pub fn remove_member(toml: &mut Toml, outer: &str, key: &str) -> Result<()> {
    toml.remove(&[outer, key])?;
    // A list that still has lines may have comments in them.
    let is_empty = toml
        .root
        .get(outer)
        .is_some_and(|node| node.children.is_empty() && !toml.source(node).contains('#'));
    if is_empty { toml.remove(&[outer]) } else { Ok(()) }
}
