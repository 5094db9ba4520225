//! Works out which variables' ranges may cause a gap.
//!
//! For example, a state behind the guard `n > 1` is unreachable if `n` has `max = 1`, so the gap
//! names `n`. If no transition leads to the state at all, a wider range would not help, and the gap
//! names no variable.

use index_vec::{IndexVec, index_vec};

use super::gap::{Reason, Subject};
use crate::graph::{Graph, Status};
use crate::model::{Ends, Guard, Model, StateId, TransitionId, VariableId};
use crate::reachable::reachable;

/// Reachability in the model with its guards ignored. A gap that exists even then is not caused by
/// a range.
pub(super) struct LimitingVariables<'m> {
    model: &'m Model,
    /// The variables whose range held a step back.
    candidates: &'m [VariableId],
    /// For each state, its parent and the states that its transitions enter.
    next: IndexVec<StateId, Vec<StateId>>,
    is_reached: IndexVec<StateId, bool>,
    can_end: IndexVec<StateId, bool>,
}

impl<'m> LimitingVariables<'m> {
    /// `None` if no range held a step back, as in every model without variables.
    pub fn new(model: &'m Model, graph: &'m Graph) -> Option<Self> {
        if graph.limiting.is_empty() {
            return None;
        }
        let count = model.states.len();
        let mut next = index_vec![Vec::new(); count];
        let mut previous = index_vec![Vec::new(); count];
        let mut link = |from: StateId, to: StateId| {
            next[from].push(to);
            previous[to].push(from);
        };
        for transition in &model.transitions {
            link(transition.from, model.entered(transition.to));
        }
        let mut starts = Vec::new();
        let mut ends = Vec::new();
        let listed = Ends::new(model);
        for state in model.states.indices() {
            model.regions(state).for_each(|region| link(state, model.entered(region)));
            if let Some(parent) = model.states[state].parent {
                link(state, parent);
            }
            if listed.includes(state) {
                ends.push(state);
            }
        }
        for start in &model.starts {
            starts.push(model.entered(start.state));
        }
        let is_reached = reachable(&next, starts);
        let can_end = reachable(&previous, ends);
        Some(Self { model, candidates: &graph.limiting, next, is_reached, can_end })
    }

    /// The variables whose ranges may cause this gap.
    pub fn variables(&self, subject: &Subject, reason: Reason) -> Vec<VariableId> {
        let all = self.candidates.iter().copied();
        match (reason, subject) {
            (Reason::Blocked(Status::LeavesRange(variable)), _) => vec![variable],
            (Reason::Blocked(Status::GuardFails), Subject::Transition(index)) => {
                match &self.model.transitions[*index].guard {
                    Some(Guard::When(guard)) => all.filter(|v| guard.reads(*v)).collect(),
                    _ => all.collect(),
                }
            }
            (
                Reason::Length { .. }
                | Reason::NotAimedAt
                | Reason::Blocked(Status::Overridden | Status::Outranked),
                _,
            ) => Vec::new(),
            _ if self.has_drawn_path(subject) => all.collect(),
            _ => Vec::new(),
        }
    }

    fn has_drawn_path(&self, subject: &Subject) -> bool {
        let model = self.model;
        let target = |index: TransitionId| model.entered(model.transitions[index].to);
        let leads_on = |reached: &IndexVec<StateId, bool>, index: TransitionId| {
            reached[model.transitions[index].from] && self.can_end[target(index)]
        };
        match subject {
            Subject::Transition(index) => leads_on(&self.is_reached, *index),
            Subject::Argument(one) => leads_on(&self.is_reached, one.transition),
            Subject::Start(index) => self.can_end[model.entered(model.starts[*index].state)],
            Subject::State(state) | Subject::Refusal { state, .. } => self.is_reached[*state],
            Subject::Fault(_) | Subject::Path(_) | Subject::Conformance { .. } => false,
            Subject::Marker(index) => {
                let marker = &model.markers[*index];
                let mut armed = Vec::new();
                for &first in &marker.armed_by {
                    if self.is_reached[model.transitions[first].from] {
                        armed.push(target(first));
                    }
                }
                let after = reachable(&self.next, armed);
                let reached = if marker.armed_by.is_empty() { &self.is_reached } else { &after };
                marker.fired_by.iter().any(|second| leads_on(reached, *second))
            }
        }
    }
}
