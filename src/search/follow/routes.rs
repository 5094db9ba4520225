//! The cheapest ways to a goal, by Dijkstra's algorithm run backwards.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::model::choices::rows::{ArcId, Choices};
use crate::model::specification::StartId;
use crate::model::table::rows::NodeId;

/// A step that the system need never take counts as this many that it must.
const OPTIONAL_COST: usize = 1000;

pub(crate) struct Routes {
    /// For each node that has a way to a target: the way's cost, and its first step.
    ways: Vec<Option<(usize, Option<ArcId>)>>,
}

impl Routes {
    pub fn to(choices: &Choices, targets: &[NodeId], avoided: &BTreeSet<ArcId>) -> Self {
        let mut incoming = vec![Vec::new(); choices.table.nodes.len()];
        for arc in (0..choices.rules.len()).map(ArcId).filter(|arc| !avoided.contains(arc)) {
            incoming[choices[arc].to.0].push(arc);
        }
        let mut ways = vec![None; incoming.len()];
        let mut queue: BinaryHeap<_> =
            targets.iter().map(|node| Reverse((0, node.0, None))).collect();
        while let Some(Reverse((cost, node, first))) = queue.pop() {
            if ways[node].is_some() {
                continue;
            }
            ways[node] = Some((cost, first));
            for &arc in &incoming[node] {
                let step = if choices.is_optional(arc) { OPTIONAL_COST } else { 1 };
                queue.push(Reverse((cost + step, choices[arc].from.0, Some(arc))));
            }
        }
        Self { ways }
    }

    /// The first step from the nearest of these nodes. The step is `None` if that node is a target.
    pub fn first_step(&self, nodes: &[NodeId]) -> Option<Option<ArcId>> {
        nodes.iter().filter_map(|node| self.ways[node.0]).min().map(|(_, first)| first)
    }
}

/// A path that takes these steps in order, and leaves out any that it cannot reach.
pub(crate) fn joined(choices: &Choices, start: StartId, steps: &[ArcId]) -> Vec<ArcId> {
    let mut path = Vec::new();
    let mut node = choices.table[start].node;
    for &step in steps {
        let routes = Routes::to(choices, &[choices[step].from], &BTreeSet::new());
        while let Some(first) = routes.first_step(&[node]) {
            path.push(first.unwrap_or(step));
            node = choices[first.unwrap_or(step)].to;
            if first.is_none() {
                break;
            }
        }
    }
    path
}
