//! `cargo fsmt walk`: follows events from the initial state.

use anyhow::Result;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::{EventId, Model, StartId};
use fsmt_core::step::{Configuration, Deviation, Interpreter, Move, Moves, Stimulus};
use fsmt_core::text::{printable, suggestion};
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
}

pub fn run(args: &Walk) -> Result<()> {
    let model = load::model(&args.model)?;
    let interpreter = Interpreter::new(&model);
    let start = interpreter
        .start(&model.starts[StartId::new(0)], Deviation::default())
        .map_err(Diagnostics::from)?
        .to;
    let mut steps: Vec<Step<'_>> = Vec::new();
    for text in &args.events {
        let here = steps.last().map_or(&start, |last| &last.after).clone();
        let sent = find(&model, text)?;
        let mut moves = Moves::default();
        if let Some((event, args)) = &sent {
            interpreter
                .step(&here, Stimulus { event: *event, args }, Deviation::default(), &mut moves)
                .map_err(Diagnostics::from)?;
        }
        if moves.found.len() > 1 {
            let message = format!(
                "`{text}` has {} outcomes in `{}`, and the first is taken",
                moves.found.len(),
                model.show_states(&here.states)
            );
            output::diagnose(&Diagnostic::warning(message).into());
        }
        let taken = moves.found.into_iter().next();
        steps.push(Step {
            text,
            sent,
            after: taken.as_ref().map_or(here, |one| one.to.clone()),
            taken,
        });
    }
    let text = match args.destination.format(args.format) {
        TextOrJson::Text => as_text(&model, &start, &steps),
        TextOrJson::Json => {
            let steps: Value = steps.iter().map(|step| as_json(&model, step)).collect();
            to_text(
                &json!({ "format": 1, "start": with_configuration(&model, &start, json!({})), "steps": steps }),
            ) + "\n"
        }
    };
    args.destination.write(&text, output::files(&model))
}

/// The event that `text` names, with its arguments. As in SCXML, an unknown name such as `a.b.c`
/// falls back to its longest prefix that the model has, and then to the event `*`.
fn find(model: &Model, text: &str) -> Result<Option<(EventId, Vec<i64>)>, WrongCall> {
    let beginnings = text
        .rmatch_indices('.')
        .flat_map(|(at, _)| [format!("{}.*", &text[..at]), text[..at].to_owned()]);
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

fn as_text(model: &Model, start: &Configuration, steps: &[Step<'_>]) -> String {
    let show = |at: &Configuration| match model.show_values(&at.values) {
        values if values.is_empty() => model.show_states(&at.states),
        values => format!("{}  {{{values}}}", model.show_states(&at.states)),
    };
    let line = |step: &Step<'_>| match &step.taken {
        Some(one) => {
            let output =
                one.output(model).map_or_else(String::new, |output| format!(" / {output}"));
            format!("  --{}{output}--> {}", step.text, show(&step.after))
        }
        None => format!("  {} is not taken", step.text),
    };
    [show(start)]
        .into_iter()
        .chain(steps.iter().map(line))
        .map(|line| printable(&line) + "\n")
        .collect()
}

fn with_configuration(model: &Model, at: &Configuration, mut value: Value) -> Value {
    value["states"] = at.states.iter().map(|state| json!(model.states[*state].name)).collect();
    if !model.variables.is_empty() {
        value["values"] = values(&model.variables, &at.values);
    }
    value
}

fn as_json(model: &Model, Step { text, sent, taken, after }: &Step<'_>) -> Value {
    let mut value =
        with_configuration(model, after, json!({ "event": text, "taken": taken.is_some() }));
    if let Some((event, args)) = sent.as_ref().filter(|(_, args)| !args.is_empty()) {
        value["event"] = json!(model.events[*event].name);
        value["args"] = values(&model.events[*event].parameters, args);
    }
    if let Some(output) = taken.as_ref().and_then(|one| one.output(model)) {
        value["output"] = json!(output);
    }
    value
}
