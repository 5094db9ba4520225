//! Turns a diagram's arrows into transitions, and its arrows into `[*]` into ends.
//!
//! An unlabelled arrow out of a composite state that has final children is a *completion*. It
//! leaves only those final children, however deeply they are nested.
//!
//! ```text
//! state Job { Working --> [*]: finish }
//! Job --> Idle
//! ```
//!
//! These two arrows become one transition, from `Working` to `Idle` on `finish`. For a parallel
//! state, the transition also gets an `in(..)` guard for each other region.

use std::collections::{HashMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::label::Labels;
use super::states::States;
use super::{Arrow, Diagram, Mark, Names, NodeId, Shape, is_blank};
use crate::diagnostic::Diagnostics;
use crate::model::Kind;
use crate::model::draft::{Draft, DraftTransition};
use crate::source::Word;
use crate::text::quoted;

/// One way for a composite state to complete.
#[derive(Clone)]
struct Completion {
    /// The index in [`Diagram::exits`] of the arrow into `[*]`.
    exit: usize,
    /// For a parallel state, the completions of each other region. One of each list must hold too.
    others: Vec<Vec<Completion>>,
}

struct Completions<'d> {
    diagram: &'d Diagram,
    exits_of: IndexVec<NodeId, Vec<usize>>,
    children: IndexVec<NodeId, Vec<NodeId>>,
}

impl<'d> Completions<'d> {
    fn new(diagram: &'d Diagram) -> Self {
        let mut exits_of = index_vec![Vec::new(); diagram.nodes.len()];
        for (index, mark) in diagram.exits.iter().enumerate() {
            mark.scope.inspect(|scope| exits_of[*scope].push(index));
        }
        Self { diagram, exits_of, children: diagram.children() }
    }

    fn of(&self, state: NodeId) -> Vec<Completion> {
        self.within(state, &mut HashSet::new(), 0)
    }

    /// The completions of `state`. An arrow to a composite's `[*]` may come from outside the
    /// composite, so `seen` guards against cycles.
    fn within(&self, state: NodeId, seen: &mut HashSet<NodeId>, depth: usize) -> Vec<Completion> {
        if !seen.insert(state) || depth > 2 * super::DEEPEST {
            return Vec::new();
        }
        if self.diagram.nodes[state].shape == Shape::Parallel {
            let regions =
                self.children[state].iter().map(|region| self.within(*region, seen, depth + 1));
            // A region that never ends does not hold the others back.
            let mut regions = regions.filter(|ways| !ways.is_empty());
            let mut first = regions.next().unwrap_or_default();
            let others = regions.collect::<Vec<_>>();
            first.iter_mut().for_each(|way| way.others.extend(others.iter().cloned()));
            return first;
        }
        let mut ways = Vec::new();
        for &exit in &self.exits_of[state] {
            let Mark { state: inner, label, .. } = &self.diagram.exits[exit];
            match is_blank(label).then(|| self.within(*inner, seen, depth + 1)) {
                Some(deeper) if !deeper.is_empty() => ways.extend(deeper),
                _ => ways.push(Completion { exit, others: Vec::new() }),
            }
        }
        ways
    }

    fn state(&self, way: &Completion) -> NodeId {
        self.diagram.exits[way.exit].state
    }

    /// The final state of `way`, followed by the final states of the other regions.
    fn states(&self, way: &Completion) -> Vec<NodeId> {
        [self.state(way)]
            .into_iter()
            .chain(way.others.iter().flatten().flat_map(|other| self.states(other)))
            .collect()
    }

    /// The clauses of a guard that holds when the other regions are complete too.
    fn clauses(&self, way: &Completion, names: &Names) -> Vec<String> {
        way.others.iter().map(|ways| self.any_of(ways, names)).collect()
    }

    fn any_of(&self, ways: &[Completion], names: &Names) -> String {
        let whole = |way: &Completion| {
            [vec![is_in(&names[self.state(way)])], self.clauses(way, names)].concat().join(" && ")
        };
        either(ways.iter().map(whole).collect())
    }

    /// A guard that holds once `state` is active and, if it has final states, is in one.
    fn is_done(&self, state: NodeId, names: &Names) -> String {
        let ways = self.of(state);
        if ways.is_empty() { is_in(&names[state]) } else { self.any_of(&ways, names) }
    }
}

fn is_in(state: &Word) -> String {
    let is_plain = state.text.chars().all(|c| c.is_alphanumeric() || c == '_');
    format!("in({})", if is_plain { state.text.clone() } else { quoted(&state.text) })
}

fn either(mut ways: Vec<String>) -> String {
    if ways.len() == 1 { ways.remove(0) } else { format!("({})", ways.join(" || ")) }
}

impl Diagram {
    /// The exits that some completion arrow continues. Their labels become that arrow's events.
    fn followed_exits(&self, completions: &Completions<'_>) -> HashSet<usize> {
        let left: HashSet<NodeId> = self
            .arrows
            .iter()
            .filter(|arrow| is_blank(&arrow.label))
            .map(|arrow| arrow.from)
            .collect();
        left.into_iter().flat_map(|state| completions.of(state)).map(|way| way.exit).collect()
    }

