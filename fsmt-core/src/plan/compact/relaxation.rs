//! The linear relaxation, in which a path may be taken a fraction of a time.
//!
//! There are too many paths to write the programme down, so it is solved by column generation
//! (Gilmore and Gomory, "A linear programming approach to the cutting-stock problem", 1961): the
//! simplex sets prices, and a [`Pricer`] finds the path that is worth most for its cost. The prices
//! prove a bound even if the budget runs out early. A *dive* then rounds the solution up one path
//! at a time and solves for the rest, which usually gives a suite that meets the bound.
//!
//! For example, take three goals and three paths of two steps, each of which meets two of the
//! goals. Half of each path covers every goal, which proves a bound of three steps. The dive rounds
//! one half up to a whole path, needs one more path for the last goal, and ends with four steps.

use super::layers::Layers;
use super::pool::Pool;
use super::pricing::{Pricer, certify};
use super::simplex::{Entering, PATH_COST, Simplex};
use super::smoothing;
use super::solver::Solver;
use crate::plan::rooted_path::{RootedPath, Size};
use crate::seeded::Random;

/// Multiplications and additions for each unit of effort.
const WORK: usize = 800_000;
/// How near a whole number an amount must be to count as one.
const NEARLY: f64 = 1e-3;

pub(super) fn solve(solver: &mut Solver<'_>) {
    let problem = solver.problem;
    let budget = WORK * solver.effort;
    let limits = Limits {
        budget,
        // Solving takes about as long as the cube of the rows.
        most_rows: (1..).take_while(|rows| rows * rows * rows <= 4 * budget).count(),
        // No path of a better suite is longer than the whole of the best one.
        horizon: problem.max.min(solver.upper_bound().steps + 1),
    };
    let suits_layers = problem.pairs.is_empty()
        && problem.label_goals().all(|goal| problem.carriers[goal].len() == 1);
    let stages = if suits_layers { [by_layers, by_pool] } else { [by_pool, by_layers] };
    for stage in stages {
        if !solver.is_optimal() {
            stage(solver, limits);
        }
    }
}

#[derive(Clone, Copy)]
struct Limits {
    budget: usize,
    most_rows: usize,
    horizon: usize,
}

fn by_pool(solver: &mut Solver<'_>, limits: Limits) {
    if solver.problem.goal_count() <= limits.most_rows
        && let Some(mut pool) = Pool::new(solver.problem, limits.horizon, limits.budget / 400)
        && let Some(relaxation) = Relaxation::new(&mut pool, limits)
    {
        relaxation.run(solver, more_dives(solver));
    }
}

fn by_layers(solver: &mut Solver<'_>, limits: Limits) {
    let mut layers = Layers::new(solver.problem, limits.horizon);
    // The layers know nothing of pairs, so with pairs further dives would aim at the wrong thing.
    let retries = if solver.problem.pairs.is_empty() { more_dives(solver) } else { 0 };
    let relaxation = Relaxation::new(&mut layers, limits);
    if !relaxation.is_some_and(|relaxation| relaxation.run(solver, retries)) {
        let steps = smoothing::bound(&mut layers, solver.effort);
        solver.raise_bound(Size { steps, paths: 0 });
    }
}

fn more_dives(solver: &Solver<'_>) -> usize {
    solver.effort / 3
}

/// The prices that promise the highest bound so far.
struct BestPrices {
    prices: Box<[f64]>,
    bound: f64,
}

impl BestPrices {
    /// Keeps `prices` if they promise a higher bound. `highest` is the result of scanning with
    /// them.
    fn offer(&mut self, prices: &[f64], demands: &[usize], highest: &[f64]) {
        let most_per_step =
            (2..highest.len()).map(|arcs| highest[arcs] / (arcs - 1) as f64).fold(1.0, f64::max);
        let total: f64 =
            prices.iter().zip(demands).map(|(price, &demand)| price * demand as f64).sum();
        if total / most_per_step > self.bound {
            *self = Self { prices: prices.into(), bound: total / most_per_step };
        }
    }
}

/// The length at which a path's price exceeds its cost by most for each step, if any does.
fn most_profitable_length(highest: &[f64]) -> Option<usize> {
    let mut best = None;
    let mut best_profit = 1e-8;
    for (arcs, price) in highest.iter().enumerate().skip(2) {
        let steps = (arcs - 1) as f64;
        let profit = (price - steps - PATH_COST) / steps;
        if profit > best_profit {
            best = Some(arcs);
            best_profit = profit;
        }
    }
    best
}

/// The fewest paths in a suite of `steps` steps. Each path adds `PATH_COST` to the optimum, so the
/// excess over `steps` counts the paths. Returns 0 if the excess is so large that it could be part
/// of a step.
fn least_paths(optimum: f64, steps: usize) -> usize {
    let paths = ((optimum - steps as f64) / PATH_COST - 0.01).ceil().max(0.0);
    if paths < 5000.0 { paths as usize } else { 0 }
}

struct Relaxation<'a> {
    pricer: &'a mut dyn Pricer,
    demands: Vec<usize>,
    scan_work: usize,
    budget: usize,
}

