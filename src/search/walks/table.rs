//! The walks that are valid on a table: from a start to an end, within the range of lengths.

use std::collections::{HashMap, VecDeque};
use std::ops::RangeInclusive;

use super::rules::Rules;
use crate::model::specification::{Specification, StartId};
use crate::model::table::rows::{ActionId, Arc, NodeId, Table};

/// However wide the range is, a walk aims at no more steps than this above `min`.
const MOST_AIMED_AT: usize = 1000;

pub(crate) struct TableRules {
    table: &'static Table,
    range: RangeInclusive<usize>,
    starts: Vec<StartId>,
    /// `least[k][node]` is the length of the shortest way to an end that has at least `k` steps.
    least: Vec<Vec<Option<usize>>>,
    /// For each action, the number of its event.
    kinds: Vec<usize>,
}

impl TableRules {
    pub fn new(table: &'static Table, ends: &[bool], range: RangeInclusive<usize>) -> Self {
        let mut least = vec![distances(table, ends)];
        for shorter in 0..*range.start() {
            let onward = |node: usize| {
                let arcs = table.arcs_from(NodeId(node)).iter().filter(|arc| arc.weight > 0);
                Some(1 + arcs.filter_map(|arc| least[shorter][arc.to.0]).min()?)
            };
            least.push((0..ends.len()).map(onward).collect());
        }
        let mut events = HashMap::new();
        let mut kinds = Vec::new();
        for &Arc { action: ActionId(action), event, .. } in table.arcs {
            let fresh = events.len();
            kinds.resize(kinds.len().max(action + 1), 0);
            kinds[action] = *events.entry(event).or_insert(fresh);
        }
        let mut rules = Self { table, range, starts: Vec::new(), least, kinds };
        let starts = (0..table.starts.len()).map(StartId);
        rules.starts = starts.filter(|start| rules.can_end(table[*start].node, 0)).collect();
        rules
    }

    /// Whether a walk that is in `node` after so many `steps` can still become a valid path.
    fn can_end(&self, node: NodeId, steps: usize) -> bool {
        let left = self.least[self.range.start().saturating_sub(steps)][node.0];
        left.is_some_and(|left| steps + left <= *self.range.end())
    }
}

impl Rules<&'static Table> for TableRules {
    fn starts(&self) -> &[StartId] {
        &self.starts
    }

    fn lengths(&self) -> RangeInclusive<usize> {
        let min = *self.range.start();
        min..=(min + MOST_AIMED_AT).min(*self.range.end())
    }

    fn actions(&mut self, node: &NodeId) -> Vec<&'static Arc> {
        let mut arcs = self.table.actions(node);
        arcs.retain(|arc| arc.weight > 0);
        arcs
    }

    fn kind(&mut self, arc: &&'static Arc) -> usize {
        self.kinds[arc.action.0]
    }

    fn weights(&self, arcs: &[&'static Arc], taken: usize, is_ending: bool) -> Option<Vec<u64>> {
        let is_open = |arc: &Arc| {
            self.can_end(arc.to, taken + 1)
                && (!is_ending || self.least[0][arc.to.0] < self.least[0][arc.from.0])
        };
        Some(arcs.iter().map(|arc| if is_open(arc) { arc.weight.into() } else { 0 }).collect())
    }

    fn may_end(&self, node: &NodeId) -> bool {
        self.least[0][node.0] == Some(0)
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
