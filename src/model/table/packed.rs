//! The whole graph of a model, packed into text so that it costs the compiler little.
//!
//! The static [`Table`] of a large model holds only the arcs that planned tests take. Random walks
//! need every arc, so they unpack a second table at run time.

use std::str::FromStr;

use super::rows::{Arc, Node, NodeId, Start, StateId, Table};

pub struct Packed {
    /// Arcs that differ only in their ends share one of these rows.
    pub templates: &'static [Arc],
    /// For each node a line of numbers: 1 if a path may end there or else 0, its state, and then
    /// its values.
    pub nodes: &'static str,
    /// For each node a line with the template and the target of each arc that leaves the node.
    pub arcs: &'static str,
    /// The node of each start.
    pub starts: &'static [usize],
    /// False if known defects are left out.
    pub is_whole: bool,
}

impl Packed {
    /// Returns the table, which lives as long as the process, and for each node whether a path may
    /// end there. All but the graph is taken from `planned`.
    pub(crate) fn unpack(&self, planned: &'static Table) -> (&'static Table, Vec<bool>) {
        let mut nodes = Vec::new();
        let mut ends = Vec::new();
        let mut arcs = Vec::new();
        let mut outgoing = self.arcs.lines();
        for (from, line) in self.nodes.lines().enumerate() {
            let row: &'static [i64] = numbers(line).leak();
            ends.push(row[0] == 1);
            nodes.push(Node {
                state: StateId(row[1] as usize),
                values: &row[2..],
                first_arc: arcs.len(),
            });
            let line = outgoing.next().unwrap_or_default();
            for &[template, to] in numbers::<usize>(line).as_chunks().0 {
                arcs.push(Arc { from: NodeId(from), to: NodeId(to), ..self.templates[template] });
            }
        }
        let starts = planned.starts.iter().zip(self.starts);
        let starts = starts.map(|(start, node)| Start { node: NodeId(*node), ..*start });
        let table = Table {
            nodes: nodes.leak(),
            arcs: arcs.leak(),
            starts: starts.collect::<Vec<_>>().leak(),
            is_whole: self.is_whole,
            ..*planned
        };
        (Box::leak(Box::new(table)), ends)
    }
}

fn numbers<T: FromStr>(line: &str) -> Vec<T> {
    let number = |word: &str| word.parse().ok().expect("the attribute wrote a number");
    line.split_ascii_whitespace().map(number).collect()
}
