//! The shorter paths that shrinking tries in place of one that failed.
//!
//! Every candidate is followed through the machine's own arcs, so it honours the guards. It may
//! be shorter than `min` and stop in any state, as a written path may. It has at least one step,
//! and none that is a known defect.

use std::collections::VecDeque;

use crate::machine::{Arc, Machine, NodeId, Path};

/// The most steps that finding the candidates for one path may follow.
const MOST_SEARCHED: usize = 2_000_000;

/// A beginning, and the steps of the failed path to take again after it.
struct Splice<'p> {
    head: Path,
    tail: &'p [&'static Arc],
}

/// The best `most` untried shorter paths that end in the state that `failed` does, the best last.
pub(crate) fn candidates(
    machine: &Machine,
    failed: &Path,
    tried: &[Path],
    most: usize,
) -> Vec<Path> {
    let end = |path: &Path| machine[machine.last_node(path)].state;
    let last_action = |path: &Path| path.arcs.last().map(|arc| arc.action);
    // One that drops the failing step can fail in the same way only if `finish` failed.
    let rank = |path: &Path| (last_action(path) != last_action(failed), path.arcs.len());
    let mut found: Vec<Path> = Vec::new();
    let mut searched = 0;
    let mut consider = |splice: Splice<'_>| {
        if let Some(path) = splice.follow(machine, &mut searched)
            && (1..failed.arcs.len()).contains(&path.arcs.len())
            && end(&path) == end(failed)
            && !tried.contains(&path)
            && !found.contains(&path)
            && !(1..=path.arcs.len()).any(|position| machine.is_known_at(&path, position))
        {
            found.insert(found.partition_point(|other| rank(other) > rank(&path)), path);
            if found.len() > most {
                found.remove(0);
            }
        }
        searched
    };
    for splice in short_cuts(machine, failed) {
        if consider(splice) >= MOST_SEARCHED {
            break;
        }
    }
    for splice in cuts(failed) {
        if consider(splice) >= MOST_SEARCHED {
            break;
        }
    }
    found
}

impl Splice<'_> {
    /// The whole path, if the machine allows it. Adds the steps that it took to `searched`.
    fn follow(self, machine: &Machine, searched: &mut usize) -> Option<Path> {
        let mut path = self.head;
        *searched += path.arcs.len() + 1;
        for wanted in self.tail {
            *searched += 1;
            let arcs = machine.arcs_from(machine.last_node(&path));
            path.arcs.push(arcs.iter().find(|arc| arc.action == wanted.action)?);
        }
        Some(path)
    }
}

/// The direct way to each position of the path, and the rest from there.
fn short_cuts<'p>(machine: &Machine, path: &'p Path) -> impl Iterator<Item = Splice<'p>> {
    let ways = DirectWays::new(machine);
    (0..=path.arcs.len()).rev().filter_map(move |position| {
        let head = ways.to(machine.node_at(path, position))?;
        Some(Splice { head, tail: &path.arcs[position..] })
    })
}

/// The path without each stretch of it, the longest stretches first.
fn cuts(path: &Path) -> impl Iterator<Item = Splice<'_>> {
    let length = path.arcs.len();
    (1..=length).rev().flat_map(move |cut| {
        (0..=length - cut)
            .map(move |from| Splice { head: path.up_to(from), tail: &path.arcs[from + cut..] })
    })
}

/// A shortest way from some start to each node, by breadth-first search.
struct DirectWays<'m> {
    machine: &'m Machine,
    /// By node. The starts have none.
    last_arc: Vec<Option<&'static Arc>>,
}

impl<'m> DirectWays<'m> {
    fn new(machine: &'m Machine) -> Self {
        let is_start = |node| machine.starts.iter().any(|start| start.node == node);
        let mut last_arc = vec![None; machine.nodes.len()];
        let mut queue: VecDeque<NodeId> = machine.starts.iter().map(|start| start.node).collect();
        while let Some(node) = queue.pop_front() {
            for arc in machine.arcs_from(node) {
                if last_arc[arc.to.0].is_none() && !is_start(arc.to) && !arc.is_known {
                    last_arc[arc.to.0] = Some(arc);
                    queue.push_back(arc.to);
                }
            }
        }
        Self { machine, last_arc }
    }

    fn to(&self, mut node: NodeId) -> Option<Path> {
        let mut arcs = Vec::new();
        while let Some(arc) = self.last_arc[node.0] {
            arcs.push(arc);
            node = arc.from;
        }
        arcs.reverse();
        Some(Path { start: self.machine.find_start(|start| start.node == node)?, arcs })
    }
}
