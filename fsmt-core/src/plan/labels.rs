//! Puts a label on the arcs for each thing that a criterion or a marker can ask for.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::ids::{ArcId, LabelId};
use super::lists::Lists;
use super::rooted::{Origin, RootedGraph};
use crate::graph::{ActionId, Argument, Graph};
use crate::model::{Model, StartId, StateId, TransitionId};
use crate::options::{Coverage, Options};

/// A rooted graph with labels on its arcs.
pub(super) struct Labelled {
    pub graph: RootedGraph,
    pub labels: Lists<ArcId, LabelId>,
    pub is_goal: IndexVec<LabelId, bool>,
}

pub(super) struct MarkerLabels {
    /// Only a PAIR marker is armed.
    pub armed_by: Option<LabelId>,
    pub fired_by: LabelId,
}

/// Which label stands for what. The paper's strategies take goals in the order of their labels, so
/// starts come first, then transitions.
pub(super) struct Legend {
    is_goal: IndexVec<LabelId, bool>,
    starts: IndexVec<StartId, LabelId>,
    pub transitions: IndexVec<TransitionId, LabelId>,
    /// Empty unless the criterion is `states`.
    states: IndexVec<StateId, LabelId>,
    pub markers: Vec<MarkerLabels>,
    /// A side of a marker may be a set of several transitions, which shares one label. This lists,
    /// for each transition, the labels of the sets that contain it.
    sets: IndexVec<TransitionId, Vec<LabelId>>,
    refusals: IndexVec<ActionId, Option<LabelId>>,
    arguments: HashMap<Argument, LabelId>,
}

impl Legend {
    pub fn new(model: &Model, graph: &Graph, options: &Options) -> Self {
        let coverage = options.coverage();
        let is_selected = |tags: &[String]| coverage.has_transitions() && options.admits(tags);
        let mut is_goal = IndexVec::new();
        let starts = model.starts.iter().map(|_| is_goal.push(true)).collect();
        let transitions: IndexVec<TransitionId, LabelId> = (model.transitions.iter())
            .map(|transition| is_goal.push(is_selected(&transition.details.tags)))
            .collect();
        let states = match coverage {
            Coverage::States => model.states.iter().map(|_| is_goal.push(true)).collect(),
            _ => IndexVec::new(),
        };

        let mut sets: IndexVec<TransitionId, _> = transitions.iter().map(|_| Vec::new()).collect();
        let mut label_set = |set: &[TransitionId]| {
            if let &[only] = set {
                return transitions[only];
            }
            let label = is_goal.push(false);
            for &member in set {
                sets[member].push(label);
            }
            label
        };
        let markers = (model.markers.iter())
            .map(|marker| MarkerLabels {
                armed_by: (!marker.armed_by.is_empty()).then(|| label_set(&marker.armed_by)),
                fired_by: label_set(&marker.fired_by),
            })
            .collect();
        let refusals = (graph.actions.iter())
            .map(|action| action.refused_in.map(|_| is_goal.push(is_selected(&[]))))
            .collect();
        let arguments = (graph.wanted_arguments(model).into_iter())
            .map(|one| {
                (one, is_goal.push(is_selected(&model.transitions[one.transition].details.tags)))
            })
            .collect();
        Self { is_goal, starts, transitions, states, markers, sets, refusals, arguments }
    }

    pub fn label(&self, model: &Model, graph: &Graph) -> Labelled {
        let rooted = RootedGraph::of(graph);
        let carried = rooted.arcs().flat_map(|arc| {
            self.labels_of(model, graph, rooted[arc].origin)
                .into_iter()
                .map(move |label| (arc, label))
        });
        let labels = Lists::group(rooted.arc_count(), carried);
        Labelled { graph: rooted, labels, is_goal: self.is_goal.clone() }
    }

    /// The labels that an arc carries, sorted and without repeats.
    fn labels_of(&self, model: &Model, graph: &Graph, origin: Origin) -> Vec<LabelId> {
        let mut labels = Vec::new();
        let entered = match origin {
            Origin::Start(start) => {
                labels.push(self.starts[start]);
                graph.starts[start]
            }
            Origin::Step(step) => {
                let arc = &graph.arcs[step];
                for &transition in &graph.actions[arc.action].transitions {
                    labels.push(self.transitions[transition]);
                    labels.extend(&self.sets[transition]);
                }
                labels.extend(self.refusals[arc.action]);
                let arguments = graph.actions[arc.action].arguments(model);
                labels.extend(arguments.filter_map(|one| self.arguments.get(&one)));
                arc.to
            }
        };
        if !self.states.is_empty() {
            labels.extend(
                graph.nodes[entered].active(model).into_iter().map(|state| self.states[state]),
            );
        }
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}
