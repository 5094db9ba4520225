//! Runs a faulty machine beside the model, one step at a time, and says what a test would notice.
//!
//! All the faulty machines share one table of what the unchanged model does in each configuration
//! that any of them reaches. Only a step that the fault itself may alter needs the interpreter.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::change::Fault;
use super::moves::{Move, Stimulus, prefer};
use crate::graph::{ArcId, Graph, NodeId};
use crate::model::{Model, StateId, TransitionId};
use crate::options::Sees;
use crate::step::{Configuration, Interpreter};

/// The most interpreted steps that are remembered.
const MOST_REMEMBERED: usize = 1 << 20;
/// What a look-up among those counts for against a plain step.
const LOOK_UP_WORK: usize = 6;

define_index_type! {
    /// What a node stands for, or what only faulty machines reach.
    pub struct ConfigurationId = usize;
}

define_index_type! {
    struct EventId = usize;
}

define_index_type! {
    struct OutputId = usize;
}

/// What a step shows of a fault, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detection {
    Nothing,
    /// The state, the values or the output differ, but not in what tests see.
    Triggered,
    /// The faulty machine has no transition to take. A real system will probably complain, but
    /// nothing is assumed.
    Unlisted,
    /// An output is expected and the faulty machine's transition states none, so a real system
    /// may return anything.
    Silent,
    Exposed,
}

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub detection: Detection,
    /// Where the faulty machine is now, unless it is exposed or nothing more is known of it.
    pub next: Option<ConfigurationId>,
}

impl Outcome {
    const EXPOSED: Self = Self { detection: Detection::Exposed, next: None };
    const UNLISTED: Self = Self { detection: Detection::Unlisted, next: None };
    const UNKNOWN: Self = Self { detection: Detection::Triggered, next: None };
}

/// What a machine does on an event.
#[derive(Clone, Copy)]
struct Reply {
    to: ConfigurationId,
    state: StateId,
    output: Option<OutputId>,
    is_refusal: bool,
}

/// An event that a configuration's state lists.
#[derive(Clone, Copy)]
struct Entry {
    event: EventId,
    /// The model's one way to take it, where that is a single transition.
    plain: Option<(TransitionId, Reply)>,
}

/// The transitions that a state offers for each event.
type Offer = BTreeMap<EventId, Vec<TransitionId>>;

pub struct Mutants<'m> {
    model: &'m Model,
    graph: &'m Graph,
    sees: Sees,
    interpreter: Interpreter<'m>,
    /// A choice's branch has no event, as any may lead to it.
    events: IndexVec<TransitionId, Option<EventId>>,
    outputs: IndexVec<TransitionId, Option<OutputId>>,
    /// Each arc's event, and what the model does on it.
    expected: IndexVec<ArcId, (EventId, Reply)>,
    ceiling: Detection,
    configurations: IndexVec<ConfigurationId, Configuration>,
    ids: HashMap<Configuration, ConfigurationId>,
    /// Each node's configuration. Twins on the way around a known defect share one.
    of_nodes: Box<[ConfigurationId]>,
    /// Each state's only configuration. Empty for a model with variables.
    only_configurations: IndexVec<StateId, ConfigurationId>,
    offers: HashMap<StateId, Rc<Offer>>,
    /// Filled in on first use, and sorted by event.
    rows: IndexVec<ConfigurationId, Option<Box<[Entry]>>>,
    remembered: HashMap<(Option<Fault>, ConfigurationId, ArcId), Outcome>,
    /// The steps so far, weighted by their cost. Budgets count this in place of time.
    pub work: usize,
}

impl<'m> Mutants<'m> {
    pub fn new(model: &'m Model, graph: &'m Graph, sees: Sees) -> Self {
        let event_ids: HashMap<&str, EventId> =
            model.events().into_iter().zip((0..).map(EventId::new)).collect();
        let mut output_ids: HashMap<&str, OutputId> = HashMap::new();
        let (mut events, mut outputs) = (index_vec![], index_vec![]);
        for transition in &model.transitions {
            let is_branch = model.states[transition.from].is_choice;
            events.push((!is_branch).then(|| event_ids[transition.event.as_str()]));
            let fresh = OutputId::new(output_ids.len());
            let output = transition.details.output.as_deref();
            outputs.push(output.map(|text| *output_ids.entry(text).or_insert(fresh)));
        }
        let mut mutants = Self {
            model,
            graph,
            sees,
            interpreter: Interpreter::new(model),
            events,
            outputs,
            expected: index_vec![],
            ceiling: ceiling(model, graph, sees, output_ids.len()),
            configurations: index_vec![],
            ids: HashMap::new(),
            of_nodes: Box::default(),
            only_configurations: index_vec![],
            offers: HashMap::new(),
            rows: index_vec![],
            remembered: HashMap::new(),
            work: 0,
        };
        mutants.of_nodes =
            graph.nodes.iter().map(|node| mutants.id(node.configuration())).collect();
        for state in model.states.indices().filter(|_| model.variables.is_empty()) {
            let id = mutants.id(Configuration { state, values: index_vec![] });
            mutants.only_configurations.push(id);
        }
        for arc in &graph.arcs {
            let action = &graph.actions[arc.action];
            let reply = mutants.reply(None, &action.transitions, mutants.at(arc.to));
            mutants.expected.push((event_ids[action.event.as_str()], reply));
        }
        mutants
    }

