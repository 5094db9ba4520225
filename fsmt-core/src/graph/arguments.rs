//! The argument values that a suite must send in order to cover a transition.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Action, Graph, Refusals};
use crate::model::{Model, StateId, TransitionId, Trigger};

/// One value of one parameter, on one transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub transition: TransitionId,
    /// The parameter's position among those of the event.
    pub position: usize,
    pub value: i64,
}

impl Argument {
    /// The argument as text, such as `key = 1`.
    pub fn show(self, model: &Model) -> String {
        let Trigger::Event(event) = model.transitions[self.transition].trigger else {
            unreachable!("only events have parameters");
        };
        crate::model::show_all([&model.events[event].parameters[self.position]], [&self.value])
    }
}

/// Arguments that the model allows, but that the graph has no arc for.
pub struct Unsent {
    /// A state that they could be sent in.
    pub state: StateId,
    /// The arguments in words, such as "`dim` with most values of `level`".
    pub description: String,
}

impl Action {
    pub fn arguments(&self, model: &Model) -> impl Iterator<Item = Argument> {
        self.transitions.iter().flat_map(move |&transition| {
            let positions = model.transitions[transition].with.iter();
            positions.map(move |&position| Argument {
                transition,
                position,
                value: self.args[position],
            })
        })
    }
}

impl Graph {
    /// What no test can send: the inside of a wide range, and the other arguments of a refusal in a
    /// very large model.
    pub fn unsent(&self, model: &Model) -> Vec<Unsent> {
        let mut unsent = Vec::new();
        for transition in &model.transitions {
            let Trigger::Event(event) = transition.trigger else { continue };
            for (&position, own) in transition.with.iter().zip(&transition.details.with) {
                let tried = &model.events[event].parameters[position].listed;
                let inside = tried.iter().filter(|value| own.holds(**value, 0)).count() as u64;
                if own.listed.is_empty() && inside <= own.max.abs_diff(own.min) {
                    let name = &own.name.text;
                    let description =
                        format!("`{}` with `{name}` inside its range", transition.event);
                    unsent.push(Unsent { state: transition.from, description });
                }
            }
        }
        for action in self.actions.iter().filter(|_| self.refusals == Refusals::First) {
            if let Some(state) = action.refused_in
                && model.events[action.event].argument_count() > 1
            {
                let name = action.name(model);
                let description = format!("a refused `{name}` with other arguments than its first");
                unsent.push(Unsent { state, description });
            }
        }
        let mut seen = HashSet::new();
        unsent.retain(|one| seen.insert(one.description.clone()));
        unsent
    }

    /// The arguments to cover: each listed value, and the least and greatest value of each range
    /// that the guards allow. A listed value that no transition of its event accepts is included
    /// too, so that it is reported as a gap.
    pub fn wanted_arguments(&self, model: &Model) -> Vec<Argument> {
        let mut possible: HashMap<(TransitionId, usize), BTreeSet<i64>> = HashMap::new();
        let mut sent = HashSet::new();
        for action in self.actions.iter().filter(|action| action.refused_in.is_none()) {
            for Argument { transition, position, value } in action.arguments(model) {
                possible.entry((transition, position)).or_default().insert(value);
            }
            sent.extend(
                action
                    .args
                    .iter()
                    .enumerate()
                    .map(|(at, value)| (Trigger::Event(action.event), at, *value)),
            );
        }
        let mut wanted = Vec::new();
        for (transition, written) in model.transitions.iter_enumerated() {
            for (&position, own) in written.with.iter().zip(&written.details.with) {
                let Some(possible) = possible.get(&(transition, position)) else { continue };
                let is_wanted = |value: &&i64| {
                    possible.contains(value)
                        || !sent.contains(&(written.trigger, position, **value))
                };
                let mut values: Vec<&i64> = match &own.listed[..] {
                    [] => possible.first().into_iter().chain(possible.last()).collect(),
                    listed => listed.iter().filter(is_wanted).collect(),
                };
                values.dedup();
                wanted.extend(values.into_iter().map(|&value| Argument {
                    transition,
                    position,
                    value,
                }));
            }
        }
        wanted
    }
}
