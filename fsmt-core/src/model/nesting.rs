//! Checks parents, initial children and choice points.

use std::collections::HashSet;

use super::Model;
use crate::diagnostic::Diagnostics;

/// The most states that may lie one inside another.
pub const DEEPEST: usize = 100;

/// Marks the parents and reports what no machine could mean.
pub(super) fn check(model: &mut Model, found: &mut Diagnostics) {
    for index in model.states.indices() {
        if model.lineage(index).nth(DEEPEST).is_some() {
            let state = &model.states[index];
            let is_cycle = model.lineage(index).take(DEEPEST).any(|outer| {
                model.lineage(outer).skip(1).take(DEEPEST).any(|further| further == outer)
            });
            let message = if is_cycle {
                format!("the parents of `{}` form a cycle", state.name)
            } else {
                format!("`{}` is nested more than {DEEPEST} states deep", state.name)
            };
            return found.error(&state.place, message, "remove a `parent`");
        }
        if let Some(parent) = model.states[index].parent {
            model.states[parent].is_parent = true;
        }
    }
    let mut is_sound = true;
    for (index, state) in model.states.iter_enumerated() {
        let name = &state.name;
        if let Some(child) =
            state.initial.filter(|c| !model.lineage(*c).skip(1).any(|s| s == index))
        {
            let child = &model.states[child].name;
            let message =
                format!("`{child}` is the initial child of `{name}`, but is not inside it");
            found.error(
                &state.place,
                message,
                format!("give `{child}` the key `parent = {name:?}`"),
            );
            is_sound = false;
        }
        if state.is_choice && state.is_parent {
            let message = format!("the choice `{name}` cannot hold other states");
            found.error(&state.place, message, "give its children another parent");
        }
    }
    if is_sound {
        entries(model, found);
        choices(model, found);
    }
}

fn entries(model: &Model, found: &mut Diagnostics) {
    let mut reported = HashSet::new();
    let targets = model.transitions.iter().map(|t| (t.to, &t.place));
    for (state, place) in targets.chain(model.starts.iter().map(|s| (s.state, &s.place))) {
        let inner = model.entered(state);
        if model.states[inner].is_parent && reported.insert(inner) {
            let name = &model.states[inner].name;
            let message = format!("this enters `{name}`, which has no initial child");
            found.error(place, message, format!("add `initial = \"...\"` to `[states.{name}]`"));
        }
    }
    let help = "the system is never seen in a choice; name a state that follows it";
    for start in &model.starts {
        let state = &model.states[model.entered(start.state)];
        if state.is_choice {
            let message = format!("a test cannot start in the choice `{}`", state.name);
            found.error(&start.place, message, help);
        }
    }
    for state in model.finals.iter().chain(&model.test_ends).map(|end| &model.states[*end]) {
        if state.is_choice {
            let message = format!("a test cannot end in the choice `{}`", state.name);
            found.error(&state.place, message, help);
        }
    }
}

fn choices(model: &Model, found: &mut Diagnostics) {
    let outgoing = model.outgoing();
    for (state, branches) in model.states.iter().zip(&outgoing) {
        if state.is_choice && branches.is_empty() {
            let message = format!("the choice `{}` has no branches", state.name);
            found.error(&state.place, message, "add a transition from it");
        }
    }
}
