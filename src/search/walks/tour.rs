//! A tour takes every step from every state, and learns the graph as it goes.
//!
//! In each state the tour takes a step that it has not yet taken there. If there is none, it follows
//! known steps to the nearest state that has one. If no such state is near, the walk ends, and the next
//! walk goes from a start to the oldest such state.
//!
//! For example, on a counter from 0 to 2 the tour may take `up up down`, find nothing new at 1 but
//! `down`, take it, and be done after four steps.

use std::hash::Hash;

use super::rules::Rules;
use super::state_ids::StateIds;
use crate::model::specification::{Specification, StartId};
use crate::run::source::Source;
use crate::search::random::Random;

/// How many known steps a search for the nearest open state may follow. That bounds a step's time.
const MOST_SEARCHED: usize = 1000;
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
}

impl Node {
    /// Whether the tour still has something to do here.
    fn is_open(&self) -> bool {
        self.untaken > 0 && !self.is_given_up
    }
}

pub(crate) struct Tour<M: Specification> {
    ids: StateIds<M::State>,
    nodes: Vec<Node>,
    /// How many of the starts have been walked from.
    starts_used: usize,
    /// No earlier node is open.
    first_open: usize,
    searches: usize,
    /// For each node, the latest search that reached it, and the step by which that search did.
    reached: Vec<(usize, Edge)>,
    /// The distinct steps that have been taken, and that are known.
    pub taken: usize,
    pub known: usize,
}

impl<M: Specification<State: Eq + Hash>> Tour<M> {
    pub fn new() -> Self {
        Self {
            ids: StateIds::new(),
            nodes: Vec::new(),
            starts_used: 0,
            first_open: 0,
            searches: 0,
            reached: Vec::new(),
            taken: 0,
            known: 0,
        }
    }

    pub fn states(&self) -> usize {
        self.nodes.len()
    }

    /// Whether every step from every state has been taken.
    pub fn is_complete(&self, rules: &impl Rules<M>) -> bool {
        self.taken == self.known && self.starts_used == rules.starts().len()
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
                (self.first_open..self.nodes.len()).find(|node| self.nodes[*node].is_open())?;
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
            });
            self.reached.push((0, Edge { from: id, action: 0 }));
        }
        let nodes = self.nodes.as_mut_slice();
        let depth = if let Some(edge) = edge { nodes[edge.from].depth + 1 } else { 0 };
        let node = &mut nodes[id];
        if depth < node.depth {
            // A shorter way leaves room for steps that were out of range.
            node.is_given_up = false;
            node.start = start;
            node.parent = edge;
            node.depth = depth;
            self.first_open = self.first_open.min(id);
        }
        if let Some(Edge { from, action }) = edge {
            let source = &mut nodes[from];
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
        // Tests run unoptimised, where loops over slices are several times as fast as iterators.
        self.searches += 1;
        let nodes = self.nodes.as_slice();
        let reached = self.reached.as_mut_slice();
        reached[from].0 = self.searches;
        let mut queue = vec![from];
        let mut searched = 0;
        let mut next = 0;
        while next < queue.len() && searched < MOST_SEARCHED {
            let node = queue.as_slice()[next];
            next += 1;
            let mut successors = nodes[node].successors.as_slice();
            searched += successors.len();
            while let &[(to, action), ref rest @ ..] = successors {
                successors = rest;
                if reached[to].0 == self.searches {
                    continue;
                }
                reached[to] = (self.searches, Edge { from: node, action });
                if nodes[to].is_open() {
                    let earlier = |edge: &Edge| (edge.from != from).then(|| reached[edge.from].1);
                    return Some(std::iter::successors(Some(reached[to].1), earlier).collect());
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
        let weights = self.rules.weights(actions, taken, false);
        let weights = weights.as_deref();
        let here = &self.tour.nodes.as_slice()[node];
        if here.untaken > 0 {
            let is_taken = here.is_taken.as_slice();
            if let Some(action) =
                self.random.among(actions.len(), weights, |action| !is_taken[action])
            {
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
        (action < actions.len() && weights.is_none_or(|weights| weights[action] > 0))
            .then_some(action)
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
            let weights = self.rules.weights(&actions, taken, taken >= min);
            action = self.random.draw(actions.len(), weights.as_deref());
        }
        self.last = Some(Edge { from: node, action: action? });
        Some(actions.swap_remove(action?))
    }
}
