//! Finds a short suite with a Lagrangian heuristic for set covering.
//!
//! Each goal has a price in steps. A path's *profit* is the price of the goals that only this path
//! meets, less its steps. A *sweep* changes every path to raise its profit, drops the paths that
//! have none, and adds new paths that have some. Between sweeps all prices decay and the prices of
//! unmet goals rise, so a price comes to reflect how hard its goal is. Once the budget is spent,
//! prices only rise, and a last pass adds a path for each goal that is still unmet.
//!
//! For example, take an unmet goal with price 1.5 that needs a detour of two steps from an existing
//! path. The detour loses 0.5, so no path takes it. Two rises of 0.4 later the price is about 2.3,
//! and the detour is added. A new path of six steps for that goal never becomes profitable.

use super::beam::{Window, regrow};
use super::contexts;
use super::counts::{CountedPath, GoalCounts};
use super::distances::Distances;
use super::goals::{GoalId, Goals};
use super::prices::Prices;
use crate::graph::Path;
use crate::options::Effort;
use crate::seeded::Random;

/// What an unmet goal's price rises by in a sweep. The first sweeps add more, to get a suite going.
const RISE: f64 = 0.4;
const FIRST_RISE: f64 = 3.2;
/// The share by which prices decay in the first sweep. The share falls to zero as the budget is
/// spent.
const DECAY: f64 = 0.05;
/// Once the work is spent, the rise grows by this factor with each sweep.
const RISE_FACTOR: f64 = 1.3;
/// After the budget is spent, the loose sweeps may still lose goals, and the strict sweeps that
/// follow may not.
const LOOSE_SWEEPS: usize = 4;
const STRICT_SWEEPS: usize = 6;
/// A path gets one beam search for each this many of its steps.
const STEPS_PER_WINDOW: usize = 6;
const WIDEST_WINDOW: usize = 8;
/// How much longer a regrown stretch may be than the old one.
const GROWTH: usize = 4;
/// The share of windows that reach to the end of the path, whatever their width.
const OPEN_ENDED: f64 = 0.15;
/// The most steps that are grown at once, which keeps paths easy to read.
const HORIZON: usize = 32;

/// Returns the paths to add to the fixed paths of `counts`.
pub(super) fn plan(
    goals: &mut Goals<'_>,
    counts: GoalCounts,
    effort: Effort,
    progress: &dyn Fn(f64),
) -> Vec<Path> {
    let prices = Prices::new(goals);
    let distances = Distances::new(goals.graph);
    let budget = budget(goals, &counts.unmet(), effort);
    let mut search = Search { goals, counts, prices, distances, random: Random(1), suite: vec![] };
    let mut sweeps = 0;
    let mut best = search.greedy_across_regions();
    let begun = search.goals.mutants.work;
    while search.goals.mutants.work - begun < budget {
        let spent = (search.goals.mutants.work - begun) as f64 / budget as f64;
        progress(spent);
        sweeps += 1;
        search.prices.lower_all(DECAY * (1.0 - spent));
        search.sweep(RISE + FIRST_RISE / f64::from(sweeps), Losses::Allowed);
        search.record(&mut best);
    }
    let mut rise = RISE + FIRST_RISE / f64::from(sweeps + 1);
    for closing in 0..LOOSE_SWEEPS + STRICT_SWEEPS {
        if search.record(&mut best) {
            break;
        }
        rise *= RISE_FACTOR;
        search.sweep(rise, if closing < LOOSE_SWEEPS { Losses::Allowed } else { Losses::Refused });
    }
    search.complete();
    search.record(&mut best);
    // Every goal has a witness, so there is a suite. If not, the verifier says what is missing.
    best.unwrap_or_default()
}

/// The work to spend. It grows with the square of the sites, so a small model keeps a build quick.
fn budget(goals: &Goals<'_>, unmet: &[GoalId], effort: Effort) -> usize {
    const PER_PAIR: usize = 300;
    const MOST: usize = 15_000_000;
    let sites = unmet.chunk_by(|a, b| goals.list[*a].site == goals.list[*b].site).count();
    let normal = sites.saturating_mul(sites.max(40) * PER_PAIR).min(MOST);
    match effort {
        Effort::Quick => normal / 10,
        Effort::Normal => normal,
        Effort::Thorough => normal * 40,
    }
}

/// Whether a change to a path may leave a goal unmet that was met.
#[derive(Clone, Copy, PartialEq)]
enum Losses {
    Allowed,
    Refused,
}

struct Search<'g, 'a> {
    goals: &'g mut Goals<'a>,
    counts: GoalCounts,
    prices: Prices,
    distances: Distances,
    random: Random,
    suite: Vec<CountedPath>,
}

impl Search<'_, '_> {
    /// A whole suite that begins with [`contexts::cover`], if the model has faults across regions. The
    /// search itself then starts from nothing.
    fn greedy_across_regions(&mut self) -> Option<Vec<Path>> {
        let paths = contexts::cover(self.goals, &self.counts.unmet());
        if paths.is_empty() {
            return None;
        }
        self.suite = paths.into_iter().map(|path| self.counts.add(self.goals, path)).collect();
        self.complete();
        let mut suite = None;
        self.record(&mut suite);
        self.suite.drain(..).for_each(|counted| self.counts.remove(&counted));
        self.prices = Prices::new(self.goals);
        suite
    }

