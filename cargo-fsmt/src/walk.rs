//! `cargo fsmt walk`: follows events from the initial state.

use anyhow::Result;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::{Chooser, Event, EventId, Model, StartId};
use fsmt_core::step::{Configuration, Deviation, Interpreter, Move, Moves, Stimulus};
use fsmt_core::text::{duration, printable, suggestion};
use serde_json::{Value, json};

use crate::args::{TextOrJson, Walk};
use crate::export::json::{to_text, values};
use crate::load;
use crate::output::{self, WrongCall};

/// An event as the user typed it, and its result.
struct Step<'w> {
    text: &'w str,
    sent: Option<(EventId, Vec<i64>)>,
    taken: Option<Move>,
    after: Configuration,
    /// What the system may do in place of this step, and by itself after it.
    choices: Vec<Choice>,
}

/// A step that the system may take by its own choice.
struct Choice {
    event: EventId,
    taken: Move,
}

pub fn run(args: &Walk) -> Result<()> {
    let model = load::model(&args.model)?;
    let interpreter = Interpreter::new(&model);
    let start = interpreter
        .start(&model.starts[StartId::new(0)], Deviation::default())
        .map_err(Diagnostics::from)?
        .to;
    let is_xstate = crate::foreign::may_be_xstate(&args.model)
        || model.events.iter().any(|event| event.name.ends_with(".*"));
    let moves_from = |here: &Configuration| {
        steps_by(&model, &interpreter, here, &[], |event| event.chooser == Chooser::Move)
    };
    let mut steps: Vec<Step<'_>> = Vec::new();
    for text in &args.events {
        let here = steps.last().map_or(&start, |last| &last.after).clone();
        let sent = find(&model, text, is_xstate)?;
        let mut outcomes = Vec::new();
        if let Some((event, args)) = &sent {
            let has_name = |other: &Event| other.name == model.events[*event].name;
            outcomes = steps_by(&model, &interpreter, &here, args, has_name)?;
        }
        let is_answer = |one: &Choice| model.events[one.event].chooser == Chooser::Answer;
        let count = outcomes.iter().filter(|one| !is_answer(one)).count();
        if count > 1 {
            let message = format!(
                "`{text}` has {count} outcomes in `{}`, and the first is taken",
                model.show_states(&here.states)
            );
            output::diagnose(&Diagnostic::warning(message).into());
        }
        let mut outcomes = outcomes.into_iter();
        let taken = outcomes.next().map(|first| first.taken);
        let after = taken.as_ref().map_or(here, |one| one.to.clone());
        let mut choices: Vec<Choice> = outcomes.filter(is_answer).collect();
        choices.extend(moves_from(&after)?);
        steps.push(Step { text, sent, taken, after, choices });
    }
    let first_moves = moves_from(&start)?;
    let text = match args.destination.format(args.format) {
        TextOrJson::Text => as_text(&model, &start, &first_moves, &steps),
        TextOrJson::Json => {
            let steps: Value = steps.iter().map(|step| as_json(&model, step)).collect();
            let start =
                with_choices(&model, &first_moves, with_configuration(&model, &start, json!({})));
            to_text(&json!({ "format": 1, "start": start, "steps": steps })) + "\n"
        }
    };
    args.destination.write(&text, output::files(&model))
}

/// The steps from `here` of the events that are wanted, in the model's order.
fn steps_by(
    model: &Model,
    interpreter: &Interpreter<'_>,
    here: &Configuration,
    args: &[i64],
    is_wanted: impl Fn(&Event) -> bool,
) -> Result<Vec<Choice>, Diagnostics> {
    let mut steps = Vec::new();
    for event in model.events.indices().filter(|id| is_wanted(&model.events[*id])) {
        let mut moves = Moves::default();
        interpreter.step(here, Stimulus { event, args }, Deviation::default(), &mut moves)?;
        steps.extend(moves.found.into_iter().map(|taken| Choice { event, taken }));
    }
    Ok(steps)
}

impl Choice {
    fn within(&self, model: &Model) -> Option<String> {
        model.transitions[*self.taken.chain.first()?].details.within.map(duration)
    }
}

