//! The router's recreate step: cheapest insertion, the classic heuristic for building tours.
//!
//! A task is tried in every leg of every route, and as a route of its own. The scan starts at a
//! random route and runs in a random direction, so that ties fall differently each time. It skips
//! only what cannot beat the best place so far, and it offers no place that makes a route invalid.
//!
//! For example, putting the task `c -> d` into a leg from `a` to `b` costs the distance from `a` to
//! `c`, plus 1, plus the distance from `d` to `b`, less the distance from `a` to `b`.

use super::area::{Area, SOURCE_PLACE, Task};
use super::route::{Leg, Route, padded};
use crate::plan::lengths::FAR;
use crate::plan::rooted::Direction;
use crate::seeded::Random;

#[derive(Clone, Copy)]
pub(super) struct Insertion {
    pub task: Task,
    /// The number of routes stands for a new one.
    pub route: usize,
    pub position: usize,
    /// [`FAR`] if the task fits nowhere.
    pub extra_steps: usize,
}

pub(super) fn cheapest(
    area: &Area<'_>,
    routes: &[Route],
    task: Task,
    random: &mut Random,
) -> Insertion {
    let count = routes.len();
    let mut index = random.below(count);
    let direction = if random.below(2) == 0 { Direction::Backward } else { Direction::Forward };
    let mut scan = Scan::new(area, task, direction, count);
    for _ in 0..count {
        if scan.best.extra_steps == 0 {
            break;
        }
        index = if index + 1 == count { 0 } else { index + 1 };
        scan.try_route(index, &routes[index]);
    }
    let mut best = scan.best;
    if best.route == count && best.extra_steps < FAR {
        best.extra_steps -= 1;
    }
    best
}

struct Scan<'a> {
    area: &'a Area<'a>,
    direction: Direction,
    /// The problem's range, copied because it is read for every route.
    min: usize,
    max: usize,
    /// The distances to the task and on from it, by place.
    to_task: &'a [u16],
    from_task: &'a [u16],
    /// The fewest arcs from the source, to an end, and back to the task. Each counts the task.
    shortest_head: usize,
    shortest_tail: usize,
    shortest_cycle: usize,
    best: Insertion,
}

impl<'a> Scan<'a> {
    fn new(area: &'a Area<'a>, task: Task, direction: Direction, new_route: usize) -> Self {
        let shortest_head = area.distance(SOURCE_PLACE, task.from) + 1;
        let shortest_tail = area.distance(task.to, area.sink) + 1;
        // A route of its own costs a path as well. Until the scan ends its entry arc counts as a
        // step, so that it loses ties.
        let alone = padded(area, shortest_head + shortest_tail - 1, task.from, task.to);
        Self {
            area,
            direction,
            min: area.problem.lengths.min,
            max: area.problem.max,
            to_task: area.distances_to(task.from),
            from_task: area.distances_from(task.to),
            shortest_head,
            shortest_tail,
            shortest_cycle: area.distance(task.to, task.from) + 1,
            best: Insertion { task, route: new_route, position: 0, extra_steps: alone },
        }
    }

    /// This is the hottest loop of the unoptimised macro, so it uses `while` and does not call
    /// `min`.
    fn try_route(&mut self, index: usize, route: &Route) {
        let break_even = route.length + self.best.extra_steps;
        // The route has to come out shorter than this.
        let mut limit = if break_even <= self.max { break_even } else { self.max + 1 };
        if route.length == 0 || limit <= self.min {
            return;
        }
        // Between two adjacent tasks, a third costs at least a whole cycle through it.
        let fits_anywhere = route.unpadded + self.shortest_cycle < limit;
        let legs: &[Leg] = if fits_anywhere { &route.legs } else { &route.long_legs };
        let is_backward = matches!(self.direction, Direction::Backward);
        let mut done = 0;
        let count = legs.len();
        while done < count {
            let leg = &legs[if is_backward { count - 1 - done } else { done }];
            let head = leg.begins + self.to_task[leg.from.index()] as usize;
            let tail = self.from_task[leg.to.index()] as usize + route.unpadded - leg.ends;
            // Along a route the head only grows and the tail only shrinks.
            let least_from_here =
                if is_backward { self.shortest_head + tail } else { head + self.shortest_tail };
            if least_from_here >= limit {
                break;
            }
            if head + 1 + tail < limit {
                let length = self.padded_with_task(route, leg.position, head + 1 + tail);
                if length < limit {
                    limit = length;
                    let extra_steps = length.saturating_sub(route.length);
                    self.best = Insertion {
                        route: index,
                        position: leg.position,
                        extra_steps,
                        ..self.best
                    };
                }
            }
            done += 1;
        }
    }

