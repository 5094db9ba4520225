//! Draws a walk step by step, among the steps after which the walk can still end within the range.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::random::Random;
use crate::model::specification::{Path, Specification, StartId};
use crate::model::table::rows::{Arc, NodeId, Table, TablePath};

/// However wide the range is, a walk aims at no more steps than this above `min`.
const MOST_AIMED_AT: usize = 1000;

pub(crate) struct Walker {
    table: &'static Table,
    range: RangeInclusive<usize>,
    /// `least[k][node]` is the length of the shortest way to an end that has at least `k` steps.
    least: Vec<Vec<Option<usize>>>,
    random: Random,
}

impl Walker {
    pub fn new(
        table: &'static Table,
        ends: &[bool],
        range: RangeInclusive<usize>,
        seed: u64,
    ) -> Self {
        let mut least = vec![distances(table, ends)];
        for shorter in 0..*range.start() {
            let onward = |node: usize| {
                let arcs = table.arcs_from(NodeId(node)).iter().filter(|arc| arc.weight > 0);
                Some(1 + arcs.filter_map(|arc| least[shorter][arc.to.0]).min()?)
            };
            least.push((0..ends.len()).map(onward).collect());
        }
        Self { table, range, least, random: Random(seed) }
    }

    pub fn walk(&mut self) -> TablePath {
        let table = self.table;
        let min = *self.range.start();
        let spread = (self.range.end() - min).min(MOST_AIMED_AT);
        let aim = min + self.random.below(spread as u64 + 1) as usize;
        let starts = (0..table.starts.len()).map(StartId);
        let starts = starts.filter(|start| self.can_end(table[*start].node, 0));
        let start = self.random.weighted(starts.map(|start| (start, 1)).collect());
        let start = start.expect("the attribute refuses a model with no walk");
        let mut path = Path { start, steps: Vec::new() };
        let mut node = table[start].node;
        loop {
            let steps = path.steps.len();
            let left = self.least[0][node.0];
            if steps >= aim && left == Some(0) {
                return path;
            }
            // A walk that has long missed its aim heads for the nearest end.
            let is_overdue = steps >= aim + MOST_AIMED_AT;
            let is_open = |arc: &&Arc| {
                self.can_end(arc.to, steps + 1) && (!is_overdue || self.least[0][arc.to.0] < left)
            };
            let arcs = table.actions(&node).into_iter().filter(is_open);
            let options = arcs.map(|arc| (arc, u64::from(arc.weight))).collect();
            let Some(arc) = self.random.weighted(options) else { return path };
            path.steps.push(arc);
            node = table.predict(&node, &arc);
        }
    }

    /// Whether a walk that is in `node` after so many `steps` can still become a valid path.
    fn can_end(&self, node: NodeId, steps: usize) -> bool {
        let left = self.least[self.range.start().saturating_sub(steps)][node.0];
        left.is_some_and(|left| steps + left <= *self.range.end())
    }
}

/// The steps from each node to the nearest end, by breadth-first search backwards.
fn distances(table: &Table, ends: &[bool]) -> Vec<Option<usize>> {
    let mut sources = vec![Vec::new(); ends.len()];
    for arc in table.arcs.iter().filter(|arc| arc.weight > 0) {
        sources[arc.to.0].push(arc.from.0);
    }
    let mut distances: Vec<Option<usize>> = ends.iter().map(|end| end.then_some(0)).collect();
    let mut queue: VecDeque<usize> = (0..ends.len()).filter(|node| ends[*node]).collect();
    while let Some(node) = queue.pop_front() {
        for &source in &sources[node] {
            if distances[source].is_none() {
                distances[source] = distances[node].map(|steps| steps + 1);
                queue.push_back(source);
            }
        }
    }
    distances
}
