//! The refusal of an event with each set of its arguments.
//!
//! Lowering gives each refusal one arc, with the event's first arguments. That is all that
//! `transitions` and the criteria built on it ask for. But a system may refuse `store(1)` and accept
//! `store(3)`, so `faults`, `conformance` and walks need an *extra* arc for each other set.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::{Action, ActionId, Arc, ArcId, Graph, Path};
use crate::model::Model;

/// A model that would need more extra arcs than this gets none.
const MOST_EXTRA_ARCS: usize = 50_000;

/// Which arguments a graph's refusals are sent with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Refusals {
    /// No refused event has a choice of arguments.
    #[default]
    Plain,
    /// All arguments. The extra actions are the graph's last, from `first_extra` on.
    All { first_extra: ActionId },
    /// Only the first arguments of each event.
    First,
}

/// A graph without its extra refusals.
pub struct Narrowed {
    pub graph: Graph,
    /// For each arc, the same arc in the whole graph.
    originals: Vec<ArcId>,
}

impl Narrowed {
    /// A path of the whole graph in this one, unless it takes an extra refusal.
    pub fn follow(&self, path: &Path) -> Option<Path> {
        let own = |arc: &ArcId| self.originals.binary_search(arc).ok().map(ArcId::new);
        Some(Path { start: path.start, arcs: path.arcs.iter().map(own).collect::<Option<_>>()? })
    }

    pub fn original(&self, path: &Path) -> Path {
        let arcs = path.arcs.iter().map(|arc| self.originals[arc.index()]).collect();
        Path { start: path.start, arcs }
    }
}

impl Graph {
    pub(super) fn add_extra_refusals(&mut self, model: &Model) {
        let others = |action: &Action| match action.refused_in {
            Some(_) => model.events[action.event].argument_count() - 1,
            None => 0,
        };
        self.refusals = match self.arcs.iter().map(|arc| others(&self.actions[arc.action])).sum() {
            0 => Refusals::Plain,
            1..=MOST_EXTRA_ARCS => Refusals::All { first_extra: self.actions.next_idx() },
            _ => Refusals::First,
        };
        if !matches!(self.refusals, Refusals::All { .. }) {
            return;
        }
        let mut extras: HashMap<ActionId, Vec<ActionId>> = HashMap::new();
        for id in self.actions.indices() {
            let action = self.actions[id].clone();
            for number in 1..=others(&action) {
                let args = model.events[action.event].nth_arguments(number);
                extras
                    .entry(id)
                    .or_default()
                    .push(self.actions.push(Action { args, ..action.clone() }));
            }
        }
        let mut arcs = IndexVec::new();
        for node in &mut self.nodes {
            let first = arcs.len();
            for &arc in &self.arcs.raw[node.out.clone()] {
                arcs.push(arc);
                let actions = extras.get(&arc.action).into_iter().flatten();
                arcs.extend(actions.map(|&action| Arc { action, ..arc }));
            }
            node.out = first..arcs.len();
        }
        self.arcs = arcs;
    }

    /// `None` if the graph has no extra refusals.
    pub fn narrowed(&self) -> Option<Narrowed> {
        let Refusals::All { first_extra } = self.refusals else { return None };
        let is_kept = |arc: ArcId| self.arcs[arc].action < first_extra;
        let mut graph = Self { refusals: Refusals::First, ..self.with_arcs(is_kept) };
        graph.actions.truncate(first_extra.index());
        Some(Narrowed {
            graph,
            originals: self.arcs.indices().filter(|arc| is_kept(*arc)).collect(),
        })
    }
}