impl<'a> Relaxation<'a> {
    /// Returns `None` if the programme has no rows, or is too large for `limits`.
    fn new(pricer: &'a mut dyn Pricer, limits: Limits) -> Option<Self> {
        let demands = pricer.demands();
        let scan_work = pricer.scan_work();
        // Each row takes a pivot at the very least.
        let least_work = scan_work.saturating_mul(demands.len().max(20));
        let fits = (1..=limits.most_rows).contains(&demands.len()) && least_work <= limits.budget;
        fits.then_some(Self { pricer, demands, scan_work, budget: limits.budget })
    }

    /// Raises the bound and dives, once greedily and up to `retries` times at random. False if the
    /// optimum was not reached.
    fn run(mut self, solver: &mut Solver<'_>, retries: usize) -> bool {
        let mut root = Simplex::new(&self.demands, self.pricer.first_paths());
        let mut best = BestPrices { prices: root.prices.clone(), bound: 0.0 };
        let is_solved = self.optimise(&mut root, Some(&mut best));
        let steps = certify(self.pricer, &self.demands, &best.prices);
        let paths = if is_solved { least_paths(root.objective(), steps) } else { 0 };
        solver.raise_bound(Size { steps, paths });

        if !solver.is_optimal()
            && let Some(paths) = self.dive(root.clone(), usize::MAX, None)
        {
            solver.offer(paths);
        }
        for _ in 0..retries {
            let to_beat = solver.upper_bound().steps;
            // If the first dive ends far above the bound, further dives do too, and the router does
            // better.
            if !is_solved || solver.is_optimal() || self.budget == 0 || to_beat > steps + 4 {
                break;
            }
            if let Some(paths) = self.dive(root.clone(), to_beat, Some(&mut solver.random)) {
                solver.offer(paths);
            }
        }
        is_solved
    }

    /// Pivots to the optimum, or returns false when the budget or the precision runs out.
    fn optimise(&mut self, simplex: &mut Simplex, mut best: Option<&mut BestPrices>) -> bool {
        while self.budget > 0 {
            let entering = if let Some(row) = simplex.underpriced_row() {
                Entering::Surplus { row }
            } else {
                let highest = self.pricer.scan(&simplex.prices);
                self.budget = self.budget.saturating_sub(self.scan_work);
                if let Some(best) = &mut best {
                    best.offer(&simplex.prices, &self.demands, &highest);
                }
                let Some(length) = most_profitable_length(&highest) else { return true };
                Entering::RootedPath(self.pricer.column(length))
            };
            self.budget =
                simplex.pivot(entering).map_or(0, |work| self.budget.saturating_sub(work));
        }
        false
    }

    /// Takes whole paths until no fraction is left, or gives up once `to_beat` is out of reach.
    fn dive(
        &mut self,
        mut simplex: Simplex,
        to_beat: usize,
        mut random: Option<&mut Random>,
    ) -> Option<Vec<RootedPath>> {
        let mut taken = Vec::new();
        loop {
            self.take_whole_copies(&mut simplex, &mut taken);
            let slot = largest_fraction(&simplex, random.as_deref_mut());
            let Some(slot) = slot.filter(|_| self.budget > 0) else { break };
            taken.extend(simplex.round_up(slot));
            self.optimise(&mut simplex, None);
            if Size::of(&taken).steps as f64 + simplex.objective() > to_beat as f64 + 0.1 {
                return None;
            }
        }
        self.pricer.spread(&mut taken);
        Some(taken)
    }

    fn take_whole_copies(&self, simplex: &mut Simplex, taken: &mut Vec<RootedPath>) {
        let most_copies = self.demands.iter().sum::<usize>() as f64;
        for (path, amount) in simplex.paths.iter().zip(&mut simplex.amounts) {
            let Some(path) = path else { continue };
            let copies = (*amount + NEARLY).floor().min(most_copies);
            taken.extend(std::iter::repeat_n(path, copies as usize).cloned());
            *amount = (*amount - copies).max(0.0);
        }
    }
}

/// The slot whose path is nearest to being taken, give or take some noise from `random`.
fn largest_fraction(simplex: &Simplex, mut random: Option<&mut Random>) -> Option<usize> {
    let mut best = None;
    let mut best_score = 0.0;
    for (slot, path) in simplex.paths.iter().enumerate() {
        if path.is_some() {
            let amount = simplex.amounts[slot];
            let score = amount + random.as_mut().map_or(0.0, |random| random.unit() * 0.6);
            if amount > NEARLY && score > best_score {
                best = Some(slot);
                best_score = score;
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_profitable_length_has_the_best_profit_per_step() {
        // The index counts the entry arc, so these are prices for one, two and three steps.
        assert_eq!(most_profitable_length(&[0.0, 0.0, 1.2, 3.0, 4.2]), Some(3));
        assert_eq!(most_profitable_length(&[0.0, 0.0, 1.0, 2.0]), None);
    }

    #[test]
    fn the_excess_of_the_optimum_over_its_steps_counts_the_paths() {
        assert_eq!(least_paths(10.0 + 3.0 * PATH_COST, 10), 3);
        assert_eq!(least_paths(9.5, 10), 0);
        assert_eq!(least_paths(10.6, 10), 0);
    }
}
