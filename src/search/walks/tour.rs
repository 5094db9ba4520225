//! A tour takes every step from every state, and learns the graph as it goes.
//!
//! In each state the tour takes a step that it has not yet taken there. If there is none, it follows
//! known steps to the nearest state that has one. If no such state is near, the walk ends, and the next
//! walk goes from a start to the oldest such state.
//!
//! For example, on a counter from 0 to 2 the tour may take `up up down`, find nothing new at 1 but
//! `down`, take it, and be done after four steps.

use std::hash::Hash;

use super::mixed::weights;
use super::rules::Rules;
use super::state_ids::StateIds;
use crate::model::specification::{Specification, StartId};
use crate::run::source::Source;
use crate::search::random::Random;

/// How many known steps a search for the nearest open state may follow. That bounds a step's time.
const MOST_SEARCHED: usize = 2000;
/// The tour ends once its states and steps take about this much memory.
const MOST_BYTES: usize = 64 << 20;

/// A state's position in [`Tour::nodes`], and the position of one of its actions.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    action: usize,
}

struct Node {
    /// For each action, whether it has been taken.
    is_taken: Vec<bool>,
    /// The distinct nodes that the actions led to, each with an action that leads there.
    successors: Vec<(usize, usize)>,
    untaken: usize,
    /// The start that the node is, if it has no `parent`.
    start: StartId,
    /// The last step of the shortest known way here, and the length of that way.
    parent: Option<Edge>,
    depth: usize,
    /// Whether a walk that set out for this node found nothing that it could take.
    is_given_up: bool,
    /// The latest search that reached this node, and the step by which it did.
    reached: (usize, Edge),
}

pub(crate) struct Tour<M: Specification> {
    ids: StateIds<M::State>,
    nodes: Vec<Node>,
    /// How many of the starts have been walked from.
    starts_used: usize,
    /// No earlier node is open.
    first_open: usize,
    searches: usize,
    /// The distinct steps that have been taken, and that are known.
    taken: usize,
    known: usize,
}

impl<M: Specification<State: Eq + Hash>> Tour<M> {
    pub fn new() -> Self {
        Self {
            ids: StateIds::new(),
            nodes: Vec::new(),
            starts_used: 0,
            first_open: 0,
            searches: 0,
            taken: 0,
            known: 0,
        }
    }

    /// The next walk, or `None` if the tour can get no further.
    pub fn walk<'a, R: Rules<M>>(
        &'a mut self,
        rules: &'a mut R,
        random: &'a mut Random,
    ) -> Option<TourWalk<'a, M, R>> {
        if self.is_full() {
            return None;
        }
        let mut route = Vec::new();
        let mut goal = None;
        let start = if let Some(&start) = rules.starts().get(self.starts_used) {
            self.starts_used += 1;
            start
        } else {
            self.first_open =
                (self.first_open..self.nodes.len()).find(|node| self.is_open(*node))?;
            goal = Some(self.first_open);
            let mut node = &self.nodes[self.first_open];
            while let Some(edge) = node.parent {
                route.push(edge);
                node = &self.nodes[edge.from];
            }
            node.start
        };
        Some(TourWalk {
            tour: self,
            rules,
            random,
            start,
            route,
            goal,
            last: None,
            is_ending: false,
        })
    }

    fn is_open(&self, node: usize) -> bool {
        self.nodes[node].untaken > 0 && !self.nodes[node].is_given_up
    }

    fn is_full(&self) -> bool {
        let steps = self.known + self.taken * size_of::<(usize, usize)>();
        self.ids.bytes + self.nodes.len() * size_of::<Node>() + steps > MOST_BYTES
    }

    /// Records that `state`, which has so many `actions`, was reached by `edge` or is the `start`.
    fn arrive(
        &mut self,
        state: &M::State,
        actions: usize,
        start: StartId,
        edge: Option<Edge>,
    ) -> usize {
        let id = self.ids.id(state);
        if id == self.nodes.len() {
            self.known += actions;
            self.nodes.push(Node {
                is_taken: vec![false; actions],
                successors: Vec::new(),
                untaken: actions,
                start,
                parent: None,
                depth: usize::MAX,
                is_given_up: false,
                reached: (0, Edge { from: id, action: 0 }),
            });
        }
        let depth = edge.map_or(0, |edge| self.nodes[edge.from].depth + 1);
        let node = &mut self.nodes[id];
        if depth < node.depth {
            // A shorter way leaves room for steps that were out of range.
            node.is_given_up = false;
            node.start = start;
            node.parent = edge;
            node.depth = depth;
            self.first_open = self.first_open.min(id);
        }
        if let Some(Edge { from, action }) = edge {
            let source = &mut self.nodes[from];
            if !std::mem::replace(&mut source.is_taken[action], true) {
                source.untaken -= 1;
                self.taken += 1;
                if id != from && !source.successors.iter().any(|(to, _)| *to == id) {
                    source.successors.push((id, action));
                }
            }
        }
        id
    }

    /// The steps from `from` to the nearest other open node, the last first, by breadth-first search.
    fn route_from(&mut self, from: usize) -> Option<Vec<Edge>> {
        self.searches += 1;
        self.nodes[from].reached.0 = self.searches;
        let mut queue = vec![from];
        let mut searched = 0;
        let mut next = 0;
        while next < queue.len() && searched < MOST_SEARCHED {
            let node = queue[next];
            next += 1;
            for index in 0..self.nodes[node].successors.len() {
                let (mut to, action) = self.nodes[node].successors[index];
                searched += 1;
                if self.nodes[to].reached.0 == self.searches {
                    continue;
                }
                self.nodes[to].reached = (self.searches, Edge { from: node, action });
                if self.is_open(to) {
                    let mut route = Vec::new();
                    while to != from {
                        route.push(self.nodes[to].reached.1);
                        to = self.nodes[to].reached.1.from;
                    }
                    return Some(route);
                }
                queue.push(to);
            }
        }
        None
    }
}

