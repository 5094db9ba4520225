//! The router's ruin step: adjacent string removal (Christiaens and Vanden Berghe, "Slack induction
//! by string removals for vehicle routing problems", 2020).
//!
//! It draws a task, and takes a *string* of consecutive tasks out of its route and out of a few
//! routes that pass close by. That leaves room in several routes at the same spot, so that they can
//! trade tasks. Each route is left valid or empty.

use super::area::{Task, UNREACHABLE};
use super::routing::Routing;
use crate::seeded::Random;

const MOST_NEIGHBOURS: usize = 4;
const LONGEST_STRING: usize = 10;
/// What one arc of distance adds to a rank. The noise on a rank is up to 1, 2 or 4 times this.
const RANK_PER_ARC: usize = 256;

/// The task that a ruin is centred on.
struct Seed<'a> {
    task: Task,
    route: usize,
    /// The distances from and to one of the task's ends, by place.
    from_here: &'a [u16],
    to_here: &'a [u16],
}

/// Where a route comes closest to the seed.
struct Approach {
    position: usize,
    distance: u16,
}

struct Neighbour {
    route: usize,
    position: usize,
    /// The distance, with noise.
    rank: usize,
}

/// Removes a string from each of a few neighbouring routes, and returns the removed tasks.
pub(super) fn remove_strings(routing: &mut Routing<'_>, random: &mut Random) -> Vec<Task> {
    let mut removed = Vec::new();
    let Some(seed) = Seed::draw(routing, random) else { return removed };
    for Neighbour { route, position, .. } in seed.nearest_routes(routing, random) {
        let tasks = routing.routes[route].tasks.len();
        let length = 1 + random.below(tasks.min(LONGEST_STRING));
        let start = position.saturating_sub(random.below(length)).min(tasks - length);
        routing.remove(route, start..start + length, &mut removed);
    }
    removed
}

impl<'a> Seed<'a> {
    fn draw(routing: &Routing<'a>, random: &mut Random) -> Option<Self> {
        let route = random.below(routing.routes.len());
        let tasks = &routing.routes[route].tasks;
        let task = *tasks.get(random.below(tasks.len()))?;
        let place = if random.below(2) == 0 { task.from } else { task.to };
        let area = routing.area;
        Some(Self {
            task,
            route,
            from_here: area.distances_from(place),
            to_here: area.distances_to(place),
        })
    }

    /// The seed's own route, then a few others, nearest first.
    fn nearest_routes(&self, routing: &Routing<'_>, random: &mut Random) -> Vec<Neighbour> {
        let others = 1 + random.below(MOST_NEIGHBOURS);
        let noise = RANK_PER_ARC << random.below(3);
        let mut nearest: Vec<Neighbour> = Vec::new();
        for (index, route) in routing.routes.iter().enumerate() {
            let Approach { position, distance } = self.closest_approach(&route.tasks);
            let rank = if index == self.route {
                0
            } else {
                1 + distance as usize * RANK_PER_ARC + random.below(noise)
            };
            if route.length > 0 && nearest.get(others).is_none_or(|last| rank < last.rank) {
                let place = nearest.partition_point(|other| other.rank <= rank);
                nearest.insert(place, Neighbour { route: index, position, rank });
                nearest.truncate(others + 1);
            }
        }
        nearest
    }

    /// Hot in the unoptimised macro, hence `while` and no call to `min` or `==`.
    fn closest_approach(&self, tasks: &[Task]) -> Approach {
        let mut closest = Approach { position: 0, distance: UNREACHABLE };
        let mut position = 0;
        let count = tasks.len();
        let seed = self.task.arc.index();
        while position < count {
            let task = &tasks[position];
            let ahead = self.from_here[task.from.index()];
            let behind = self.to_here[task.to.index()];
            let distance = if ahead < behind { ahead } else { behind };
            if task.arc.index() == seed {
                closest = Approach { position, distance: 0 };
            } else if distance < closest.distance {
                closest = Approach { position, distance };
            }
            position += 1;
        }
        closest
    }
}
