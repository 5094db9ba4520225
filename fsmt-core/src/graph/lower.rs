//! Lowering: unfolds a model into its flat graph, breadth first from the starts.
//!
//! A node is a configuration: the active states, the variables' values and the history. From each
//! node the interpreter tries every event with every set of arguments. Each outcome becomes an arc,
//! and each new configuration becomes a node. Guards are thus evaluated here, and never by a
//! planner.
//!
//! ```text
//! model:  a --tick [n < 2] / n += 1--> a
//! graph:  (a, n = 0) --tick--> (a, n = 1) --tick--> (a, n = 2)
//! ```

use crate::model::Trigger;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::choices::Race;
use super::{Action, ActionId, Arc, Graph, Node, NodeId, TextId, ViewId, oversize, probe};
use crate::diagnostic::Diagnostic;
use crate::model::{Ends, EventId, Model, StateId, TransitionId};
use crate::step::{Configuration, Deviation, Interpreter, Listener, Move, Moves, Status, Stimulus};

/// The most arcs, and the most guards that may be tried in finding them.
const MOST_ARCS: usize = 1_000_000;
const MOST_TRIES: usize = 10_000_000;

/// Unfolds `model`, or says why it is too large or one of its steps fails.
pub fn lower(model: &Model) -> Result<Graph, Diagnostic> {
    if model.has_regions() {
        probe::check(model, &Interpreter::new(model))?;
    }
    let graph = lower_without(model, HashSet::new())?;
    let races = if model.has_choices() { graph.races(model) } else { HashSet::new() };
    if races.is_empty() { Ok(graph) } else { lower_without(model, races) }
}

fn lower_without(model: &Model, races: HashSet<Race>) -> Result<Graph, Diagnostic> {
    let statuses = index_vec![Status::Unreached; model.transitions.len()];
    let mut lowering = Lowering {
        model,
        ends: Ends::new(model),
        graph: Graph { statuses, ..Graph::default() },
        nodes: HashMap::new(),
        actions: HashMap::new(),
        views: HashMap::new(),
        texts: HashMap::new(),
        moves: Vec::new(),
        tries: 0,
        races,
    };
    let interpreter = Interpreter::new(model);
    for start in &model.starts {
        let Move { chain, to, .. } = interpreter.start(start, Deviation::default())?;
        chain.into_iter().for_each(|id| lowering.note(id, Status::AtStart));
        let node = lowering.node(to);
        lowering.graph.starts.push(node);
    }
    let mut listings: HashMap<ViewId, Listing> = HashMap::new();
    let lister = Lister::new(model, &interpreter);
    let mut node = NodeId::new(0);
    while let Some(here) = lowering.graph.nodes.get(node).cloned() {
        // With regions, few nodes share a view, so cached listings would only waste memory.
        if here.states().len() > 1 {
            listings.clear();
        }
        let listing = listings.entry(here.view).or_insert_with(|| lister.list(here.states()));
        lowering.add_arcs_from(node, &here.configuration, listing, &interpreter)?;
        node += 1;
    }
    if model.events.iter().any(|event| event.is_raised) {
        let reached: HashSet<StateId> =
            lowering.graph.nodes.iter().flat_map(|node| node.active(model)).collect();
        for (id, transition) in model.transitions.iter_enumerated() {
            if reached.contains(&transition.from)
                && matches!(transition.trigger, Trigger::Event(event) if model.events[event].is_raised)
            {
                lowering.note(id, Status::NotRaised);
            }
        }
    }
    lowering.graph.add_extra_refusals(model);
    Ok(lowering.graph)
}

/// The transitions and refusals of one set of active states. A listing does not depend on the
/// variables, so all nodes with the same view share it.
struct Listing {
    /// The sort key of each transition, which fixes the order of a node's arcs.
    ranks: HashMap<TransitionId, usize>,
    by_event: Vec<EventTransitions>,
    refusals: Vec<Action>,
}

struct EventTransitions {
    event: EventId,
    arguments: Rc<[Vec<i64>]>,
    /// The transitions for the event, from all the active states.
    transitions: Vec<TransitionId>,
}

