//! A plan as JSON, for other programs. Fields may be added, but none is removed or changes its
//! meaning.

use fsmt_core::fault::Fault;
use fsmt_core::graph::{ArcId, Node};
use fsmt_core::model::{Chooser, Defect, Model, StateId, TransitionId, Type, Variable};
use fsmt_core::suite::Test;
use fsmt_core::text::is_unprintable;
use fsmt_core::verify::{Gap, Reason, Score, Subject};
use serde_json::{Map, Value, json};

use super::known::Known;
use crate::load::Planned;

/// JSON text that is safe to show in a terminal.
pub fn to_text(value: &Value) -> String {
    let text = value.to_string();
    let mut safe = String::new();
    for c in text.chars() {
        if is_unprintable(c) { safe += &format!("\\u{:04x}", u32::from(c)) } else { safe.push(c) }
    }
    safe
}

/// Writes one path a line. Each is serialised at once, so a large plan is never in memory twice.
pub fn render(planned: &Planned, score: &Score, lists_faults: bool) -> String {
    let Planned { model, options, plan, tests, .. } = planned;
    let mut text = format!("{{\n  \"format\": 1,\n  \"model\": {},\n", to_text(&json!(model.name)));
    let mut list = |key: &str, items: &mut dyn Iterator<Item = Value>| {
        text += &format!("  \"{key}\": [");
        let mut separator = "\n    ";
        for item in items {
            text += std::mem::replace(&mut separator, ",\n    ");
            text += &to_text(&item);
        }
        text += if text.ends_with('[') { "],\n" } else { "\n  ],\n" };
    };
    list("paths", &mut tests.iter().map(|test| path(planned, test)));
    let transitions = plan.gaps.iter().filter(|gap| matches!(gap.subject, Subject::Transition(_)));
    let remedy = if plan.gaps.is_empty() { None } else { planned.remedy_for_dead_ends() };
    list("uncovered", &mut transitions.map(|one| gap(model, one, remedy.as_deref())));
    list("gaps", &mut plan.gaps.iter().map(|one| gap(model, one, remedy.as_deref())));
    if !plan.known.is_empty() {
        list("known", &mut planned.known().iter().map(|one| known(planned, one)));
    }
    if lists_faults {
        list("missed_faults", &mut score.missed.iter().map(|one| fault(model, *one)));
        list("triggered_faults", &mut score.triggered.iter().map(|one| fault(model, *one)));
    }
    text += &format!("  \"faults\": {},\n", counts(score));
    text.extend(plan.is_complete.map(|is_complete| format!("  \"complete\": {is_complete},\n")));
    let options = json!({
        "min": plan.range.min, "max": plan.range.max, "coverage": options.coverage().to_string(),
        "strategy": options.strategy().to_string(), "tags": options.tags,
    });
    let m = &plan.metrics;
    let metrics = json!({
        "len": m.len, "paths": m.paths, "avlen": m.avlen(), "unique": m.unique, "ut": m.ut(),
        "a_s": m.singles, "a_p": m.pairs, "e_s": m.singles_per_step(), "e_p": m.pairs_per_step(),
    });
    let options = to_text(&options);
    let bound = json!(plan.lower_bound);
    text + &format!(
        "  \"options\": {options},\n  \"metrics\": {metrics},\n  \"lower_bound\": {bound}\n}}\n"
    )
}

fn counts(score: &Score) -> Value {
    let mut value = json!({
        "total": score.total(), "exposed": score.exposed, "triggered": score.triggered.len(),
        "missed": score.missed.len(), "harmless": score.harmless,
    });
    if score.is_sampled() {
        value["sampled"] = json!(true);
        value["population"] = json!(score.population);
    }
    value
}

fn fault(model: &Model, fault: Fault) -> Value {
    let place = fault.place(model);
    let mut value = json!({
        "fault": fault.kind(), "transition": fault.transition().map(|t| t.index()),
        "description": fault.describe(model), "file": place.source.name, "line": place.line(),
    });
    if let Fault::Target { state, .. }
    | Fault::Accepted { state, .. }
    | Fault::Across { state, .. }
    | Fault::Passing { state, .. } = fault
    {
        value["state"] = json!(model.states[state].name);
    }
    value
}

pub fn values<'v>(
    variables: impl IntoIterator<Item = &'v Variable>,
    values: impl IntoIterator<Item = &'v i64>,
) -> Value {
    let entry = |(variable, &value): (&Variable, &i64)| {
        let value = match variable.kind {
            Type::Bool => json!(value != 0),
            Type::Int => json!(value),
            Type::Name | Type::Text => json!(variable.show(value)),
        };
        (variable.name.text.clone(), value)
    };
    Value::Object(std::iter::zip(variables, values).map(entry).collect::<Map<_, _>>())
}

