//! The page that the report and the studio share: its frame, its panels and its script's data.

use std::collections::{BTreeMap, HashSet};

use fsmt_core::graph::{ArcId, Graph, Node, Path};
use fsmt_core::model::{MarkerId, Model, StateId, TransitionId};
use fsmt_core::source::Place;
use fsmt_core::suite::Test;
use fsmt_core::text::counted;
use fsmt_core::verify::{Gap, Score, Subject};
use serde_json::{Value, json};

use super::junit::Results;
use super::tables;
use crate::draw::{Highlight, Medium, Places, short_names, svg};
use crate::export::json::positions;
use crate::export::text::summary;
use crate::load::Planned;
use crate::markup::escape;

/// HTML for the `%%name%%` places of the page.
pub type Slots = BTreeMap<&'static str, String>;

/// Fills in the page's template.
pub fn fill(mut slots: Slots) -> String {
    let script = concat!(include_str!("diagram.js"), include_str!("paths.js"));
    slots.insert("shared style", include_str!("page.css").to_owned());
    slots.insert("shared script", script.to_owned());
    fill_in(include_str!("page.html"), &slots)
}

/// Puts each slot's HTML in its place. A slot that is not given stays empty.
pub fn fill_in(template: &str, slots: &Slots) -> String {
    let slot = |name: &str| slots.get(name).map_or("", String::as_str);
    // One pass over the template, so that model text is never searched for slots.
    let parts = template.split("%%").enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part } else { slot(part) }).collect()
}

pub fn diagram(model: &Model, places: &Places) -> String {
    svg::render(model, places, &Highlight::new(), Medium::Page).unwrap_or_else(|error| {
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
        "transitions": model.transitions.iter().zip(short_names(model)).map(|(t, name)| json!([t.from.index(), name, t.to.index()])).collect::<Value>(),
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
            &format!("Not tested: {}: {}", gap.subject.describe(model), gap.explain(model)),
        )
    };
    let gaps =
        plan.gaps.iter().filter(|gap| !matches!(gap.subject, Subject::Fault(_))).flat_map(gap);
    let outcomes = results.into_iter().flat_map(|results| results.tallies.iter().enumerate());
    let outcomes = outcomes
        .filter_map(|(at, tally)| Some(json!({ "transition": at, "kind": tally.css_class()? })));
    json!({
        "paths": planned.all_tests().iter().enumerate().map(test).collect::<Value>(),
        "marks": untested(planned).into_iter().chain(gaps).chain(outcomes).collect::<Value>(),
    })
}

/// Marks for the transitions that no test takes, and the states that no test is ever in.
fn untested(planned: &Planned) -> Vec<Value> {
    let Planned { model, graph, .. } = planned;
    let mut taken: HashSet<TransitionId> = HashSet::new();
    let mut nodes = HashSet::new();
    for test in planned.all_tests() {
        nodes.insert(graph.starts[test.path.start]);
        nodes.extend(test.path.arcs.iter().map(|arc| graph.arcs[*arc].to));
        taken.extend(test.path.arcs.iter().flat_map(|arc| &graph.action(*arc).transitions));
    }
    let ends = taken.iter().map(|id| &model.transitions[*id]);
    let passed = ends.flat_map(|one| one.targets().chain([one.from]));
    let active = nodes.into_iter().flat_map(|node| graph.nodes[node].states().to_vec());
    let visited: HashSet<StateId> =
        passed.chain(active).flat_map(|state| model.lineage(state)).collect();
    let states = model.states.indices().filter(|state| !visited.contains(state));
    let transitions = model.transitions.indices().filter(|id| !taken.contains(id));
    let mark = |key: &str, at: usize| json!({ key: at, "kind": "untested" });
    let states = states.map(|state| mark("state", state.index()));
    states.chain(transitions.map(|id| mark("transition", id.index()))).collect()
}

/// Notes for tooltips, as the type `Mark` of `diagram.js`, on the state or transitions written at `place`.
pub fn warning_marks(model: &Model, place: &Place, note: &str) -> Vec<Value> {
    let holds = |outer: &Place| {
        outer.source.name == place.source.name && outer.range.contains(&place.range.start)
    };
    let mark = |key: &str, at: usize| json!({ key: at, "note": note.replace('`', "") });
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
