//! Unfolds a model into its graph, breadth first from the starts.

use std::collections::{HashMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::{Action, ActionId, Arc, Graph, Node, NodeId, Status};
use crate::diagnostic::Diagnostic;
use crate::model::{Guard, Model, StateId, TransitionId, Values, VariableId};
use crate::source::Word;

/// The most nodes that variables may add to a model's own states.
const MOST_NODES: usize = 100_000;
/// The most arcs, and the most guards that may be tried in finding them.
const MOST_ARCS: usize = 1_000_000;
const MOST_TRIES: usize = 10_000_000;
/// The most choices that one step may pass through.
const LONGEST_CHAIN: usize = 100;

/// Unfolds `model`, or says why it is too large or its arithmetic fails.
pub fn lower(model: &Model) -> Result<Graph, Diagnostic> {
    let statuses = index_vec![Status::Unreached; model.transitions.len()];
    let mut lowering = Lowering {
        model,
        outgoing: model.outgoing(),
        ends: model.ends(),
        graph: Graph { statuses, ..Graph::default() },
        nodes: HashMap::new(),
        actions: HashMap::new(),
        tries: 0,
    };
    for start in &model.starts {
        let node = lowering.node(model.entered(start.state), start.values.clone());
        lowering.graph.starts.push(node);
    }
    let events = if model.refuses_unlisted { model.events() } else { Vec::new() };
    let mut offers: HashMap<StateId, Offer<'_>> = HashMap::new();
    let mut node = NodeId::new(0);
    while let Some(Node { state, values, .. }) = lowering.graph.nodes.get(node).cloned() {
        let offer = offers.entry(state).or_insert_with(|| lowering.offer(state, &events));
        let first = lowering.graph.arcs.len();
        lowering.fan_out(node, &offer.transitions, &values, &mut Vec::new())?;
        for event in &offer.refused {
            let event = (*event).to_owned();
            let refusal = Action { event, transitions: Vec::new(), refused_in: Some(state) };
            lowering.arc(node, node, refusal)?;
        }
        lowering.graph.nodes[node].out = first..lowering.graph.arcs.len();
        node += 1;
    }
    Ok(lowering.graph)
}

/// What a state offers, whatever the values.
struct Offer<'m> {
    transitions: Vec<TransitionId>,
    refused: Vec<&'m str>,
}

struct Lowering<'m> {
    model: &'m Model,
    outgoing: IndexVec<StateId, Vec<TransitionId>>,
    ends: IndexVec<StateId, bool>,
    graph: Graph,
    nodes: HashMap<(StateId, Values), NodeId>,
    actions: HashMap<Action, ActionId>,
    tries: usize,
}

impl<'m> Lowering<'m> {
    fn node(&mut self, state: StateId, values: Values) -> NodeId {
        *self.nodes.entry((state, values)).or_insert_with_key(|(_, values)| {
            let (values, is_end) = (values.clone(), self.ends[state]);
            self.graph.nodes.push(Node { state, values, is_end, out: 0..0 })
        })
    }

    fn arc(&mut self, from: NodeId, to: NodeId, action: Action) -> Result<(), Diagnostic> {
        let action = *self
            .actions
            .entry(action)
            .or_insert_with_key(|action| self.graph.actions.push(action.clone()));
        self.graph.arcs.push(Arc { from, to, action });
        if self.graph.nodes.len() > MOST_NODES + self.model.states.len() {
            return Err(self.too_large(MOST_NODES, "states"));
        }
        if self.graph.arcs.len() > MOST_ARCS {
            return Err(self.too_large(MOST_ARCS, "steps"));
        }
        Ok(())
    }

    fn note(&mut self, transition: TransitionId, status: Status) {
        self.graph.statuses[transition] = self.graph.statuses[transition].max(status);
    }