struct Lister<'m> {
    model: &'m Model,
    interpreter: &'m Interpreter<'m>,
    arguments: IndexVec<EventId, Rc<[Vec<i64>]>>,
    /// For each event, the states that have a transition for it.
    source_states: IndexVec<EventId, Vec<StateId>>,
}

impl<'m> Lister<'m> {
    fn new(model: &'m Model, interpreter: &'m Interpreter<'m>) -> Self {
        let arguments = model.events.iter().map(|event| event.arguments().into()).collect();
        let mut source_states = index_vec![Vec::new(); model.events.len()];
        for (id, transition) in model.transitions.iter_enumerated() {
            model.sent_for(id).inspect(|event| source_states[*event].push(transition.from));
        }
        Self { model, interpreter, arguments, source_states }
    }

    fn list(&self, leaves: &[StateId]) -> Listing {
        let listed = self.interpreter.listed(leaves);
        let mut by_event = Vec::<EventTransitions>::new();
        let mut positions = HashMap::new();
        for &id in &listed {
            let event = self.model.sent_for(id).expect("only those are listed");
            let position = *positions.entry(event).or_insert(by_event.len());
            if position == by_event.len() {
                by_event.push(EventTransitions {
                    event,
                    arguments: Rc::clone(&self.arguments[event]),
                    transitions: Vec::new(),
                });
            }
            by_event[position].transitions.push(id);
        }
        let events = self.model.events.indices().take_while(|_| self.model.refuses_unlisted);
        let refused =
            events.filter(|id| self.model.events[*id].is_sent() && !positions.contains_key(id));
        let refusal = |event: EventId| Action {
            event,
            args: self.arguments[event][0].clone(),
            transitions: Vec::new(),
            refused_in: Some(self.refusing_leaf(leaves, event)),
        };
        Listing {
            refusals: refused.map(refusal).collect(),
            ranks: listed.into_iter().zip(0..).collect(),
            by_event,
        }
    }

    /// The leaf that a refusal is attributed to: the leaf of the first region that has a transition
    /// for the event, or else the first leaf.
    fn refusing_leaf(&self, leaves: &[StateId], event: EventId) -> StateId {
        let model = self.model;
        let region_has_event = |leaf: &StateId| {
            let region = model.lineage(*leaf).find(|id| model.is_in_parallel(*id));
            region.is_some_and(|region| {
                self.source_states[event].iter().any(|source| model.holds(region, *source))
            })
        };
        leaves.iter().copied().find(region_has_event).unwrap_or(leaves[0])
    }
}

struct Lowering<'m> {
    model: &'m Model,
    ends: Ends<'m>,
    graph: Graph,
    nodes: HashMap<Configuration, NodeId>,
    actions: HashMap<Action, ActionId>,
    views: HashMap<Vec<StateId>, ViewId>,
    texts: HashMap<String, TextId>,
    /// The moves found so far from the node that is being expanded.
    moves: Vec<Move>,
    tries: usize,
    races: HashSet<Race>,
}

impl Listener for Lowering<'_> {
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic> {
        self.tries += count;
        self.check(self.tries, MOST_TRIES, "guards to try")
    }

    fn note(&mut self, transition: TransitionId, status: Status) {
        self.graph.statuses[transition] = self.graph.statuses[transition].max(status);
        if let Status::LeavesRange(variable) = status
            && !self.graph.limiting.contains(&variable)
        {
            self.graph.limiting.push(variable);
        }
    }

    fn moves(&mut self, one: Move) -> Result<(), Diagnostic> {
        one.chain.iter().for_each(|taken| self.graph.statuses[*taken] = Status::Taken);
        self.moves.push(one);
        self.check(self.graph.arcs.len() + self.moves.len(), MOST_ARCS, "steps")
    }
}

