//! The graph as a deterministic machine: what each step shows, and how far apart two nodes are.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use index_vec::{IndexVec, index_vec};

use crate::diagnostic::Diagnostic;
use crate::graph::ViewId;
use crate::graph::{ArcId, Graph, NodeId};
use crate::model::{Model, StartId};
use crate::options::Sees;

/// The distance between two nodes that no steps tell apart.
const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reply {
    Unchecked,
    Refusal,
    Output(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub arc: ArcId,
    pub to: NodeId,
    event: usize,
    reply: Reply,
    /// The target state, if tests can see the state.
    shown: Option<ViewId>,
}

impl Move {
    /// True if no single state of a system could give the answers of both moves.
    pub fn contradicts(&self, other: &Self) -> bool {
        self.shown != other.shown
            || match (self.reply, other.reply) {
                (Reply::Unchecked, Reply::Output(_)) | (Reply::Output(_), Reply::Unchecked) => {
                    false
                }
                (own, other) => own != other,
            }
    }
}

/// How a node is first reached.
#[derive(Clone, Copy)]
pub(super) enum Access {
    Start(StartId),
    Arc(ArcId),
}

pub(super) struct Machine<'g> {
    pub graph: &'g Graph,
    pub moves: IndexVec<ArcId, Move>,
    /// The index of each node's first arc. A node's arcs are consecutive.
    pub first_arcs: IndexVec<NodeId, usize>,
    /// A breadth-first tree from the starts. Ties go to the earliest arc in the graph's order.
    pub access: IndexVec<NodeId, Access>,
    pub depths: IndexVec<NodeId, usize>,
    /// The steps that extending a path from this node saves over a new path, averaged over all
    /// target nodes.
    pub saving: IndexVec<NodeId, f32>,
    events: usize,
    /// A row for each node, with a column for each event.
    arcs_on: Vec<Option<ArcId>>,
    /// For each two nodes, the fewest steps that tell them apart.
    distances: Vec<u32>,
}

impl<'g> Machine<'g> {
    pub fn new(model: &Model, graph: &'g Graph, sees: Sees) -> Result<Self, Diagnostic> {
        let shown = |node: NodeId| (sees == Sees::State).then(|| graph.nodes[node].view);
        let mut events = HashMap::new();
        let mut outputs = HashMap::new();
        let mut moves = IndexVec::new();
        for (arc, step) in graph.arcs.iter_enumerated() {
            let action = graph.action(arc);
            let reply = match graph.output(model, arc) {
                _ if action.is_rejected(model) => Reply::Refusal,
                Some(text) => Reply::Output(number(&mut outputs, text)),
                None => Reply::Unchecked,
            };
            let event = number(&mut events, action.stimulus());
            moves.push(Move { arc, to: step.to, event, reply, shown: shown(step.to) });
        }
        let nodes = graph.nodes.len();
        let events = events.len();
        let mut arcs_on = vec![None; nodes * events];
        for step in &moves {
            let cell = &mut arcs_on[graph.arcs[step.arc].from.index() * events + step.event];
            if cell.replace(step.arc).is_some() {
                return Err(ambiguity(model, graph, step.arc));
            }
        }
        let first_arc = |node| graph.arcs_from(node).next().map_or(0, ArcId::index);
        let mut machine = Self {
            graph,
            moves,
            first_arcs: graph.nodes.indices().map(first_arc).collect(),
            access: index_vec![Access::Start(StartId::new(0)); nodes],
            depths: index_vec![usize::MAX; nodes],
            saving: IndexVec::new(),
            events,
            arcs_on,
            distances: vec![NEVER; nodes * nodes],
        };
        machine.find_access();
        machine.saving = graph.nodes.indices().map(|node| machine.saving_from(node)).collect();
        machine.find_distances(|first, second| shown(first) != shown(second));
        Ok(machine)
    }

    /// What `node` does on the event of `like`.
    pub fn reply(&self, node: NodeId, like: &Move) -> Option<&Move> {
        self.arcs_on[node.index() * self.events + like.event].map(|arc| &self.moves[arc])
    }

    pub fn moves_from(&self, node: NodeId) -> &[Move] {
        let first = self.first_arcs[node];
        &self.moves.raw[first..first + self.graph.arcs_from(node).len()]
    }

