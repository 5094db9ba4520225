//! The shorter paths that shrinking tries in place of one that failed on a table.
//!
//! Every candidate is followed through the table's own arcs, so it honours the guards. It may
//! be shorter than `min` and stop in any state, as a written path may. It has at least one step,
//! and none that is a known defect.

use std::collections::VecDeque;

use super::trials::Shrinker;
use crate::model::call::Call;
use crate::model::table::markers::known_defects;
use crate::model::table::rows::{Arc, NodeId, Table, TablePath};
use crate::model::table::trace::TableTrace;
use crate::run::attempt::{Attempt, Failure};
use crate::run::source::Source;

/// The most steps that finding the candidates for one path may follow.
const MOST_SEARCHED: usize = 2_000_000;

/// The most fresh systems that one failure may start.
const MOST_TRIALS: usize = 100;

pub(crate) struct TableShrinker {
    table: &'static Table,
    tried: Vec<TablePath>,
    /// The paths that are still to be tried, the best last.
    candidates: Vec<TablePath>,
    has_reached_limit: bool,
}

impl TableShrinker {
    pub fn new(table: &'static Table) -> Self {
        Self { table, tried: Vec::new(), candidates: Vec::new(), has_reached_limit: false }
    }
}

impl Shrinker<&'static Table> for TableShrinker {
    const KEEPS_TRIALS: bool = true;

    fn propose(&mut self, best: &TablePath, is_new: bool) -> Option<TablePath> {
        // The first trial repeated the failed path, and is not among those that were proposed.
        self.has_reached_limit = self.tried.len() + 1 == MOST_TRIALS;
        if self.has_reached_limit {
            return None;
        }
        if is_new {
            self.candidates = candidates(self.table, best, &self.tried, MOST_TRIALS);
        }
        self.tried.push(self.candidates.pop()?);
        self.tried.last().cloned()
    }

    fn source(&self, path: TablePath) -> impl Source<&'static Table> + use<> {
        path
    }

    fn has_reached_limit(&self) -> bool {
        self.has_reached_limit
    }

    fn is_same_failure(original: &Failure<TableTrace>, other: &Failure<TableTrace>) -> bool {
        is_same_call(&original.attempt, &other.attempt) && original.cause.is_like(&other.cause)
    }
}

/// The same handler in the same state and, unless it is `finish`, after the same transition.
fn is_same_call(one: &Attempt<TableTrace>, other: &Attempt<TableTrace>) -> bool {
    let action = |attempt: &Attempt<TableTrace>| attempt.trace.arc().map(|arc| arc.action);
    one.trace.expected_state() == other.trace.expected_state()
        && match (one.call, other.call) {
            (Call::Last(_), _) | (_, Call::Last(_)) => one.call == other.call,
            _ => one.call.handler() == other.call.handler() && action(one) == action(other),
        }
}

/// A beginning, and the steps of the failed path to take again after it.
struct Splice<'p> {
    head: TablePath,
    tail: &'p [&'static Arc],
}

/// The best `most` untried shorter paths that end in the state that `failed` does, the best last.
fn candidates(
    table: &Table,
    failed: &TablePath,
    tried: &[TablePath],
    most: usize,
) -> Vec<TablePath> {
    let end = |path: &TablePath| table[table.last_node(path)].state;
    let last_action = |path: &TablePath| path.steps.last().map(|arc| arc.action);
    // A path that drops the failing step can fail in the same way only if `finish` failed.
    let rank = |path: &TablePath| (last_action(path) != last_action(failed), path.steps.len());
    let mut found: Vec<TablePath> = Vec::new();
    let mut searched = 0;
    let mut consider = |splice: Splice<'_>| {
        if let Some(path) = splice.follow(table, &mut searched)
            && (1..failed.steps.len()).contains(&path.steps.len())
            && end(&path) == end(failed)
            && !tried.contains(&path)
            && !found.contains(&path)
            && known_defects(table, &path).is_empty()
        {
            found.insert(found.partition_point(|other| rank(other) > rank(&path)), path);
            if found.len() > most {
                found.remove(0);
            }
        }
        searched
    };
    for splice in short_cuts(table, failed) {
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
    /// The whole path, if the table allows it. Adds the steps that it took to `searched`.
    fn follow(self, table: &Table, searched: &mut usize) -> Option<TablePath> {
        let mut path = self.head;
        *searched += path.steps.len() + 1;
        for wanted in self.tail {
            *searched += 1;
            let arcs = table.arcs_from(table.last_node(&path));
            path.steps.push(arcs.iter().find(|arc| arc.action == wanted.action)?);
        }
        Some(path)
    }
}

/// The direct way to each position of the path, and the rest from there.
fn short_cuts<'p>(table: &Table, path: &'p TablePath) -> impl Iterator<Item = Splice<'p>> {
    let ways = DirectWays::new(table);
    (0..=path.steps.len()).rev().filter_map(move |position| {
        let head = ways.to(table.node_at(path, position))?;
        Some(Splice { head, tail: &path.steps[position..] })
    })
}

/// The path with each run of consecutive steps left out, the longest runs first.
fn cuts(path: &TablePath) -> impl Iterator<Item = Splice<'_>> {
    let length = path.steps.len();
    (1..=length).rev().flat_map(move |cut| {
        (0..=length - cut)
            .map(move |from| Splice { head: path.up_to(from), tail: &path.steps[from + cut..] })
    })
}

/// A shortest way from some start to each node, by breadth-first search.
struct DirectWays<'m> {
    table: &'m Table,
    /// By node. The starts have none.
    last_arc: Vec<Option<&'static Arc>>,
}

impl<'m> DirectWays<'m> {
    fn new(table: &'m Table) -> Self {
        let is_start = |node| table.starts.iter().any(|start| start.node == node);
        let mut last_arc = vec![None; table.nodes.len()];
        let mut queue: VecDeque<NodeId> = table.starts.iter().map(|start| start.node).collect();
        while let Some(node) = queue.pop_front() {
            for arc in table.arcs_from(node) {
                if last_arc[arc.to.0].is_none() && !is_start(arc.to) && !arc.is_known {
                    last_arc[arc.to.0] = Some(arc);
                    queue.push_back(arc.to);
                }
            }
        }
        Self { table, last_arc }
    }

    fn to(&self, mut node: NodeId) -> Option<TablePath> {
        let mut arcs = Vec::new();
        while let Some(arc) = self.last_arc[node.0] {
            arcs.push(arc);
            node = arc.from;
        }
        arcs.reverse();
        Some(TablePath { start: self.table.find_start(|start| start.node == node)?, steps: arcs })
    }
}
