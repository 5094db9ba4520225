//! A suite in plain words: what it covers, what it misses and what to do about that.

use std::collections::HashSet;

use fsmt_core::model::StateId;
use fsmt_core::options::{Coverage, Sees};
use fsmt_core::text::counted;
use fsmt_core::verify::Score;

use crate::faults::needed_max;
use crate::load::Planned;

/// What the suite was planned for, and the goals that it reaches.
pub fn covered(Planned { model, options, plan, .. }: &Planned) -> Vec<String> {
    let share =
        |part: usize, whole: usize, noun: &str| format!("{part} of {}", counted(whole, noun));
    let mut goals = share(plan.metrics.unique, model.transitions.len(), "transition");
    if !model.markers.is_empty() {
        let activated = plan.metrics.singles + plan.metrics.pairs;
        goals += &format!(" and {}", share(activated, model.markers.len(), "defect marker"));
    }
    let seen = match options.sees() {
        Sees::Outputs => "only outputs",
        Sees::State => "outputs and the state",
    };
    vec![
        format!("{goals}, in paths of {} to {} steps.", plan.range.min, plan.range.max),
        format!("The criterion is `{}`, for tests that see {seen}.", options.coverage()),
    ]
}

/// The faults that would pass, the gaps, and what the model leaves open.
pub fn missed(planned: &Planned, score: &Score) -> Vec<String> {
    let plan = &planned.plan;
    let noun = if score.is_sampled() { "sampled fault" } else { "fault" };
    let mut lines = Vec::new();
    if !score.triggered.is_empty() {
        let faults = counted(score.triggered.len(), noun);
        lines.push(format!("{faults} that a test triggers but may not notice."));
    }
    if !score.missed.is_empty() {
        lines.push(format!("{} that no test triggers.", counted(score.missed.len(), noun)));
    }
    if !lines.is_empty() {
        lines.push("A fault is one possible bug, such as a step to the wrong state.".to_owned());
    }
    if !plan.gaps.is_empty() {
        lines.push(format!("{}, listed above.", counted(plan.gaps.len(), "gap")));
    }
    if let Some((event, state)) = unlisted_event(planned) {
        lines.push(format!(
            "Any event in a state that does not list it, such as `{event}` in `{state}`."
        ));
    }
    lines
}

/// The names of an event and a state, if the state is not final and neither lists nor refuses the event.
fn unlisted_event(Planned { model, graph, .. }: &Planned) -> Option<(&str, &str)> {
    if model.refuses_unlisted {
        return None;
    }
    let listed: HashSet<(StateId, &str)> =
        model.transitions.iter().map(|one| (one.from, one.event.as_str())).collect();
    let sent = model.events.iter().filter(|event| event.is_sent()).map(|event| event.name.as_str());
    graph.nodes.iter_enumerated().find_map(|(id, node)| {
        let active = node.active(model);
        let is_final = node.states().iter().any(|state| model.finals.contains(state));
        let is_listed = |event: &str| active.iter().any(|state| listed.contains(&(*state, event)));
        let event = sent.clone().find(|event| !is_final && !is_listed(event))?;
        Some((event, graph.state_name(id)))
    })
}

/// The changes that are likely to improve the suite, the most useful first.
pub fn advice(planned: &Planned, score: &Score) -> Vec<String> {
    let needed = planned.plan.gaps.iter().filter_map(needed_max);
    let longer = needed.max().map(|max| {
        format!("Allow longer paths, with {}.", option(planned, "max", &max.to_string()))
    });
    let has_unexposed = !score.missed.is_empty() || !score.triggered.is_empty();
    let about_faults =
        if has_unexposed { fault_advice(planned, longer.is_some()) } else { Vec::new() };
    let refusals = unlisted_event(planned).map(|_| {
        format!(
            "To test that unlisted events are refused, {}",
            planned.model.paste("unlisted = \"refused\"")
        )
    });
    about_faults.into_iter().chain(longer).chain(refusals).collect()
}

fn fault_advice(planned: &Planned, is_max_too_low: bool) -> Vec<String> {
    let Planned { model, options, .. } = planned;
    let aims_at_faults = matches!(options.coverage(), Coverage::Faults | Coverage::Conformance(_));
    let faults = option(planned, "coverage", "faults");
    let see_state = match planned.module {
        Some(_) if model.has_regions() => "write a `states` function",
        Some(_) => "write a `state` function",
        None => "add `--sees state`",
    };
    let mut lines = Vec::new();
    if cannot_tell_states_apart(planned) {
        lines.push(format!(
            "No output tells the states apart. If tests can read the state, {see_state}."
        ));
    }
    if !aims_at_faults {
        lines.push(if model.has_choices() {
            format!("Use {faults}, which aims at every fault, and waits for deadlines and cancelled moves.")
        } else {
            format!("Use {faults}, which exposes every fault that a path can.")
        });
    } else if !options.tags.is_empty() {
        lines.push(
            "The suite aims only at tagged transitions. Remove `tags` to aim at all.".to_owned(),
        );
    } else if model.has_choices() {
        lines.push(
            "No test is sure to expose a fault that depends on the system's choices.".to_owned(),
        );
    } else if lines.is_empty() && !is_max_too_low {
        let outputs =
            "Let more transitions have outputs that depend on the state and the variables";
        lines.push(match options.sees() {
            Sees::Outputs => format!("{outputs}, or {see_state}."),
            Sees::State => format!("{outputs}."),
        });
    }
    lines
}

fn cannot_tell_states_apart(Planned { model, options, .. }: &Planned) -> bool {
    let outputs: HashSet<&str> =
        model.transitions.iter().filter_map(|one| one.details.output.as_deref()).collect();
    options.sees() == Sees::Outputs
        && outputs.len() + usize::from(model.is_learned) < 2
        && !model.joins_outputs
        && !model.refuses_unlisted
        && !model.transitions.iter().any(|one| one.returns.is_some() || one.details.error.is_some())
}

/// An option as the user would write it: in the attribute for a module, and otherwise as a flag.
fn option(planned: &Planned, name: &str, value: &str) -> String {
    match planned.module {
        None => format!("`--{name} {value}`"),
        Some(_) if value.parse::<usize>().is_ok() => format!("`{name} = {value}`"),
        Some(_) => format!("`{name} = \"{value}\"`"),
    }
}
