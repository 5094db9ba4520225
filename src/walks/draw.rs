//! Draws a walk step by step, among the steps after which it can still end within the range.
//!
//! All the arithmetic is on `u64`, so that a seed gives the same walks on every platform.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::machine::{Arc, Machine, NodeId, Path, StartId};

/// However wide the range, a walk aims at no more steps than this above `min`.
const MOST_AIMED_AT: usize = 1000;

pub(super) struct Walker {
    machine: &'static Machine,
    range: RangeInclusive<usize>,
    /// `least[k][node]` is the length of the shortest way to an end that has at least `k` steps.
    least: Vec<Vec<Option<usize>>>,
    /// The state of a SplitMix64 generator.
    random: u64,
}

impl Walker {
    pub fn new(
        machine: &'static Machine,
        ends: &[bool],
        range: RangeInclusive<usize>,
        seed: u64,
    ) -> Self {
        let mut least = vec![distances(machine, ends)];
        for shorter in 0..*range.start() {
            let onward = |node: usize| {
                let arcs = machine.arcs_from(NodeId(node)).iter().filter(|arc| arc.weight > 0);
                Some(1 + arcs.filter_map(|arc| least[shorter][arc.to.0]).min()?)
            };
            least.push((0..ends.len()).map(onward).collect());
        }
        Self { machine, range, least, random: seed }
    }

    pub fn walk(&mut self) -> Path {
        let machine = self.machine;
        let (min, max) = (*self.range.start(), *self.range.end());
        let aim = min + self.below((max - min).min(MOST_AIMED_AT) as u64 + 1) as usize;
        let starts = (0..machine.starts.len()).map(StartId);
        let starts = starts.filter(|start| self.can_end(machine[*start].node, 0));
        let start = self.choose(starts.map(|start| (start, 1)).collect());
        let start = start.expect("the attribute refuses a model with no walk");
        let mut path = Path { start, arcs: Vec::new() };
        loop {
            let (node, steps) = (machine.last_node(&path), path.arcs.len());
            let left = self.least[0][node.0];
            if steps >= aim && left == Some(0) {
                return path;
            }
            // A walk that has long missed its aim heads for the nearest end.
            let is_overdue = steps >= aim + MOST_AIMED_AT;
            let is_open = |arc: &&Arc| {
                self.can_end(arc.to, steps + 1) && (!is_overdue || self.least[0][arc.to.0] < left)
            };
            let arcs = machine.arcs_from(node).iter().filter(is_open);
            match self.choose(arcs.map(|arc| (arc, u64::from(arc.weight))).collect()) {
                Some(arc) => path.arcs.push(arc),
                None => return path,
            }
        }
    }

    /// Whether a walk that is in `node` after so many `steps` can become a valid one.
    fn can_end(&self, node: NodeId, steps: usize) -> bool {
        let left = self.least[self.range.start().saturating_sub(steps)][node.0];
        left.is_some_and(|left| steps + left <= *self.range.end())
    }

    /// One of the options, as likely as its weight. `None` if they weigh nothing.
    fn choose<T>(&mut self, options: Vec<(T, u64)>) -> Option<T> {
        let mut ticket = self.below(options.iter().map(|(_, weight)| weight).sum());
        for (option, weight) in options {
            match ticket.checked_sub(weight) {
                Some(rest) => ticket = rest,
                None => return Some(option),
            }
        }
        None
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.random;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(bits ^ (bits >> 31)) * u128::from(bound)) >> 64) as u64
    }
}

/// The steps from each node to the nearest end, by breadth-first search backwards.
fn distances(machine: &Machine, ends: &[bool]) -> Vec<Option<usize>> {
    let mut sources = vec![Vec::new(); ends.len()];
    for arc in machine.arcs.iter().filter(|arc| arc.weight > 0) {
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
