//! Each edit changes only its own lines, in whichever style the file is written.

use insta::assert_snapshot;
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};
use similar::TextDiff;

use super::{Studio, add_state, assert_refused, rename};
use crate::property;

/// One machine, written in three styles.
const STYLES: [&str; 3] = [
    r##"# Kept: the top.
initial = "off"
test_ends = ["off", { state = "idle", values = { n = 0 } }]   # Own line.
transitions = [
  # Kept: above the first.
  { from = "off",  event = "power", to = "on" },   # Own line.
  { from = "idle", event = "work",  to = "busy", guard = "n < 2 && in(idle)", set = "n += 1" },
  # Kept: between two.
  { from = ["idle", "busy"], event = "power", to = "off" },
  { from = "busy", event = "rest",  to = "idle" }
]
defects = [{ name = "jam", pair = ["work", "busy.power"] }, { name = "slip", single = "#4" }]
paths = [{ name = "once", start = "off", events = ["power -> idle", "idle.work", "rest"] }]

[variables]
n = { initial = 0, min = 0, max = 2 }

# Kept: above the states.
[states]
on = { initial = "idle" }
idle = { parent = "on" }
busy = { parent = "on" }
"##,
    r##"# Kept: the top.
initial = 'off'
test_ends = [
    'off',
    { state = 'idle', values.n = 0 },
]

# Kept: above the first.
[[transitions]]
from = 'off'
event = 'power'
to = 'on'

[[transitions]]
from = 'idle'
# Kept: between two.
event = 'work'
to = 'busy'
guard = 'n < 2 && in(idle)'
set = 'n += 1'

[[defects]]
name = 'jam'
pair = ['work', 'busy.power']

[[transitions]]
from = ['idle', 'busy']
event = 'power'
to = 'off'

[[transitions]]
from = 'busy'
event = 'rest'
to = 'idle'

[[defects]]
name = 'slip'
single = '#4'

[variables.n]
initial = 0
min = 0
max = 2

# Kept: above the states.
[states.on]
initial = 'idle'

[states.idle]
parent = 'on'

[states.busy]
parent = 'on'

[[paths]]
name = 'once'
start = 'off'
events = ['power -> idle', 'idle.work', 'rest']"##,
    r##"# Kept: the top.
states.on.initial = "idle"
variables.n.initial = 0
states.idle.parent = "on"
initial="off"
variables.n.min = 0
# Kept: above the states.
states.busy.parent = "on"
variables.n.max = 2
states.idle.description = "Waiting"
test_ends=["off",{state="idle",values={n=0}}]
transitions=[{from="off",event="power",to="on"},{from="idle",event="work",to="busy",guard="n < 2 && in(idle)",set="n += 1"},
  {from=["idle","busy"],event="power",to="off"}, {from="busy",event="rest",to="idle"}]
defects=[{name="jam",pair=["work","busy.power"]},{name="slip",single="#4"}]
paths=[{name="once",start="off",events=["power -> idle","idle.work","rest"]}]
"##,
];

fn script() -> Vec<Value> {
    vec![
        rename("idle", "at rest"),
        json!({ "edit": "rename_variable", "name": "n", "to": "jobs" }),
        add_state("broken"),
        json!({ "edit": "add_transition", "from": "busy", "event": "work", "to": "broken" }),
        json!({ "edit": "change_transition", "transition": 1, "fields": { "event": "toil", "guard": "", "tags": "a, b", "with": "{ k = [1] }" } }),
        json!({ "edit": "delete_transition", "transition": 2 }),
        json!({ "edit": "set_role", "name": "broken", "role": "finals", "is_on": true }),
        json!({ "edit": "set_role", "name": "off", "role": "test_ends", "is_on": false }),
        json!({ "edit": "nest_state", "name": "broken", "parent": "on" }),
        json!({ "edit": "set_variable", "name": "jobs", "fields": { "initial": "0", "min": "0", "max": "5" } }),
        json!({ "edit": "set_variable", "name": "mode", "fields": { "initial": "a", "values": "a, b" } }),
        json!({ "edit": "add_marker", "name": "worn", "transitions": [0, 3] }),
        json!({ "edit": "delete_marker", "at": 0 }),
        json!({ "edit": "add_path", "name": "short", "start": "off", "events": ["power"] }),
        json!({ "edit": "delete_path", "at": 0 }),
        json!({ "edit": "delete_state", "name": "broken" }),
    ]
}

