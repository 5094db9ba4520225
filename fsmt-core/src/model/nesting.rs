//! Arranges the states as a tree, and checks parents, regions, history and choices.

use std::collections::HashSet;

use super::{Depth, Kind, Model, State, StateId, Transition};
use crate::diagnostic::Diagnostics;
use crate::source::Place;

/// The most states that may lie one inside another.
pub const DEEPEST: usize = 100;

/// Fills in each state's children and document order. `declared` lists the states in the order of
/// their declarations. An invalid `parent` or `initial` is reported and removed, so that later
/// checks can traverse the tree.
pub(super) fn arrange(model: &mut Model, declared: &[StateId], found: &mut Diagnostics) {
    if let Some(index) = model.states.indices().find(|id| model.lineage(*id).nth(DEEPEST).is_some())
    {
        let state = &model.states[index];
        let is_cycle = model.lineage(index).take(DEEPEST).any(|outer| {
            model.lineage(outer).skip(1).take(DEEPEST).any(|further| further == outer)
        });
        let message = if is_cycle {
            format!("the parents of `{}` form a cycle", state.name)
        } else {
            format!("`{}` is nested more than {DEEPEST} states deep", state.name)
        };
        found.error(&state.place, message, "remove a `parent`");
        for state in &mut model.states {
            state.parent = None;
            state.initial = None;
        }
    }
    let mut seen = HashSet::new();
    for &child in declared.iter().filter(|child| seen.insert(**child)) {
        if let Some(parent) = model.states[child].parent {
            model.states[parent].children.push(child);
        }
    }
    let mut next = 0;
    for root in model.states.indices() {
        if model.states[root].parent.is_none() {
            next = number(model, root, next);
        }
    }
    for index in model.states.indices() {
        if !has_sound_initial(model, index, found) {
            // Substitute the first child, to avoid a second error about a missing initial child.
            model.states[index].initial = model.states[index].children.first().copied();
        }
    }
}

/// Numbers `state` and its descendants in preorder from `first`. Returns the next free number.
fn number(model: &mut Model, state: StateId, first: usize) -> usize {
    let children = model.states[state].children.clone();
    let end = children.into_iter().fold(first + 1, |next, child| number(model, child, next));
    model.states[state].span = first..end;
    end
}

fn has_sound_initial(model: &Model, index: StateId, found: &mut Diagnostics) -> bool {
    let state @ State { name, place, .. } = &model.states[index];
    let Some(initial) = state.initial else { return true };
    let child = &model.states[initial];
    let owner = state.parent.filter(|_| state.is_history());
    let is_inside = |outer: StateId| outer != initial && model.holds(outer, initial);
    let (message, help) = match owner {
        Some(owner) if is_inside(owner) && !(child.is_history() && child.parent == Some(owner)) => {
            return true;
        }
        Some(owner) => (
            format!("the history `{name}` cannot begin at `{}`", child.name),
            format!("name a state inside `{}`", model.states[owner].name),
        ),
        None if state.kind == Kind::Parallel => (
            format!("`{name}` is parallel, so it has no initial child"),
            "remove `initial`; all its regions are entered".to_owned(),
        ),
        None if is_inside(index) => return true,
        None => (
            format!("`{}` is the initial child of `{name}`, but is not inside it", child.name),
            format!("give `{}` the key `parent = {name:?}`", child.name),
        ),
    };
    found.error(place, message, help);
    false
}

/// Reports the states, forks, starts and ends whose structure is invalid.
pub(super) fn check(model: &Model, found: &mut Diagnostics) {
    for ((id, state), leaving) in model.states.iter_enumerated().zip(&model.outgoing()) {
        if let Some((message, help)) = mistake_in_state(model, id, !leaving.is_empty()) {
            found.error(&state.place, message, help);
        }
    }
    for transition in model.transitions.iter().filter(|one| !one.forks.is_empty()) {
        check_fork(model, transition, found);
    }
    check_initial_children(model, found);
    check_starts_and_ends(model, found);
}

