//! Writes the model as DOT or Mermaid. Whatever the notation cannot express goes in `fsmt:`
//! comments, so that fsmt reads the text back as the same machine.

use std::collections::HashMap;

use fsmt_core::model::{Depth, Details, Kind, Model, StateId, TransitionId};
use fsmt_core::text::{is_unprintable, quoted};

use super::label::{Part, label};
use super::style::{Highlight, Role, Roles, Style};
use crate::model_toml as toml;

/// Words that DOT or Mermaid does not accept as a state's id.
const RESERVED: [&str; 18] = [
    "node",
    "edge",
    "graph",
    "digraph",
    "subgraph",
    "strict",
    "state",
    "note",
    "direction",
    "class",
    "classdef",
    "style",
    "click",
    "hide",
    "scale",
    "title",
    "default",
    "as",
];

/// The state's name if that is a valid id, or else a generated id such as `_s3`. fsmt's readers
/// take the name of such a state from its label.
fn id(model: &Model, state: StateId) -> String {
    let name = &model.states[state].name;
    let lower = model.states[state].name.to_lowercase();
    let is_safe = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !RESERVED.contains(&lower.as_str())
        && !["acctitle", "accdescr", "statediagram", "cluster"]
            .iter()
            .any(|start| lower.starts_with(start));
    // If some state is really named `_s3`, the id is `_s03`, because a label may not equal an id.
    if is_safe {
        name.clone()
    } else {
        format!(
            "_s{}{state}",
            if model.states.iter().take(5000).any(|s| s.name == format!("_s{state}")) {
                "0"
            } else {
                ""
            }
        )
    }
}

/// The id that a transition's arrow points at: its target, or a fork bar if it has several targets.
/// No state's id begins with `_fork`.
fn head(model: &Model, id: TransitionId) -> String {
    let transition = &model.transitions[id];
    if transition.forks.is_empty() { self::id(model, transition.to) } else { format!("_fork{id}") }
}