    /// Where a machine is that keeps in step with the model at `node`.
    pub fn at(&self, node: NodeId) -> ConfigurationId {
        self.of_nodes[node.raw()]
    }

    /// The most that any path could show of `fault`, going by what the model has.
    pub fn ceiling(&self, fault: Fault) -> Detection {
        match fault {
            Fault::Output(_) | Fault::Accepted { .. } => Detection::Exposed,
            _ => self.ceiling,
        }
    }

    /// The model takes `arc`, and the machine with `fault` gets the same event in `at`.
    pub fn step(&mut self, fault: Fault, at: ConfigurationId, arc: ArcId) -> Outcome {
        self.work += 1;
        let (event, expected) = self.expected[arc];
        let Some(entry) = self.entry(at, event) else {
            if !self.model.refuses_unlisted {
                return Outcome::UNLISTED;
            }
            let refusal = self.reply(None, &[], at);
            let is_refusal = !matches!(fault, Fault::Accepted { state, like }
                if state == refusal.state && self.events[like] == Some(event));
            return self.judge(expected, Reply { is_refusal, ..refusal });
        };
        let is_involved = match (fault, entry.plain) {
            (Fault::Guard { .. }, _) | (_, None) => fault
                .transition()
                .is_some_and(|changed| self.events[changed].is_none_or(|own| own == event)),
            (_, Some((taken, _))) => fault.transition() == Some(taken),
        };
        match (fault, entry.plain) {
            (_, Some((_, reply))) if !is_involved => self.judge(expected, reply),
            (Fault::Output(_), Some(_)) if expected.output.is_some() || expected.is_refusal => {
                Outcome::EXPOSED
            }
            (Fault::Target { state, .. }, Some((_, reply))) if self.model.variables.is_empty() => {
                self.judge(expected, Reply { to: self.only_configurations[state], state, ..reply })
            }
            _ => self.remembered_step(is_involved.then_some(fault), at, arc),
        }
    }

    fn judge(&self, expected: Reply, actual: Reply) -> Outcome {
        let has_wrong_state = self.sees == Sees::State && actual.state != expected.state;
        let detection = match (expected.output, actual.output) {
            _ if has_wrong_state || actual.is_refusal != expected.is_refusal => {
                return Outcome::EXPOSED;
            }
            (Some(wanted), Some(given)) if wanted.raw() != given.raw() => return Outcome::EXPOSED,
            (Some(_), None) => Detection::Silent,
            (None, Some(_)) => Detection::Triggered,
            _ if actual.to != expected.to => Detection::Triggered,
            _ => Detection::Nothing,
        };
        Outcome { detection, next: Some(actual.to) }
    }

    fn id(&mut self, configuration: Configuration) -> ConfigurationId {
        *self.ids.entry(configuration).or_insert_with_key(|configuration| {
            self.rows.push(None);
            self.configurations.push(configuration.clone())
        })
    }

    /// The reply that takes `chain`, which is empty for a refusal.
    fn reply(&self, fault: Option<Fault>, chain: &[TransitionId], to: ConfigurationId) -> Reply {
        let speaker = chain.iter().rev().find(|id| self.outputs[**id].is_some());
        let output = match speaker {
            // No right output has a number this high.
            Some(id) if fault == Some(Fault::Output(*id)) => {
                Some(OutputId::new(self.outputs.len()))
            }
            _ => speaker.and_then(|id| self.outputs[*id]),
        };
        let has_error = |id: &TransitionId| self.model.transitions[*id].details.error.is_some();
        let is_refusal = chain.is_empty() || chain.iter().any(has_error);
        let is_wrong = speaker.is_some_and(|id| fault == Some(Fault::Output(*id)));
        // A refusal has no output, and no test tells an error from a refusal.
        let output = output.filter(|_| !is_refusal);
        Reply {
            to,
            state: self.configurations[to].state,
            output,
            is_refusal: is_refusal && !is_wrong,
        }
    }

    fn entry(&mut self, at: ConfigurationId, event: EventId) -> Option<Entry> {
        let row = match &self.rows[at] {
            Some(row) => row,
            None => {
                let row = self.row(at);
                self.rows[at].insert(row)
            }
        };
        // Where a state lists every event, no search is needed.
        match row.get(event.raw()) {
            Some(entry) if entry.event == event => Some(*entry),
            _ => row.binary_search_by_key(&event, |entry| entry.event).ok().map(|at| row[at]),
        }
    }

