//! Runs a faulty machine beside the model, one step at a time, and says what a test would notice.
//!
//! All the faulty machines share one table of what the unchanged model does in each configuration
//! that any of them reaches. Only a step that the fault itself may alter needs the interpreter.
//!
//! For example, let a mutant's `open.turn` lead to `shut`. On `turn` both machines give the same
//! output but reach different states, so the step is [`Detection::Triggered`]. A later event with
//! different outputs in `open` and `shut` is [`Detection::Exposed`].

use std::collections::{BTreeSet, HashMap, HashSet};

use index_vec::{IndexVec, define_index_type, index_vec};

use super::change::{Fault, Interference};
use super::moves::{Arrival, prefer, with_deviation};
use super::regions;
use super::sites::is_within_steps;
use crate::graph::{ArcId, Graph, NodeId};
use crate::model::{EventId, Model, StartId, StateId, TransitionId};
use crate::options::Sees;
use crate::step::{Configuration, Interpreter, Move, Stimulus};

/// The most interpreted steps that are remembered.
const MOST_REMEMBERED: usize = 1 << 20;
/// The work charged for a look-up of a remembered step. A plain step costs 1.
const LOOK_UP_WORK: usize = 6;

define_index_type! {
    /// A configuration of a graph node, or one that only faulty machines reach.
    pub struct ConfigurationId = usize;
}

define_index_type! {
    /// An event with its arguments.
    struct StimulusId = usize;
}

define_index_type! {
    /// A set of active leaves.
    struct ViewId = usize;
}

define_index_type! {
    struct OutputId = usize;
}

/// No right output has this number.
const WRONG: OutputId = OutputId::from_raw_unchecked(usize::MAX);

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
    view: ViewId,
    output: Option<OutputId>,
    is_refusal: bool,
}

/// An event that a configuration's state lists.
#[derive(Clone, Copy)]
struct Entry {
    stimulus: StimulusId,
    /// The transition and the reply, if the model has exactly one move for the event and that move
    /// is a single transition.
    plain: Option<(TransitionId, Reply)>,
}

pub struct Mutants<'m> {
    model: &'m Model,
    graph: &'m Graph,
    sees: Sees,
    interpreter: Interpreter<'m>,
    /// Every event that occurs in the graph, once for each list of arguments.
    stimuli: IndexVec<StimulusId, Stimulus<'m>>,
    of_events: IndexVec<EventId, Vec<StimulusId>>,
    /// The event that a test sends for each transition. `None` for a transition that is taken
    /// within a step, which any event may lead to.
    events: IndexVec<TransitionId, Option<EventId>>,
    outputs: HashMap<String, OutputId>,
    /// The texts of the model's errors. Each comes before those that begin with it.
    errors: BTreeSet<&'m str>,
    /// Each arc's event, and what the model does on it.
    expected: IndexVec<ArcId, (StimulusId, Reply)>,
    ceiling: Detection,
    configurations: IndexVec<ConfigurationId, (Configuration, ViewId)>,
    ids: HashMap<Configuration, ConfigurationId>,
    views: HashMap<Vec<StateId>, ViewId>,
    /// Each node's configuration. The copies of a node in a graph that avoids known defects share
    /// one.
    of_nodes: Box<[ConfigurationId]>,
    /// Each state's only configuration. Empty for a statechart, or a model with variables.
    only_configurations: IndexVec<StateId, (ConfigurationId, ViewId)>,
    /// The events that each configuration lists, sorted by stimulus. A row is filled in on first
    /// use.
    rows: IndexVec<ConfigurationId, Option<Box<[Entry]>>>,
    remembered: HashMap<(Option<Fault>, ConfigurationId, ArcId), Outcome>,
    remembered_starts: HashMap<(Fault, StartId), Outcome>,
    /// The steps so far, weighted by their cost. Budgets count this in place of time.
    pub work: usize,
}