impl Lowering<'_> {
    /// Adds the arcs of a node.
    fn add_arcs_from(
        &mut self,
        node: NodeId,
        here: &Configuration,
        listing: &Listing,
        interpreter: &Interpreter<'_>,
    ) -> Result<(), Diagnostic> {
        let mut stimuli = Vec::new();
        for candidates in &listing.by_event {
            candidates.transitions.iter().for_each(|id| self.note(*id, Status::Overridden));
            for args in candidates.arguments.iter() {
                let stimulus = Stimulus { event: candidates.event, args };
                if self.is_race(here, stimulus.event, args) {
                    let mut moves = Moves::default();
                    interpreter.step(here, stimulus, Deviation::default(), &mut moves)?;
                    let taken = moves.found.into_iter().flat_map(|one| one.chain);
                    taken.for_each(|id| self.note(id, Status::Raced));
                    continue;
                }
                interpreter.step(here, stimulus, Deviation::default(), self)?;
                if self.moves.len() == stimuli.len() {
                    self.look_for_hidden(here, stimulus, candidates, interpreter);
                }
                stimuli.resize(self.moves.len(), stimulus);
            }
        }
        let mut moves: Vec<(Move, Stimulus<'_>)> = self.moves.drain(..).zip(stimuli).collect();
        moves.sort_by_cached_key(|(one, _)| listing.ranks[&one.chain[0]]);
        let first = self.graph.arcs.len();
        for (Move { chain, to, returned }, Stimulus { event, args }) in moves {
            let action =
                Action { event, args: args.to_vec(), transitions: chain, refused_in: None };
            let to = self.node(to);
            self.arc(node, to, action, returned)?;
        }
        for refusal in &listing.refusals {
            if !self.is_race(here, refusal.event, &refusal.args) {
                self.arc(node, node, refusal.clone(), None)?;
            }
        }
        self.graph.nodes[node].out = first..self.graph.arcs.len();
        Ok(())
    }

    fn is_race(&self, here: &Configuration, event: EventId, args: &[i64]) -> bool {
        let name = &self.model.events[event].name;
        !self.races.is_empty() && self.races.contains(&(here.clone(), name.clone(), args.to_vec()))
    }

    /// Records each parent's transition that would take this event if `fall_through` were true.
    /// Only a model that leaves `fall_through` unset is warned about those.
    fn look_for_hidden(
        &mut self,
        here: &Configuration,
        stimulus: Stimulus<'_>,
        candidates: &EventTransitions,
        interpreter: &Interpreter<'_>,
    ) {
        let model = self.model;
        let [own, outermost] = [candidates.transitions.first(), candidates.transitions.last()]
            .map(|id| id.map(|id| model.transitions[*id].from));
        if own == outermost || model.is_chart || model.fall_through.is_some() {
            return;
        }
        let deviation = Deviation { falls_through: true, ..Deviation::default() };
        let mut moves = Moves::default();
        // The model never takes this step, so an error in the step is not the model's mistake.
        _ = interpreter.step(here, stimulus, deviation, &mut moves);
        for one in moves.found {
            if !self.graph.hidden.contains(&one.chain[0]) {
                self.graph.hidden.push(one.chain[0]);
            }
        }
    }

    fn node(&mut self, configuration: Configuration) -> NodeId {
        *self.nodes.entry(configuration).or_insert_with_key(|configuration| {
            let Configuration { states, values, .. } = configuration;
            let view = *self
                .views
                .entry(states.clone())
                .or_insert_with(|| self.graph.views.push(self.model.show_states(states)));
            let is_end = self.ends.allow(states, values);
            self.graph.nodes.push(Node {
                configuration: configuration.clone(),
                view,
                is_end,
                out: 0..0,
            })
        })
    }

    fn arc(
        &mut self,
        from: NodeId,
        to: NodeId,
        action: Action,
        returned: Option<String>,
    ) -> Result<(), Diagnostic> {
        let Graph { actions, texts, arcs, .. } = &mut self.graph;
        let action =
            *self.actions.entry(action).or_insert_with_key(|new| actions.push(new.clone()));
        let returned = returned
            .map(|text| *self.texts.entry(text).or_insert_with_key(|new| texts.push(new.clone())));
        arcs.push(Arc { from, to, action, returned });
        let nodes = self.graph.nodes.iter().map(|node| &node.configuration);
        oversize::check_nodes(self.model, nodes, self.graph.nodes[to].states().len())?;
        self.check(self.graph.arcs.len(), MOST_ARCS, "steps")
    }

    fn check(&self, count: usize, limit: usize, what: &str) -> Result<(), Diagnostic> {
        if count > limit {
            Err(oversize::error(
                self.model,
                self.graph.nodes.iter().map(|node| &node.configuration),
                limit,
                what,
            ))
        } else {
            Ok(())
        }
    }
}
