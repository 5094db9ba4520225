//! Builds a suite test by test, then improves it by large neighbourhood search (Shaw, 1998).

use index_vec::{IndexVec, index_vec};

use super::beam::{Beam, Open};
use super::goals::{GoalId, Goals};
use super::trail::{BySite, Trail, by_site};
use crate::graph::Path;
use crate::options::Effort;
use crate::seeded::Random;

struct Test {
    path: Path,
    met: Vec<GoalId>,
}

pub(super) struct Search<'g, 'a> {
    goals: &'g mut Goals<'a>,
    all: BySite,
    open: Open,
    counts: IndexVec<GoalId, u32>,
    prices: IndexVec<GoalId, f64>,
    tests: Vec<Test>,
    beam: Beam,
    random: Random,
}

fn steps<'p>(paths: impl IntoIterator<Item = &'p Path>) -> usize {
    paths.into_iter().map(|path| path.arcs.len()).sum()
}

pub(super) fn plan(
    goals: &mut Goals<'_>,
    fixed: &[Path],
    effort: Effort,
    progress: &dyn Fn(f64),
) -> Vec<Path> {
    let mut wanted = by_site(goals, goals.list.indices());
    for path in fixed {
        let (_, met) = Trail::along(goals, &wanted, path);
        close(goals, &mut wanted, met);
    }
    let count = goals.list.len();
    let open = Open {
        by_site: by_site(goals, [].into_iter()),
        weights: index_vec![0.0; count],
        sites: Vec::new(),
    };
    let beam = Beam::new(goals.graph, 4);
    let mut search = Search {
        all: wanted,
        open,
        counts: index_vec![0; count],
        prices: index_vec![1.0; count],
        tests: Vec::new(),
        beam,
        random: Random(1),
        goals,
    };
    let all: Vec<GoalId> = search.all.iter().flatten().copied().collect();
    let first = search.cover(&all, usize::MAX, Vec::new()).unwrap();
    for path in first {
        search.add(path);
    }
    search.beam.width = 4;
    let first_steps = steps(search.tests.iter().map(|t| &t.path));
    let w1 = search.goals.mutants.work;
    let factor = match effort {
        Effort::Quick => 1,
        Effort::Normal => 10,
        Effort::Thorough => 300,
    };
    let budget = (first_steps as f64 * 1000.0) as usize * factor;
    while search.goals.mutants.work < w1 + budget && !search.tests.is_empty() {
        let done = (search.goals.mutants.work - w1) as f64 / budget as f64;
        progress(done);
        search.round(done);
    }
    search.tests.into_iter().map(|test| test.path).collect()
}

fn close(goals: &Goals<'_>, lists: &mut BySite, mut met: Vec<GoalId>) {
    met.sort_unstable_by_key(|goal| (goals.list[*goal].site, *goal));
    for same in met.chunk_by(|a, b| goals.list[*a].site == goals.list[*b].site) {
        lists[goals.list[same[0]].site].retain(|goal| same.binary_search(goal).is_err());
    }
}

impl Search<'_, '_> {
    fn add(&mut self, path: Path) {
        let (_, met) = Trail::along(self.goals, &self.all, &path);
        for goal in &met {
            self.counts[*goal] += 1;
        }
        self.tests.push(Test { path, met });
    }

    fn cover(
        &mut self,
        lacking: &[GoalId],
        allowed: usize,
        mut prefixes: Vec<Path>,
    ) -> Option<Vec<Path>> {
        for &goal in lacking {
            let site = self.goals.list[goal].site;
            if self.open.by_site[site].is_empty() {
                self.open.sites.push(site);
            }
            self.open.by_site[site].push(goal);
        }
        let (mut paths, mut left) = (Vec::new(), allowed);
        while !self.open.sites.is_empty() {
            let mut hardest = None;
            for &site in &self.open.sites {
                let list = &self.open.by_site[site];
                let scale = 1.0 + 0.5 * self.random.unit();
                let sum: f64 = list.iter().map(|goal| self.prices[*goal]).sum();
                let depth =
                    list.iter().map(|goal| self.goals.list[*goal].steps).max().unwrap() as f64;
                let worth = scale * (depth / 8.0).sqrt();
                for &goal in list {
                    self.open.weights[goal] = worth * self.prices[goal] / sum;
                    hardest = hardest.max(Some((self.goals.list[goal].steps, goal)));
                }
                self.goals.mutants.work += list.len() / 4;
            }
            let (least, hardest) = hardest.unwrap();
            if least > left {
                break;
            }
            let seeds: Vec<Path> = if let Some(prefix) = prefixes.pop() {
                vec![prefix]
            } else if self.random.unit() < 0.1 {
                vec![self.goals.witness(hardest)]
            } else {
                self.goals
                    .graph
                    .starts
                    .indices()
                    .map(|start| Path { start, arcs: Vec::new() })
                    .collect()
            };
            let grown = self.beam.grow(self.goals, &self.open, &seeds, left, &mut self.random);
            let path = grown.unwrap_or_else(|| self.goals.witness(hardest));
            let path = self.goals.ways.finished(&path);
            let Some(rest) = left.checked_sub(path.arcs.len()) else { break };
            left = rest;
            let (_, met) = Trail::along(self.goals, &self.open.by_site, &path);
            close(self.goals, &mut self.open.by_site, met);
            self.open.sites.retain(|site| !self.open.by_site[*site].is_empty());
            paths.push(path);
        }
        let is_covered = self.open.sites.is_empty();
        for site in self.open.sites.drain(..) {
            self.open.by_site[site].clear();
        }
        is_covered.then_some(paths)
    }

    fn round(&mut self, done: f64) -> bool {
        let first = self.random.below(self.tests.len());
        let mut old = vec![self.tests.swap_remove(first)];
        for _ in 0..self.random.below(3).min(self.tests.len()) {
            let graph = self.goals.graph;
            let nodes = |test: &Test| {
                test.path
                    .arcs
                    .iter()
                    .map(|arc| graph.arcs[*arc].to)
                    .collect::<std::collections::BTreeSet<_>>()
            };
            let mine = nodes(&old[0]);
            let sample: Vec<usize> = (0..8).map(|_| self.random.below(self.tests.len())).collect();
            let related = sample
                .into_iter()
                .max_by_key(|at| {
                    let theirs = nodes(&self.tests[*at]);
                    1000 * mine.intersection(&theirs).count() / mine.union(&theirs).count()
                })
                .unwrap();
            old.push(self.tests.swap_remove(related));
        }
        let mut lacking = Vec::new();
        for &goal in old.iter().flat_map(|test| &test.met) {
            self.counts[goal] -= 1;
            if self.counts[goal] == 0 {
                lacking.push(goal);
            }
        }
        self.goals.mutants.work += 100 + old.iter().map(|test| test.met.len() / 4).sum::<usize>();
        let mut allowed = steps(old.iter().map(|test| &test.path));
        while self.random.unit() < 0.1 * (1.0 - done) {
            allowed += 1;
        }
        let mut prefixes = Vec::new();
        for test in &old {
            if self.random.unit() < 0.5 {
                let cut = self.random.below(test.path.arcs.len() + 1);
                prefixes
                    .push(Path { start: test.path.start, arcs: test.path.arcs[..cut].to_vec() });
            }
        }
        match self.cover(&lacking, allowed, prefixes) {
            Some(new) => {
                new.into_iter().for_each(|path| self.add(path));
                true
            }
            None => {
                for goal in old.iter().flat_map(|test| &test.met) {
                    self.counts[*goal] += 1;
                }
                self.tests.append(&mut old);
                false
            }
        }
    }
}
