//! The routes that the router works on, with their cost and the means to undo a round.
//!
//! Routes change only through the methods here, so the cost is always that of the routes, and the
//! tally counts their tasks on top of the paths elsewhere.

use std::ops::Range;

use super::area::{Area, Task};
use super::route::Route;
use crate::plan::lengths::FAR;
use crate::plan::tally::Tally;

/// What a step costs against a path, which costs 1.
pub(super) const STEP_COST: usize = 1 << 12;

/// A route as it was before this round.
struct Saved {
    index: usize,
    route: Route,
}

pub(super) struct Routing<'a> {
    pub area: &'a Area<'a>,
    pub tally: &'a mut Tally,
    pub routes: Vec<Route>,
    pub cost: usize,
    saved: Vec<Saved>,
}

fn cost_of(route: &Route) -> usize {
    match route.length {
        0 | FAR => 0,
        arcs => (arcs - 1) * STEP_COST + 1,
    }
}

impl<'a> Routing<'a> {
    pub fn new(area: &'a Area<'a>, tally: &'a mut Tally) -> Self {
        Self { area, tally, routes: Vec::new(), cost: 0, saved: Vec::new() }
    }

    /// Adds a route for good, outside any round.
    pub fn push(&mut self, route: Route) {
        self.count(&route.tasks);
        self.cost += cost_of(&route);
        self.routes.push(route);
    }

    /// The index after the last route's stands for a new route, here and in [`Self::replace`].
    pub fn insert(&mut self, index: usize, position: usize, task: Task) {
        self.edit(index, |tasks| tasks.insert(position, task));
        self.count(&[task]);
    }

    pub fn replace(&mut self, index: usize, mut tasks: Vec<Task>) {
        self.count(&tasks);
        self.edit(index, |old| std::mem::swap(old, &mut tasks));
        self.uncount(&tasks);
    }

    /// Moves some of a route's tasks to `removed`, or all if the rest would not be valid.
    pub fn remove(&mut self, index: usize, positions: Range<usize>, removed: &mut Vec<Task>) {
        let earlier = removed.len();
        self.edit(index, |tasks| removed.extend(tasks.drain(positions)));
        if self.routes[index].length == FAR {
            self.edit(index, |tasks| removed.append(tasks));
        }
        self.uncount(&removed[earlier..]);
    }

    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Vec<Task>)) {
        if index == self.routes.len() {
            self.routes.push(Route::default());
        }
        let route = &mut self.routes[index];
        if self.saved.iter().all(|saved| saved.index != index) {
            self.saved.push(Saved { index, route: route.clone() });
        }
        self.cost -= cost_of(route);
        change(&mut route.tasks);
        route.measure(self.area);
        self.cost += cost_of(route);
    }

    /// The routes that this round has changed, as they were.
    pub fn changed(&self) -> impl Iterator<Item = &Route> {
        self.saved.iter().map(|saved| &saved.route)
    }

    /// All routes as they were before this round.
    pub fn before_round(&self) -> Vec<Route> {
        let mut routes = self.routes.clone();
        for saved in &self.saved {
            routes[saved.index] = saved.route.clone();
        }
        routes
    }

    pub fn commit(&mut self) {
        self.saved.clear();
        self.routes.retain(|route| route.length > 0);
    }

    pub fn roll_back(&mut self) {
        while let Some(Saved { index, route }) = self.saved.pop() {
            self.count(&route.tasks);
            self.cost += cost_of(&route);
            let dropped = std::mem::replace(&mut self.routes[index], route);
            self.uncount(&dropped.tasks);
            self.cost -= cost_of(&dropped);
        }
        self.commit();
    }

    /// Returns the routes, and takes their tasks out of the tally again.
    pub fn into_routes(mut self) -> Vec<Route> {
        let routes = std::mem::take(&mut self.routes);
        for route in &routes {
            self.uncount(&route.tasks);
        }
        routes
    }

    pub fn count(&mut self, tasks: &[Task]) {
        for task in tasks {
            for label in &self.area.problem.labels[task.arc] {
                self.tally.add(label.goal());
            }
        }
    }

    pub fn uncount(&mut self, tasks: &[Task]) {
        for task in tasks {
            for label in &self.area.problem.labels[task.arc] {
                self.tally.remove(label.goal());
            }
        }
    }
}
