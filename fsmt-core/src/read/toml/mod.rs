//! Reads fsmt's own format.

mod data;
mod table;

use std::time::Duration;

use crate::model::LONGEST_WITHIN;
use crate::model::draft::Slashes;
use std::collections::HashSet;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::diagnostic::Diagnostics;
use crate::model::draft::{AddedDetails, Draft, DraftMarker, DraftState, DraftTransition};
use crate::model::{Actions, Depth, Details, Kind, WrittenPath};
use crate::source::{Source, Word};
use crate::text::pasting_help;
use table::{Reader, Value};

/// The newest value of the `format` key that this release reads.
const FORMAT: i64 = 1;
const MOST_WEIGHT: u32 = 1_000_000;
/// The keys at the top of a model.
pub const KEYS: [&str; 23] = [
    "name",
    "initial",
    "finals",
    "test_starts",
    "test_ends",
    "transitions",
    "states",
    "defects",
    "variables",
    "unlisted",
    "paths",
    "diagram",
    "details",
    "format",
    "learned",
    "fall_through",
    "first_wins",
    "regions_first",
    "join_outputs",
    "end_arrows",
    "slashes",
    "inputs",
    "brackets",
];
pub const TRANSITION_KEYS: [&str; 22] = [
    "from",
    "event",
    "to",
    "except",
    "id",
    "output",
    "description",
    "expected",
    "tags",
    "guard",
    "set",
    "error",
    "known",
    "weight",
    "with",
    "returns",
    "raise",
    "always",
    "internal",
    "keep_active",
    "by",
    "within",
];
pub const STATE_KEYS: [&str; 14] = [
    "description",
    "parent",
    "initial",
    "choice",
    "unused",
    "parallel",
    "history",
    "entry",
    "exit",
    "entry_raise",
    "exit_raise",
    "entry_output",
    "exit_output",
    "completes",
];
const TRANSITION: &str = "`{ from = \"a\", event = \"go\", to = \"b\" }`";

/// Reads `text`, which has the same offsets as `source`. Returns the draft and the `diagram` key.
/// If `stands_alone`, the text must define a machine or name a diagram.
pub(super) fn read(
    source: &Arc<Source>,
    text: &str,
    stands_alone: bool,
    found: &mut Diagnostics,
) -> (Draft, Option<Word>) {
    let (root, errors) = DeTable::parse_recoverable(text);
    let root = root.get_ref();
    let mut broken_lines = HashSet::new();
    for error in &errors {
        let place = source.place(error.span().unwrap_or(0..0));
        let at = place.range.start;
        // One typo often causes several parse errors, so only the first on each line is reported.
        if broken_lines.insert(place.line()) {
            found.error(
                &place,
                format!("invalid TOML: {}", error.message()),
                pasting_help(text, at)
                    .as_deref()
                    .unwrap_or(syntax_help(error.message(), text.get(..at).unwrap_or_default())),
            );
        }
    }
    let mut later = Diagnostics::default();
    let mut reader = Reader { source, found: &mut later, top_keys: &KEYS };
    let top = source.place(0..0);
    let is_whole = stands_alone && !root.contains_key("diagram") && errors.is_empty();
    if is_whole && root.is_empty() {
        let help = format!("it needs `initial = \"a\"` and `transitions`, each like {TRANSITION}");
        reader.found.error(&top, "the model is empty", help);
    } else {
        reader.keys(root, &top, &KEYS, if is_whole { &["initial", "transitions"] } else { &[] });
    }
    let mut draft = reader.draft(root);
    let diagram = reader.name(root.get("diagram"));
    if let Some(list) = root
        .get("transitions")
        .filter(|list| is_whole && is_empty_array(list) && draft.states.is_empty())
    {
        let help = format!("add one, like {TRANSITION}");
        reader.found.error(&reader.place(list), "the model has no transitions", help);
    }
    draft.is_partial |=
        !errors.is_empty() || (is_whole && draft.transitions.is_empty() && draft.states.is_empty());
    // The parser only guesses at the content of a broken line, so errors about that content are
    // dropped.
    later.0.retain(|d| {
        let is_guess = !errors.is_empty() && d.message.starts_with("missing key");
        !is_guess && d.place.as_ref().is_none_or(|place| !broken_lines.contains(&place.line()))
    });
    found.0.append(&mut later.0);
    (draft, diagram)
}

