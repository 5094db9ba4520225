//! Minimum-cost flow on arcs with no capacity, by the primal-dual method (Ahuja, Magnanti and
//! Orlin, "Network Flows", 1993).
//!
//! Each node has a potential, and no edge of the residual graph ever has a negative reduced cost,
//! so the flow is always the cheapest for what it has delivered. Dijkstra's algorithm moves the
//! potentials until the shortest ways from the suppliers cost nothing. Then blocking flows, as in
//! Dinic's algorithm, send all that those free edges can take.
//!
//! For example, if the required arcs enter node `u` once more than they leave it, and leave `v`
//! once more than they enter it, then `u` supplies one unit and `v` consumes one. The cheapest flow
//! is a shortest way from `u` to `v`.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use index_vec::{IndexVec, index_vec};

use crate::plan::ids::NodeId;
use crate::plan::lists::Lists;

const UNSEEN: usize = usize::MAX;

pub(super) struct FlowArc {
    pub from: NodeId,
    pub to: NodeId,
    pub cost: i64,
}

/// The cheapest flow on each of `arcs` that evens out each node's `excess`. There must be one.
pub(super) fn cheapest(arcs: &[FlowArc], excess: IndexVec<NodeId, i64>) -> Vec<i64> {
    let edges = arcs.iter().enumerate().flat_map(|(arc, &FlowArc { from, to, cost })| {
        [
            (from, Edge { arc, from, to, cost, undoes: false }),
            (to, Edge { arc, from: to, to: from, cost: -cost, undoes: true }),
        ]
    });
    let mut network = Network {
        edges: &Lists::group(excess.len(), edges),
        flow: vec![0; arcs.len()].into(),
        potential: vec![0; excess.len()].into(),
        excess,
    };
    while network.move_potentials() {
        while network.push_blocking_flow() {}
    }
    network.flow.into()
}

/// An edge of the residual graph: more flow on an arc, or less.
#[derive(Clone, Copy)]
struct Edge {
    arc: usize,
    from: NodeId,
    to: NodeId,
    cost: i64,
    undoes: bool,
}

struct Network<'a> {
    edges: &'a Lists<NodeId, Edge>,
    flow: Box<[i64]>,
    potential: Box<[i64]>,
    excess: IndexVec<NodeId, i64>,
}

/// The breadth-first levels over the free edges.
struct Levels {
    level: IndexVec<NodeId, usize>,
    /// How many of each node's edges are known to lead to no consumer.
    spent: IndexVec<NodeId, usize>,
}

impl Network<'_> {
    /// `None` if the edge has no room.
    fn reduced_cost(&self, edge: &Edge) -> Option<i64> {
        if edge.undoes && self.flow[edge.arc] == 0 {
            return None;
        }
        Some(edge.cost + self.potential[edge.from.index()] - self.potential[edge.to.index()])
    }

    fn is_free(&self, edge: &Edge) -> bool {
        matches!(self.reduced_cost(edge), Some(0))
    }

    fn suppliers(&self) -> Vec<NodeId> {
        self.excess
            .iter_enumerated()
            .filter(|&(_, &excess)| excess > 0)
            .map(|(node, _)| node)
            .collect()
    }

    /// Makes the shortest ways from the suppliers free. False when nothing is left to deliver.
    fn move_potentials(&mut self) -> bool {
        let mut distances: IndexVec<NodeId, i64> = index_vec![i64::MAX; self.excess.len()];
        let mut heap = BinaryHeap::new();
        for supplier in self.suppliers() {
            distances[supplier] = 0;
            heap.push(Reverse((0, supplier)));
        }
        let mut farthest = 0;
        let mut has_consumer = false;
        while let Some(Reverse((distance, node))) = heap.pop() {
            if distance > distances[node] {
                continue;
            }
            farthest = distance;
            has_consumer |= self.excess[node] < 0;
            for edge in &self.edges[node] {
                if let Some(cost) = self.reduced_cost(edge)
                    && distance + cost < distances[edge.to]
                {
                    distances[edge.to] = distance + cost;
                    heap.push(Reverse((distance + cost, edge.to)));
                }
            }
        }
        for (potential, distance) in self.potential.iter_mut().zip(distances) {
            *potential += distance.min(farthest);
        }
        has_consumer
    }

    /// Sends flow along the free edges until they are blocked. Returns false if no flow was sent.
    fn push_blocking_flow(&mut self) -> bool {
        let suppliers = self.suppliers();
        let mut levels = self.levels(&suppliers);
        let mut has_moved = false;
        for supplier in suppliers {
            while self.excess[supplier] > 0
                && let Some(way) = self.way_to_consumer(supplier, &mut levels)
            {
                self.augment(&way);
                has_moved = true;
            }
        }
        has_moved
    }

    fn levels(&self, suppliers: &[NodeId]) -> Levels {
        let mut level: IndexVec<NodeId, usize> = index_vec![UNSEEN; self.excess.len()];
        for &supplier in suppliers {
            level[supplier] = 0;
        }
        let mut queue: VecDeque<NodeId> = suppliers.iter().copied().collect();
        while let Some(node) = queue.pop_front() {
            for edge in &self.edges[node] {
                if self.is_free(edge) && level[edge.to] == UNSEEN {
                    level[edge.to] = level[node] + 1;
                    queue.push_back(edge.to);
                }
            }
        }
        Levels { spent: index_vec![0; level.len()], level }
    }

    /// Depth first, over free edges that each go one level up.
    fn way_to_consumer(&self, supplier: NodeId, levels: &mut Levels) -> Option<Vec<Edge>> {
        let Levels { level, spent } = levels;
        let mut way: Vec<Edge> = Vec::new();
        let mut node = supplier;
        while self.excess[node] >= 0 {
            let untried = &self.edges[node][spent[node]..];
            let leads_up = |edge: &Edge| self.is_free(edge) && level[edge.to] == level[node] + 1;
            if let Some(at) = untried.iter().position(leads_up) {
                spent[node] += at;
                way.push(untried[at]);
                node = untried[at].to;
            } else {
                spent[node] += untried.len();
                node = way.pop()?.from;
                spent[node] += 1;
            }
        }
        Some(way)
    }

    fn augment(&mut self, way: &[Edge]) {
        let supplier = way[0].from;
        let consumer = way[way.len() - 1].to;
        let undone = way.iter().filter(|edge| edge.undoes).map(|edge| self.flow[edge.arc]);
        let amount = undone.fold(self.excess[supplier].min(-self.excess[consumer]), i64::min);
        for edge in way {
            self.flow[edge.arc] += if edge.undoes { -amount } else { amount };
        }
        self.excess[supplier] -= amount;
        self.excess[consumer] += amount;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flow_takes_the_cheaper_way_though_it_has_more_arcs() {
        let arcs = [(0, 2, 5), (0, 1, 1), (1, 2, 1)].map(|(from, to, cost)| FlowArc {
            from: NodeId::new(from),
            to: NodeId::new(to),
            cost,
        });
        assert_eq!(cheapest(&arcs, index_vec![2, 0, -2]), [0, 2, 2]);
    }
}