#[test]
fn an_edit_changes_only_its_own_lines_and_means_the_same_in_every_style() {
    let mut plans = Vec::new();
    for (at, style) in STYLES.into_iter().enumerate() {
        let mut studio = Studio::of(style);
        let mut log = String::new();
        for edit in script() {
            let before = studio.text();
            studio.edit(edit.clone()).unwrap_or_else(|error| panic!("{edit}: {error}\n{before}"));
            let diff = TextDiff::from_lines(&before, studio.text())
                .unified_diff()
                .context_radius(0)
                .missing_newline_hint(false)
                .to_string();
            log += &format!("\n{edit}\n");
            log.extend(
                diff.lines().filter(|line| !line.starts_with("@@")).map(|line| format!("{line}\n")),
            );
            // The written path and the markers still resolve.
            studio.folder.fsmt("plan m.toml --max 6").exits(0);
        }
        assert_snapshot!(format!("style_{at}"), log);
        plans.push(studio.folder.fsmt("plan m.toml --max 6 --format csv").out);
    }
    assert!(plans.iter().all(|plan| *plan == plans[0]));
}

#[test]
fn an_edit_that_would_break_the_model_is_refused_with_its_cause() {
    let mut studio = Studio::of(STYLES[0]);
    assert_refused(studio.edit(rename("idle", "busy")), "there is a state `busy` already");
    assert_refused(studio.edit(rename("idle", " ")), "422");
    assert_refused(
        studio.edit(json!({ "edit": "delete_state", "name": "busy" })),
        "the marker `jam` needs",
    );
    assert_refused(
        studio.edit(json!({ "edit": "delete_variable", "name": "n" })),
        "unknown variable `n`",
    );
    assert_refused(
        studio.edit(json!({ "edit": "nest_state", "name": "on", "parent": "idle" })),
        "422",
    );
    assert_refused(
        studio.edit(json!({ "edit": "delete_transition", "transition": 99 })),
        "no such transition",
    );
    let change = |fields| json!({ "edit": "change_transition", "transition": 0, "fields": fields });
    assert_refused(studio.edit(change(json!({ "guard": "m > 1" }))), "unknown variable `m`");
    assert_refused(
        studio.edit(change(json!({ "weight": "1 }, { from = 'x'" }))),
        "takes a TOML value",
    );
    let both = json!({ "ask": "edit", "edits": [add_state("fine"), add_state("off")] });
    assert_refused(studio.change(both), "already");
    assert_eq!(studio.text(), STYLES[0]);
}

/// An edit of the model that `view` shows.
fn edit(view: &Value, (kind, first, second): (usize, usize, usize)) -> Value {
    const NAMES: [&str; 8] = ["a", "two words", "it's", "q\"uote\\", "x.y", "é#", "[1], {", "n"];
    let machine = &view["picture"]["machine"];
    let count = |key: &str| machine[key].as_array().map_or(1, |all| all.len().max(1));
    let state = |at: usize| machine["states"][at % count("states")][0].as_str().unwrap_or("none");
    let name = state(first);
    let word = NAMES[second % 8];
    let transition = first % count("transitions");
    let role = ["initial", "test_starts", "test_ends", "finals"][second % 4];
    let (key, typed) = [
        ("output", word),
        ("output", ""),
        ("guard", ""),
        ("id", word),
        ("event", word),
        ("to", state(second / 9)),
        ("tags", "x, y"),
        ("with", "{ k = [1] }"),
        ("with", ""),
    ][second % 9];
    match kind {
        0 => add_state(word),
        1 => rename(name, word),
        2 => {
            json!({ "edit": "nest_state", "name": name, "parent": (second % 3 > 0).then(|| state(second)) })
        }
        3 => json!({ "edit": "set_role", "name": name, "role": role, "is_on": second % 3 > 0 }),
        4 => json!({ "edit": "delete_state", "name": name }),
        5 => json!({ "edit": "add_transition", "from": name, "event": word, "to": state(second) }),
        6 => {
            json!({ "edit": "change_transition", "transition": transition, "fields": { key: typed } })
        }
        7 => json!({ "edit": "delete_transition", "transition": transition }),
        8 => {
            json!({ "edit": "add_marker", "name": format!("m{second}"), "transitions": [transition] })
        }
        9 => json!({ "edit": "delete_marker", "at": first % count("markers") }),
        10 => {
            json!({ "edit": "change_state", "name": name, "fields": { "description": if second % 2 == 0 { word } else { "" } } })
        }
        _ => {
            json!({ "edit": "set_variable", "name": format!("v{}", first % 2), "fields": { "initial": "true" } })
        }
    }
}

