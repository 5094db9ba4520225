//! The page that the report and the studio share: its frame, its panels and its script's data.

use std::collections::BTreeMap;

use fsmt_core::graph::{ArcId, Graph, Node, Path};
use fsmt_core::model::{MarkerId, Model};
use fsmt_core::source::Place;
use fsmt_core::suite::Test;
use fsmt_core::text::counted;
use fsmt_core::verify::{Gap, Score, Subject};
use serde_json::{Value, json};

use super::junit::Results;
use super::tables;
use crate::draw::{Highlight, svg};
use crate::export::json::positions;
use crate::export::text::summary;
use crate::load::Planned;
use crate::markup::escape;

/// HTML for the `%%name%%` places of the page.
pub type Slots = BTreeMap<&'static str, String>;

/// Fills in the page's template. A slot that is not given stays empty.
pub fn fill(slots: &Slots) -> String {
    let slot = |name: &str| match name {
        "shared style" => include_str!("page.css"),
        "shared script" => concat!(include_str!("diagram.js"), include_str!("paths.js")),
        _ => slots.get(name).map_or("", String::as_str),
    };
    // One pass over the template, so that model text is never searched for slots.
    let parts = include_str!("page.html").split("%%").enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part } else { slot(part) }).collect()
}

pub fn diagram(model: &Model) -> String {
    svg::render(model, &Highlight::new()).unwrap_or_else(|error| {
        format!("<p class=\"empty\">No diagram: {}.</p>", escape(&error.to_string()))
    })
}

/// The slots whose contents depend on the suite.
pub fn panels(planned: &Planned, score: &Score, results: Option<&Results>) -> Slots {
    let Planned { options, plan, .. } = planned;
    let subtitle = format!(
        "{} · {} · coverage {}, {} to {} steps a path",
        summary(&planned.into(), score, "").join(" · "),
        counted(plan.gaps.len(), "gap"),
        options.coverage(),
        plan.range.min,
        plan.range.max,
    );
    Slots::from([
        ("subtitle", escape(&subtitle)),
        ("run", results.map(|results| tables::run(planned, results)).unwrap_or_default()),
        ("paths", tables::paths(planned, results)),
        ("transitions", tables::transitions(planned, results)),
        ("faults", tables::faults(planned, score)),
        ("known", tables::known(planned)),
        ("gaps", tables::gaps(planned)),
        ("markers", tables::markers(planned)),
        ("metrics", tables::metrics(planned)),
    ])
}

/// The model as the type `Machine` of `diagram.js`.
pub fn machine(model: &Model) -> Value {
    json!({
        "states": model.states.iter().map(|state| json!([state.name, state.parent.map(|parent| parent.index())])).collect::<Value>(),
        "transitions": model.transitions.iter().map(|t| json!([t.from.index(), t.event, t.to.index()])).collect::<Value>(),
        "markers": model.markers.iter().map(|marker| json!(marker.name.text)).collect::<Value>(),
    })
}

pub fn states(node: &Node) -> Value {
    node.states().iter().map(|state| state.index()).collect()
}

/// A path and the markers that it activates, as the type `Path` of `paths.js` without a name.
pub fn path(model: &Model, graph: &Graph, path: &Path, markers: &[MarkerId]) -> Value {
    let step = |arc: &ArcId| {
        let action = graph.action(*arc);
        let to = &graph.nodes[graph.arcs[*arc].to];
        json!([
            action.label(model),
            states(to),
            positions(&action.transitions),
            model.show_values(&to.configuration.values)
        ])
    };
    json!({
        "start": states(&graph.nodes[graph.starts[path.start]]),
        "markers": markers.iter().map(|marker| marker.index()).collect::<Value>(),
        "steps": path.arcs.iter().map(step).collect::<Value>(),
    })
}

/// The suite as the type `Suite` of `paths.js`.
pub fn suite(planned: &Planned, results: Option<&Results>) -> Value {
    let Planned { model, graph, plan, .. } = planned;
    let test = |(at, test): (usize, &Test)| {
        let mut value = path(model, graph, &test.path, &test.markers);
        value["name"] = json!(test.name);
        value["failedAt"] = json!(results.and_then(|results| results.verdicts[at].failing_step()));
        value
    };
    let gap = |gap: &Gap| {
        warning_marks(
            model,
            gap.subject.place(model),
            &format!("Not tested: {}", gap.explain(model)),
        )
    };
    let gaps =
        plan.gaps.iter().filter(|gap| !matches!(gap.subject, Subject::Fault(_))).flat_map(gap);
    let outcomes = results.into_iter().flat_map(|results| results.tallies.iter().enumerate());
    let outcomes = outcomes
        .filter_map(|(at, tally)| Some(json!({ "transition": at, "kind": tally.css_class()? })));
    json!({
        "paths": planned.all_tests().iter().enumerate().map(test).collect::<Value>(),
        "marks": gaps.chain(outcomes).collect::<Value>(),
    })
}

/// Warnings, as the type `Mark` of `diagram.js`, on the state or transitions written at `place`.
pub fn warning_marks(model: &Model, place: &Place, note: &str) -> Vec<Value> {
    let holds = |outer: &Place| {
        outer.source.name == place.source.name && outer.range.contains(&place.range.start)
    };
    let mark =
        |key: &str, at: usize| json!({ key: at, "kind": "doubt", "note": note.replace('`', "") });
    let is_whole =
        model.transitions.iter().any(|one| holds(&one.place) && one.place.range == place.range);
    match model.states.position(|state| holds(&state.place)).filter(|_| !is_whole) {
        Some(state) => vec![mark("state", state.index())],
        None => {
            let there = model.transitions.iter().enumerate().filter(|(_, one)| holds(&one.place));
            there.map(|(at, _)| mark("transition", at)).collect()
        }
    }
}
