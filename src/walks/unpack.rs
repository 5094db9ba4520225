//! Builds the tables of the whole model from their packed form.

use std::sync::OnceLock;

use super::Walks;
use crate::machine::{Arc, Machine, Node, NodeId, Start, StateId};

fn numbers<T: std::str::FromStr>(line: &str) -> Vec<T> {
    let number = |word: &str| word.parse().ok().expect("the attribute wrote a number");
    line.split_ascii_whitespace().map(number).collect()
}

/// The machine, which lives as long as the process, and for each node whether it is an end.
pub(super) fn machine(walks: &Walks, planned: &'static Machine) -> (&'static Machine, Vec<bool>) {
    let (mut nodes, mut ends, mut arcs) = (Vec::new(), Vec::new(), Vec::new());
    let mut outgoing = walks.arcs.lines();
    for (from, line) in walks.nodes.lines().enumerate() {
        let row: &'static [i64] = numbers(line).leak();
        ends.push(row[0] == 1);
        nodes.push(Node {
            state: StateId(row[1] as usize),
            values: &row[2..],
            first_arc: arcs.len(),
        });
        let line = outgoing.next().unwrap_or_default();
        for &[kind, to] in numbers::<usize>(line).as_chunks().0 {
            arcs.push(Arc { from: NodeId(from), to: NodeId(to), ..walks.kinds[kind] });
        }
    }
    let starts = planned.starts.iter().zip(walks.starts);
    let starts = starts.map(|(start, node)| Start { node: NodeId(*node), ..*start });
    let machine = Machine {
        nodes: nodes.leak(),
        arcs: arcs.leak(),
        starts: starts.collect::<Vec<_>>().leak(),
        is_whole: walks.is_whole,
        presences: OnceLock::new(),
        ..*planned
    };
    (Box::leak(Box::new(machine)), ends)
}