/// The transitions' positions in the model, which identify them in the JSON.
pub fn positions(transitions: &[TransitionId]) -> Value {
    transitions.iter().map(|transition| transition.index()).collect()
}

fn path(planned: &Planned, test: &Test) -> Value {
    let Planned { model, graph, .. } = planned;
    let has_regions = model.has_regions();
    let states = |node: &Node| {
        node.states().iter().map(|state| json!(model.states[*state].name)).collect::<Value>()
    };
    let step = |arc: &ArcId| {
        let step = planned.step(*arc);
        let action = graph.action(*arc);
        let mut value = json!({ "transition": step.transitions.first().map(|t| t.index()), "from": step.from, "event": action.name(model), "to": step.to });
        if !action.args.is_empty() {
            value["args"] = values(&model.events[action.event].parameters, &action.args);
        }
        if has_regions {
            value["states"] = states(step.after);
        }
        if let Some(output) = step.output {
            value["output"] = json!(output);
        }
        if let Some(error) = step.error {
            value["error"] = json!(error);
        }
        if step.chooser != Chooser::Test {
            value["by"] = json!("system");
        }
        if step.chooser == Chooser::Move {
            value["event"] = json!("");
        }
        if let Some(within) = planned.within(*arc) {
            value["within"] = json!(within);
        }
        let branches: Vec<TransitionId> = action.branches(model).collect();
        if step.transitions.is_empty() {
            value["refused"] = json!(true);
        } else if !branches.is_empty() {
            value["branches"] = positions(&branches);
        }
        if model.is_chart {
            value["transitions"] = positions(step.transitions);
        }
        if !model.variables.is_empty() {
            value["values"] = values(&model.variables, &step.after.configuration.values);
        }
        value
    };
    let mut value = json!({ "name": test.name, "start": planned.start_of(test), "defects": planned.markers_of(test) });
    let start = &graph.nodes[graph.starts[test.path.start]];
    if has_regions {
        value["states"] = states(start);
    }
    if !model.variables.is_empty() {
        value["values"] = values(&model.variables, &start.configuration.values);
    }
    value["steps"] = test.path.arcs.iter().map(step).collect();
    value
}

fn known(planned: &Planned, Known { defect, test }: &Known) -> Value {
    let model = &planned.model;
    let mut value = match *defect {
        Defect::Transition(id) => json!({ "kind": "transition", "transition": id.index() }),
        Defect::Marker(id) => json!({ "kind": "defect", "defect": model.markers[id].name.text }),
    };
    let reason = defect.reason(model);
    value["reason"] = json!(reason.text);
    value["file"] = json!(reason.place.source.name);
    value["line"] = json!(reason.place.line());
    value["test"] = json!(test.as_ref().map(|test| path(planned, test)));
    value
}

/// A gap as JSON. `remedy` is the advice to attach if the gap is caused by a dead end.
fn gap(model: &Model, gap: &Gap, remedy: Option<&str>) -> Value {
    let name = |state: StateId| &model.states[state].name;
    let mut value = match &gap.subject {
        Subject::Transition(index) => {
            let t = &model.transitions[*index];
            json!({ "kind": "transition", "transition": index.index(), "from": name(t.from), "event": t.event, "to": name(t.to) })
        }
        Subject::Argument(one) => {
            json!({ "kind": "argument", "transition": one.transition.index(), "argument": one.show(model) })
        }
        Subject::Start(index) => {
            json!({ "kind": "start", "state": model.start_name(*index) })
        }
        Subject::State(index) => json!({ "kind": "state", "state": name(*index) }),
        Subject::Marker(index) => {
            json!({ "kind": "defect", "defect": model.markers[*index].name.text })
        }
        Subject::Path(index) => json!({ "kind": "path", "path": model.paths[*index].name.text }),
        Subject::Fault(one) => {
            let mut value = fault(model, *one);
            value["kind"] = json!("fault");
            value
        }
        Subject::Conformance { state, claim } => {
            json!({ "kind": "conformance", "state": name(*state), "claim": claim })
        }
        Subject::Refusal { state, event } => {
            json!({ "kind": "refusal", "state": name(*state), "event": event })
        }
    };
    value["reason"] = json!(gap.explain(model));
    value["code"] = json!(gap.reason.code());
    if let (Reason::NoWayToEnd, Some(remedy)) = (gap.reason, remedy) {
        value["help"] = json!(remedy);
    }
    if let Reason::Length { min, max } = gap.reason {
        value["needs_min"] = json!(min);
        value["needs_max"] = json!(max);
    }
    value
}
