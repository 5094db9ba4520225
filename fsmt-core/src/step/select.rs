//! Selects the transitions that an event or another trigger takes.
//!
//! Each active leaf looks outwards through its ancestors for the nearest state with an enabled
//! transition, and proposes the first such transition. Then conflicts are resolved: two transitions
//! conflict if both would exit the same state.
//!
//! ```text
//! player (parallel) { audio { playing }, video { shown } }
//! playing --stop--> silent     (inside audio)
//! player  --stop--> off
//! ```
//!
//! On `stop`, the leaf `playing` proposes its own transition, and `shown` proposes that of
//! `player`. Both would exit `playing`. The transition with the inner source wins, so only `playing
//! --> silent` is taken.
//!
//! Without `first_wins` a model has one active leaf, and each enabled transition is an alternative.

use super::Status;
use super::configuration::Snapshot;
use super::macrostep::{Macrostep, Selection};
use crate::diagnostic::Diagnostic;
use crate::model::{Guard, Kind, StateId, TransitionId, Trigger};

/// The state whose active descendants a transition exits. `None` stands for the whole machine.
pub(super) type Domain = Option<StateId>;

impl Macrostep<'_> {
    /// The alternative sets of transitions to take. With `first_wins` there is at most one set.
    pub(super) fn select(
        &mut self,
        now: &Snapshot,
        trigger: Trigger,
    ) -> Result<Vec<Selection>, Diagnostic> {
        let model = self.model;
        let mut firsts: Selection = Vec::new();
        for &leaf in now.active.iter().filter(|state| !model.states[**state].is_parent()) {
            let enabled = self.innermost_enabled(now, leaf, trigger)?;
            if !model.takes_first() {
                return Ok(enabled.into_iter().map(|id| vec![id]).collect());
            }
            enabled.iter().for_each(|id| self.listener.note(*id, Status::Outranked));
            firsts.extend(enabled.first().copied().filter(|first| !firsts.contains(first)));
        }
        if model.regions_first {
            let sources: Vec<StateId> = firsts.iter().map(|id| self.transition(*id).from).collect();
            let has_inner = |outer: StateId| {
                sources.iter().any(|inner| *inner != outer && model.holds(outer, *inner))
            };
            firsts.retain(|id| !has_inner(self.transition(*id).from));
        }
        Ok(if firsts.is_empty() { Vec::new() } else { vec![self.without_conflicts(now, firsts)] })
    }

    /// The enabled transitions of the nearest state that has any, from `leaf` outwards. Without
    /// `fall_through` the search stops at the first state with a transition for the trigger, even a
    /// disabled one.
    fn innermost_enabled(
        &mut self,
        now: &Snapshot,
        leaf: StateId,
        trigger: Trigger,
    ) -> Result<Vec<TransitionId>, Diagnostic> {
        let falls_through = self.model.falls_through() || self.deviation.falls_through;
        for state in self.model.lineage(leaf) {
            let enabled = self.enabled(now, state, trigger)?;
            let hides = !falls_through && !self.interpreter.triggered(state, trigger).is_empty();
            if hides || !enabled.is_empty() {
                return Ok(enabled);
            }
        }
        Ok(Vec::new())
    }

    /// The enabled transitions of `state` itself, in the order written.
    pub(super) fn enabled(
        &mut self,
        now: &Snapshot,
        state: StateId,
        trigger: Trigger,
    ) -> Result<Vec<TransitionId>, Diagnostic> {
        let candidates = self.interpreter.triggered(state, trigger);
        self.listener.tries(candidates.len())?;
        let mut enabled = Vec::new();
        let mut disables_else = false;
        for &id in candidates {
            let transition = self.transition(id);
            let scope = self.scope(now);
            let mut own = transition.with.iter().zip(&transition.details.with);
            let holds = own.all(|(position, parameter)| parameter.holds(scope.args[*position], 0))
                && match &transition.guard {
                    Some(Guard::When(guard)) => {
                        let code = transition.details.guard.as_ref();
                        guard
                            .eval(&scope)
                            .map_err(|problem| self.arithmetic_error(code, problem, &now.values))?
                            != 0
                    }
                    _ => true,
                };
            disables_else |= holds
                && match transition.guard {
                    Some(Guard::When(_)) => true,
                    Some(Guard::Else) => false,
                    None => !transition.with.is_empty(),
                };
            enabled.extend(holds.then_some(id));
            self.listener.note(id, Status::GuardFails);
        }
        enabled.retain(|id| {
            !(disables_else && matches!(self.transition(*id).guard, Some(Guard::Else)))
        });
        Ok(enabled)
    }

    /// Drops the loser of each conflict. A transition whose source lies inside the other's source
    /// wins. Otherwise the earlier transition wins.
    fn without_conflicts(&self, now: &Snapshot, candidates: Selection) -> Selection {
        if candidates.len() == 1 {
            return candidates;
        }
        let model = self.model;
        let overlap = |one: Domain, other: Domain| {
            one.zip(other)
                .is_none_or(|(one, other)| model.holds(one, other) || model.holds(other, one))
        };
        let mut kept: Vec<(TransitionId, Option<Domain>)> = Vec::new();
        for id in candidates {
            let from = self.transition(id).from;
            let domain = self.domain(now, id);
            let conflicts =
                |other: &Option<Domain>| domain.zip(*other).is_some_and(|(a, b)| overlap(a, b));
            let beats = |other: TransitionId| model.holds(self.transition(other).from, from);
            if kept.iter().all(|(other, theirs)| !conflicts(theirs) || beats(*other)) {
                kept.retain(|(_, theirs)| !conflicts(theirs));
                kept.push((id, domain));
            }
        }
        kept.into_iter().map(|(id, _)| id).collect()
    }

    /// The domain of a transition, or `None` if the transition exits no state.
    pub(super) fn domain(&self, now: &Snapshot, id: TransitionId) -> Option<Domain> {
        let model = self.model;
        let transition = self.transition(id);
        if transition.stays() {
            return None;
        }
        if transition.details.keeps_active {
            let holds_targets =
                |state: &StateId| transition.targets().all(|to| model.holds(*state, to));
            return Some(
                model
                    .lineage(transition.to)
                    .filter(holds_targets)
                    .find(|state| now.active.contains(state)),
            );
        }
        let is_internal = transition.details.is_internal;
        let mut outer = model.lineage(transition.from).skip(usize::from(!is_internal));
        Some(outer.find(|&state| {
            let is_above = |target: StateId| target != state && model.holds(state, target);
            let mut targets = transition
                .targets()
                .flat_map(|to| super::history::effective_targets(model, now, to));
            (is_internal || model.states[state].kind != Kind::Parallel) && targets.all(is_above)
        }))
    }
}
