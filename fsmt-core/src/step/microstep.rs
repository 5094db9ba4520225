//! Takes one set of transitions. A microstep exits states from the inside out, runs the
//! transitions' own effects, and then enters states from the outside in.
//!
//! The states that a transition exits and enters all lie strictly inside its *domain*, which is
//! normally the innermost state that contains both its source and its targets.
//!
//! ```text
//! top { left { a }, right { b } }     with a transition from a to right
//! ```
//!
//! Here the domain is `top`. The microstep exits `a` and `left`, runs the transition's assignments,
//! and enters `right` and its initial child `b`. It neither exits nor enters `top`.

use super::configuration::Snapshot;
use super::macrostep::{Macrostep, PartialMove};
use super::select::Domain;
use super::{Status, history};
use crate::diagnostic::Diagnostic;
use crate::model::expr::Assignment;
use crate::model::{Kind, Model, Passage, StateId, TransitionId, Trigger, VariableId};
use crate::source::Word;

/// Why a microstep is not completed.
enum Halt {
    LeavesRange(VariableId),
    Error(Diagnostic),
}

/// The states that a transition exits within one domain, and the targets that it enters there.
struct Shift {
    targets: Vec<StateId>,
    domain: Domain,
    /// The one child of the domain that is exited, if the others stay.
    only: Option<StateId>,
}

impl Shift {
    fn exits(&self, model: &Model, state: StateId) -> bool {
        match self.only {
            Some(child) => model.holds(child, state),
            None => self.domain.is_none_or(|outer| outer != state && model.holds(outer, state)),
        }
    }
}

impl Macrostep<'_> {
    /// Takes the selected transitions. Returns false if a variable would leave its range.
    pub(super) fn microstep(
        &mut self,
        partial: &mut PartialMove,
        selection: &[TransitionId],
    ) -> Result<bool, Diagnostic> {
        match self.try_microstep(partial, selection) {
            Ok(()) => Ok(true),
            Err(Halt::Error(error)) => Err(error),
            Err(Halt::LeavesRange(variable)) => {
                // If a branch of a choice fails, only the branch is blamed. The transitions that
                // led to the choice keep the status `Stuck`.
                let is_branch = self.transition(selection[0]).trigger == Trigger::Branch;
                let earlier = if is_branch { &[][..] } else { &partial.chain };
                for id in selection.iter().chain(earlier) {
                    self.listener.note(*id, Status::LeavesRange(variable));
                }
                Ok(false)
            }
        }
    }

    pub(super) fn enter_start(
        &self,
        partial: &mut PartialMove,
        state: StateId,
    ) -> Result<bool, Diagnostic> {
        let mut entry_set = EntrySet { model: self.model, now: &partial.now, states: Vec::new() };
        entry_set.add(&[state], None);
        let states = entry_set.states;
        match self.enter(partial, states) {
            Ok(()) => Ok(true),
            Err(Halt::LeavesRange(_)) => Ok(false),
            Err(Halt::Error(error)) => Err(error),
        }
    }

    fn try_microstep(
        &self,
        partial: &mut PartialMove,
        selection: &[TransitionId],
    ) -> Result<(), Halt> {
        let model = self.model;
        let shifts: Vec<Shift> =
            selection.iter().flat_map(|id| self.shifts(&partial.now, *id)).collect();
        let is_left = |state: &StateId| shifts.iter().any(|shift| shift.exits(model, *state));
        let leaving: Vec<StateId> = partial.now.active.iter().copied().filter(is_left).collect();
        self.interpreter.history.record(model, &mut partial.now, &leaving);
        for &state in leaving.iter().rev() {
            self.run_actions(partial, state, Passage::Exit)?;
            partial.now.active.retain(|other| *other != state);
        }
        for &id in selection {
            self.perform(partial, id)?;
        }
        let mut entry_set = EntrySet { model, now: &partial.now, states: Vec::new() };
        for Shift { targets, domain, only } in shifts {
            match only {
                Some(child) if targets == [child] => entry_set.add_inwards(child),
                _ => entry_set.add(&targets, only.or(domain)),
            }
        }
        let states = entry_set.states;
        self.enter(partial, states)
    }

    /// What a transition exits and enters. Under `keep_active` each target has a shift of its own.
    fn shifts(&self, now: &Snapshot, id: TransitionId) -> Vec<Shift> {
        let model = self.model;
        let transition = self.transition(id);
        let Some(domain) = self.domain(now, id) else { return Vec::new() };
        if !transition.details.keeps_active {
            return vec![Shift { targets: transition.targets().collect(), domain, only: None }];
        }
        let shift = |target: StateId| {
            let is_plain =
                |state: &StateId| *state == target || model.states[*state].kind != Kind::Parallel;
            let leaves_source = !transition.details.is_internal
                && model.lineage(target).take_while(is_plain).any(|state| state == transition.from);
            let only = if leaves_source {
                Some(transition.from)
            } else {
                now.active.contains(&target).then_some(target)
            };
            let domain = model
                .lineage(only.unwrap_or(target))
                .skip(1)
                .find(|state| now.active.contains(state));
            Shift { targets: vec![target], domain, only }
        };
        transition.targets().map(shift).collect()
    }

    /// Applies a transition's own assignments, output and raised events.
    fn perform(&self, partial: &mut PartialMove, id: TransitionId) -> Result<(), Halt> {
        let model = self.model;
        let transition = self.transition(id);
        self.assign(&mut partial.now, &transition.set, transition.details.set.as_ref())?;
        if let Some(returns) = &transition.returns {
            let parameters =
                self.stimulus.map_or(&[][..], |one| &model.events[one.event].parameters);
            let text = returns.text(&self.scope(&partial.now), &model.variables.raw, parameters);
            let code = transition.details.returns.as_ref();
            let text = text.map_err(|problem| {
                Halt::Error(self.arithmetic_error(code, problem, &partial.now.values))
            })?;
            partial.say(model, &text);
        } else if model.joins_outputs {
            model.transitions[id].details.output.iter().for_each(|text| partial.say(model, text));
        } else if model.transitions[id].speaks() {
            partial.returned = None;
        }
        partial.now.raised.extend(&transition.raised);
        // The last output in the chain counts, so a transition that is taken again moves to the
        // end. The first entry also stays in place, because it identifies the step.
        if transition.trigger != Trigger::Branch
            && let Some(earlier @ 1..) = partial.chain.iter().position(|other| *other == id)
        {
            partial.chain.remove(earlier);
        }
        partial.chain.push(id);
        Ok(())
    }

    fn enter(&self, partial: &mut PartialMove, mut states: Vec<StateId>) -> Result<(), Halt> {
        let order = |state: &StateId| self.model.states[*state].span.start;
        states.sort_unstable_by_key(order);
        for state in states {
            let active = &mut partial.now.active;
            active.insert(active.partition_point(|other| order(other) < order(&state)), state);
            self.run_actions(partial, state, Passage::Entry)?;
            if self.model.states[state].completes {
                complete(self.model, &mut partial.now, state);
            }
        }
        Ok(())
    }

    fn run_actions(
        &self,
        partial: &mut PartialMove,
        state: StateId,
        passage: Passage,
    ) -> Result<(), Halt> {
        let actions = self.model.states[state].actions(passage);
        let set = match self.deviation.actions {
            Some((changed, when, other)) if (changed, when) == (state, passage) => other,
            _ => &actions.set,
        };
        actions.output.iter().for_each(|text| partial.say(self.model, text));
        partial.now.raised.extend(&actions.raised);
        self.assign(&mut partial.now, set, actions.code.as_ref())
    }

    /// Runs assignments in order. A variable may leave its range between two of them, but must be
    /// back inside after the last.
    fn assign(
        &self,
        now: &mut Snapshot,
        set: &[Assignment],
        code: Option<&Word>,
    ) -> Result<(), Halt> {
        if set.is_empty() {
            return Ok(());
        }
        let before = now.values.clone();
        for assignment in set {
            let value = assignment.value.eval(&self.scope(now));
            now.values[assignment.variable] = value
                .map_err(|problem| Halt::Error(self.arithmetic_error(code, problem, &before)))?;
        }
        let is_outside = |id: &VariableId| {
            !self.model.variables[*id].holds(now.values[*id], self.deviation.slack)
        };
        set.iter()
            .map(|one| one.variable)
            .find(is_outside)
            .map_or(Ok(()), |id| Err(Halt::LeavesRange(id)))
    }
}

