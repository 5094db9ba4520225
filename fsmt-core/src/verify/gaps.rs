//! Finds the goals that a suite does not hold, and why.

use std::collections::{HashMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::gap::{Gap, Reason, Subject};
use super::limiting::LimitingVariables;
use super::reach::{Frontier, Reach, Visit};
use crate::graph::{ActionId, ArcId, Argument, Graph, NodeId, Path, Status};
use crate::model::{Marker, MarkerId, Model, StartId, StateId, TransitionId};
use crate::options::{Coverage, Options};

/// Each goal that `paths` do not hold.
pub(super) fn find(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    paths: &[Path],
) -> Vec<Gap> {
    let mut search = Search {
        model,
        reach,
        covered: Covered::by(model, reach.graph, paths),
        arcs_of: arcs_by_transition(model, reach.graph),
        limiting: LimitingVariables::new(model, reach.graph),
        gaps: Vec::new(),
    };
    search.starts();
    if options.coverage() == Coverage::States {
        search.states();
    }
    if options.coverage().has_transitions() {
        search.transitions(options);
        search.arguments(options);
        if options.tags.is_empty() {
            search.refusals();
        }
    }
    search.markers();
    search.gaps
}

pub(super) fn arcs_by_transition(
    model: &Model,
    graph: &Graph,
) -> IndexVec<TransitionId, Vec<ArcId>> {
    let mut arcs_of = index_vec![Vec::new(); model.transitions.len()];
    for arc in graph.arcs.indices() {
        for transition in &graph.action(arc).transitions {
            arcs_of[*transition].push(arc);
        }
    }
    arcs_of
}

/// What some path of the suite passes.
struct Covered {
    starts: IndexVec<StartId, bool>,
    actions: IndexVec<ActionId, bool>,
    nodes: IndexVec<NodeId, bool>,
    markers: IndexVec<MarkerId, bool>,
}

impl Covered {
    fn by(model: &Model, graph: &Graph, paths: &[Path]) -> Self {
        let mut covered = Self {
            starts: index_vec![false; model.starts.len()],
            actions: index_vec![false; graph.actions.len()],
            nodes: index_vec![false; graph.nodes.len()],
            markers: index_vec![false; model.markers.len()],
        };
        for path in paths {
            covered.starts[path.start] = true;
            covered.nodes[graph.starts[path.start]] = true;
            for arc in path.arcs.iter().map(|arc| graph.arcs[*arc]) {
                covered.actions[arc.action] = true;
                covered.nodes[arc.to] = true;
            }
            for marker in graph.activated(model, path) {
                covered.markers[marker] = true;
            }
        }
        covered
    }
}

struct Search<'a> {
    model: &'a Model,
    reach: &'a Reach<'a>,
    covered: Covered,
    arcs_of: IndexVec<TransitionId, Vec<ArcId>>,
    limiting: Option<LimitingVariables<'a>>,
    gaps: Vec<Gap>,
}

