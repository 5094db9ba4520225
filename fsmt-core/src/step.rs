//! What one event does to a configuration. Unfolding and the faults both use this definition.

use std::collections::HashSet;

use index_vec::IndexVec;

use crate::diagnostic::Diagnostic;
use crate::model::{Guard, Model, StateId, Transition, TransitionId, Values, VariableId};
use crate::source::Word;

/// The most choices that one step may pass through.
const LONGEST_CHAIN: usize = 100;

/// All that a machine remembers between two steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub state: StateId,
    pub values: Values,
}

/// How far a transition got, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Its state is never reached.
    Unreached,
    /// Each child that is reached has its own transition for the event.
    Overridden,
    GuardFails,
    LeavesRange(VariableId),
    /// It enters a choice and no branch can be taken.
    Stuck,
    Taken,
}

/// Hears what the interpreter finds. An error stops it.
pub trait Listener {
    /// So many guards are about to be looked at.
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic>;
    /// A transition got this far, at least.
    fn note(&mut self, _transition: TransitionId, _status: Status) {}
    /// One way to take a step: the event's transition, then the branches of any choices.
    fn moves(&mut self, chain: &[TransitionId], to: Configuration) -> Result<(), Diagnostic>;
}

/// The transitions that apply in a state, whatever the values.
#[derive(Default)]
pub struct Offer {
    /// Its own, then its parent's, and so on outwards.
    pub transitions: Vec<TransitionId>,
    /// Those of its parents that one further in hides.
    pub overridden: Vec<TransitionId>,
}

/// How a faulty machine departs from the model.
#[derive(Clone, Copy, Default)]
pub struct Deviation<'a> {
    /// A transition, and what stands in its place.
    pub replaced: Option<(TransitionId, &'a Transition)>,
    /// How far beyond its range a variable may go.
    pub slack: i64,
}

pub struct Interpreter<'m> {
    model: &'m Model,
    outgoing: IndexVec<StateId, Vec<TransitionId>>,
}

impl<'m> Interpreter<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, outgoing: model.outgoing() }
    }

    pub fn offer(&self, state: StateId) -> Offer {
        let event = |id: &TransitionId| self.model.transitions[*id].event.as_str();
        let mut offer = Offer { transitions: self.outgoing[state].clone(), ..Offer::default() };
        for parent in self.model.lineage(state).skip(1) {
            let handled: HashSet<&str> = offer.transitions.iter().map(event).collect();
            for id in &self.outgoing[parent] {
                if handled.contains(event(id)) {
                    offer.overridden.push(*id);
                } else {
                    offer.transitions.push(*id);
                }
            }
        }
        offer
    }

    /// Tells `listener` of each way to take one of the `offered` transitions.
    pub fn step(
        &self,
        from: &Configuration,
        offered: &[TransitionId],
        deviation: Deviation<'_>,
        listener: &mut dyn Listener,
    ) -> Result<(), Diagnostic> {
        let Self { model, outgoing } = self;
        Step { model, outgoing, deviation, listener, chain: Vec::new() }
            .fan_out(offered, &from.values)
    }
}

/// A step under way.
struct Step<'a> {
    model: &'a Model,
    outgoing: &'a IndexVec<StateId, Vec<TransitionId>>,
    deviation: Deviation<'a>,
    listener: &'a mut dyn Listener,
    /// The transitions taken so far.
    chain: Vec<TransitionId>,
}

impl<'a> Step<'a> {
    fn transition(&self, id: TransitionId) -> &'a Transition {
        match self.deviation.replaced {
            Some((replaced, other)) if replaced == id => other,
            _ => &self.model.transitions[id],
        }
    }

    fn fan_out(&mut self, offered: &[TransitionId], values: &Values) -> Result<(), Diagnostic> {
        let (model, outgoing) = (self.model, self.outgoing);
        for &id in offered {
            if !self.is_enabled(id, offered, values)? {
                self.listener.note(id, Status::GuardFails);
                continue;
            }
            let Some(after) = self.assign(id, values)? else { continue };
            let state = model.entered(self.transition(id).to);
            self.chain.push(id);
            if !model.states[state].is_choice {
                self.listener.moves(&self.chain, Configuration { state, values: after })?;
            } else if self.chain.len() > LONGEST_CHAIN {
                let name = &model.states[state].name;
                let message = format!("a step passes through more than {LONGEST_CHAIN} choices");
                let help = format!("if `{name}` is on a loop of choices, make one of them a state");
                return Err(Diagnostic::error(message).at(&model.transitions[id].place).help(help));
            } else {
                self.listener.note(id, Status::Stuck);
                self.fan_out(&outgoing[state], &after)?;
            }
            self.chain.pop();
        }
        Ok(())
    }

    fn is_enabled(
        &mut self,
        id: TransitionId,
        offered: &[TransitionId],
        values: &Values,
    ) -> Result<bool, Diagnostic> {
        let transition = self.transition(id);
        let is_else = matches!(transition.guard, Some(Guard::Else));
        self.listener.tries(if is_else { offered.len() } else { 1 })?;
        match &transition.guard {
            None => Ok(true),
            Some(Guard::When(guard)) => match guard.eval(values) {
                Ok(value) => Ok(value != 0),
                Err(slip) => Err(self.arithmetic(transition.details.guard.as_ref(), slip, values)),
            },
            Some(Guard::Else) => {
                for &other in offered {
                    let rival = self.transition(other);
                    let competes =
                        self.model.states[rival.from].is_choice || rival.event == transition.event;
                    if competes
                        && matches!(rival.guard, Some(Guard::When(_)))
                        && self.is_enabled(other, offered, values)?
                    {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    /// The values after a transition, unless one ends up outside its range.
    fn assign(&mut self, id: TransitionId, values: &Values) -> Result<Option<Values>, Diagnostic> {
        let transition = self.transition(id);
        let mut after = values.clone();
        for assignment in &transition.set {
            after[assignment.variable] = assignment
                .value
                .eval(&after)
                .map_err(|slip| self.arithmetic(transition.details.set.as_ref(), slip, values))?;
        }
        let is_outside =
            |id: &VariableId| !self.model.variables[*id].holds(after[*id], self.deviation.slack);
        match transition.set.iter().map(|assignment| assignment.variable).find(is_outside) {
            Some(outside) => {
                self.listener.note(id, Status::LeavesRange(outside));
                Ok(None)
            }
            None => Ok(Some(after)),
        }
    }

    fn arithmetic(&self, code: Option<&Word>, slip: &str, values: &Values) -> Diagnostic {
        let mut message = format!("this {slip}");
        if !values.is_empty() {
            message += &format!(" when {}", self.model.show_values(values));
        }
        let error = Diagnostic::error(message).help("add a guard that rules this out");
        Diagnostic { place: code.map(|code| code.place.clone()), ..error }
    }
}
