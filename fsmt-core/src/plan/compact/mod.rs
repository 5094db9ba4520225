//! The `compact` strategy: the fewest steps, then the fewest paths, with a proven lower bound.
//!
//! Each stage offers a suite or raises the bound, the cheap stages first, and the work stops when
//! the two meet. `docs/internals/planner.md` says what each stage is good for.

mod area;
mod bundles;
mod clusters;
mod counting;
mod flow;
mod greedy;
mod insertion;
mod layers;
mod pair_greedy;
mod pair_search;
mod pool;
mod postman;
mod pricing;
mod relaxation;
mod route;
mod router;
mod routing;
mod ruin;
mod simplex;
mod smoothing;
mod solver;

use super::fsmt;
use super::problem::Problem;
use crate::options::Effort;
use solver::Solver;

/// From this `max` on, the postman's tour may be the whole answer, so it is tried at any size.
const LOOSE_MAX: usize = 256;
/// With a lower `max` the tour gives only a bound, which is not worth its cost above this many
/// arcs.
const MOST_ARCS_FOR_POSTMAN_BOUND: usize = 8_000;

/// Runs the stages. The result has no incumbent if the suite would be too long.
pub(super) fn solve<'p>(
    problem: &'p Problem,
    effort: Effort,
    progress: &dyn Fn(f64),
) -> Solver<'p> {
    let mut solver = Solver::new(problem, effort);
    solver.raise_bound(counting::bound(problem));
    try_postman(&mut solver);
    if !solver.is_optimal() {
        solver.offer(Vec::new());
    }
    if solver.incumbent.is_none() {
        return solver;
    }
    progress(0.05);
    if !solver.is_optimal() {
        relaxation::solve(&mut solver);
    }
    progress(0.3);
    if !solver.is_optimal() {
        let improve = if problem.has_many_pairs { pair_search::improve } else { clusters::improve };
        let improved = improve(&mut solver, &|done| progress(0.3 + 0.7 * done));
        solver.offer(improved);
    }
    if !solver.is_optimal()
        && let Some(paths) = fsmt::plan(problem, solver.upper_bound().steps)
    {
        solver.offer(paths);
    }
    solver
}

fn try_postman(solver: &mut Solver<'_>) {
    let problem = solver.problem;
    let is_loose = problem.max >= LOOSE_MAX;
    if is_loose || problem.graph.arc_count() <= MOST_ARCS_FOR_POSTMAN_BOUND {
        let tour = postman::Tour::cheapest(problem);
        solver.raise_bound(tour.size());
        if is_loose && !problem.has_many_pairs {
            solver.offer(tour.into_valid_paths());
        }
    }
}