fn mistake_in_state(model: &Model, id: StateId, is_left: bool) -> Option<(String, &'static str)> {
    let state @ State { name, .. } = &model.states[id];
    let parent = state.parent.map(|parent| &model.states[parent]);
    let noun = if state.is_choice() { "choice" } else { "history" };
    Some(match state.kind {
        _ if state.is_pseudo() && state.is_parent() => (
            format!("the {noun} `{name}` cannot hold other states"),
            "give its children another parent",
        ),
        Kind::Choice if !is_left => {
            (format!("the choice `{name}` has no branches"), "add a transition from it")
        }
        Kind::Choice if model.is_in_parallel(id) => {
            (format!("the choice `{name}` cannot be a region"), "move it into one")
        }
        Kind::Parallel if model.regions(id).next().is_none() => {
            (format!("`{name}` is parallel, but has no regions"), "give some states this `parent`")
        }
        Kind::Parallel if model.first_wins == Some(false) => (
            format!("`{name}` has regions, so `first_wins` cannot be false"),
            "remove `first_wins`",
        ),
        Kind::History(_) if parent.is_none() => (
            format!("the history `{name}` has no parent"),
            "add `parent`, the state that it remembers",
        ),
        Kind::History(_) if is_left => (
            format!("a transition leaves the history `{name}`"),
            "name where it first leads in its `initial`",
        ),
        Kind::History(_)
            if state.initial.is_none()
                && parent.is_some_and(|parent| parent.initial == Some(id)) =>
        {
            (format!("the history `{name}` leads nowhere the first time"), "give it an `initial`")
        }
        _ if state.is_parent()
            && state.children.iter().all(|child| model.states[*child].is_history()) =>
        {
            (format!("`{name}` holds only history"), "give it states to remember")
        }
        _ if state.completes && (parent.is_none() || !state.is_leaf()) => (
            format!("`{name}` cannot complete a parent"),
            "put `completes` on a child that has no children",
        ),
        _ if state.is_history()
            && [&state.entry, &state.exit].iter().any(|one| one.code.is_some()) =>
        {
            (
                format!("the history `{name}` is never entered or left"),
                "move its assignments to a state",
            )
        }
        _ => return None,
    })
}

fn check_fork(model: &Model, transition: &Transition, found: &mut Diagnostics) {
    // A history state stands for all of its parent.
    let extent = |id: StateId| {
        model.states[id].parent.filter(|_| model.states[id].is_history()).unwrap_or(id)
    };
    let mut targets: Vec<StateId> = transition.targets().collect();
    targets.sort_by_key(|target| model.states[extent(*target)].span.start);
    for (&one, &other) in targets.iter().zip(&targets[1..]) {
        let common = model.lineage(extent(one)).find(|outer| model.holds(*outer, extent(other)));
        if common.is_none_or(|common| {
            model.states[common].kind != Kind::Parallel || common == extent(one)
        }) {
            let one = &model.states[one].name;
            let other = &model.states[other].name;
            let message = format!("`{one}` and `{other}` are not in different regions");
            return found.error(
                &transition.place,
                message,
                "a fork enters one state in each region",
            );
        }
    }
}

/// Reports each parent that has no initial child but can be entered without a child being named.
fn check_initial_children(model: &Model, found: &mut Diagnostics) {
    let mut seen = HashSet::new();
    let mut enter = |targets: &[StateId], place: &Place| {
        let mut open: Vec<StateId> =
            targets.iter().flat_map(|one| untargeted_regions(model, *one, targets)).collect();
        open.extend(targets);
        while let Some(id) = open.pop() {
            let state @ State { name, .. } = &model.states[id];
            if !(state.is_parent() || state.is_history()) || !seen.insert(id) {
                continue;
            }
            open.extend(model.regions(id));
            open.extend(
                state.initial.iter().flat_map(|inner| untargeted_regions(model, *inner, &[*inner])),
            );
            match (state.kind, state.initial, state.parent) {
                (Kind::History(depth), initial, Some(parent)) => {
                    open.push(initial.unwrap_or(parent));
                    open.extend(
                        model.states[parent].children.iter().filter(|_| depth == Depth::Shallow),
                    );
                }
                (_, Some(initial), _) => open.push(initial),
                (Kind::Plain, None, _) => {
                    let message = format!("this enters `{name}`, which has no initial child");
                    found.error(
                        place,
                        message,
                        format!("add `initial = \"...\"` to `[states.{name}]`"),
                    );
                }
                _ => {}
            }
        }
    };
    for transition in model.transitions.iter().filter(|one| !one.stays()) {
        let targets: Vec<StateId> = transition.targets().collect();
        enter(&targets, &transition.place);
    }
    model.starts.iter().for_each(|start| enter(&[start.state], &start.place));
}

/// The regions of the ancestors of `state` that contain none of the `targets`.
fn untargeted_regions(model: &Model, state: StateId, targets: &[StateId]) -> Vec<StateId> {
    let regions = model.lineage(state).skip(1).flat_map(|outer| model.regions(outer));
    regions.filter(|region| !targets.iter().any(|target| model.holds(*region, *target))).collect()
}

fn check_starts_and_ends(model: &Model, found: &mut Diagnostics) {
    let help = "the system is never seen in a choice; name a state that follows it";
    // A statechart runs to completion before its first step.
    for start in model.starts.iter().filter(|_| !model.is_chart) {
        let state = &model.states[model.entered(start.state)];
        if state.is_choice() {
            let message = format!("a test cannot start in the choice `{}`", state.name);
            found.error(&start.place, message, help);
        }
    }
    let ends = model.finals.iter().copied().chain(model.test_ends.iter().map(|end| end.state));
    for state in ends.map(|end| &model.states[end]) {
        if state.is_choice() {
            let message = format!("a test cannot end in the choice `{}`", state.name);
            found.error(&state.place, message, help);
        } else if state.is_history() {
            let message = format!("a test cannot end in the history `{}`", state.name);
            found.error(&state.place, message, "name its parent, or a state inside that");
        }
    }
}