/// Advice for a TOML syntax error. `before` is the text up to the error.
fn syntax_help(message: &str, before: &str) -> &'static str {
    if message.contains("duplicate") && before.ends_with("[[") {
        "it is already a list in brackets; move this entry into that list"
    } else if message.contains("duplicate") {
        "give each key once"
    } else if message.contains("string") {
        "put text between double quotes, as in `key = \"text\"`"
    } else {
        "look here and just before for a missing `=`, comma, quote or bracket"
    }
}

fn is_empty_array(value: &Value<'_>) -> bool {
    value.get_ref().as_array().is_some_and(|items| items.is_empty())
}

impl Reader<'_> {
    fn draft(&mut self, root: &DeTable<'_>) -> Draft {
        if self.integer(root.get("format")).is_some_and(|format| format != FORMAT) {
            let message = format!("this release of fsmt reads only format {FORMAT}");
            self.found.error(&self.place(&root["format"]), message, "upgrade fsmt");
        }
        let transitions = self.each(root, "transitions", Self::transition);
        let written = root.get("transitions").and_then(|list| list.get_ref().as_array());
        Draft {
            name: self.name(root.get("name")).map(|name| name.text),
            sources: vec![Arc::clone(self.source)],
            initial: self.name(root.get("initial")),
            test_starts: self.each(root, "test_starts", Self::start_or_end),
            finals: self.names(root.get("finals")),
            test_ends: self.each(root, "test_ends", Self::start_or_end),
            states: self.named(root, "states", Self::state),
            is_partial: written.is_some_and(|written| written.len() != transitions.len()),
            transitions,
            details: self.each(root, "details", Self::added_details),
            variables: self.variables(root),
            markers: self.each(root, "defects", Self::marker),
            paths: self.each(root, "paths", Self::path),
            refuses_unlisted: self.setting(root.get("unlisted"), &["refused", "ignored"])
                == Some("refused"),
            fall_through: self.option(root.get("fall_through")),
            first_wins: self.option(root.get("first_wins")),
            regions_first: self.option(root.get("regions_first")),
            end_arrows_are_events: self
                .setting(root.get("end_arrows"), &["events", "marks"])
                .map(|one| one == "events"),
            slashes: self.setting(root.get("slashes"), &["outputs", "text", "all"]).map(|one| {
                match one {
                    "outputs" => Slashes::Spaced,
                    "all" => Slashes::All,
                    _ => Slashes::None,
                }
            }),
            inputs_are_lists: self
                .setting(root.get("inputs"), &["lists", "text"])
                .map(|one| one == "lists"),
            brackets_are_outputs: self
                .setting(root.get("brackets"), &["guards", "outputs"])
                .map(|one| one == "outputs"),
            is_learned: self.flag(root.get("learned")),
            joins_outputs: self.flag(root.get("join_outputs")),
            setting_prefix: "",
        }
    }

    fn each<T>(
        &mut self,
        root: &DeTable<'_>,
        key: &str,
        read: fn(&mut Self, &Value<'_>) -> Option<T>,
    ) -> Vec<T> {
        let items = self.array(root.get(key), &format!("`{key} = [...]` or `[[{key}]]`"));
        items.iter().filter_map(|item| read(self, item)).collect()
    }

    fn named<T>(
        &mut self,
        root: &DeTable<'_>,
        key: &str,
        read: fn(&mut Self, Word, &Value<'_>) -> Option<T>,
    ) -> Vec<T> {
        let table = root.get(key).and_then(|value| self.table(value, &format!("`[{key}.NAME]`")));
        let entries = table.map(|table| self.entries(table)).unwrap_or_default();
        entries.into_iter().filter_map(|(name, value)| read(self, name, value)).collect()
    }

    fn transition(&mut self, value: &Value<'_>) -> Option<DraftTransition> {
        let table = self.table(value, TRANSITION)?;
        let place = self.place(value);
        let before = self.found.0.len();
        let stays =
            table.get("internal").is_some_and(|flag| flag.get_ref().as_bool() == Some(true));
        self.keys(table, &place, &TRANSITION_KEYS, if stays { &["from"] } else { &["from", "to"] });
        let [from, to] = ["from", "to"].map(|key| {
            if let Some(list) = table.get(key).filter(|list| is_empty_array(list)) {
                self.found.error(
                    &self.place(list),
                    format!("`{key}` lists no state"),
                    "name one or more",
                );
            }
            self.one_or_more(table.get(key))
        });
        let event = self.name(table.get("event"));
        // A misspelt or mistyped `event` is already reported. Dropping the transition avoids a
        // second error for a missing event.
        let is_lost = from.is_empty()
            || (to.is_empty() && !stays)
            || (event.is_none() && self.found.0.len() > before);
        let except = self.one_or_more(table.get("except"));
        let details = self.details(table);
        if let Some(event) = event.as_ref().filter(|_| details.is_always) {
            self.found.error(
                &event.place,
                "a transition has an `event` or `always`, not both",
                "remove one",
            );
        }
        (!is_lost).then_some(DraftTransition { from, except, event, to, details, place })
    }

    fn details(&mut self, table: &DeTable<'_>) -> Details {
        Details {
            id: self.name(table.get("id")),
            output: self.string(table.get("output")),
            description: self.string(table.get("description")),
            expected: self.string(table.get("expected")),
            tags: self.names(table.get("tags")).into_iter().map(|tag| tag.text).collect(),
            guard: self.text(table.get("guard")),
            set: self.text(table.get("set")),
            error: table.get("error").and_then(|error| self.expected_error(error)),
            known: self.reason(table.get("known")),
            weight: self.weight(table.get("weight")),
            with: self.named(table, "with", Self::parameter),
            returns: self.text(table.get("returns")),
            raise: self.one_or_more(table.get("raise")),
            is_always: self.flag(table.get("always")),
            is_internal: self.flag(table.get("internal")),
            keeps_active: self.flag(table.get("keep_active")),
            is_by_system: self.is_by_system(table.get("by")),
            within: self.within(table.get("within")),
        }
    }

    fn is_by_system(&mut self, value: Option<&Value<'_>>) -> bool {
        let by = self.text(value);
        if let Some(by) = by.as_ref().filter(|by| by.text != "system") {
            let help = "remove `by` from a step that the test chooses";
            self.found.error(&by.place, "`by` can only be `\"system\"`", help);
        }
        by.is_some()
    }

    fn within(&mut self, value: Option<&Value<'_>>) -> Option<Duration> {
        let word = self.text(value)?;
        let time = humantime::parse_duration(&word.text).ok();
        let time = time.filter(|time| !time.is_zero() && *time <= LONGEST_WITHIN);
        if time.is_none() {
            let help =
                "give a time above zero and of at most 100 years, such as `\"500ms\"` or `\"2s\"`";
            self.found.error(&word.place, "`within` is not a usable time", help);
        }
        time
    }

    fn expected_error(&mut self, value: &Value<'_>) -> Option<Word> {
        match value.get_ref() {
            DeValue::Boolean(flag) => flag.then(|| Word::new("", &self.place(value))),
            DeValue::String(_) => self.text(Some(value)),
            _ => self.mismatch(value, "a boolean or a string", "`true` or `\"Full\"`"),
        }
    }

    fn reason(&mut self, value: Option<&Value<'_>>) -> Option<Word> {
        let reason = self.text(value)?;
        if reason.text.trim().is_empty() {
            self.found.error(&reason.place, "`known` gives no reason", "say what goes wrong");
        }
        Some(reason)
    }

    fn weight(&mut self, value: Option<&Value<'_>>) -> Option<u32> {
        let weight = u32::try_from(self.integer(value)?).ok().filter(|w| *w <= MOST_WEIGHT);
        if weight.is_none() {
            let help = format!("give a whole number from 0 to {MOST_WEIGHT}");
            self.found.error(&self.place(value?), "this weight is out of range", help);
        }
        weight
    }

    fn added_details(&mut self, value: &Value<'_>) -> Option<AddedDetails> {
        let table = self.table(value, "`{ transition = \"a.go\", tags = [\"smoke\"] }`")?;
        let known = [&["transition"], &TRANSITION_KEYS[4..]].concat();
        self.keys(table, &self.place(value), &known, &["transition"]);
        let details = self.details(table);
        Some(AddedDetails { transition: self.name(table.get("transition"))?, details })
    }

    fn state(&mut self, name: Word, value: &Value<'_>) -> Option<DraftState> {
        let table = self.table(value, "`{ description = \"...\" }`")?;
        self.keys(table, &name.place, &STATE_KEYS, &[]);
        let depth = |setting| if setting == "deep" { Depth::Deep } else { Depth::Shallow };
        let kinds = [
            self.flag(table.get("choice")).then_some(Kind::Choice),
            self.flag(table.get("parallel")).then_some(Kind::Parallel),
            self.setting(table.get("history"), &["shallow", "deep"]).map(depth).map(Kind::History),
        ];
        if kinds.iter().flatten().count() > 1 {
            self.found.error(
                &name.place,
                "a state is one of `choice`, `parallel` and `history` at most",
                "keep one",
            );
        }
        let [entry, exit] = ["entry", "exit"].map(|key| Actions {
            code: self.text(table.get(key)),
            raise: self.one_or_more(table.get(format!("{key}_raise").as_str())),
            output: self.string(table.get(format!("{key}_output").as_str())),
            ..Actions::default()
        });
        Some(DraftState {
            entry,
            exit,
            completes: self.flag(table.get("completes")),
            description: self.string(table.get("description")),
            parent: self.name(table.get("parent")),
            initial: self.name(table.get("initial")),
            kind: kinds.into_iter().flatten().next().unwrap_or_default(),
            may_be_unused: self.flag(table.get("unused")),
            name: self.not_blank(name)?,
        })
    }

    fn marker(&mut self, value: &Value<'_>) -> Option<DraftMarker> {
        let table = self.table(value, "`{ name = \"leak\", single = \"a.go\" }`")?;
        let place = self.place(value);
        let before = self.found.0.len();
        self.keys(table, &place, &["name", "single", "pair", "description", "known"], &["name"]);
        let name = self.name(table.get("name"));
        let description = self.string(table.get("description"));
        let single = self.name(table.get("single"));
        let pair = self.names(table.get("pair"));
        let (armed_by, fired_by) = match (single, pair.as_slice()) {
            (Some(single), []) if !table.contains_key("pair") => (None, single),
            (None, [first, second]) => (Some(first.clone()), second.clone()),
            _ if self.found.0.len() > before => return None,
            (single, _) => {
                let (place, message) = match (single, table.get("pair")) {
                    (None, Some(pair)) => {
                        (self.place(pair), "`pair` takes exactly two transitions")
                    }
                    _ => (place, "a marker takes either `single` or `pair`"),
                };
                let help = "write `single = \"a.go\"` or `pair = [\"a.go\", \"b.stop\"]`";
                self.found.error(&place, message, help);
                return None;
            }
        };
        let name = name.unwrap_or_else(|| Word::new(format!("on line {}", place.line()), &place));
        let known = self.reason(table.get("known"));
        Some(DraftMarker { name, description, armed_by, fired_by, known })
    }

    fn path(&mut self, value: &Value<'_>) -> Option<WrittenPath> {
        let table =
            self.table(value, "`{ name = \"there\", start = \"a\", events = [\"go\"] }`")?;
        self.keys(table, &self.place(value), &["name", "start", "events"], &["name", "events"]);
        let start = self.name(table.get("start"));
        let events = self.names(table.get("events"));
        Some(WrittenPath { name: self.name(table.get("name"))?, start, events })
    }
}