    /// The fewest steps that tell two nodes apart, if any do.
    pub fn distance(&self, first: NodeId, second: NodeId) -> Option<u32> {
        let steps = self.distances[first.index() * self.depths.len() + second.index()];
        (steps != NEVER).then_some(steps)
    }

    /// A shortest word that tells two nodes apart, as the arcs that `own` takes.
    pub fn separator(&self, mut own: NodeId, mut other: NodeId) -> Vec<ArcId> {
        let mut word = Vec::new();
        for left in (0..self.distance(own, other).unwrap_or(0)).rev() {
            let mut pairs =
                self.moves_from(own).iter().filter_map(|a| Some((a, self.reply(other, a)?)));
            let (step, reply) = pairs
                .find(|(a, b)| a.contradicts(b) || self.distance(a.to, b.to) == Some(left))
                .expect("a distance comes from a step");
            word.push(step.arc);
            own = step.to;
            other = reply.to;
        }
        word
    }

    fn find_access(&mut self) {
        let starts = self.graph.starts.iter_enumerated();
        let mut queue: VecDeque<_> = starts.map(|(id, at)| (*at, Access::Start(id), 0)).collect();
        while let Some((node, access, depth)) = queue.pop_front() {
            if self.depths[node] == usize::MAX {
                self.access[node] = access;
                self.depths[node] = depth;
                let moves = self.moves_from(node).iter();
                queue.extend(moves.map(|step| (step.to, Access::Arc(step.arc), depth + 1)));
            }
        }
    }

    fn saving_from(&self, node: NodeId) -> f32 {
        let mut is_seen: IndexVec<NodeId, bool> = index_vec![false; self.depths.len()];
        let mut queue = VecDeque::from([(node, 0)]);
        let mut saving = 0;
        is_seen[node] = true;
        while let Some((node, steps)) = queue.pop_front() {
            saving += self.depths[node].saturating_sub(steps);
            for step in self.moves_from(node) {
                if !std::mem::replace(&mut is_seen[step.to], true) {
                    queue.push_back((step.to, steps + 1));
                }
            }
        }
        saving as f32 / self.depths.len() as f32
    }

    /// Fills `distances` by a breadth-first search backwards from the pairs of nodes that one step
    /// tells apart.
    fn find_distances(&mut self, look_different: impl Fn(NodeId, NodeId) -> bool) {
        let graph = self.graph;
        let nodes = self.depths.len();
        let mut sources = vec![Vec::new(); nodes * self.events];
        let mut entering: IndexVec<NodeId, Vec<ArcId>> = index_vec![Vec::new(); nodes];
        for step in &self.moves {
            sources[step.to.index() * self.events + step.event].push(graph.arcs[step.arc].from);
            entering[step.to].push(step.arc);
        }
        let mut queue = VecDeque::new();
        for first in graph.nodes.indices() {
            for second in graph.nodes.indices() {
                let differs = |a| self.reply(second, a).is_some_and(|b| b.contradicts(a));
                let cell = first.index() * nodes + second.index();
                if look_different(first, second) {
                    self.distances[cell] = 0;
                } else if self.moves_from(first).iter().any(differs) {
                    self.distances[cell] = 1;
                    queue.push_back((first, second, 1));
                }
            }
        }
        while let Some((first, second, steps)) = queue.pop_front() {
            for &arc in &entering[first] {
                let own = graph.arcs[arc].from;
                for &other in &sources[second.index() * self.events + self.moves[arc].event] {
                    let distance = &mut self.distances[own.index() * nodes + other.index()];
                    if *distance == NEVER {
                        *distance = steps + 1;
                        queue.push_back((own, other, steps + 1));
                    }
                }
            }
        }
    }
}

fn number<T: Eq + Hash>(known: &mut HashMap<T, usize>, key: T) -> usize {
    let fresh = known.len();
    *known.entry(key).or_insert(fresh)
}

fn ambiguity(model: &Model, graph: &Graph, arc: ArcId) -> Diagnostic {
    let action = graph.action(arc);
    let from = graph.arcs[arc].from;
    let event = action.label(model);
    let state = graph.state_name(from);
    let message = format!(
        "`conformance` needs a deterministic model, but `{event}` has two outcomes in `{state}`"
    );
    let error = Diagnostic::error(message).help(
        "give them different events or guards that exclude each other, or use `coverage = \"faults\"`",
    );
    match action.transitions.last() {
        Some(transition) => error.at(&model.transitions[*transition].place),
        None => error,
    }
}