    /// Returns true if every goal is met, and then stores this suite in `best` if it is shorter.
    fn record(&self, best: &mut Option<Vec<Path>>) -> bool {
        if !self.counts.unmet().is_empty() {
            return false;
        }
        let steps = |paths: &[Path]| paths.iter().map(|path| path.arcs.len()).sum::<usize>();
        let paths: Vec<Path> = self.suite.iter().map(|counted| counted.path.clone()).collect();
        if best.as_ref().is_none_or(|best| steps(&paths) < steps(best)) {
            *best = Some(paths);
        }
        true
    }

    fn sweep(&mut self, rise: f64, losses: Losses) {
        let unmet = self.counts.unmet();
        self.prices.raise(self.goals, &unmet, rise, &mut self.random);
        self.prices.update(self.goals, &self.counts, &unmet);
        self.goals.mutants.work += 1 + self.goals.list.len() / 4;
        self.random.shuffle(&mut self.suite);
        for counted in std::mem::take(&mut self.suite) {
            let counted = self.reconsider(counted, losses);
            self.suite.extend(counted);
        }
        self.add_profitable_paths();
    }

    /// Improves one path at the current prices. Returns `None` if the path is dropped.
    fn reconsider(&mut self, old: CountedPath, losses: Losses) -> Option<CountedPath> {
        self.counts.remove(&old);
        self.prices.update(self.goals, &self.counts, &old.met);
        let path = self.improved(old.path.clone());
        if path.as_ref() != Some(&old.path) {
            let new = path.map(|path| self.counts.add(self.goals, path));
            if losses == Losses::Allowed || old.met.iter().all(|goal| self.counts.is_met(*goal)) {
                return new;
            }
            if let Some(new) = &new {
                self.counts.remove(new);
            }
        }
        self.counts.restore(&old);
        Some(old)
    }

    /// Adds paths for as long as they make a profit.
    fn add_profitable_paths(&mut self) {
        let mut failures = 0;
        while failures <= self.suite.len() / 16 {
            self.prices.update(self.goals, &self.counts, &[]);
            let Prices { unmet, per_goal, .. } = &self.prices;
            let highest_priced =
                unmet.iter().max_by(|a, b| per_goal[**a].total_cmp(&per_goal[**b]));
            let Some(&highest_priced) = highest_priced else { return };
            let goal = if failures == 0 { highest_priced } else { self.random.pick(unmet) };
            let path = self.grown_for(goal);
            match self.improved(path) {
                Some(path) => self.suite.push(self.counts.add(self.goals, path)),
                None => failures += 1,
            }
        }
    }

    /// Adds a path for each goal that is still unmet, at any cost, and then drops redundant paths.
    fn complete(&mut self) {
        let unmet = self.counts.unmet();
        for &goal in &unmet {
            self.prices.per_goal[goal] = self.goals.list[goal].steps as f64;
        }
        self.prices.update(self.goals, &self.counts, &unmet);
        for goal in unmet {
            if !self.counts.is_met(goal) {
                let path = self.grown_for(goal);
                self.suite.push(self.counts.add(self.goals, path));
                self.prices.update(self.goals, &self.counts, &[]);
            }
        }
        self.counts.remove_redundant(&mut self.suite);
    }

    /// A path that begins with the shortest way to meet `goal`.
    fn grown_for(&mut self, goal: GoalId) -> Path {
        let window = Window { head: self.goals.witness(goal), tail: &[], horizon: HORIZON };
        self.regrown(&window).expect("a witness can be finished in range")
    }

    /// Tries a few times to raise the profit of `path`. Returns `None` if the path still makes no
    /// profit.
    fn improved(&mut self, mut path: Path) -> Option<Path> {
        let mut profit = self.prices.profit(self.goals, &path);
        for _ in 0..=path.arcs.len().min(4 * HORIZON) / STEPS_PER_WINDOW {
            let window = self.window(&path);
            let Some(other) = self.regrown(&window).filter(|other| *other != path) else {
                continue;
            };
            // Accept an equal profit too, so that the search keeps moving. The margin allows for
            // rounding.
            let theirs = self.prices.profit(self.goals, &other);
            if theirs >= profit - 1e-9 {
                path = other;
                profit = theirs;
            }
        }
        (profit > 0.0).then_some(path)
    }

    fn window<'p>(&mut self, path: &'p Path) -> Window<'p> {
        let length = path.arcs.len();
        let (from, to) = if self.random.unit() < OPEN_ENDED {
            (length - self.random.below(length.min(HORIZON) + 1), length)
        } else {
            // A window may hang over either end, so that every step is as likely to be in it.
            let width = self.random.below(WIDEST_WINDOW.min(length) + 1);
            let to = self.random.below(length + width + 1);
            (to.saturating_sub(width), to.min(length))
        };
        let head = Path { start: path.start, arcs: path.arcs[..from].to_vec() };
        Window { head, tail: &path.arcs[to..], horizon: to - from + GROWTH }
    }

    fn regrown(&mut self, window: &Window<'_>) -> Option<Path> {
        regrow(self.goals, &mut self.prices, &mut self.distances, &mut self.random, window)
    }
}
