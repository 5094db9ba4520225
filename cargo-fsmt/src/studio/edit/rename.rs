//! Renames a state or a variable wherever the model names it. References to transitions, such as
//! `closed.open`, are left to the `references` module.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use fsmt_core::model::Model;
use fsmt_core::model::expr::tokens;

use super::states::{self, LISTS, listed};
use crate::studio::splice::{Node, Patch, Toml};

/// The strings at these keys of every transition and every state.
fn strings<'t>(toml: &'t Toml, of_transitions: &[&str], of_states: &[&str]) -> Vec<&'t Node> {
    let mut found = Vec::new();
    for (outer, keys) in
        [("transitions", of_transitions), ("details", of_transitions), ("states", of_states)]
    {
        for table in toml.root.all(outer) {
            found.extend(keys.iter().flat_map(|key| table.one_or_more(key)));
        }
    }
    found
}

pub fn state(toml: &mut Toml, model: &Model, old: &str, new: &str) -> Result<()> {
    states::find(model, old)?;
    states::check_new(Some(model), new)?;
    let root = &toml.root;
    let mut names = strings(toml, &["from", "to", "except"], &["parent", "initial"]);
    names.extend(root.get("initial"));
    names.extend(LISTS.iter().flat_map(|key| root.all(key)).map(listed));
    names.extend(root.all("paths").iter().filter_map(|path| path.get("start")));
    let mut patches: Vec<Patch> = names
        .into_iter()
        .filter(|node| node.is(old))
        .map(|node| toml.replace_string(node, new))
        .collect();

    let was_done = format!("done.state.{old}");
    let is_done = format!("done.state.{new}");
    let events = strings(toml, &["event", "raise"], &["entry_raise", "exit_raise"]);
    patches.extend(
        events
            .into_iter()
            .filter(|node| node.is(&was_done))
            .map(|node| toml.replace_string(node, &is_done)),
    );
    patches
        .extend(toml.at(&["states", old]).into_iter().flat_map(|node| toml.replace_key(node, new)));
    let written = if new.contains(')') { format!("\"{new}\"") } else { new.to_owned() };
    patches.extend(in_expressions(toml, &written, |code, name| {
        name.is_state && code[name.range.clone()].trim_matches('"') == old
    }));
    toml.patch(patches)
}

pub fn variable(toml: &mut Toml, old: &str, new: &str) -> Result<()> {
    ensure!(toml.at(&["variables", new]).is_none(), "there is a variable `{new}` already");
    let declared =
        toml.at(&["variables", old]).with_context(|| format!("there is no variable `{old}`"))?;
    let given = LISTS
        .iter()
        .flat_map(|key| toml.root.all(key))
        .filter_map(|entry| entry.get("values")?.get(old));
    let mut patches: Vec<Patch> =
        given.chain([declared]).flat_map(|node| toml.replace_key(node, new)).collect();
    patches.extend(in_expressions(toml, new, |code, name| {
        !name.is_state && code[name.range.clone()] == *old
    }));
    toml.patch(patches)
}

/// A token of an expression, or the whole state name inside an `in(..)`.
struct Name {
    range: Range<usize>,
    is_state: bool,
}

fn names(code: &str) -> Vec<Name> {
    let mut tokens = tokens(code).into_iter().peekable();
    let mut names = Vec::new();
    while let Some(range) = tokens.next() {
        if code[range.clone()] == *"in"
            && tokens.next_if(|next| code[next.clone()] == *"(").is_some()
        {
            let inside = tokens.by_ref().take_while(|next| code[next.clone()] != *")");
            names.extend(
                inside
                    .reduce(|first, last| first.start..last.end)
                    .map(|range| Name { range, is_state: true }),
            );
        } else {
            names.push(Name { range, is_state: false });
        }
    }
    names
}

fn in_expressions(toml: &Toml, new: &str, is_meant: impl Fn(&str, &Name) -> bool) -> Vec<Patch> {
    let rewrite = |node: &Node| {
        let old = node.text.as_deref()?;
        let mut code = old.to_owned();
        for name in names(old).into_iter().rev().filter(|name| is_meant(old, name)) {
            code.replace_range(name.range, new);
        }
        (code != old).then(|| toml.replace_string(node, &code))
    };
    strings(toml, &["guard", "set", "returns"], &["entry", "exit"])
        .into_iter()
        .filter_map(rewrite)
        .collect()
}