impl Search<'_> {
    /// Records a gap. No `obstacle` means that a valid path holds the subject and the suite missed
    /// it.
    fn add(&mut self, subject: Subject, obstacle: Option<Reason>) {
        let reason = obstacle.unwrap_or(Reason::NotAimedAt);
        let limiting = self.limiting.as_ref().map(|limiting| limiting.variables(&subject, reason));
        self.gaps.push(Gap { subject, reason, limiting: limiting.unwrap_or_default() });
    }

    fn starts(&mut self) {
        for (start, node) in self.reach.graph.starts.iter_enumerated() {
            if !self.covered.starts[start] {
                self.add(Subject::Start(start), self.reach.obstacle(&[Visit::start(*node)]));
            }
        }
    }

    fn states(&mut self) {
        let model = self.model;
        let reach = self.reach;
        let mut nodes_in: IndexVec<StateId, Vec<NodeId>> =
            index_vec![Vec::new(); model.states.len()];
        for (id, node) in reach.graph.nodes.iter_enumerated() {
            for state in node.active(model) {
                nodes_in[state].push(id);
            }
        }
        // A state that steps only pass through is covered with the transitions that leave it.
        let mut is_transient = index_vec![false; model.states.len()];
        for (transition, status) in model.transitions.iter().zip(&reach.graph.statuses) {
            is_transient[transition.from] |=
                *status >= Status::AtStart && nodes_in[transition.from].is_empty();
        }
        for (state, nodes) in nodes_in.iter_enumerated() {
            if !model.states[state].is_pseudo()
                && !is_transient[state]
                && !nodes.iter().any(|node| self.covered.nodes[*node])
            {
                let frontier: Frontier = nodes.iter().flat_map(|node| reach.at(*node)).collect();
                self.add(Subject::State(state), reach.obstacle(&frontier));
            }
        }
    }

    fn transitions(&mut self, options: &Options) {
        let reach = self.reach;
        let graph = self.reach.graph;
        for (id, transition) in self.model.transitions.iter_enumerated() {
            let arcs = &self.arcs_of[id];
            let is_covered = arcs.iter().any(|arc| self.covered.actions[graph.arcs[*arc].action]);
            if !is_covered && options.admits(&transition.details.tags) {
                let obstacle = match graph.statuses[id] {
                    // The transition is taken while the system starts, so it needs no step.
                    Status::AtStart => continue,
                    Status::Taken | Status::Unreached => reach.obstacle(&reach.after(arcs)),
                    status => Some(Reason::Blocked(status)),
                };
                self.add(Subject::Transition(id), obstacle);
            }
        }
    }

    fn arguments(&mut self, options: &Options) {
        let model = self.model;
        let reach = self.reach;
        let graph = self.reach.graph;
        let mut arcs_of: HashMap<Argument, Vec<ArcId>> = HashMap::new();
        for arc in graph.arcs.indices() {
            graph
                .action(arc)
                .arguments(model)
                .for_each(|one| arcs_of.entry(one).or_default().push(arc));
        }
        for wanted in graph.wanted_arguments(model) {
            let is_covered = |arcs: &[ArcId]| {
                arcs.iter().any(|arc| self.covered.actions[graph.arcs[*arc].action])
            };
            let arcs = arcs_of.get(&wanted).map_or(&[][..], Vec::as_slice);
            // If the whole transition is a gap, its arguments are not reported as well.
            if is_covered(&self.arcs_of[wanted.transition])
                && !is_covered(arcs)
                && options.admits(&model.transitions[wanted.transition].details.tags)
            {
                let obstacle = match arcs {
                    [] => Some(Reason::Blocked(Status::GuardFails)),
                    _ => reach.obstacle(&reach.after(arcs)),
                };
                self.add(Subject::Argument(wanted), obstacle);
            }
        }
    }

    fn refusals(&mut self) {
        let reach = self.reach;
        let graph = self.reach.graph;
        let mut arcs_of: IndexVec<ActionId, Vec<ArcId>> =
            index_vec![Vec::new(); graph.actions.len()];
        for (id, arc) in graph.arcs.iter_enumerated() {
            arcs_of[arc.action].push(id);
        }
        // The refusals of one event with other arguments have the same obstacle.
        let mut reported = HashSet::new();
        for (id, action) in graph.actions.iter_enumerated() {
            if let Some(state) = action.refused_in.filter(|_| !self.covered.actions[id])
                && reported.insert((state, action.event))
            {
                let subject = Subject::Refusal { state, event: action.name(self.model).to_owned() };
                self.add(subject, reach.obstacle(&reach.after(&arcs_of[id])));
            }
        }
    }

    fn markers(&mut self) {
        for (id, marker) in self.model.markers.iter_enumerated() {
            if !self.covered.markers[id] {
                self.add(Subject::Marker(id), self.marker_obstacle(marker));
            }
        }
    }

    /// Why no valid path activates `marker`, or `None` if one does. This restates the rule of
    /// [`Graph::activated`] on purpose, as a search over all paths, so that it does not depend on
    /// how the planners read markers. A test in `tests/core/verifier.rs` holds the two equal.
    fn marker_obstacle(&self, marker: &Marker) -> Option<Reason> {
        let reach = self.reach;
        let after = |set: &[TransitionId]| -> Frontier {
            set.iter().flat_map(|t| reach.after(&self.arcs_of[*t])).collect()
        };
        let armed = after(&marker.armed_by);
        let fired = after(&marker.fired_by);
        if marker.armed_by.is_empty() {
            return reach.obstacle(&fired);
        }
        if armed.is_empty() || fired.is_empty() {
            return Some(Reason::Unreachable);
        }
        let mut in_order = Frontier::new();
        reach.follow(armed, usize::MAX, |arc, visit| {
            if reach.graph.action(arc).takes_any(&marker.fired_by) {
                in_order.push(visit);
            }
        });
        if in_order.is_empty() { Some(Reason::NeverInOrder) } else { reach.obstacle(&in_order) }
    }
}