/// Raises the `done.state` event of the parent of `state`, and of each parallel ancestor whose
/// regions are now all complete.
fn complete(model: &Model, now: &mut Snapshot, state: StateId) {
    fn is_complete(model: &Model, active: &[StateId], id: StateId) -> bool {
        let state = &model.states[id];
        match state.kind {
            Kind::Parallel => model.regions(id).all(|region| is_complete(model, active, region)),
            _ if state.completes => active.contains(&id),
            _ => state
                .children
                .iter()
                .any(|child| model.states[*child].completes && active.contains(child)),
        }
    }
    let completed =
        model.lineage(state).skip(1).take_while(|outer| is_complete(model, &now.active, *outer));
    let done: Vec<_> = completed.filter_map(|outer| model.states[outer].done).collect();
    now.raised.extend(done);
}

/// Gathers the states that a microstep enters.
struct EntrySet<'a> {
    model: &'a Model,
    /// The machine after the microstep's exits.
    now: &'a Snapshot,
    states: Vec<StateId>,
}

impl EntrySet<'_> {
    /// Adds the `targets`, their initial descendants, and their ancestors inside `domain`.
    fn add(&mut self, targets: &[StateId], domain: Domain) {
        let model = self.model;
        let targets: Vec<StateId> = targets
            .iter()
            .flat_map(|one| history::effective_targets(model, self.now, *one))
            .collect();
        targets.iter().for_each(|target| self.add_inwards(*target));
        for target in targets {
            for outer in model.lineage(target).skip(1) {
                self.push(outer);
                self.add_regions(outer);
                if Some(outer) == domain {
                    break;
                }
            }
        }
    }

    fn push(&mut self, state: StateId) {
        if !self.states.contains(&state) && !self.now.active.contains(&state) {
            self.states.push(state);
        }
    }

    /// Adds a state, and then its regions or its initial child, down to the leaves.
    fn add_inwards(&mut self, id: StateId) {
        let model = self.model;
        let state = &self.model.states[id];
        self.push(id);
        if state.kind == Kind::Parallel {
            return self.add_regions(id);
        }
        // Only a faulty machine enters a parent that has no initial child.
        let first =
            || state.children.iter().copied().find(|child| !model.states[*child].is_history());
        if let Some(initial) = state.initial.or_else(first) {
            self.add(&[initial], Some(id));
        }
    }

    /// Adds each region of `state` that is neither active nor entered, at its initial child.
    fn add_regions(&mut self, state: StateId) {
        for region in self.model.regions(state) {
            if !self.states.iter().chain(&self.now.active).any(|one| self.model.holds(region, *one))
            {
                self.add_inwards(region);
            }
        }
    }
}