/// Replaces with a numeric entity each character that a reader of the label would split at, trim or
/// take as markup. In code, operators such as `/` and `=` stay as they are.
fn entities(text: &str, part: Part, prefix: &str, special: &str) -> String {
    let chars: Vec<char> = text.chars().collect();
    let mut safe = String::new();
    for (at, c) in chars.iter().copied().enumerate() {
        let is_lone_space =
            c == ' ' && at > 0 && chars.get(at + 1).is_some_and(|next| !next.is_whitespace());
        let is_doubled = matches!(c, '+' | '-') && chars.get(at + 1) == Some(&c);
        let is_special = special.contains(c)
            || "\"\\<[]".contains(c)
            || (part == Part::Text && (matches!(c, '/' | '=') || is_doubled));
        if is_special || is_unprintable(c) || (c.is_whitespace() && !is_lone_space) {
            safe += &format!("{prefix}{};", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

fn for_dot(text: &str, part: Part) -> String {
    entities(text, part, "&#", if part == Part::Code { "" } else { "&" })
}

fn for_mermaid(text: &str, part: Part) -> String {
    // Mermaid finds a `direction` statement anywhere in a line.
    entities(text, part, "#", "#;:>{}%&`*$").replace("direction ", "direction#32;")
}

/// The label of a transition's arrow. Plain text on a choice's branch could be read back as a
/// guard, so its first character is written as an entity, which marks the label as text.
fn arrow_label(
    model: &Model,
    index: TransitionId,
    escape: fn(&str, Part) -> String,
    prefix: &str,
) -> String {
    let transition = &model.transitions[index];
    let mut text = label(transition, escape);
    if model.states[transition.from].is_choice()
        && transition.guard.is_none()
        && text.starts_with(char::is_alphanumeric)
    {
        let first = text.remove(0);
        text = format!("{prefix}{};{text}", u32::from(first));
    }
    text
}

/// The parts of the model that the arrows do not show, as TOML inside `fsmt:` comments.
fn settings(model: &Model, comment: &str) -> String {
    let mut sections = vec![toml::heading(model)];
    if model.transitions.iter().any(|transition| transition.details.output.is_some()) {
        sections.push("slashes = \"outputs\"\n".to_owned());
    }
    if model.transitions.iter().any(|transition| transition.event.contains([',', '|'])) {
        sections.push("inputs = \"text\"\n".to_owned());
    }
    sections.extend(toml::tables(model));
    let mut last_id = None;
    for (index, transition) in model.transitions.iter_enumerated() {
        let mut hidden = Details { guard: None, ..transition.details.clone() };
        hidden.set = hidden.set.filter(|_| {
            transition.details.output.as_ref().is_some_and(|output| !output.is_empty())
        });
        hidden.output = hidden.output.filter(|output| output.is_empty());
        // The transitions of a `from` list share an id, which is declared once for them all.
        let id = hidden.id.take().map(|id| id.text);
        if id.is_some() && id != last_id {
            let has_id = |t: &&fsmt_core::model::Transition| {
                t.details.id.as_ref().map(|id| &id.text) == id.as_ref()
            };
            let count = model.transitions[index..].iter().take_while(has_id).count();
            let range = if count == 1 {
                format!("#{index}")
            } else {
                format!("#{index}..#{}", index + count - 1)
            };
            sections.push(format!(
                "[[details]]\ntransition = \"{range}\"\nid = {}\n",
                quoted(id.as_deref().unwrap_or_default())
            ));
        }
        last_id = id;
        let keys = toml::details(&hidden).join("\n");
        sections.extend(
            (!keys.is_empty()).then(|| format!("[[details]]\ntransition = \"#{index}\"\n{keys}\n")),
        );
    }
    // `%%{` would open a Mermaid directive even inside a comment.
    sections
        .concat()
        .replace('%', "\\u0025")
        .lines()
        .map(|line| format!("    {comment} fsmt: {line}\n"))
        .collect()
}

/// The children of each state. The key `None` holds the top-level states.
type Children = HashMap<Option<StateId>, Vec<StateId>>;

fn children(model: &Model) -> Children {
    let mut children = Children::new();
    for (id, state) in model.states.iter_enumerated() {
        children.entry(state.parent).or_default().push(id);
    }
    // Regions react in the order in which they are written, so that order must be kept.
    if model.is_chart {
        children.values_mut().for_each(|list| list.sort_by_key(|id| model.states[*id].span.start));
    }
    children
}

fn steps(numbers: &[usize]) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}

pub fn dot(model: &Model, highlight: &Highlight) -> String {
    let mut text = format!("digraph \"{}\" {{\n", for_dot(&model.name, Part::Text));
    text += "    node [shape=box, style=\"rounded,filled\", fontname=Helvetica];\n    edge [fontname=Helvetica, fontsize=11];\n";
    dot_states(model, &children(model), &Role::of_states(model), None, &mut text);
    for (index, start) in model.starts.iter().enumerate() {
        text += &format!(
            "    __start{index} [shape=point, label=\"\"];\n    __start{index} -> {};\n",
            id(model, start.state)
        );
    }
    for (index, transition) in model.transitions.iter_enumerated() {
        let bold = highlight.get(&index).map_or_else(String::new, |numbers| {
            format!(", style=bold, penwidth=3, color=\"#0969da\", fontcolor=\"#0969da\", taillabel=\"{}\"", steps(numbers))
        });
        let from = id(model, transition.from);
        let to = head(model, index);
        if !transition.forks.is_empty() {
            text += &format!(
                "    {to} [shape=box, style=filled, fillcolor=black, label=\"\", height=0.06, class=fork];\n"
            );
            transition
                .targets()
                .for_each(|target| text += &format!("    {to} -> {};\n", id(model, target)));
        }
        text += &format!(
            "    {from} -> {to} [label=\"{}\"{bold}];\n",
            arrow_label(model, index, for_dot, "&#")
        );
    }
    text + &settings(model, "//") + "}\n"
}

fn dot_states(
    model: &Model,
    children: &Children,
    roles: &Roles,
    parent: Option<StateId>,
    text: &mut String,
) {
    for &index in children.get(&parent).into_iter().flatten() {
        let state = &model.states[index];
        let name = id(model, index);
        let role = roles[index];
        let indent = "    ".repeat(model.lineage(index).count());
        let Style { fill, outline, .. } = role.style();
        // A test end avoids `peripheries` and the double circle, which are read back as a final
        // state.
        let shape = match () {
            () if state.is_choice() => ", shape=diamond",
            () if state.is_history() => ", shape=circle",
            () if state.is_parent() => ", shape=tab",
            () if role.is_end() => ", shape=doubleoctagon",
            () => "",
        };
        let node = format!(
            "{name} [label=\"{}\", fillcolor=\"{fill}\", color=\"{outline}\"{shape}];\n",
            for_dot(&state.name, Part::Text)
        );
        if state.is_parent() {
            *text += &format!(
                "{indent}subgraph cluster_{name} {{\n{indent}    style=rounded;\n{indent}    {node}"
            );
            dot_states(model, children, roles, Some(index), text);
            *text += &format!("{indent}}}\n");
        } else {
            *text += &format!("{indent}{node}");
        }
    }
}

pub fn mermaid(model: &Model, highlight: &Highlight) -> String {
    let mut text = "stateDiagram-v2\n".to_owned();
    mermaid_states(model, &children(model), None, &mut text);
    // Mermaid cannot hold a history state directly inside a parallel state. Such a state is drawn
    // at the top level, and the `fsmt:` comments name its parent.
    for (index, state) in model.states.iter_enumerated().filter(|(_, state)| state.is_history()) {
        if model.is_in_parallel(index) {
            text += &format!(
                "    state \"{}\" as {}\n",
                for_mermaid(&state.name, Part::Text),
                id(model, index)
            );
        }
    }
    model
        .starts
        .iter()
        .for_each(|start| text += &format!("    [*] --> {}\n", id(model, start.state)));
    for (index, transition) in model.transitions.iter_enumerated() {
        let mut label = arrow_label(model, index, for_mermaid, "#");
        // Mermaid cannot style one arrow, so the label is what goes bold.
        if let Some(numbers) = highlight.get(&index) {
            label = format!("<b><sup>{}</sup> {label}</b>", steps(numbers));
        }
        let from = id(model, transition.from);
        let to = head(model, index);
        if !transition.forks.is_empty() {
            text += &format!("    state {to} <<fork>>\n");
            transition
                .targets()
                .for_each(|target| text += &format!("    {to} --> {}\n", id(model, target)));
        }
        text +=
            &format!("    {from} --> {to}{}{label}\n", if label.is_empty() { "" } else { ": " });
    }
    model.finals.iter().for_each(|state| text += &format!("    {} --> [*]\n", id(model, *state)));
    let roles = Role::of_states(model);
    for role in [Role::Start, Role::End, Role::Both] {
        let members: Vec<String> = roles
            .indices()
            .filter(|state| roles[*state] == role)
            .map(|state| id(model, state))
            .collect();
        let Style { class, fill, outline } = role.style();
        let width = if role.is_end() { 4 } else { 1 };
        if !members.is_empty() {
            text += &format!(
                "    classDef test_{class} fill:{fill},stroke:{outline},stroke-width:{width}px,color:#1f2328\n"
            );
            text += &format!("    class {} test_{class}\n", members.join(","));
        }
    }
    text + &settings(model, "%%")
}

fn mermaid_states(model: &Model, children: &Children, parent: Option<StateId>, text: &mut String) {
    let mut is_first_region = true;
    for &index in children.get(&parent).into_iter().flatten() {
        let state = &model.states[index];
        let name = id(model, index);
        let indent = "    ".repeat(model.lineage(index).count());
        let is_in_parallel = model.is_in_parallel(index);
        if is_in_parallel && state.is_history() {
            continue;
        } else if is_in_parallel && !std::mem::take(&mut is_first_region) {
            *text += &format!("{indent}--\n");
        }
        // Mermaid has no history states, so this is a plain state with the label `H` or `H*`.
        if let (Kind::History(depth), true) = (state.kind, name == state.name) {
            *text += &format!(
                "{indent}state \"{}\" as {name}\n",
                if depth == Depth::Deep { "H#42;" } else { "H" }
            );
        }
        if state.is_choice() {
            *text += &format!("{indent}state {name} <<choice>>\n");
        }
        if name != state.name {
            *text +=
                &format!("{indent}state \"{}\" as {name}\n", for_mermaid(&state.name, Part::Text));
        } else if state.is_leaf() {
            *text += &format!("{indent}{name}\n");
        }
        if state.is_parent() {
            *text += &format!("{indent}state {name} {{\n");
            mermaid_states(model, children, Some(index), text);
            text.extend(
                state.initial.map(|child| format!("{indent}    [*] --> {}\n", id(model, child))),
            );
            *text += &format!("{indent}}}\n");
        }
    }
}
