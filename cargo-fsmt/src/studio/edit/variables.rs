//! Adds and changes variables.

use anyhow::Result;
use fsmt_core::text::quoted;

use crate::studio::fields::{self, Fields};
use crate::studio::splice::{Shape, Toml, table};

/// Adds or replaces a variable. `fields` holds all its keys, which for a boolean is only `initial`.
pub fn set(toml: &mut Toml, name: &str, fields: &Fields) -> Result<()> {
    const KEYS: [&str; 4] = ["values", "initial", "min", "max"];
    let typed = |key: &str| fields.get(key).map_or("", |text| text.trim());
    let source = |key: &'static str| match key {
        "initial" if !typed("values").is_empty() => Ok((key, quoted(typed(key)))),
        "initial" => fields::value(key, typed(key)).map(|source| (key, source)),
        _ => fields::source(key, typed(key)).map(|source| (key, source)),
    };
    let (given, absent): (Vec<&str>, Vec<&str>) =
        KEYS.into_iter().partition(|key| !typed(key).is_empty());
    let members = given.into_iter().map(source).collect::<Result<Vec<_>>>()?;
    match (
        toml.at(&["variables", name]).is_some_and(|old| old.shape != Shape::Scalar),
        &members[..],
    ) {
        (false, [("initial", only)]) => toml.set(&["variables", name], only),
        (false, _) => toml.set(&["variables", name], &table(members)),
        (true, _) => {
            let old = fields::read(toml, toml.at(&["variables", name]).unwrap_or(&toml.root));
            for (key, source) in
                members.iter().filter(|(key, _)| old.get(*key).is_none_or(|old| old != typed(key)))
            {
                toml.set(&["variables", name, key], source)?;
            }
            absent.into_iter().try_for_each(|key| toml.remove(&["variables", name, key]))
        }
    }
}
