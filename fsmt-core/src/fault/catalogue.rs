//! Numbers all the single faults of a model without listing them, since a large one has billions.
//!
//! Each transition owns a block of consecutive numbers. For example, a transition with an output,
//! in a model of four states without variables, has four: its wrong output, then its three wrong
//! targets. A binary search finds the block of a number, and arithmetic finds the fault in the
//! block.

use std::collections::HashMap;
use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::change::{Fault, GuardEdit, Interference, Slip};
use super::regions::{contexts, region_of};
use crate::graph::{Action, Graph};
use crate::model::expr::{Assignment, Term};
use crate::model::{EventId, Guard, Model, Passage, StateId, Transition, TransitionId};
use crate::options::Options;

pub struct Catalogue<'m> {
    model: &'m Model,
    /// The states that a step can end in, sorted.
    leaves: Vec<StateId>,
    /// For each state, one of its transitions for each distinct effect, sorted by assignments.
    effects: IndexVec<StateId, Vec<TransitionId>>,
    /// For each region, the leaves that lie in no region inside it.
    leaves_of: HashMap<Option<StateId>, Vec<StateId>>,
    entries: IndexVec<TransitionId, Entry>,
    /// The faults that belong to states: wrong refusals, entries and exits. They have the last
    /// numbers.
    of_states: Vec<Fault>,
    count: u64,
}

/// A transition's faults: the listed ones, the wrong targets, the wrong effects, and then those
/// across regions.
struct Entry {
    first_number: u64,
    listed: Vec<Fault>,
    /// The position of its own target among the leaves, unless that is a choice.
    own_target: Option<usize>,
    /// The positions of the source state's effects that have the same assignments as this
    /// transition. They are skipped, because each is either no fault or only a wrong target.
    own_effects: Range<usize>,
    /// The leaves of other regions that can be active, each with the number of its first fault.
    contexts: Vec<(u64, StateId)>,
}