    fn row(&mut self, at: ConfigurationId) -> Box<[Entry]> {
        let offer = self.offer(at);
        let entry = |(&event, offered): (&EventId, &Vec<TransitionId>)| {
            let plain = match <[Move; 1]>::try_from(self.moves(None, at, offered)) {
                Ok([Move { chain, to }]) if chain.len() == 1 => {
                    let to = self.id(to);
                    Some((chain[0], self.reply(None, &chain, to)))
                }
                _ => None,
            };
            Entry { event, plain }
        };
        offer.iter().map(entry).collect()
    }

    fn offer(&mut self, at: ConfigurationId) -> Rc<Offer> {
        let state = self.configurations[at].state;
        Rc::clone(self.offers.entry(state).or_insert_with(|| {
            let mut offer = Offer::new();
            for id in self.interpreter.offer(state).transitions {
                let event = self.events[id].expect("no step stops in a choice");
                offer.entry(event).or_default().push(id);
            }
            Rc::new(offer)
        }))
    }

    fn remembered_step(
        &mut self,
        fault: Option<Fault>,
        at: ConfigurationId,
        arc: ArcId,
    ) -> Outcome {
        self.work += LOOK_UP_WORK;
        if let Some(outcome) = self.remembered.get(&(fault, at, arc)) {
            return *outcome;
        }
        if self.remembered.len() == MOST_REMEMBERED {
            self.remembered.clear();
        }
        let outcome = self.interpreted_step(fault, at, arc);
        self.remembered.insert((fault, at, arc), outcome);
        outcome
    }

    fn interpreted_step(
        &mut self,
        fault: Option<Fault>,
        at: ConfigurationId,
        arc: ArcId,
    ) -> Outcome {
        let (event, expected) = self.expected[arc];
        let offered = &self.offer(at)[&event];
        let wanted = &self.graph.action(arc).transitions;
        // Off its site a fault does nothing, whatever it would do to a move that is not taken.
        let is_in_step = at == self.at(self.graph.arcs[arc].from);
        if is_in_step && !fault.is_some_and(|fault| self.touches(fault, offered, wanted)) {
            return self.judge(expected, expected);
        }
        let mut moves = self.moves(fault, at, offered);
        // Where the model leaves a choice open, the handler makes it as the path says.
        prefer(&mut moves, |one| one.chain.iter().zip(wanted).take_while(|(a, b)| a == b).count());
        let judged = |Move { chain, to }| {
            let to = self.id(to);
            self.judge(expected, self.reply(fault, &chain, to))
        };
        match &moves.into_iter().map(judged).collect::<Vec<_>>()[..] {
            [] => Outcome::UNLISTED,
            [only] => *only,
            all if all.iter().all(|one| one.detection == Detection::Exposed) => Outcome::EXPOSED,
            _ => Outcome::UNKNOWN,
        }
    }

    /// Whether `fault` can alter a step that takes `chain`, which begins with one of `offered`.
    fn touches(&self, fault: Fault, offered: &[TransitionId], chain: &[TransitionId]) -> bool {
        let Fault::Guard { transition, .. } = fault else {
            return fault.transition().is_some_and(|changed| chain.contains(&changed));
        };
        let from = |id: &TransitionId| self.model.transitions[*id].from;
        offered.contains(&transition)
            || chain.iter().skip(1).any(|branch| from(branch) == from(&transition))
    }

    fn moves(
        &mut self,
        fault: Option<Fault>,
        at: ConfigurationId,
        offered: &[TransitionId],
    ) -> Vec<Move> {
        let (model, interpreter, from) = (self.model, &self.interpreter, &self.configurations[at]);
        Stimulus { model, interpreter, from, offered }.moves(fault, &mut self.work)
    }
}

/// What a model can show at best of a machine that is in the wrong place.
fn ceiling(model: &Model, graph: &Graph, sees: Sees, outputs: usize) -> Detection {
    let events = model.events().len();
    let lists_all = |node: NodeId| {
        let mut listed: Vec<&str> =
            graph.arcs_from(node).map(|arc| &*graph.action(arc).event).collect();
        listed.sort_unstable();
        listed.dedup();
        listed.len() == events
    };
    let reached: HashSet<StateId> = graph.nodes.iter().map(|node| node.state).collect();
    let is_all_reached = reached.len() == model.states.iter().filter(|s| s.is_leaf()).count();
    let has_errors = model.transitions.iter().any(|one| one.details.error.is_some());
    match outputs {
        _ if sees == Sees::State || model.refuses_unlisted || has_errors => Detection::Exposed,
        2.. => Detection::Exposed,
        1 => Detection::Silent,
        0 if model.variables.is_empty()
            && model.transitions.iter().all(|transition| transition.guard.is_none())
            && is_all_reached
            && graph.nodes.indices().all(lists_all) =>
        {
            Detection::Triggered
        }
        0 => Detection::Unlisted,
    }
}
