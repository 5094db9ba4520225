//! A greedy first suite for the faults across regions, which takes each transition in each context.
//!
//! Those goals are many and alike, and the search by prices converges slowly on them. A path here
//! always takes the step that meets the most new contexts, counting the best step after it as well.
//! Where no step meets any, the path goes the shortest way to one that does.

use std::collections::{HashMap, VecDeque};

use index_vec::{IndexVec, index_vec};

use super::goals::{GoalId, Goals};
use crate::fault::{Fault, SiteId};
use crate::graph::{ArcId, NodeId, Path};
use crate::model::StartId;
use crate::seeded::Random;

/// How many suites are made with different tie-breaks, as long as they follow fewer arcs than
/// [`MOST_WORK`] in all.
const TRIES: usize = 20;
const MOST_WORK: usize = 2_000_000;

/// The shortest of several greedy suites. It is empty if no `unmet` goal is across regions.
pub(super) fn cover(goals: &Goals<'_>, unmet: &[GoalId]) -> Vec<Path> {
    let mut wanted = index_vec![false; goals.sites.arcs.len()];
    for goal in unmet.iter().map(|id| &goals.list[*id]) {
        wanted[goal.site] |= matches!(goal.fault, Fault::Across { .. });
    }
    if !wanted.iter().any(|is_wanted| *is_wanted) {
        return Vec::new();
    }
    let mut greedy = Greedy { goals, is_open: wanted.clone(), random: Random(1), work: 0 };
    let suites = (0..TRIES).map_while(|_| {
        greedy.is_open.clone_from(&wanted);
        (greedy.work < MOST_WORK).then(|| greedy.suite())
    });
    let steps = |suite: &Vec<Path>| suite.iter().map(|path| path.arcs.len()).sum::<usize>();
    suites.min_by_key(steps).unwrap_or_default()
}

struct Greedy<'g, 'a> {
    goals: &'g Goals<'a>,
    is_open: IndexVec<SiteId, bool>,
    random: Random,
    work: usize,
}

impl Greedy<'_, '_> {
    fn suite(&mut self) -> Vec<Path> {
        let mut suite = Vec::new();
        for start in self.goals.graph.starts.indices() {
            suite.extend(std::iter::from_fn(|| self.path(start)));
        }
        suite
    }

    /// `None` if no path from `start` meets a new context.
    fn path(&mut self, start: StartId) -> Option<Path> {
        let graph = self.goals.graph;
        let mut path = Path { start, arcs: Vec::new() };
        let mut node = graph.starts[start];
        while let Some(way) = self.way_on(node, path.arcs.len()) {
            for arc in way {
                self.goals.sites_on[arc].iter().for_each(|site| self.is_open[*site] = false);
                path.arcs.push(arc);
                node = graph.arcs[arc].to;
            }
        }
        (!path.arcs.is_empty()).then(|| self.goals.lengths.finished(&path))
    }

    /// The shortest way from `from` that ends in a new context, after a path of so many `steps`.
    fn way_on(&mut self, from: NodeId, steps: usize) -> Option<Vec<ArcId>> {
        let graph = self.goals.graph;
        let mut entries: HashMap<NodeId, ArcId> = HashMap::new();
        let mut queue = VecDeque::from([(from, steps + 1)]);
        while let Some((node, steps)) = queue.pop_front() {
            let fits = |arc: &ArcId| {
                let total = self.goals.lengths.finished_length(steps, graph.arcs[*arc].to);
                total.is_some_and(|total| total <= self.goals.max)
            };
            let mut arcs: Vec<ArcId> = graph.arcs_from(node).filter(fits).collect();
            self.random.shuffle(&mut arcs);
            self.work += arcs.len();
            let useful = arcs.iter().copied().filter(|arc| self.gain(*arc, None) > 0);
            if let Some(last) = useful.max_by_key(|arc| self.rank(*arc)) {
                let earlier = |arc: &ArcId| entries.get(&graph.arcs[*arc].from).copied();
                let mut way: Vec<ArcId> = std::iter::successors(Some(last), earlier).collect();
                way.reverse();
                return Some(way);
            }
            for arc in arcs {
                let to = graph.arcs[arc].to;
                if to != from && *entries.entry(to).or_insert(arc) == arc {
                    queue.push_back((to, steps + 1));
                }
            }
        }
        None
    }

    fn rank(&self, arc: ArcId) -> usize {
        let next = self.goals.graph.arcs_from(self.goals.graph.arcs[arc].to);
        2 * self.gain(arc, None) + next.map(|next| self.gain(next, Some(arc))).max().unwrap_or(0)
    }

    /// How many new contexts `arc` meets, apart from those of the step `before` it.
    fn gain(&self, arc: ArcId, before: Option<ArcId>) -> usize {
        let sites_on = &self.goals.sites_on;
        let is_new = |site: &&SiteId| {
            self.is_open[**site] && before.is_none_or(|before| !sites_on[before].contains(site))
        };
        sites_on[arc].iter().filter(is_new).count()
    }
}