/// One walk of a tour.
pub(crate) struct TourWalk<'a, M: Specification, R> {
    tour: &'a mut Tour<M>,
    rules: &'a mut R,
    random: &'a mut Random,
    start: StartId,
    /// The known steps that the walk means to take next, the last first.
    route: Vec<Edge>,
    /// The node that the walk set out for, until the walk takes a new step.
    goal: Option<usize>,
    last: Option<Edge>,
    is_ending: bool,
}

impl<M: Specification<State: Eq + Hash>, R: Rules<M>> TourWalk<'_, M, R> {
    /// A new step, or else the next one towards a new step.
    fn advance(&mut self, node: usize, actions: &[M::Action], taken: usize) -> Option<usize> {
        if self.tour.nodes[node].untaken > 0 {
            let weight = |(action, &is_taken): (&M::Action, &bool)| {
                if is_taken { 0 } else { self.rules.weight(action, taken, false) }
            };
            let weights: Vec<u64> =
                actions.iter().zip(&self.tour.nodes[node].is_taken).map(weight).collect();
            if let Some(action) = self.random.weighted(&weights) {
                self.goal = None;
                self.route.clear();
                return Some(action);
            }
        }
        // Where several answers are right, a known step may have led somewhere else this time.
        if self.route.last().is_none_or(|edge| edge.from != node) {
            self.route = self.tour.route_from(node)?;
        }
        let action = self.route.pop()?.action;
        (self.rules.weight(actions.get(action)?, taken, false) > 0).then_some(action)
    }
}

impl<M: Specification<State: Eq + Hash>, R: Rules<M>> Source<M> for TourWalk<'_, M, R> {
    fn start(&self) -> StartId {
        self.start
    }

    fn next(&mut self, state: &M::State, taken: usize) -> Option<M::Action> {
        let mut actions = self.rules.actions(state);
        let node = self.tour.arrive(state, actions.len(), self.start, self.last.take());
        // Equal states have equal actions, unless the model's `Eq` leaves something out.
        actions.truncate(self.tour.nodes[node].is_taken.len());
        let (min, max) = self.rules.lengths().into_inner();
        self.is_ending |= taken >= max || self.tour.is_full();
        let mut action = if self.is_ending { None } else { self.advance(node, &actions, taken) };
        if action.is_none() {
            self.is_ending = true;
            if let Some(goal) = self.goal.take() {
                self.tour.nodes[goal].is_given_up = true;
            }
            if taken >= min && self.rules.may_end(state) {
                return None;
            }
            action = self.random.weighted(&weights(self.rules, &actions, taken, taken >= min));
        }
        self.last = Some(Edge { from: node, action: action? });
        Some(actions.swap_remove(action?))
    }
}