impl<'m> Mutants<'m> {
    pub fn new(model: &'m Model, graph: &'m Graph, sees: Sees) -> Self {
        let mut distinct: Vec<(EventId, &[i64])> =
            graph.actions.iter().map(|one| one.stimulus()).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let stimuli: IndexVec<StimulusId, _> =
            distinct.iter().map(|&(event, args)| Stimulus { event, args }).collect();
        let mut of_events = index_vec![Vec::new(); model.events.len()];
        stimuli.iter_enumerated().for_each(|(id, one)| of_events[one.event].push(id));
        let mut mutants = Self {
            model,
            graph,
            sees,
            interpreter: Interpreter::new(model),
            stimuli,
            of_events,
            events: model.transitions.indices().map(|id| model.sent_for(id)).collect(),
            outputs: HashMap::new(),
            errors: model
                .transitions
                .iter()
                .filter_map(|one| Some(one.details.error.as_ref()?.text.as_str()))
                .collect(),
            expected: index_vec![],
            ceiling: ceiling(model, graph, sees),
            configurations: index_vec![],
            ids: HashMap::new(),
            views: HashMap::new(),
            of_nodes: Box::default(),
            only_configurations: index_vec![],
            rows: index_vec![],
            remembered: HashMap::new(),
            remembered_starts: HashMap::new(),
            work: 0,
        };
        mutants.of_nodes =
            graph.nodes.iter().map(|node| mutants.id(node.configuration.clone())).collect();
        let is_plain = model.variables.is_empty() && !model.is_chart;
        for state in model.states.indices().filter(|_| is_plain) {
            let id = mutants.id(Configuration { states: vec![state], ..Configuration::default() });
            mutants.only_configurations.push((id, mutants.configurations[id].1));
        }
        for arc in &graph.arcs {
            let action = &graph.actions[arc.action];
            let returned = arc.returned.map(|text| graph.texts[text].as_str());
            let reply = mutants.reply(None, &action.transitions, returned, mutants.at(arc.to));
            let stimulus = distinct.partition_point(|other| *other < action.stimulus());
            mutants.expected.push((StimulusId::new(stimulus), reply));
        }
        mutants
    }

    /// The model's own configuration at `node`.
    pub fn at(&self, node: NodeId) -> ConfigurationId {
        self.of_nodes[node.raw()]
    }

    /// An upper bound on what any path can show of `fault`. Searches stop once they reach it.
    pub fn ceiling(&self, fault: Fault) -> Detection {
        match fault {
            Fault::Accepted { .. } => Detection::Exposed,
            _ if fault.wrong_output().is_some() => Detection::Exposed,
            _ => self.ceiling,
        }
    }

    /// What the checks after `start` show of `fault`. Entering the start state runs its `entry` and
    /// any choices and eventless transitions, so a faulty machine may differ before the first step.
    pub fn start(&mut self, fault: Fault, start: StartId) -> Outcome {
        let right = self.at(self.graph.starts[start]);
        if !self.may_act_at_start(fault) {
            return Outcome { detection: Detection::Nothing, next: Some(right) };
        }
        if let Some(outcome) = self.remembered_starts.get(&(fault, start)) {
            return *outcome;
        }
        let entered = with_deviation(self.model, Some(fault), |deviation| {
            self.interpreter.start(&self.model.starts[start], deviation)
        });
        let outcome = entered.map_or(Outcome::UNKNOWN, |Move { to, .. }| {
            let to = self.id(to);
            let [expected, actual] = [right, to].map(|at| self.reply(None, &[], None, at));
            self.compare(expected, actual)
        });
        self.remembered_starts.insert((fault, start), outcome);
        outcome
    }

    /// Whether the machine with `fault` differs from the model at some start.
    pub fn starts_wrongly(&mut self, fault: Fault) -> bool {
        let mut starts = self.graph.starts.indices();
        self.may_act_at_start(fault)
            && starts.any(|start| self.start(fault, start).detection > Detection::Nothing)
    }

    fn may_act_at_start(&self, fault: Fault) -> bool {
        match fault {
            Fault::Passing { .. } => true,
            Fault::Across { .. } => false,
            _ => fault.transition().is_some_and(|changed| self.events[changed].is_none()),
        }
    }

    /// The model takes `arc`, and the machine with `fault` gets the same event in `at`.
    pub fn step(&mut self, fault: Fault, at: ConfigurationId, arc: ArcId) -> Outcome {
        self.work += 1;
        let (stimulus, expected) = self.expected[arc];
        let event = self.stimuli[stimulus].event;
        let Some(entry) = self.entry(at, stimulus) else {
            if !self.model.refuses_unlisted {
                return Outcome::UNLISTED;
            }
            let refusal = self.reply(None, &[], None, at);
            let is_refusal = !matches!(fault, Fault::Accepted { state, like, arguments }
                if self.is_active(state, at)
                    && self.events[like] == Some(event)
                    && self.model.events[event].position_of(self.stimuli[stimulus].args) == arguments);
            return self.compare(expected, Reply { is_refusal, ..refusal });
        };
        let is_involved = match (fault, entry.plain) {
            (Fault::Passing { .. }, _) => true,
            (Fault::Across { state, .. }, _) if !self.is_active(state, at) => false,
            (Fault::Guard { .. }, _) | (_, None) => fault
                .transition()
                .is_some_and(|changed| self.events[changed].is_none_or(|own| own == event)),
            (_, Some((taken, _))) => fault.transition() == Some(taken),
        };
        match (fault, entry.plain) {
            (_, Some((_, reply))) if !is_involved => self.compare(expected, reply),
            (_, Some(_))
                if fault.wrong_output().is_some()
                    && (expected.output.is_some() || expected.is_refusal) =>
            {
                Outcome::EXPOSED
            }
            (Fault::Across { change: Interference::Moves(target), .. }, Some((_, reply))) => {
                self.with_crosstalk(expected, reply, target)
            }
            (Fault::Across { transition, change: Interference::Ignored, .. }, Some((_, reply)))
                if self.model.transitions[transition].returns.is_none() =>
            {
                self.compare(expected, Reply { to: at, view: self.configurations[at].1, ..reply })
            }
            (Fault::Target { state, .. }, Some((_, reply)))
                if !self.only_configurations.is_empty() =>
            {
                let (to, view) = self.only_configurations[state];
                self.compare(expected, Reply { to, view, ..reply })
            }
            _ => self.remembered_step(is_involved.then_some(fault), at, arc),
        }
    }

