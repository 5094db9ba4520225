//! Unfolds a model into its graph, breadth first from the starts.

use std::collections::{HashMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::{Action, ActionId, Arc, Graph, Node, NodeId};
use crate::diagnostic::Diagnostic;
use crate::model::{Model, StateId, TransitionId, VariableId};
use crate::step::{Configuration, Deviation, Interpreter, Listener, Status};

/// The most nodes that variables may add to a model's own states.
const MOST_NODES: usize = 100_000;
/// The most arcs, and the most guards that may be tried in finding them.
const MOST_ARCS: usize = 1_000_000;
const MOST_TRIES: usize = 10_000_000;

/// Unfolds `model`, or says why it is too large or its arithmetic fails.
pub fn lower(model: &Model) -> Result<Graph, Diagnostic> {
    let statuses = index_vec![Status::Unreached; model.transitions.len()];
    let mut lowering = Lowering {
        model,
        ends: model.ends(),
        graph: Graph { statuses, ..Graph::default() },
        nodes: HashMap::new(),
        actions: HashMap::new(),
        current: NodeId::new(0),
        tries: 0,
    };
    for start in &model.starts {
        let state = model.entered(start.state);
        let node = lowering.node(Configuration { state, values: start.values.clone() });
        lowering.graph.starts.push(node);
    }
    let interpreter = Interpreter::new(model);
    let events = if model.refuses_unlisted { model.events() } else { Vec::new() };
    let mut listings: HashMap<StateId, Listing<'_>> = HashMap::new();
    while let Some(here) = lowering.graph.nodes.get(lowering.current).map(Node::configuration) {
        let listing = listings
            .entry(here.state)
            .or_insert_with(|| lowering.listing(&interpreter, here.state, &events));
        let (node, first) = (lowering.current, lowering.graph.arcs.len());
        interpreter.step(&here, &listing.offered, Deviation::default(), &mut lowering)?;
        for event in &listing.refused {
            let event = (*event).to_owned();
            let refusal = Action { event, transitions: Vec::new(), refused_in: Some(here.state) };
            lowering.arc(node, refusal)?;
        }
        lowering.graph.nodes[node].out = first..lowering.graph.arcs.len();
        lowering.current += 1;
    }
    Ok(lowering.graph)
}

/// What a state does with each event, whatever the values.
struct Listing<'m> {
    offered: Vec<TransitionId>,
    refused: Vec<&'m str>,
}

struct Lowering<'m> {
    model: &'m Model,
    ends: IndexVec<StateId, bool>,
    graph: Graph,
    nodes: HashMap<Configuration, NodeId>,
    actions: HashMap<Action, ActionId>,
    /// The node whose arcs are being found.
    current: NodeId,
    tries: usize,
}

impl Listener for Lowering<'_> {
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic> {
        self.tries += count;
        if self.tries > MOST_TRIES {
            return Err(self.too_large(MOST_TRIES, "guards to try"));
        }
        Ok(())
    }

    fn note(&mut self, transition: TransitionId, status: Status) {
        self.graph.statuses[transition] = self.graph.statuses[transition].max(status);
        if let Status::LeavesRange(variable) = status
            && !self.graph.limiting.contains(&variable)
        {
            self.graph.limiting.push(variable);
        }
    }

    fn moves(&mut self, chain: &[TransitionId], to: Configuration) -> Result<(), Diagnostic> {
        for taken in chain {
            self.graph.statuses[*taken] = Status::Taken;
        }
        let (to, event) = (self.node(to), self.model.transitions[chain[0]].event.clone());
        self.arc(to, Action { event, transitions: chain.to_vec(), refused_in: None })
    }
}

impl<'m> Lowering<'m> {
    fn node(&mut self, configuration: Configuration) -> NodeId {
        *self.nodes.entry(configuration).or_insert_with_key(|Configuration { state, values }| {
            let (values, is_end) = (values.clone(), self.ends[*state]);
            self.graph.nodes.push(Node { state: *state, values, is_end, out: 0..0 })
        })
    }

    fn arc(&mut self, to: NodeId, action: Action) -> Result<(), Diagnostic> {
        let action = *self
            .actions
            .entry(action)
            .or_insert_with_key(|action| self.graph.actions.push(action.clone()));
        self.graph.arcs.push(Arc { from: self.current, to, action });
        if self.graph.nodes.len() > MOST_NODES + self.model.states.len() {
            return Err(self.too_large(MOST_NODES, "states"));
        }
        if self.graph.arcs.len() > MOST_ARCS {
            return Err(self.too_large(MOST_ARCS, "steps"));
        }
        Ok(())
    }

    /// `events` are those that a state must refuse unless it lists them.
    fn listing(
        &mut self,
        interpreter: &Interpreter<'_>,
        state: StateId,
        events: &[&'m str],
    ) -> Listing<'m> {
        let offer = interpreter.offer(state);
        for transition in offer.overridden {
            self.note(transition, Status::Overridden);
        }
        let mut refused = events.to_vec();
        if !refused.is_empty() {
            let listed = offer.transitions.iter().map(|id| &*self.model.transitions[*id].event);
            let listed: HashSet<&str> = listed.collect();
            refused.retain(|event| !listed.contains(event));
        }
        Listing { offered: offer.transitions, refused }
    }

    fn too_large(&self, limit: usize, what: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("the model unfolds into more than {limit} {what}"));
        let spread = |variable: VariableId| {
            self.graph.nodes.iter().map(|node| node.values[variable]).collect::<HashSet<_>>().len()
        };
        let spreads = self.model.variables.indices().rev().map(|v| (v, spread(v)));
        match spreads.max_by_key(|(_, spread)| *spread).filter(|(_, spread)| *spread > 1) {
            Some((widest, spread)) => {
                let name = &self.model.variables[widest].name;
                let help = format!("narrow or remove `{}`, which took {spread} values", name.text);
                error.at(&name.place).help(help)
            }
            None => error.help("use fewer choices, inherited transitions or refused events"),
        }
    }
}
