//! What the system's own choices mean for the graph: races, timers, and the steps that a test can force.

use std::collections::HashSet;

use super::{ArcId, Graph, NodeId, Path};
use crate::model::{Chooser, Kind, Model, StateId, TransitionId};
use crate::step::Configuration;

/// An event, by name and with its arguments, that no test may send in a configuration.
pub(super) type Race = (Configuration, String, Vec<i64>);

impl Graph {
    /// Who decides that a step is taken.
    pub fn chooser(&self, model: &Model, arc: ArcId) -> Chooser {
        model.events[self.action(arc).event].chooser
    }

    fn moves_from(&self, model: &Model, node: NodeId) -> impl Iterator<Item = ArcId> {
        self.arcs_from(node).filter(move |arc| self.chooser(model, *arc) == Chooser::Move)
    }

    /// The transition of a move that has `within`.
    pub fn timer(&self, model: &Model, arc: ArcId) -> Option<TransitionId> {
        let first = *self.action(arc).transitions.first()?;
        model.transitions[first].details.within.map(|_| first)
    }

    /// The timers of the arc's source whose move is the step itself, or whose state the step leaves.
    pub fn ended_timers(&self, model: &Model, arc: ArcId) -> Vec<TransitionId> {
        let taken = &self.action(arc).transitions;
        let timers = self.arcs_from(self.arcs[arc].from).filter_map(|id| self.timer(model, id));
        let is_left = |state: StateId| taken.iter().any(|id| leaves(model, *id, state));
        timers.filter(|id| taken.contains(id) || is_left(model.transitions[*id].from)).collect()
    }

    /// The first steps of a path, as far as no move or choice of the system can disturb them.
    pub fn forced_prefix(&self, model: &Model, path: &Path) -> Path {
        let is_still = |node: NodeId| self.moves_from(model, node).next().is_none();
        let is_forced = |arc: &&ArcId| {
            self.chooser(model, **arc) == Chooser::Test && is_still(self.arcs[**arc].from)
        };
        Path { start: path.start, arcs: path.arcs.iter().take_while(is_forced).copied().collect() }
    }

    /// How many transitions of `paths` a right system cannot keep a test from taking, and how many
    /// others the paths have.
    pub fn count_forced(&self, model: &Model, paths: &[Path]) -> (usize, usize) {
        let is_forced = |arc: &ArcId| {
            let mut moves = self.moves_from(model, self.arcs[*arc].from);
            let is_asked = self.chooser(model, *arc) == Chooser::Test;
            (is_asked || self.timer(model, *arc).is_some()) && moves.all(|other| other == *arc)
        };
        let mut reached: HashSet<NodeId> = self.starts.iter().copied().collect();
        let mut open: Vec<NodeId> = self.starts.raw.clone();
        while let Some(node) = open.pop() {
            let next = self.arcs_from(node).filter(is_forced).map(|arc| self.arcs[arc].to);
            open.extend(next.filter(|to| reached.insert(*to)));
        }
        let count = |arcs: &[ArcId]| {
            arcs.iter().flat_map(|arc| &self.action(*arc).transitions).collect::<HashSet<_>>().len()
        };
        let mut arcs: Vec<ArcId> = paths.iter().flat_map(|path| &path.arcs).copied().collect();
        let planned = count(&arcs);
        arcs.retain(|arc| is_forced(arc) && reached.contains(&self.arcs[*arc].from));
        (count(&arcs), planned - count(&arcs))
    }

    /// The events that the system could meet in a configuration that neither lists nor refuses them,
    /// because it has moved on by itself.
    pub(super) fn races(&self, model: &Model) -> HashSet<Race> {
        let sent = |node: NodeId| {
            let arcs =
                self.arcs_from(node).filter(|arc| self.chooser(model, *arc) != Chooser::Move);
            arcs.map(|arc| self.action(arc))
        };
        let mut races = HashSet::new();
        let mut sources = vec![Vec::new(); self.nodes.len()];
        let mut found = Vec::new();
        for node in self.nodes.indices() {
            for to in self.moves_from(model, node).map(|arc| self.arcs[arc].to) {
                sources[to.index()].push(node);
                for action in sent(node) {
                    let name = action.name(model);
                    let is_met = sent(to).any(|other| {
                        other.name(model) == name
                            && (other.args == action.args || other.refused_in.is_some())
                    });
                    found.extend((!is_met).then_some((node, name, &action.args)));
                }
            }
        }
        while let Some((node, name, args)) = found.pop() {
            let configuration = self.nodes[node].configuration.clone();
            if races.insert((configuration, name.to_owned(), args.clone())) {
                found.extend(sources[node.index()].iter().map(|source| (*source, name, args)));
            }
        }
        races
    }
}

/// Whether taking a transition exits `state`, which is active.
fn leaves(model: &Model, id: TransitionId, state: StateId) -> bool {
    let transition = &model.transitions[id];
    if transition.stays() {
        return false;
    }
    let is_domain = |outer: &StateId| {
        model.states[*outer].kind != Kind::Parallel
            && transition.targets().all(|to| to != *outer && model.holds(*outer, to))
    };
    let mut outers =
        model.lineage(transition.from).skip(usize::from(!transition.details.is_internal));
    outers.find(is_domain).is_none_or(|domain| domain != state && model.holds(domain, state))
}
