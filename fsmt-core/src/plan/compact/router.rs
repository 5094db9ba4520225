//! Improves paths by ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, "Record
//! breaking optimization results using the ruin and recreate principle", 2000).
//!
//! The paths are treated as the routes of vehicles that serve arcs. Each round takes some
//! neighbouring tasks out, and meets each goal that this opens at its cheapest place. As in
//! simulated annealing, a round that adds steps is kept by a chance that falls to nothing; other
//! such rounds are undone. Between rounds every route is valid and no goal has been lost.
//!
//! For example, a round may remove the only task of a four-step route, and find that another route
//! passes the task's node and can take it for one more step. That saves three steps and a path.

use std::cmp::Reverse;

use super::area::{Area, Task};
use super::insertion::{self, Insertion};
use super::route::{Route, find_pair};
use super::routing::{Routing, STEP_COST};
use super::ruin;
use crate::plan::ids::LabelId;
use crate::plan::lengths::FAR;
use crate::plan::problem::Pair;
use crate::plan::rooted_path::{RootedPath, Size};
use crate::plan::tally::Tally;
use crate::seeded::Random;

/// The chance, at the outset, of accepting a round that adds one step.
const FIRST_CHANCE: f64 = 0.05;
/// How many of a goal's carriers are tried when it is met again.
const MOST_CARRIERS_TRIED: usize = 6;

/// When the search stops.
#[derive(Clone, Copy)]
pub(super) struct Schedule<'a> {
    pub rounds: usize,
    /// A size that cannot be beaten.
    pub enough: Size,
    pub progress: &'a dyn Fn(f64),
}

/// A PAIR marker that these routes must meet, with two tasks that can meet it.
#[derive(Clone, Copy)]
struct Marker {
    pair: Pair,
    tasks: [Task; 2],
}

pub(super) struct Router<'a> {
    routing: Routing<'a>,
    random: &'a mut Random,
    markers: Vec<Marker>,
}

impl<'a> Router<'a> {
    /// Takes over `paths`, which lie in `area`. The `tally` is that of all other paths.
    pub fn new(
        area: &'a Area<'a>,
        tally: &'a mut Tally,
        random: &'a mut Random,
        paths: &[RootedPath],
    ) -> Self {
        let open = area.problem.pair_goals().filter(|&(goal, _)| tally.is_open(goal));
        let mut open_pairs = open.map(|(_, pair)| pair).collect();
        let mut router = Self { routing: Routing::new(area, tally), random, markers: Vec::new() };
        for path in paths {
            let all: Vec<Task> = path.iter().filter_map(|&arc| area.task(arc)).collect();
            let is_in_pair = router.adopt_markers(&all, &mut open_pairs);
            let route = Route::new(area, router.needed_tasks(&all, &is_in_pair));
            // Padding at the ends cannot stand in for every detour in the middle.
            let route = if route.length > path.len() { Route::new(area, all) } else { route };
            router.routing.push(route);
        }
        router
    }

    /// Makes markers of the `open` pairs that `tasks` meet, and says which tasks those need.
    fn adopt_markers(&mut self, tasks: &[Task], open: &mut Vec<Pair>) -> Vec<bool> {
        let mut is_in_pair = vec![false; tasks.len()];
        open.retain(|&pair| {
            let Some([first, second]) = find_pair(self.routing.area.problem, tasks, pair) else {
                return true;
            };
            is_in_pair[first] = true;
            is_in_pair[second] = true;
            self.markers.push(Marker { pair, tasks: [tasks[first], tasks[second]] });
            false
        });
        is_in_pair
    }

    /// The tasks that are in a pair, or are the first to meet a goal.
    fn needed_tasks(&mut self, tasks: &[Task], is_in_pair: &[bool]) -> Vec<Task> {
        let routing = &mut self.routing;
        let mut needed = Vec::new();
        for (&task, &is_in_pair) in tasks.iter().zip(is_in_pair) {
            let mut goals = routing.area.problem.goals_on(task.arc);
            if is_in_pair || goals.any(|label| routing.tally.is_open(label.goal())) {
                routing.count(&[task]);
                needed.push(task);
            }
        }
        routing.uncount(&needed);
        needed
    }