    /// Redirects labelled arrows into `[*]` to a new final state, if `are_events` is set. Inside a
    /// region this always happens, because the region needs a state in which to wait for the
    /// others.
    pub(super) fn add_final_states(&mut self, are_events: bool) {
        let followed = self.followed_exits(&Completions::new(self));
        let mut finals = HashMap::new();
        let mut exits = Vec::new();
        for (index, mark) in std::mem::take(&mut self.exits).into_iter().enumerate() {
            let is_in_region = mark.scope.is_some_and(|scope| {
                self.lineage(scope).any(|at| self.nodes[at].shape == Shape::Parallel)
            });
            if is_blank(&mark.label)
                || !(is_in_region || (are_events && !followed.contains(&index)))
            {
                exits.push(mark);
                continue;
            }
            let Mark { scope, state, label } = mark;
            let end = *finals.entry(scope).or_insert_with(|| {
                let preferred_name = scope.map_or_else(
                    || "end".to_owned(),
                    |scope| format!("{}_end", self.nodes[scope].id.text),
                );
                let end = self.add_unnamed(&preferred_name, &label.place, scope, Shape::State);
                exits.push(Mark::unlabelled(scope, end, self));
                end
            });
            let place = label.place.clone();
            self.arrows.push(Arrow::new(state, end, label, place));
        }
        self.exits = exits;
    }

    pub(super) fn add_transitions(
        &self,
        names: &Names,
        states: &mut States,
        draft: &mut Draft,
        extra: &Draft,
        found: &mut Diagnostics,
    ) {
        let completions = Completions::new(self);
        let mut labels = Labels::new(self.notation, extra, found);
        self.entries.iter().for_each(|mark| labels.check_start(&mark.label));
        for arrow in self
            .arrows
            .iter()
            .filter(|arrow| !matches!(self.nodes[arrow.from].shape, Shape::History(_)))
        {
            let waits = arrow.waits_for.iter().map(|set| {
                either(set.iter().map(|one| completions.is_done(*one, names)).collect())
            });
            let waits: Vec<String> = waits.collect();
            let mut add = |from: NodeId, label: &Word, clauses: Vec<String>, is_always: bool| {
                let is_branch = states[from].kind == Kind::Choice;
                let alternatives =
                    if is_branch { vec![label.clone()] } else { labels.alternatives(label) };
                for label in alternatives {
                    let mut clauses = clauses.to_vec();
                    let (mut event, mut details) = labels.read(&label, is_branch);
                    details.is_always = is_always && event.trim().is_empty();
                    if event.trim().is_empty() && !is_branch && !is_always {
                        event =
                            format!("{}_to_{}", names[arrow.from].text, names[arrow.to[0]].text);
                    }
                    clauses.extend(waits.iter().cloned());
                    if !clauses.is_empty() {
                        clauses.extend(details.guard.take().map(|own| format!("({})", own.text)));
                        details.guard = Some(Word::new(clauses.join(" && "), &arrow.place));
                    }
                    draft.transitions.push(DraftTransition {
                        from: vec![names[from].clone()],
                        except: Vec::new(),
                        event: (!event.is_empty()).then(|| Word::new(event, &label.place)),
                        to: arrow.to.iter().map(|to| names[*to].clone()).collect(),
                        details,
                        place: arrow.place.clone(),
                    });
                }
            };
            let ways = if is_blank(&arrow.label) { completions.of(arrow.from) } else { Vec::new() };
            if ways.is_empty() {
                add(arrow.from, &arrow.label, Vec::new(), arrow.is_always);
            }
            for way in &ways {
                // An added final state is entered by an event already, so leaving it is eventless.
                let is_awaited =
                    completions.states(way).iter().any(|state| self.nodes[*state].is_unnamed);
                let label = &self.exits[way.exit].label;
                add(
                    completions.state(way),
                    label,
                    completions.clauses(way, names),
                    arrow.is_always || is_awaited,
                );
            }
        }
        labels.finish();
        self.add_ends(&completions, names, states, draft, extra, found);
    }

    fn add_ends(
        &self,
        completions: &Completions<'_>,
        names: &Names,
        states: &mut States,
        draft: &mut Draft,
        extra: &Draft,
        found: &mut Diagnostics,
    ) {
        let followed = self.followed_exits(completions);
        for (index, Mark { scope, state, label }) in self.exits.iter().enumerate() {
            if !followed.contains(&index)
                && !is_blank(label)
                && extra.end_arrows_are_events.is_none()
            {
                let help = format!(
                    "it only marks its state as final; to test it, {}",
                    self.paste_end_arrows(extra)
                );
                found.warn(&label.place, "the label of an arrow to the end is not an event", help);
            }
            if scope.is_some() {
                continue;
            }
            let name = &names[*state];
            if states[*state].kind == Kind::Choice {
                states[*state].kind = Kind::Plain;
                let message = format!(
                    "a test may end in the choice `{}`, so it is read as a state",
                    name.text
                );
                found.warn(&label.place, message, "point the branch at a named state");
                for branch in
                    draft.transitions.iter_mut().filter(|one| one.from[0].text == name.text)
                {
                    let event = format!("{}_to_{}", name.text, branch.to[0].text);
                    branch.event.get_or_insert(Word::new(event, &branch.place));
                }
            }
            let inner: Vec<NodeId> =
                completions.of(*state).iter().flat_map(|way| completions.states(way)).collect();
            let finals = if inner.is_empty() { vec![*state] } else { inner };
            draft.finals.extend(finals.into_iter().map(|one| names[one].clone()));
        }
    }
}