    fn padded_with_task(&self, route: &Route, position: usize, unpadded: usize) -> usize {
        let task = &self.best.task;
        let tasks = route.tasks.as_slice();
        let first = if position == 0 { task } else { &tasks[0] };
        let last = if position == tasks.len() { task } else { &tasks[tasks.len() - 1] };
        padded(self.area, unpadded, first.from, last.to)
    }
}

/// A route's tasks with two more among them.
pub(super) struct PairInsertion {
    /// The number of routes stands for a new one.
    pub route: usize,
    pub tasks: Vec<Task>,
}

/// The cheapest way to have both tasks in one route, in order.
pub(super) fn cheapest_pair(
    area: &Area<'_>,
    routes: &[Route],
    pair: [Task; 2],
    random: &mut Random,
) -> Option<PairInsertion> {
    let mut scan = PairScan {
        area,
        pair,
        with_first: Route::default(),
        with_both: Route::default(),
        best: None,
        least_extra: FAR,
    };
    let new_route = Route::default();
    let offset = random.below(routes.len() + 1);
    for index in (offset..=routes.len()).chain(0..offset) {
        scan.try_route(index, routes.get(index).unwrap_or(&new_route));
    }
    scan.best
}

struct PairScan<'a> {
    area: &'a Area<'a>,
    pair: [Task; 2],
    /// Trial routes, kept here to save allocations.
    with_first: Route,
    with_both: Route,
    best: Option<PairInsertion>,
    least_extra: usize,
}

impl PairScan<'_> {
    fn try_route(&mut self, index: usize, old: &Route) {
        let area = self.area;
        let [first, second] = self.pair;
        for early in 0..=old.tasks.len() {
            if !may_fit(area, old, first, early, old.length + self.least_extra) {
                continue;
            }
            copy_with(area, old, first, early, &mut self.with_first);
            for late in early + 1..=self.with_first.tasks.len() {
                if !may_fit(area, &self.with_first, second, late, old.length + self.least_extra) {
                    continue;
                }
                copy_with(area, &self.with_first, second, late, &mut self.with_both);
                let extra = self.with_both.length.saturating_sub(old.length);
                if self.with_both.length < FAR && extra < self.least_extra {
                    self.least_extra = extra;
                    self.best =
                        Some(PairInsertion { route: index, tasks: self.with_both.tasks.clone() });
                }
            }
        }
    }
}

fn is_at(route: &Route, task: Task, position: usize) -> bool {
    route.tasks.get(position).is_some_and(|there| there.arc == task.arc)
}

/// False if `task` at `position` is sure to make the route invalid, or as long as `limit`.
fn may_fit(area: &Area<'_>, route: &Route, task: Task, position: usize, limit: usize) -> bool {
    if route.tasks.is_empty() || is_at(route, task, position) {
        return true;
    }
    let leg = &route.legs[position];
    let detour = area.distance(leg.from, task.from) + 1 + area.distance(task.to, leg.to);
    let unpadded = route.unpadded + detour - (leg.ends - leg.begins);
    unpadded <= area.problem.max && unpadded < limit
}

/// Makes `copy` the route with `task` at `position`, where it may be already.
fn copy_with(area: &Area<'_>, route: &Route, task: Task, position: usize, copy: &mut Route) {
    copy.tasks.clone_from(&route.tasks);
    if !is_at(route, task, position) {
        copy.tasks.insert(position, task);
    }
    copy.measure(area);
}
