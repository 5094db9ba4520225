//! Where a diagram starts, and where entering each composite state leads.

use std::collections::{HashMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::states::{States, by_name};
use super::{Diagram, Mark, Names, NodeId, Notation, Shape, is_blank};
use crate::diagnostic::Diagnostics;
use crate::model::draft::{Draft, DraftStart};
use crate::model::{Depth, Kind};
use crate::reachable::reachable;
use crate::source::Word;

impl Diagram {
    /// Handles a composite whose start arrow points to a state outside it. Arrows into the
    /// composite are redirected to that state.
    pub(super) fn follow_outside_starts(&mut self, found: &mut Diagnostics) {
        let points_outside = |mark: &Mark| {
            mark.scope.is_some_and(|scope| scope == mark.state || !self.holds(scope, mark.state))
        };
        let (outside, entries): (Vec<Mark>, Vec<Mark>) =
            self.entries.iter().cloned().partition(points_outside);
        let has_own: HashSet<Option<NodeId>> = entries.iter().map(|mark| mark.scope).collect();
        let mut redirects = HashMap::new();
        for Mark { scope, state, label } in outside {
            let Some(outer) = scope else { continue };
            let name = &self.nodes[outer].id.text;
            let inner = &self.nodes[state].id.text;
            let is_followed =
                !has_own.contains(&scope) && *redirects.entry(outer).or_insert(state) == state;
            let outcome = if is_followed {
                format!("arrows into `{name}` lead there")
            } else {
                "this arrow is not followed".to_owned()
            };
            let help =
                format!("if `{inner}` belongs inside `{name}`, declare it there and nowhere else");
            found.warn(
                &label.place,
                format!("`{inner}` is drawn outside `{name}`, so {outcome}"),
                help,
            );
        }
        self.entries = entries;
        let targets = self.arrows.iter_mut().flat_map(|arrow| &mut arrow.to);
        for target in targets.chain(
            self.entries.iter_mut().filter(|mark| mark.scope.is_none()).map(|mark| &mut mark.state),
        ) {
            *target = redirects.get(target).copied().unwrap_or(*target);
        }
        self.redirects = redirects;
    }

    /// The state that the start arrow of `outer` leads to, given that it points at `inner`.
    fn entered(&self, outer: NodeId, inner: NodeId) -> NodeId {
        let redirects = self.redirects.get(&inner).copied();
        redirects.filter(|state| *state != outer && self.holds(outer, *state)).unwrap_or(inner)
    }

    pub(super) fn add_starts(
        &self,
        names: &Names,
        states: &mut States,
        draft: &mut Draft,
        has_initial: bool,
        found: &mut Diagnostics,
    ) {
        let mut starts = Vec::new();
        for Mark { scope, state, label } in &self.entries {
            match scope {
                None => starts.push(*state),
                Some(scope) => {
                    set_initial(states, *scope, &names[self.entered(*scope, *state)], label, found)
                }
            }
        }
        for arrow in self
            .arrows
            .iter()
            .filter(|arrow| matches!(self.nodes[arrow.from].shape, Shape::History(_)))
        {
            if !is_blank(&arrow.label) {
                let help = "the arrow only says where it leads the first time";
                found.warn(
                    &arrow.label.place,
                    "the label of an arrow from a history state is not an event",
                    help,
                );
            }
            set_initial(states, arrow.from, &names[arrow.to[0]], &arrow.label, found);
        }
        if starts.is_empty() && !has_initial {
            starts.extend(self.guess_start(names, found));
        }
        for &start in &starts {
            let name = &names[start];
            // A choice that replaced a fork has only one outcome, so a test can start there.
            if states[start].kind == Kind::Choice
                && !self.arrows.iter().any(|arrow| arrow.from == start && arrow.to.len() > 1)
            {
                states[start].kind = Kind::Plain;
                let message = format!(
                    "a test starts in the choice `{}`, so it is read as a state",
                    name.text
                );
                found.warn(&name.place, message, "its branches become events");
            }
            match draft.initial {
                None => draft.initial = Some(name.clone()),
                Some(_) => {
                    draft.test_starts.push(DraftStart { state: name.clone(), values: Vec::new() })
                }
            }
        }
        self.guess_initial_children(names, states, starts, found);
    }

    fn guess_start(&self, names: &Names, found: &mut Diagnostics) -> Option<NodeId> {
        // A state that nothing leaves would give no test at all.
        let is_left: HashSet<NodeId> = self
            .arrows
            .iter()
            .map(|arrow| arrow.from)
            .chain(self.nodes.iter().filter_map(|node| node.parent))
            .collect();
        let is_fit = |id: &NodeId| {
            is_left.contains(id) && matches!(self.nodes[*id].shape, Shape::State | Shape::Parallel)
        };
        let first = names
            .indices()
            .find(is_fit)
            .or(names.indices().find(|id| self.nodes[*id].shape != Shape::Removed))?;
        let message = format!(
            "the diagram marks no start, so its first state, `{}`, is taken",
            names[first].text
        );
        let arrow =
            if self.notation == Notation::Dot { "__start -> STATE" } else { "[*] --> STATE" };
        found.warn(&names[first].place, message, format!("draw `{arrow}` to choose one"));
        Some(first)
    }

    fn guess_initial_children(
        &self,
        names: &Names,
        states: &mut States,
        mut entered: Vec<NodeId>,
        found: &mut Diagnostics,
    ) {
        let children = self.children();
        for (id, node) in self.nodes.iter_enumerated() {
            match (node.shape, node.parent) {
                (Shape::Parallel, _) => entered.extend(&children[id]),
                (Shape::History(depth), Some(parent)) => {
                    entered.extend(states[id].initial.is_none().then_some(parent));
                    entered.extend(children[parent].iter().filter(|_| depth == Depth::Shallow));
                }
                _ => {}
            }
        }
        entered.extend(self.arrows.iter().flat_map(|arrow| &arrow.to));
        entered.extend(self.entries.iter().map(|Mark { scope, state, .. }| {
            scope.map_or(*state, |scope| self.entered(scope, *state))
        }));
        while let Some(outer) = entered.pop() {
            let first = children[outer]
                .iter()
                .find(|child| !matches!(self.nodes[**child].shape, Shape::History(_)));
            if let (Some(&child), None, Kind::Plain) =
                (first, &states[outer].initial, states[outer].kind)
            {
                let child = self.entered(outer, child);
                let name = &names[outer];
                let inner = &names[child];
                let message = format!(
                    "`{}` has no initial child, so its first, `{}`, is taken",
                    name.text, inner.text
                );
                found.warn(&name.place, message, "draw `[*] --> CHILD` inside it to choose one");
                states[outer].initial = Some(inner.clone());
                entered.push(child);
            }
        }
    }

    /// Whether a final state may be reachable from a start. It is also true if there are no final
    /// states.
    pub(super) fn reaches_final(&self, names: &Names, states: &States, draft: &Draft) -> bool {
        let by_name = by_name(names);
        let index = |name: &Word| by_name.get(&name.text).copied().unwrap_or(NodeId::new(0));
        let mut next: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); self.nodes.len()];
        for arrow in &self.arrows {
            next[arrow.from].extend(&arrow.to);
        }
        for (id, node) in self.nodes.iter_enumerated() {
            next[id].extend(node.parent.into_iter().chain(states[id].initial.as_ref().map(index)));
            node.parent
                .filter(|parent| self.nodes[*parent].shape == Shape::Parallel)
                .inspect(|parent| next[*parent].push(id));
        }
        let starts = draft.initial.iter().chain(draft.test_starts.iter().map(|start| &start.state));
        let is_seen = reachable(&next, starts.map(index).collect());
        draft.finals.is_empty() || draft.finals.iter().any(|name| is_seen[index(name)])
    }
}

/// Makes `inner` the initial state of `outer`. Warns if `outer` already has another.
fn set_initial(
    states: &mut States,
    outer: NodeId,
    inner: &Word,
    label: &Word,
    found: &mut Diagnostics,
) {
    let state = &mut states[outer];
    let initial = &state.initial.get_or_insert_with(|| inner.clone()).text;
    if *initial != inner.text {
        let message = format!(
            "`{}` is entered at `{initial}`, so this arrow is not followed",
            state.name.text
        );
        found.warn(&label.place, message, "point one arrow at a choice, and branch from there");
    }
}