    /// Runs the rounds, and returns the best paths found.
    pub fn run(mut self, Schedule { rounds, enough, progress }: Schedule<'_>) -> Vec<RootedPath> {
        let mut best_cost = self.routing.cost;
        // `None` while the current routes are the best: they are copied only on leaving them.
        let mut best: Option<Vec<Route>> = None;
        for round in 0..rounds {
            if best_cost <= enough.steps * STEP_COST + enough.paths || self.routing.cost == 0 {
                break;
            }
            if round % 512 == 0 {
                progress(round as f64 / rounds as f64);
            }
            let allowed = self.routing.cost + self.draw_tolerance(round, rounds);
            let removed = ruin::remove_strings(&mut self.routing, self.random);
            if !self.recreate(removed, allowed) {
                self.routing.roll_back();
                continue;
            }
            if self.routing.cost <= best_cost {
                best_cost = self.routing.cost;
                best = None;
            } else if best.is_none() {
                best = Some(self.routing.before_round());
            }
            self.routing.commit();
        }
        let area = self.routing.area;
        let routes = best.unwrap_or(self.routing.into_routes());
        routes.iter().filter(|route| route.length > 0).map(|route| route.path(area)).collect()
    }

    /// Draws how much this round may add to the cost. More paths are always accepted, and each
    /// further step is accepted by chance.
    fn draw_tolerance(&mut self, round: usize, rounds: usize) -> usize {
        let linear = FIRST_CHANCE * (rounds - round) as f64 / rounds as f64;
        let chance = linear * linear / FIRST_CHANCE;
        let mut tolerance = STEP_COST / 2;
        while self.random.unit() < chance {
            tolerance += STEP_COST;
        }
        tolerance
    }

    /// Meets again what the `removed` tasks met. False if that costs more than `allowed`.
    fn recreate(&mut self, mut removed: Vec<Task>, allowed: usize) -> bool {
        self.draw_order(&mut removed);
        if !self.restore_markers() {
            return false;
        }
        for task in removed {
            for label in self.routing.area.problem.goals_on(task.arc) {
                if !self.routing.tally.is_open(label.goal()) {
                    continue;
                }
                let Insertion { task, route, position, extra_steps } = self.cheapest(label, task);
                let least_cost = || self.routing.cost + extra_steps.saturating_sub(1) * STEP_COST;
                if extra_steps >= FAR || least_cost() > allowed {
                    return false;
                }
                self.routing.insert(route, position, task);
            }
        }
        self.routing.cost <= allowed
    }

    /// Picks at random the order in which to reinsert `tasks`: as removed, farthest first,
    /// self-loops last, or shuffled.
    fn draw_order(&mut self, tasks: &mut [Task]) {
        let shortest = &self.routing.area.problem.shortest;
        let order = self.random.below(8);
        if order > 0 {
            self.random.shuffle(tasks);
        }
        match order {
            1..=3 => tasks.sort_by_key(|task| Reverse(shortest[task.arc])),
            4 | 5 => tasks.sort_by_key(|task| task.from == task.to),
            _ => {}
        }
    }

    /// Reinserts each PAIR marker that this round has lost. Returns false if one fits nowhere.
    fn restore_markers(&mut self) -> bool {
        let area = self.routing.area;
        for &Marker { pair, tasks } in &self.markers {
            let meets = |route: &Route| find_pair(area.problem, &route.tasks, pair).is_some();
            if self.routing.changed().any(meets) && !self.routing.routes.iter().any(meets) {
                let found =
                    insertion::cheapest_pair(area, &self.routing.routes, tasks, self.random);
                let Some(found) = found else { return false };
                self.routing.replace(found.route, found.tasks);
            }
        }
        true
    }

    /// The cheapest way to pass `label`: by `task`, or by one of a few other carriers.
    fn cheapest(&mut self, label: LabelId, task: Task) -> Insertion {
        let Routing { area, routes, .. } = &self.routing;
        let mut best = insertion::cheapest(area, routes, task, self.random);
        let carriers = &area.problem.carriers[label];
        for _ in 1..carriers.len().min(MOST_CARRIERS_TRIED) {
            if let Some(other) = area.task(self.random.pick(carriers)) {
                let other = insertion::cheapest(area, routes, other, self.random);
                if other.extra_steps <= best.extra_steps {
                    best = other;
                }
            }
        }
        best
    }
}