    fn is_active(&self, leaf: StateId, at: ConfigurationId) -> bool {
        self.configurations[at].0.states.contains(&leaf)
    }

    /// Compares a step that also moves the region of `target` there.
    fn with_crosstalk(&mut self, expected: Reply, mut actual: Reply, target: StateId) -> Outcome {
        // The usual case needs no new configuration.
        let is_seen = self.sees == Sees::State && actual.to == expected.to;
        let to = &self.configurations[actual.to].0;
        if is_seen && regions::would_move(self.model, to, target) {
            return Outcome::EXPOSED;
        }
        if let Some(moved) = regions::moved(self.model, to, target) {
            actual.to = self.id(moved);
            actual.view = self.configurations[actual.to].1;
        }
        self.compare(expected, actual)
    }

    fn compare(&self, expected: Reply, actual: Reply) -> Outcome {
        let has_wrong_state = self.sees == Sees::State && actual.view != expected.view;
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
            let fresh = ViewId::new(self.views.len());
            let view = *self.views.entry(configuration.states.clone()).or_insert(fresh);
            self.configurations.push((configuration.clone(), view))
        })
    }

    /// The reply that takes `chain`, which is empty for a refusal.
    fn reply(
        &mut self,
        fault: Option<Fault>,
        chain: &[TransitionId],
        returned: Option<&str>,
        to: ConfigurationId,
    ) -> Reply {
        let transitions = &self.model.transitions;
        let view = self.configurations[to].1;
        let output_from = chain.iter().copied().rfind(|id| transitions[*id].speaks());
        let is_shown = |wrong: TransitionId| {
            output_from == Some(wrong) || (self.model.joins_outputs && chain.contains(&wrong))
        };
        if fault.and_then(Fault::wrong_output).is_some_and(is_shown) {
            return Reply { to, view, output: Some(WRONG), is_refusal: false };
        }
        // A refusal has no output, and no test tells an error from a refusal.
        let is_refusal =
            chain.is_empty() || chain.iter().any(|id| transitions[*id].details.error.is_some());
        let text = returned.or_else(|| transitions[output_from?].details.output.as_deref());
        let text = if self.model.is_learned {
            self.learned_answer(chain, text)
        } else {
            text.filter(|_| !is_refusal)
        };
        let fresh = OutputId::new(self.outputs.len());
        let output = text.map(|text| *self.outputs.entry(text.to_owned()).or_insert(fresh));
        Reply { to, view, output, is_refusal }
    }

    /// The text that tells answers apart in a learned model, whose tests also compare errors and the
    /// lack of an output. A test compares only how an error begins, so errors that begin with the
    /// same shorter error count as one.
    fn learned_answer<'t>(&self, chain: &[TransitionId], output: Option<&'t str>) -> Option<&'t str>
    where
        'm: 't,
    {
        match chain.iter().find_map(|id| self.model.transitions[*id].details.error.as_ref()) {
            Some(error) => self.errors.iter().copied().find(|start| error.text.starts_with(start)),
            None => (!chain.is_empty()).then(|| output.unwrap_or_default()),
        }
    }

    fn entry(&mut self, at: ConfigurationId, stimulus: StimulusId) -> Option<Entry> {
        let row = match &self.rows[at] {
            Some(row) => row,
            None => {
                let row = self.row(at);
                self.rows[at].insert(row)
            }
        };
        // Where a state lists every event, no search is needed.
        match row.get(stimulus.raw()) {
            Some(entry) if entry.stimulus == stimulus => Some(*entry),
            _ => row.binary_search_by_key(&stimulus, |entry| entry.stimulus).ok().map(|at| row[at]),
        }
    }

    fn row(&mut self, at: ConfigurationId) -> Box<[Entry]> {
        let listed = self.interpreter.listed(&self.configurations[at].0.states);
        let mut events: Vec<EventId> =
            listed.into_iter().filter_map(|id| self.events[id]).collect();
        events.sort_unstable();
        events.dedup();
        let stimuli: Vec<StimulusId> =
            events.into_iter().flat_map(|event| self.of_events[event].clone()).collect();
        let entry = |stimulus: StimulusId| {
            let plain = match <[Move; 1]>::try_from(self.moves(None, at, stimulus)) {
                Ok([Move { chain, to, returned }]) if chain.len() == 1 => {
                    let to = self.id(to);
                    Some((chain[0], self.reply(None, &chain, returned.as_deref(), to)))
                }
                _ => None,
            };
            Entry { stimulus, plain }
        };
        stimuli.into_iter().map(entry).collect()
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
        let (stimulus, expected) = self.expected[arc];
        let wanted = &self.graph.action(arc).transitions;
        // Away from its site a fault has no effect, even if it would alter a move that the path
        // does not take.
        let is_in_step = at == self.at(self.graph.arcs[arc].from);
        if is_in_step && !fault.is_some_and(|fault| self.touches(fault, at, wanted)) {
            return self.compare(expected, expected);
        }
        let mut moves = self.moves(fault, at, stimulus);
        // Where the model leaves a choice open, the handler makes it as the path says.
        prefer(&mut moves, |one| one.chain.iter().zip(wanted).take_while(|(a, b)| a == b).count());
        let compared = |Move { chain, to, returned }| {
            let to = self.id(to);
            let actual = self.reply(fault, &chain, returned.as_deref(), to);
            match fault {
                Some(Fault::Across { transition, change: Interference::Moves(target), .. })
                    if chain.contains(&transition) =>
                {
                    self.with_crosstalk(expected, actual, target)
                }
                _ => self.compare(expected, actual),
            }
        };
        match &moves.into_iter().map(compared).collect::<Vec<_>>()[..] {
            [] => Outcome::UNLISTED,
            [only] => *only,
            all if all.iter().all(|one| one.detection == Detection::Exposed) => Outcome::EXPOSED,
            _ => Outcome::UNKNOWN,
        }
    }

    /// Whether `fault`, which may have a part in this event, can alter a step that takes `chain`.
    fn touches(&self, fault: Fault, at: ConfigurationId, chain: &[TransitionId]) -> bool {
        let Fault::Guard { transition, .. } = fault else {
            return fault.transition().is_none_or(|changed| chain.contains(&changed));
        };
        let model = self.model;
        let from = |id: &TransitionId| self.model.transitions[*id].from;
        self.configurations[at].0.states.iter().any(|leaf| model.holds(from(&transition), *leaf))
            || chain.iter().any(|branch| from(branch) == from(&transition))
            || is_within_steps(model, transition)
    }

    fn moves(
        &mut self,
        fault: Option<Fault>,
        at: ConfigurationId,
        stimulus: StimulusId,
    ) -> Vec<Move> {
        let model = self.model;
        let interpreter = &self.interpreter;
        let from = &self.configurations[at].0;
        Arrival { model, interpreter, from, stimulus: self.stimuli[stimulus] }
            .moves(fault, &mut self.work)
    }
}

