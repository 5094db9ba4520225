//! Hands the router one neighbourhood of paths at a time, so that its table of distances and its
//! scans stay small however large the model is.
//!
//! A path's *own* goals are those that no other path meets. Paths whose own goals share nodes are
//! the ones that can trade them, so a cluster grows from a random path over those nodes, breadth
//! first. A routed cluster replaces the old one only if it is no larger, and it still meets all
//! that the other paths do not. Optimising a solution part by part like this is the idea of
//! POPMUSIC (Taillard and Voss, 2002).

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::area::{Area, PlaceId};
use super::router::{Router, Schedule};
use super::solver::Solver;
use crate::plan::ids::NodeId;
use crate::plan::lists::Lists;
use crate::plan::problem::Problem;
use crate::plan::rooted::{RootedGraph, SOURCE};
use crate::plan::rooted_path::{RootedPath, Size};
use crate::plan::tally::Tally;

/// A suite of up to this many arcs, on up to this many nodes, is one cluster.
const WHOLE_ARCS: usize = 5000;
const WHOLE_NODES: usize = 1024;
/// The arcs in a cluster of a larger suite.
const CLUSTER_ARCS: usize = 1000;
/// A round scans every task, so beyond this many goals the rounds stop growing.
const MOST_ROUNDS: usize = 600;
/// The most nodes that a cluster may span, which one long path can exceed.
const MOST_NODES: usize = 2048;

pub(super) fn improve(solver: &mut Solver<'_>, progress: &dyn Fn(f64)) -> Vec<RootedPath> {
    let problem = solver.problem;
    let mut paths = solver.incumbent.clone().unwrap_or_default();
    let mut tally = problem.tally(&paths);
    let rounds = rounds(solver);
    let arcs = arc_count(&paths);
    if arcs <= WHOLE_ARCS && problem.graph.node_count() <= WHOLE_NODES {
        let schedule = Schedule { rounds, enough: solver.lower_bound, progress };
        return reroute(solver, &mut tally, paths, schedule);
    }
    let sweeps = solver.effort.isqrt();
    // The rounds grow with the suite up to 20,000 arcs. A larger suite shares that many among its
    // clusters.
    let rounds_per_sweep = rounds * arcs.min(20_000) / 1500 / sweeps;
    for sweep in 0..sweeps {
        solver.random.shuffle(&mut paths);
        let clusters = split(problem, &tally, std::mem::take(&mut paths));
        let count = clusters.len();
        for (index, cluster) in clusters.into_iter().enumerate() {
            progress((sweep * count + index) as f64 / (sweeps * count) as f64);
            let rounds = rounds_per_sweep * arc_count(&cluster) / arcs;
            let schedule = Schedule { rounds, enough: Size::default(), progress: &|_| {} };
            paths.extend(reroute(solver, &mut tally, cluster, schedule));
        }
    }
    paths
}

fn rounds(solver: &Solver<'_>) -> usize {
    // If the steps are already minimal, only the number of paths can fall, which is worth fewer
    // rounds.
    let divisor = if solver.upper_bound().steps == solver.lower_bound.steps { 10 } else { 2 };
    (solver.problem.goal_count() + 40).min(MOST_ROUNDS) / divisor * solver.effort
}

fn arc_count(paths: &[RootedPath]) -> usize {
    paths.iter().map(Vec::len).sum()
}

/// Returns `paths`, or better paths that replace them, and updates `tally` to match.
fn reroute(
    solver: &mut Solver<'_>,
    tally: &mut Tally,
    paths: Vec<RootedPath>,
    schedule: Schedule<'_>,
) -> Vec<RootedPath> {
    let problem = solver.problem;
    let nodes = nodes_around(&problem.graph, &paths);
    let is_too_large = nodes.len() > MOST_NODES || paths.iter().any(|path| path.len() > WHOLE_ARCS);
    if schedule.rounds == 0 || is_too_large {
        return paths;
    }
    for path in &paths {
        tally.remove_all(&problem.goals_of(path));
    }
    let area = Area::new(problem, nodes);
    let routed = Router::new(&area, tally, &mut solver.random, &paths).run(schedule);
    let paths = if Size::of(&routed) <= Size::of(&paths) { routed } else { paths };
    for path in &paths {
        tally.add_all(&problem.goals_of(path));
    }
    paths
}

/// All nodes of a small graph, or else those that `paths` pass. Sorted.
fn nodes_around(graph: &RootedGraph, paths: &[RootedPath]) -> IndexVec<PlaceId, NodeId> {
    if graph.node_count() <= WHOLE_NODES {
        return graph.nodes().collect();
    }
    let mut nodes = vec![SOURCE];
    nodes.extend(paths.iter().flatten().map(|&arc| graph[arc].to));
    nodes.sort_unstable();
    nodes.dedup();
    nodes.into()
}

fn split(problem: &Problem, tally: &Tally, mut paths: Vec<RootedPath>) -> Vec<Vec<RootedPath>> {
    let own_nodes: Vec<_> = paths.iter().map(|path| own_nodes(problem, tally, path)).collect();
    let mut frontier = Frontier::new(problem.graph.node_count(), &own_nodes);
    let mut clusters = Vec::new();
    let mut cluster = Vec::new();
    let mut arcs = 0;
    for seed in 0..paths.len() {
        frontier.queue.clear();
        let mut next = Some(seed);
        while let Some(index) = next {
            // A path that is in a cluster already has been left empty.
            let path = std::mem::take(&mut paths[index]);
            if !path.is_empty() {
                frontier.queue.extend(&own_nodes[index]);
                arcs += path.len();
                cluster.push(path);
            }
            if arcs >= CLUSTER_ARCS {
                clusters.push(std::mem::take(&mut cluster));
                arcs = 0;
                break;
            }
            next = frontier.next_path();
        }
    }
    clusters.push(cluster);
    clusters
}

/// The ends of the arcs on which `path` meets a goal of its own.
fn own_nodes(problem: &Problem, tally: &Tally, path: &RootedPath) -> Vec<NodeId> {
    let is_own = |&arc: &_| problem.goals_on(arc).any(|label| tally.count(label.goal()) == 1);
    let own = path.iter().copied().filter(is_own).map(|arc| problem.graph[arc]);
    own.flat_map(|arc| [arc.from, arc.to]).collect()
}

/// The nodes that a cluster grows over.
struct Frontier {
    queue: VecDeque<NodeId>,
    paths_at: Lists<NodeId, usize>,
    /// How many of each node's paths have been handed out, to this cluster or an earlier one.
    handed_out: IndexVec<NodeId, usize>,
}

impl Frontier {
    fn new(nodes: usize, own_nodes: &[Vec<NodeId>]) -> Self {
        let visits = (own_nodes.iter().enumerate())
            .flat_map(|(path, nodes)| nodes.iter().map(move |&node| (node, path)));
        Self {
            queue: VecDeque::new(),
            paths_at: Lists::group(nodes, visits),
            handed_out: index_vec![0; nodes],
        }
    }

    fn next_path(&mut self) -> Option<usize> {
        loop {
            let node = *self.queue.front()?;
            if let Some(&path) = self.paths_at[node].get(self.handed_out[node]) {
                self.handed_out[node] += 1;
                return Some(path);
            }
            self.queue.pop_front();
        }
    }
}