/// The event that `text` names, with its arguments. As in SCXML, an unknown name such as `a.b.c`
/// falls back to its longest prefix that the model has, and then to the event `*`. In XState, only a
/// prefix that is written `a.*` counts.
fn find(
    model: &Model,
    text: &str,
    is_xstate: bool,
) -> Result<Option<(EventId, Vec<i64>)>, WrongCall> {
    let ends = [text.len()].into_iter().chain(text.rmatch_indices('.').map(|(at, _)| at));
    let beginnings =
        ends.map(|end| format!("{}{}", &text[..end], if is_xstate { ".*" } else { "" }));
    let named = |name: &str| model.events.position(|event| event.name == name);
    let with_arguments =
        || model.events.iter_enumerated().find_map(|(id, event)| Some((id, event.read(text)?)));
    if let (None, Some((id, args))) = (named(text), with_arguments()) {
        return Ok(Some((id, args.map_err(WrongCall)?)));
    }
    let Some(id) = [text.to_owned()]
        .into_iter()
        .chain(beginnings)
        .chain(["*".to_owned()])
        .find_map(|name| named(&name))
    else {
        let names: Vec<&str> = model.events.iter().map(|event| event.name.as_str()).collect();
        output::diagnose(
            &Diagnostic::warning(format!("the model has no event `{text}`"))
                .help(suggestion(text, "events", &names))
                .into(),
        );
        return Ok(None);
    };
    match model.events[id].arguments().swap_remove(0) {
        none if none.is_empty() => Ok(Some((id, none))),
        first => Err(WrongCall(format!(
            "`{text}` needs arguments, as in `{}`",
            model.events[id].show(&first)
        ))),
    }
}

fn as_text(
    model: &Model,
    start: &Configuration,
    first_moves: &[Choice],
    steps: &[Step<'_>],
) -> String {
    let show = |at: &Configuration| match model.show_values(&at.values) {
        values if values.is_empty() => model.show_states(&at.states),
        values => format!("{}  {{{values}}}", model.show_states(&at.states)),
    };
    let arrow = |text: &str, taken: &Move| {
        let output = taken.output(model).map_or_else(String::new, |output| format!(" / {output}"));
        format!("--{text}{output}--> {}", show(&taken.to))
    };
    let offer = |choice: &Choice| {
        let event = &model.events[choice.event];
        let verb = if event.chooser == Chooser::Move { "move" } else { "answer" };
        let within = choice.within(model).map(|time| format!(", within {time}"));
        format!(
            "      the system may {verb} {}{}",
            arrow(&event.name, &choice.taken),
            within.unwrap_or_default()
        )
    };
    let mut lines = vec![show(start)];
    lines.extend(first_moves.iter().map(offer));
    for step in steps {
        lines.push(match &step.taken {
            Some(taken) => format!("  {}", arrow(step.text, taken)),
            None => format!("  {} is not taken", step.text),
        });
        lines.extend(step.choices.iter().map(offer));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn with_configuration(model: &Model, at: &Configuration, mut value: Value) -> Value {
    value["states"] = at.states.iter().map(|state| json!(model.states[*state].name)).collect();
    if !model.variables.is_empty() {
        value["values"] = values(&model.variables, &at.values);
    }
    value
}

fn as_json(model: &Model, Step { text, sent, taken, after, choices }: &Step<'_>) -> Value {
    let mut value =
        with_configuration(model, after, json!({ "event": text, "taken": taken.is_some() }));
    if let Some((event, args)) = sent.as_ref().filter(|(_, args)| !args.is_empty()) {
        value["event"] = json!(model.events[*event].name);
        value["args"] = values(&model.events[*event].parameters, args);
    }
    if let Some(output) = taken.as_ref().and_then(|one| one.output(model)) {
        value["output"] = json!(output);
    }
    with_choices(model, choices, value)
}

fn with_choices(model: &Model, choices: &[Choice], mut value: Value) -> Value {
    let entry = |choice: &Choice| {
        let event = &model.events[choice.event];
        let kind = if event.chooser == Chooser::Move { "move" } else { "answer" };
        let fields = json!({ "kind": kind, "event": event.name, "output": choice.taken.output(model), "within": choice.within(model) });
        with_configuration(model, &choice.taken.to, fields)
    };
    if !choices.is_empty() {
        value["choices"] = choices.iter().map(entry).collect();
    }
    value
}
