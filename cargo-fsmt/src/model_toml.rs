//! Writes a model as tidy TOML that reads back to the same machine.

use std::collections::{HashMap, HashSet};

use fsmt_core::model::{Details, Model, State, StateId, Transition, TransitionId};
use fsmt_core::text::is_unprintable;

/// The widest that a column is padded to.
const WIDEST_COLUMN: usize = 36;

pub fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn key(text: &str) -> String {
    let is_bare =
        text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    if is_bare { text.to_owned() } else { string(text) }
}

fn list<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    format!("[{}]", items.into_iter().map(string).collect::<Vec<_>>().join(", "))
}

/// The optional keys of a transition, as `key = value`.
pub fn details(details: &Details) -> Vec<String> {
    let Details { id, output, description, expected, tags, guard, set, error, known, weight } =
        details;
    let words = [("guard", guard), ("set", set), ("id", id), ("known", known)]
        .map(|(key, word)| (key, word.as_ref().map(|word| &word.text)));
    let texts = [("output", output), ("description", description), ("expected", expected)]
        .map(|(key, text)| (key, text.as_ref()));
    let mut keys: Vec<String> = words
        .into_iter()
        .chain(texts)
        .filter_map(|(key, text)| Some(format!("{key} = {}", string(text?))))
        .collect();
    keys.extend(
        (!tags.is_empty()).then(|| format!("tags = {}", list(tags.iter().map(String::as_str)))),
    );
    keys.extend(error.as_ref().map(|error| match error.text.as_str() {
        "" => "error = true".to_owned(),
        text => format!("error = {}", string(text)),
    }));
    keys.extend(weight.map(|weight| format!("weight = {weight}")));
    keys
}

pub fn render(model: &Model) -> String {
    let mut sections = vec![heading(model), transitions(model)];
    sections.extend(tables(model));
    sections.join("\n")
}

/// The keys above the transitions.
pub fn heading(model: &Model) -> String {
    let name = |state: &StateId| model.states[*state].name.as_str();
    let mut text =
        format!("name = {}\ninitial = {}\n", string(&model.name), string(name(&model.initial())));
    let start = |start: &fsmt_core::model::Start| {
        let changed = model
            .variables
            .iter()
            .zip(&start.values)
            .filter(|(variable, value)| variable.initial != **value);
        let values: Vec<String> = changed
            .map(|(v, value)| format!("{} = {}", key(&v.name.text), v.show(*value)))
            .collect();
        let state = string(name(&start.state));
        if values.is_empty() {
            state
        } else {
            format!("{{ state = {state}, values = {{ {} }} }}", values.join(", "))
        }
    };
    if model.starts.len() > 1 {
        text += &format!(
            "test_starts = [{}]\n",
            model.starts.iter().skip(1).map(start).collect::<Vec<_>>().join(", ")
        );
    }
    for (key, states) in [("finals", &model.finals), ("test_ends", &model.test_ends)] {
        text.extend(
            (!states.is_empty()).then(|| format!("{key} = {}\n", list(states.iter().map(name)))),
        );
    }
    text + if model.refuses_unlisted { "unlisted = \"refused\"\n" } else { "" }
}

fn transitions(model: &Model) -> String {
    let name = |state: StateId| model.states[state].name.as_str();
    // The transitions of a `from` list share an id, so they must stay together.
    let is_same = |a: &Transition, b: &Transition| {
        a.details.id.as_ref().zip(b.details.id.as_ref()).is_some_and(|(a, b)| a.text == b.text)
    };
    let row = |group: &[Transition]| {
        let first = &group[0];
        let from = if group.len() == 1 {
            string(name(first.from))
        } else {
            list(group.iter().map(|t| name(t.from)))
        };
        let event = if first.event.is_empty() {
            String::new()
        } else {
            format!("event = {},", string(&first.event))
        };
        let mut rest = vec![format!("to = {}", string(name(first.to)))];
        rest.extend(details(&first.details));
        [format!("from = {from},"), event, rest.join(", ")]
    };
    let rows: Vec<[String; 3]> = model.transitions.raw.chunk_by(is_same).map(row).collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|width| *width <= WIDEST_COLUMN)
            .max()
            .unwrap_or(0)
    };
    let (first, second) = (width(0), width(1));
    let lines: String = rows
        .iter()
        .map(|[from, event, rest]| format!("  {{ {from:first$} {event:second$} {rest} }},\n"))
        .collect();
    format!("transitions = [\n{lines}]\n")
}

