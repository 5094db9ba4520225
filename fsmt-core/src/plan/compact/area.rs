//! All distances within a part of the graph, for the router.
//!
//! A breadth-first search from each node fills a square table. An area numbers its nodes itself, as
//! *places*: the source comes first, and last a sink that stands for any end. Ways from the source
//! and to the sink may leave the area; all others stay inside it.

use std::collections::VecDeque;

use index_vec::{IndexVec, define_index_type};

use crate::plan::ids::{ArcId, NodeId};
use crate::plan::problem::Problem;

/// A distance that does not exist, or is too long to matter.
pub(super) const UNREACHABLE: u16 = u16::MAX;

define_index_type! {
    pub(super) struct PlaceId = usize;
}

pub(super) const SOURCE_PLACE: PlaceId = PlaceId::from_raw_unchecked(0);

/// An arc with its ends as places. Routes are lists of these.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub arc: ArcId,
    pub from: PlaceId,
    pub to: PlaceId,
}

pub(super) struct Area<'p> {
    pub problem: &'p Problem,
    pub nodes: IndexVec<PlaceId, NodeId>,
    pub sink: PlaceId,
    /// From each place, one arc to each of its neighbours.
    exits: Box<[Box<[Task]>]>,
    /// The side of the tables.
    places: usize,
    by_origin: Box<[u16]>,
    by_target: Box<[u16]>,
}

impl<'p> Area<'p> {
    /// `nodes` must be sorted and hold the source.
    pub fn new(problem: &'p Problem, nodes: IndexVec<PlaceId, NodeId>) -> Self {
        let mut area = Self {
            problem,
            sink: nodes.next_idx(),
            places: nodes.len() + 1,
            nodes,
            exits: Box::default(),
            by_origin: Box::default(),
            by_target: Box::default(),
        };
        area.exits = area.nodes.indices().map(|place| area.find_exits(place)).collect();
        area.by_origin = area.find_distances();
        area.by_target = transposed(&area.by_origin, area.places);
        area
    }

    fn find_exits(&self, from: PlaceId) -> Box<[Task]> {
        let graph = &self.problem.graph;
        let mut exits: Vec<Task> = Vec::new();
        for &arc in &graph.outgoing[self.nodes[from]] {
            if let Some(to) = self.place(graph[arc].to)
                && exits.iter().all(|known| known.to != to)
            {
                exits.push(Task { arc, from, to });
            }
        }
        exits.into()
    }

    fn find_distances(&self) -> Box<[u16]> {
        let lengths = &self.problem.lengths;
        let narrow = |length: usize| u16::try_from(length).unwrap_or(UNREACHABLE);
        let mut table: Box<[u16]> = vec![UNREACHABLE; self.places * self.places].into();
        for (place, &node) in self.nodes.iter_enumerated() {
            let row = &mut table[place.index() * self.places..][..self.places];
            row[self.sink.index()] = narrow(lengths.tail(0, node));
            if place != SOURCE_PLACE {
                self.search(place, row);
            }
            // The source's row is the first.
            table[place.index()] = narrow(lengths.head(0, node));
        }
        table
    }

    fn search(&self, origin: PlaceId, distances: &mut [u16]) {
        distances[origin.index()] = 0;
        let mut queue = VecDeque::from([origin]);
        while let Some(place) = queue.pop_front()
            && usize::from(distances[place.index()]) < self.problem.max
        {
            for exit in &self.exits[place.index()] {
                if distances[exit.to.index()] == UNREACHABLE {
                    distances[exit.to.index()] = distances[place.index()] + 1;
                    queue.push_back(exit.to);
                }
            }
        }
    }

    fn place(&self, node: NodeId) -> Option<PlaceId> {
        self.nodes.binary_search(&node).ok()
    }

    /// `None` if the arc is not in the area.
    pub fn task(&self, arc: ArcId) -> Option<Task> {
        let ends = &self.problem.graph[arc];
        Some(Task { arc, from: self.place(ends.from)?, to: self.place(ends.to)? })
    }

    pub fn distance(&self, from: PlaceId, to: PlaceId) -> usize {
        self.by_origin[from.index() * self.places + to.index()] as usize
    }

    /// Indexed by place.
    pub fn distances_from(&self, origin: PlaceId) -> &[u16] {
        &self.by_origin[origin.index() * self.places..(origin.index() + 1) * self.places]
    }

    /// Indexed by place.
    pub fn distances_to(&self, target: PlaceId) -> &[u16] {
        &self.by_target[target.index() * self.places..(target.index() + 1) * self.places]
    }

    /// Appends a shortest way, which must exist.
    pub fn push_way(&self, mut from: PlaceId, to: PlaceId, arcs: &mut Vec<ArcId>) {
        while from != to {
            let is_closer =
                |exit: &&Task| self.distance(exit.to, to) + 1 == self.distance(from, to);
            let exit =
                self.exits[from.index()].iter().find(is_closer).expect("a distance has a way");
            arcs.push(exit.arc);
            from = exit.to;
        }
    }
}

fn transposed(table: &[u16], side: usize) -> Box<[u16]> {
    let mut result: Box<[u16]> = table.into();
    for row in 0..side {
        for column in 0..side {
            result[column * side + row] = table[row * side + column];
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_swaps_rows_and_columns() {
        assert_eq!(*transposed(&[1, 2, 3, 4], 2), [1, 3, 2, 4]);
    }
}