/// The kinds of edit that [`edit`] makes, in its order.
const KINDS: [&str; 12] = [
    "add_state",
    "rename_state",
    "nest_state",
    "set_role",
    "delete_state",
    "add_transition",
    "change_transition",
    "delete_transition",
    "add_marker",
    "delete_marker",
    "change_state",
    "set_variable",
];

/// `PROPTEST_CASES` can only raise the number, since too few cases would miss some kind of edit.
fn cases() -> u32 {
    std::env::var("PROPTEST_CASES").map_or(0, |text| text.parse().unwrap()).max(40)
}

#[test]
fn any_run_of_edits_keeps_the_comments_and_can_be_undone_and_redone() {
    let choices = vec((0..12_usize, 0..100_usize, 0..1000_usize), 1..25);
    let inputs = (0..3_usize, any::<bool>(), choices);
    let seen = property::check(cases(), inputs, |(style, is_crlf, choices), seen| {
        let first = STYLES[style].replace('\n', if is_crlf { "\r\n" } else { "\n" });
        let mut studio = Studio::of(&first);
        let mut history = vec![first.clone()];
        for choice in choices {
            let edit = edit(&studio.view, choice);
            let result = studio.edit(edit.clone());
            let text = studio.text();
            if let Err(message) = &result {
                prop_assert!(
                    message.starts_with("422") && !message.contains("text editor"),
                    "{edit}: {message}\n{text}"
                );
                prop_assert_eq!(Some(&text), history.last());
            }
            prop_assert_eq!(&studio.view["errors"], &json!([]));
            prop_assert_eq!(text.matches("# Kept").count(), first.matches("# Kept").count());
            prop_assert_eq!(
                text.matches('\r').count(),
                if is_crlf { text.matches('\n').count() } else { 0 }
            );
            seen.note_if(result.is_err(), "refused");
            if Some(&text) != history.last() {
                seen.note(edit["edit"].as_str().unwrap());
                seen.note(format!("style {style}"));
                seen.note_if(is_crlf, "CRLF");
            }
            history.push(text);
            history.dedup();
        }
        for text in history.iter().rev().skip(1) {
            studio.change(json!({ "ask": "undo" })).unwrap();
            prop_assert_eq!(&studio.text(), text);
        }
        prop_assert_eq!(&studio.view["canUndo"], &json!(false));
        for text in &history[1..] {
            studio.change(json!({ "ask": "redo" })).unwrap();
            prop_assert_eq!(&studio.text(), text);
        }
        Ok(())
    });
    seen.assert_each(1, &KINDS);
    seen.assert_each(10, &["refused", "style 0", "style 1", "style 2", "CRLF"]);
}

#[test]
fn edits_mean_the_same_in_every_style() {
    let choices = vec((0..10_usize, 0..100_usize, 0..1000_usize), 1..12);
    let seen = property::check(cases(), choices, |choices, seen| {
        let mut studios = STYLES.map(Studio::of);
        for choice in choices {
            let edit = edit(&studios[0].view, choice);
            let outcomes = studios.each_mut().map(|studio| {
                (studio.edit(edit.clone()).is_ok(), studio.view["picture"]["machine"].clone())
            });
            prop_assert!(
                outcomes.iter().all(|outcome| *outcome == outcomes[0]),
                "{edit}: {outcomes:?}"
            );
            seen.note_if(outcomes[0].0, edit["edit"].as_str().unwrap());
        }
        Ok(())
    });
    seen.assert_each(1, &KINDS[..10]);
}