impl<'m> Catalogue<'m> {
    pub fn new(model: &'m Model, graph: &Graph) -> Self {
        let leaves: Vec<StateId> = model.leaves().collect();
        let code: IndexVec<TransitionId, String> =
            model.transitions.iter().map(assignments).collect();
        let mut effects: IndexVec<StateId, Vec<TransitionId>> = model.outgoing();
        // An effect that reads an argument means nothing on another event.
        let reads_argument =
            |one: &Assignment| one.value.has(&|term| matches!(term, Term::Parameter(_)));
        for list in &mut effects {
            list.retain(|id| !model.transitions[*id].set.iter().any(reads_argument));
            list.sort_by_key(|id| (&code[*id], model.transitions[*id].to));
            list.dedup_by_key(|id| (&code[*id], model.transitions[*id].to));
        }
        let of_states = [refusals(model, graph), entry_and_exit_faults(model)].concat();
        let mut leaves_of: HashMap<_, Vec<StateId>> = HashMap::new();
        for &leaf in &leaves {
            leaves_of.entry(region_of(model, leaf)).or_default().push(leaf);
        }
        let mut contexts = contexts(model, graph).into_keys().peekable();
        let mut catalogue =
            Self { model, leaves, effects, leaves_of, entries: index_vec![], of_states, count: 0 };
        for (id, transition) in model.transitions.iter_enumerated() {
            let effects = &catalogue.effects[transition.from];
            let mut entry = Entry {
                contexts: Vec::new(),
                first_number: catalogue.count,
                listed: listed(id, transition),
                own_target: catalogue.leaves.binary_search(&model.entered(transition.to)).ok(),
                own_effects: effects.partition_point(|other| code[*other] < code[id])
                    ..effects.partition_point(|other| code[*other] <= code[id]),
            };
            let count = entry.listed.len() + catalogue.wrong_targets(&entry) + effects.len()
                - entry.own_effects.len();
            catalogue.count += count as u64;
            while let Some((_, state)) = contexts.next_if(|context| context.0 == id) {
                entry.contexts.push((catalogue.count, state));
                catalogue.count += catalogue.interferences(id, state).count() as u64;
            }
            catalogue.entries.push(entry);
        }
        catalogue.count += catalogue.of_states.len() as u64;
        catalogue
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The faults that the `tags` option lets through, in the order of the model's transitions.
    pub fn selected(&self, options: &Options) -> impl Iterator<Item = Fault> {
        let end = self.count - self.of_states.len() as u64;
        let numbers = move |(id, entry): (TransitionId, &Entry)| {
            entry.first_number..self.entries.get(id + 1).map_or(end, |next| next.first_number)
        };
        let entries = self.entries.iter_enumerated();
        let entries =
            entries.filter(|(id, _)| options.admits(&self.model.transitions[*id].details.tags));
        let refusals = self.of_states.iter().copied().filter(|_| options.admits(&[]));
        entries.flat_map(numbers).map(|number| self.get(number)).chain(refusals)
    }

    /// The fault with this number, which must be below the count.
    pub fn get(&self, number: u64) -> Fault {
        if let Some(refusal) = number.checked_sub(self.count - self.of_states.len() as u64) {
            return self.of_states[refusal as usize];
        }
        let later = self.entries.raw.partition_point(|entry| entry.first_number <= number);
        let transition = TransitionId::new(later - 1);
        let entry = &self.entries[transition];
        let begun = entry.contexts.partition_point(|(first, _)| *first <= number);
        if let Some(&(first, state)) = entry.contexts[..begun].last() {
            let change = self.interferences(transition, state).nth((number - first) as usize);
            let change = change.expect("the number is below the count");
            return Fault::Across { transition, state, change };
        }
        let number = (number - entry.first_number) as usize;
        let Some(number) = number.checked_sub(entry.listed.len()) else {
            return entry.listed[number];
        };
        let Some(number) = number.checked_sub(self.wrong_targets(entry)) else {
            let skipped = usize::from(entry.own_target.is_some_and(|own| own <= number));
            return Fault::Target { transition, state: self.leaves[number + skipped] };
        };
        let skipped = if entry.own_effects.start <= number { entry.own_effects.len() } else { 0 };
        let other = self.effects[self.model.transitions[transition].from][number + skipped];
        Fault::Effect { transition, other }
    }

    /// The ways in which `state` may interfere with a transition of another region.
    fn interferences(
        &self,
        id: TransitionId,
        state: StateId,
    ) -> impl Iterator<Item = Interference> {
        let output = self.model.transitions[id].speaks().then_some(Interference::WrongOutput);
        let leaves = self.leaves_of[&region_of(self.model, state)].iter().copied();
        let moves = leaves.filter(move |leaf| *leaf != state).map(Interference::Moves);
        [Interference::Ignored].into_iter().chain(output).chain(moves)
    }

    fn wrong_targets(&self, entry: &Entry) -> usize {
        self.leaves.len() - usize::from(entry.own_target.is_some())
    }
}

/// A transition's assignments as text that spacing does not change.
fn assignments(transition: &Transition) -> String {
    let code = transition.details.set.as_ref().map_or("", |code| &code.text);
    let raised = transition.details.raise.iter().map(|event| event.text.as_str());
    code.trim_end_matches([';', ' ']).split_whitespace().chain(raised).collect()
}

/// The faults in a transition's own output, assignments and guard.
fn listed(id: TransitionId, transition: &Transition) -> Vec<Fault> {
    let mut faults = Vec::new();
    faults.extend(transition.speaks().then_some(Fault::Output(id)));
    for (position, assignment) in transition.set.iter().enumerate() {
        faults.extend(Slip::all(assignment).iter().map(|&slip| Fault::Assignment {
            transition: id,
            position,
            slip,
        }));
    }
    if let Some(Guard::When(guard)) = &transition.guard {
        let edits = GuardEdit::all(guard);
        faults.extend(edits.into_iter().map(|edit| Fault::Guard { transition: id, edit }));
    }
    faults
}

fn refusals(model: &Model, graph: &Graph) -> Vec<Fault> {
    if !model.refuses_unlisted {
        return Vec::new();
    }
    let by_event: HashMap<EventId, TransitionId> =
        model.transitions.indices().filter_map(|id| Some((model.sent_for(id)?, id))).collect();
    let accepted = |action: &Action| {
        Some(Fault::Accepted {
            state: action.refused_in?,
            like: *by_event.get(&action.event)?,
            arguments: model.events[action.event].position_of(&action.args),
        })
    };
    graph.actions.iter().filter_map(accepted).collect()
}

fn entry_and_exit_faults(model: &Model) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (state, passage) in model.states.indices().flat_map(|id| Passage::BOTH.map(|one| (id, one)))
    {
        for (position, assignment) in model.states[state].actions(passage).set.iter().enumerate() {
            faults.extend(Slip::all(assignment).iter().map(|&slip| Fault::Passing {
                state,
                passage,
                position,
                slip,
            }));
        }
    }
    faults
}