    fn offer(&mut self, state: StateId, events: &[&'m str]) -> Offer<'m> {
        let model = self.model;
        let mut transitions = Vec::new();
        let mut handled = HashSet::new();
        for owner in model.lineage(state) {
            let own = transitions.len();
            for transition in self.outgoing[owner].clone() {
                if owner != state && handled.contains(model.transitions[transition].event.as_str())
                {
                    self.note(transition, Status::Overridden);
                } else {
                    transitions.push(transition);
                }
            }
            if model.states[owner].parent.is_some() || !events.is_empty() {
                for transition in &transitions[own..] {
                    handled.insert(model.transitions[*transition].event.as_str());
                }
            }
        }
        let refused = events.iter().copied().filter(|event| !handled.contains(event)).collect();
        Offer { transitions, refused }
    }

    /// Adds an arc from `node` for each of the `offered` transitions that can follow `chain`.
    fn fan_out(
        &mut self,
        node: NodeId,
        offered: &[TransitionId],
        values: &Values,
        chain: &mut Vec<TransitionId>,
    ) -> Result<(), Diagnostic> {
        let model = self.model;
        for &index in offered {
            if !self.is_enabled(index, offered, values)? {
                self.note(index, Status::GuardFails);
                continue;
            }
            let Some(after) = self.assign(index, values)? else { continue };
            let target = model.entered(model.transitions[index].to);
            chain.push(index);
            if !model.states[target].is_choice {
                for taken in chain.iter() {
                    self.graph.statuses[*taken] = Status::Taken;
                }
                let to = self.node(target, after);
                let event = model.transitions[chain[0]].event.clone();
                self.arc(node, to, Action { event, transitions: chain.clone(), refused_in: None })?;
            } else if chain.len() > LONGEST_CHAIN {
                let name = &model.states[target].name;
                let message = format!("a step passes through more than {LONGEST_CHAIN} choices");
                let help = format!("if `{name}` is on a loop of choices, make one of them a state");
                return Err(Diagnostic::error(message)
                    .at(&model.transitions[index].place)
                    .help(help));
            } else {
                self.note(index, Status::Stuck);
                self.fan_out(node, &self.outgoing[target].clone(), &after, chain)?;
            }
            chain.pop();
        }
        Ok(())
    }

    fn is_enabled(
        &mut self,
        index: TransitionId,
        offered: &[TransitionId],
        values: &Values,
    ) -> Result<bool, Diagnostic> {
        let model = self.model;
        let transition = &model.transitions[index];
        self.tries += if matches!(transition.guard, Some(Guard::Else)) { offered.len() } else { 1 };
        if self.tries > MOST_TRIES {
            return Err(self.too_large(MOST_TRIES, "guards to try"));
        }
        match &transition.guard {
            None => Ok(true),
            Some(Guard::When(guard)) => match guard.eval(values) {
                Ok(value) => Ok(value != 0),
                Err(fault) => {
                    Err(self.arithmetic(transition.details.guard.as_ref(), fault, values))
                }
            },
            Some(Guard::Else) => {
                for &other in offered {
                    let rival = &model.transitions[other];
                    let competes =
                        model.states[rival.from].is_choice || rival.event == transition.event;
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
    fn assign(
        &mut self,
        index: TransitionId,
        values: &Values,
    ) -> Result<Option<Values>, Diagnostic> {
        let transition = &self.model.transitions[index];
        let mut after = values.clone();
        for assignment in &transition.set {
            after[assignment.variable] = assignment
                .value
                .eval(&after)
                .map_err(|fault| self.arithmetic(transition.details.set.as_ref(), fault, values))?;
        }
        let variables = &self.model.variables;
        let is_outside =
            |v: &VariableId| !(variables[*v].min..=variables[*v].max).contains(&after[*v]);
        let Some(outside) = transition.set.iter().map(|a| a.variable).find(is_outside) else {
            return Ok(Some(after));
        };
        self.note(index, Status::LeavesRange(outside));
        if !self.graph.limiting.contains(&outside) {
            self.graph.limiting.push(outside);
        }
        Ok(None)
    }

    fn arithmetic(&self, code: Option<&Word>, fault: &str, values: &Values) -> Diagnostic {
        let mut message = format!("this {fault}");
        if !values.is_empty() {
            message += &format!(" when {}", self.model.show_values(values));
        }
        let error = Diagnostic::error(message).help("add a guard that rules this out");
        Diagnostic { place: code.map(|code| code.place.clone()), ..error }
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
