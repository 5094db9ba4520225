//! Finds the name that a package has given its dependency on fsmt.

use std::path::Path;

use toml::de::{DeTable, DeValue};

/// The crate name that code in the package at `root` knows fsmt by, if it depends on it.
pub fn runtime_name(root: &Path) -> Option<String> {
    let text = std::fs::read_to_string(root.join("Cargo.toml")).ok()?;
    let manifest = DeValue::Table(DeTable::parse(&text).ok()?.into_inner());
    let targets = manifest.get("target").and_then(|targets| targets.get_ref().as_table());
    let scopes = [&manifest]
        .into_iter()
        .chain(targets.into_iter().flat_map(|t| t.values().map(|v| v.get_ref())));
    // Cargo accepts the spelling with an underscore up to edition 2021.
    let kinds = ["dev-dependencies", "dev_dependencies", "dependencies"];
    let lists = scopes.flat_map(|scope| kinds.map(|kind| scope.get(kind)));
    let mut dependencies = lists.flatten().filter_map(|list| list.get_ref().as_table()).flatten();
    let (name, _) = dependencies.find(|(name, entry)| {
        let name = name.get_ref().as_ref();
        let entry = entry.get_ref();
        let inherited = entry.get("workspace").and_then(|_| inherited_package(root, name));
        inherited.as_deref().or(package(entry)).unwrap_or(name) == "fsmt"
    })?;
    Some(name.get_ref().replace('-', "_"))
}

fn package<'v>(entry: &'v DeValue<'_>) -> Option<&'v str> {
    entry.get("package")?.get_ref().as_str()
}

fn inherited_package(root: &Path, name: &str) -> Option<String> {
    root.ancestors().find_map(|folder| {
        let text = std::fs::read_to_string(folder.join("Cargo.toml")).ok()?;
        let manifest = DeTable::parse(&text).ok()?.into_inner();
        let entry =
            manifest.get("workspace")?.get_ref().get("dependencies")?.get_ref().get(name)?;
        Some(package(entry.get_ref()).unwrap_or(name).to_owned())
    })
}