/// The most that a test of this model can show of a machine that is in a wrong configuration.
fn ceiling(model: &Model, graph: &Graph, sees: Sees) -> Detection {
    let outputs: HashSet<&String> =
        model.transitions.iter().filter_map(|one| one.details.output.as_ref()).collect();
    let events = model.sent_events().len();
    let lists_all = |node: NodeId| {
        let mut listed: Vec<EventId> =
            graph.arcs_from(node).map(|arc| graph.action(arc).event).collect();
        listed.sort_unstable();
        listed.dedup();
        listed.len() == events
    };
    let reached: HashSet<StateId> =
        graph.nodes.iter().flat_map(|node| node.states()).copied().collect();
    let is_all_reached = reached.len() == model.leaves().count();
    let says_more = model.joins_outputs
        || model.transitions.iter().any(|one| one.details.error.is_some() || one.returns.is_some());
    match outputs.len() {
        _ if sees == Sees::State || model.refuses_unlisted || says_more => Detection::Exposed,
        2.. => Detection::Exposed,
        1 if model.is_learned => Detection::Exposed,
        1 => Detection::Silent,
        0 if model.variables.is_empty()
            && !model.is_chart
            && model.events.iter().all(|event| event.parameters.is_empty())
            && model.transitions.iter().all(|transition| transition.guard.is_none())
            && is_all_reached
            && graph.nodes.indices().all(lists_all) =>
        {
            Detection::Triggered
        }
        0 => Detection::Unlisted,
    }
}