/// The tables below the transitions.
pub fn tables(model: &Model) -> Vec<String> {
    let mut tables = Vec::new();
    if !model.variables.is_empty() {
        let mut text = "[variables]\n".to_owned();
        for variable in &model.variables {
            let (name, initial) = (key(&variable.name.text), variable.show(variable.initial));
            text.extend(variable.remark.as_ref().map(|remark| format!("# {remark}\n")));
            text += &if variable.is_bool {
                format!("{name} = {initial}\n")
            } else {
                format!(
                    "{name} = {{ initial = {initial}, min = {}, max = {} }}\n",
                    variable.min, variable.max
                )
            };
        }
        tables.push(text);
    }
    let used: HashSet<StateId> = model.transitions.iter().flat_map(|t| [t.from, t.to]).collect();
    let states: String = model
        .states
        .iter_enumerated()
        .filter_map(|(id, s)| state(model, s, used.contains(&id)))
        .collect();
    tables.extend((!states.is_empty()).then(|| format!("[states]\n{states}")));

    let mut uses: HashMap<String, usize> = HashMap::new();
    for (index, transition) in
        model.transitions.iter_enumerated().filter(|_| !model.markers.is_empty())
    {
        let id = transition.details.id.as_ref().map(|id| id.text.clone());
        id.into_iter()
            .chain([model.reference(index)])
            .for_each(|spelling| *uses.entry(spelling).or_default() += 1);
    }
    let reference = |set: &[TransitionId]| match (
        &model.transitions[set[0]].details.id,
        model.reference(set[0]),
    ) {
        (Some(id), _) if uses[&id.text] == set.len() || set.len() > 1 => string(&id.text),
        (_, reference) if uses[&reference] == 1 && !reference.starts_with('#') => {
            string(&reference)
        }
        _ => format!("\"#{}\"", set[0]),
    };
    for marker in &model.markers {
        let mut text = format!("[[defects]]\nname = {}\n", string(&marker.name.text));
        text.extend(
            marker
                .description
                .as_ref()
                .map(|description| format!("description = {}\n", string(description))),
        );
        text.extend(marker.known.as_ref().map(|why| format!("known = {}\n", string(&why.text))));
        tables.push(match &marker.armed_by[..] {
            [] => format!("{text}single = {}\n", reference(&marker.fired_by)),
            first => {
                format!("{text}pair = [{}, {}]\n", reference(first), reference(&marker.fired_by))
            }
        });
    }
    for path in &model.paths {
        let start = path
            .start
            .as_ref()
            .map_or_else(String::new, |start| format!("start = {}\n", string(&start.text)));
        let events = list(path.events.iter().map(|event| event.text.as_str()));
        tables.push(format!(
            "[[paths]]\nname = {}\n{start}events = {events}\n",
            string(&path.name.text)
        ));
    }
    tables
}

fn state(model: &Model, state: &State, is_used: bool) -> Option<String> {
    let other = |key: &str, other: Option<StateId>| {
        Some(format!("{key} = {}", string(&model.states[other?].name)))
    };
    let keys = [
        other("parent", state.parent),
        other("initial", state.initial),
        state.is_choice.then(|| "choice = true".to_owned()),
        state.description.as_ref().map(|text| format!("description = {}", string(text))),
        (!is_used && state.parent.is_none() && !state.is_parent)
            .then(|| "unused = true".to_owned()),
    ];
    let keys: Vec<String> = keys.into_iter().flatten().collect();
    match &keys[..] {
        [] if is_used => None,
        [] => Some(format!("{} = {{}}\n", key(&state.name))),
        _ => Some(format!("{} = {{ {} }}\n", key(&state.name), keys.join(", "))),
    }
}
