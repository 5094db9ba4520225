//! Converts between the values in a model's tables and the plain text of the page's forms.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use fsmt_core::text::quoted;

use super::splice::{Node, Toml};
use crate::model_toml::list;

/// The text that the user typed for each key. An empty text removes the key.
pub type Fields = BTreeMap<String, String>;

pub fn read(toml: &Toml, table: &Node) -> Fields {
    let field =
        |node: &Node| (node.key.clone(), node.text.clone().unwrap_or_else(|| toml.source(node)));
    table.children.iter().map(field).collect()
}

/// The typed text, which must already be a valid TOML value.
pub fn value(key: &str, typed: &str) -> Result<String> {
    let value = typed.trim().parse::<toml_edit::Value>().ok();
    Ok(value
        .with_context(|| format!("`{key}` takes a TOML value, which `{typed}` is not"))?
        .to_string())
}

/// The TOML value for the text typed at `key`, with quotes or brackets added where the key needs
/// them.
pub fn source(key: &str, typed: &str) -> Result<String> {
    match key {
        "with" | "weight" | "min" | "max" | "always" | "internal" | "keep_active" | "choice"
        | "parallel" | "completes" => value(key, typed),
        "error" if typed == "true" => value(key, typed),
        "from" | "to" | "except" | "tags" | "raise" | "entry_raise" | "exit_raise" | "values"
            if typed.starts_with('[') =>
        {
            value(key, typed)
        }
        "except" | "tags" | "raise" | "entry_raise" | "exit_raise" | "values" => {
            Ok(list(typed.split(',').map(str::trim)))
        }
        _ => Ok(quoted(typed)),
    }
}

/// Sets or removes each key of the table at `path`.
pub fn write(toml: &mut Toml, path: &[&str], fields: &Fields) -> Result<()> {
    // Removals come last, since a table of dotted keys would vanish with its last one.
    let (removed, given): (Vec<_>, Vec<_>) = fields.iter().partition(|(_, typed)| typed.is_empty());
    for (key, typed) in given {
        toml.set(&[path, &[key.as_str()]].concat(), &source(key, typed)?)?;
    }
    removed.into_iter().try_for_each(|(key, _)| toml.remove(&[path, &[key.as_str()]].concat()))
}
