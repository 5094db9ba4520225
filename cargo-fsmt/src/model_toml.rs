//! Writes a model as tidy TOML that reads back to the same machine.

use std::collections::{HashMap, HashSet};

use fsmt_core::model::{
    Details, Kind, Model, Passage, Start, State, StateId, Transition, TransitionId, Type, Variable,
};
use fsmt_core::source::Word;
use fsmt_core::text::{quoted as string, toml_key as key};

/// The widest that a column is padded to.
const WIDEST_COLUMN: usize = 36;

/// A TOML list of strings.
pub fn list<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    format!("[{}]", items.into_iter().map(string).collect::<Vec<_>>().join(", "))
}

fn words(key: &str, words: &[Word]) -> Option<String> {
    (!words.is_empty())
        .then(|| format!("{key} = {}", list(words.iter().map(|word| word.text.as_str()))))
}

fn flag(key: &str, is_set: bool) -> Option<String> {
    is_set.then(|| format!("{key} = true"))
}

fn listed(variable: &Variable) -> String {
    format!(
        "[{}]",
        variable.listed.iter().map(|value| variable.literal(*value)).collect::<Vec<_>>().join(", ")
    )
}

fn parameter(one: &Variable) -> String {
    let values = if one.listed.is_empty() {
        format!("{{ min = {}, max = {} }}", one.min, one.max)
    } else {
        listed(one)
    };
    format!("{} = {values}", key(&one.name.text))
}

/// The optional keys of a transition, as `key = value`.
pub fn details(details: &Details) -> Vec<String> {
    let Details {
        id,
        output,
        description,
        expected,
        tags,
        guard,
        set,
        error,
        known,
        weight,
        with,
        returns,
        raise,
        is_always,
        is_internal,
        keeps_active,
        is_by_system,
        within,
    } = details;
    let code = [("guard", guard), ("set", set), ("returns", returns), ("id", id), ("known", known)]
        .map(|(key, word)| (key, word.as_ref().map(|word| &word.text)));
    let texts = [("output", output), ("description", description), ("expected", expected)]
        .map(|(key, text)| (key, text.as_ref()));
    let mut keys: Vec<String> = [
        flag("always", *is_always),
        flag("internal", *is_internal),
        flag("keep_active", *keeps_active),
    ]
    .into_iter()
    .flatten()
    .collect();
    keys.extend((!with.is_empty()).then(|| {
        format!("with = {{ {} }}", with.iter().map(parameter).collect::<Vec<_>>().join(", "))
    }));
    keys.extend(
        code.into_iter()
            .chain(texts)
            .filter_map(|(key, text)| Some(format!("{key} = {}", string(text?)))),
    );
    keys.extend(words("raise", raise));
    keys.extend(
        (!tags.is_empty()).then(|| format!("tags = {}", list(tags.iter().map(String::as_str)))),
    );
    keys.extend(error.as_ref().map(|error| match error.text.as_str() {
        "" => "error = true".to_owned(),
        text => format!("error = {}", string(text)),
    }));
    keys.extend(is_by_system.then(|| "by = \"system\"".to_owned()));
    keys.extend(
        within.map(|time| format!("within = {}", string(&fsmt_core::text::duration(time)))),
    );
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
    let start = |start: &Start| {
        let values = start.values.iter_enumerated().map(|(id, value)| (id, *value));
        let changed: Vec<_> =
            values.filter(|(id, value)| model.variables[*id].initial != *value).collect();
        model.show_moment(start.state, &changed)
    };
    let lists: [(&str, Vec<String>); 3] = [
        ("test_starts", model.starts.iter().skip(1).map(start).collect()),
        ("finals", model.finals.iter().map(|state| string(name(state))).collect()),
        (
            "test_ends",
            model.test_ends.iter().map(|end| model.show_moment(end.state, &end.values)).collect(),
        ),
    ];
    for (key, entries) in lists.iter().filter(|(_, entries)| !entries.is_empty()) {
        text += &format!("{key} = [{}]\n", entries.join(", "));
    }
    text.extend(model.regions_first.then_some("regions_first = true\n"));
    text.extend(model.is_learned.then_some("learned = true\n"));
    text.extend(model.joins_outputs.then_some("join_outputs = true\n"));
    for (key, setting) in [("fall_through", model.fall_through), ("first_wins", model.first_wins)] {
        text.extend(
            setting
                .filter(|setting| !(*setting && model.is_chart))
                .map(|setting| format!("{key} = {setting}\n")),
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
        let mut rest = match first.forks[..] {
            _ if group.iter().all(Transition::stays) => Vec::new(),
            [] => vec![format!("to = {}", string(name(first.to)))],
            _ => vec![format!("to = {}", list(first.targets().map(name)))],
        };
        rest.extend(details(&first.details));
        [format!("from = {from},"), event, rest.join(", ")]
    };
    let rows: Vec<[String; 3]> = model.transitions.raw.chunk_by(is_same).map(row).collect();
    aligned(&rows)
}

/// The key `transitions`, from each transition's `from`, its `event` and its other keys.
pub fn aligned(rows: &[[String; 3]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|width| *width <= WIDEST_COLUMN)
            .max()
            .unwrap_or(0)
    };
    let first = width(0);
    let second = width(1);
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
            let name = key(&variable.name.text);
            let initial = variable.literal(variable.initial);
            text.extend(variable.remark.as_ref().map(|remark| format!("# {remark}\n")));
            text += &match variable.kind {
                Type::Bool => format!("{name} = {initial}\n"),
                Type::Int => format!(
                    "{name} = {{ initial = {initial}, min = {}, max = {} }}\n",
                    variable.min, variable.max
                ),
                Type::Name | Type::Text => {
                    format!("{name} = {{ values = {}, initial = {initial} }}\n", listed(variable))
                }
            };
        }
        tables.push(text);
    }
    let used: HashSet<StateId> =
        model.transitions.iter().flat_map(|t| t.targets().chain([t.from])).collect();
    let mut order: Vec<StateId> = model.states.indices().collect();
    // Regions react in the order in which they are written, so that order must be kept.
    if model.is_chart {
        order.sort_by_key(|id| model.states[*id].span.start);
    }
    let states: String = order
        .into_iter()
        .filter_map(|id| state(model, &model.states[id], used.contains(&id)))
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
    let kind = match state.kind {
        Kind::History(depth) => Some(format!("history = \"{}\"", depth.name())),
        kind => flag("choice", kind == Kind::Choice).or(flag("parallel", kind == Kind::Parallel)),
    };
    let mut keys = vec![
        other("parent", state.parent),
        other("initial", state.initial),
        kind,
        flag("completes", state.completes),
    ];
    for (passage, actions) in Passage::BOTH.map(|one| (one.name(), state.actions(one))) {
        keys.push(actions.code.as_ref().map(|code| format!("{passage} = {}", string(&code.text))));
        keys.push(words(&format!("{passage}_raise"), &actions.raise));
        keys.push(
            actions.output.as_ref().map(|text| format!("{passage}_output = {}", string(text))),
        );
    }
    keys.push(state.description.as_ref().map(|text| format!("description = {}", string(text))));
    keys.push(flag("unused", !is_used && state.parent.is_none() && !state.is_parent()));
    let keys: Vec<String> = keys.into_iter().flatten().collect();
    match &keys[..] {
        [] if is_used => None,
        [] => Some(format!("{} = {{}}\n", key(&state.name))),
        _ => Some(format!("{} = {{ {} }}\n", key(&state.name), keys.join(", "))),
    }
}
