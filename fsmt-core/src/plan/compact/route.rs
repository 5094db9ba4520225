//! A path as the *tasks* that it must pass, joined by shortest ways and padded at its two ends.
//!
//! This is how arc routing represents a vehicle's route. The ways between tasks are only distances,
//! so the cost of one more task can be read from the table without building a path.

use super::area::{Area, PlaceId, SOURCE_PLACE, Task, UNREACHABLE};
use crate::plan::lengths::FAR;
use crate::plan::problem::{Pair, Problem};
use crate::plan::rooted_path::RootedPath;

/// The way from one task to the next.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    /// The number of tasks before it.
    pub position: usize,
    pub from: PlaceId,
    pub to: PlaceId,
    /// The route's arcs before the leg, and up to its end.
    pub begins: usize,
    pub ends: usize,
}

/// After a change to `tasks`, [`Route::measure`] brings the other fields up to date.
#[derive(Clone, Default)]
pub(super) struct Route {
    pub tasks: Vec<Task>,
    /// The legs from the source, between the tasks, and to the sink.
    pub legs: Vec<Leg>,
    /// The last leg, and those before it that have any arcs.
    pub long_legs: Vec<Leg>,
    /// The route's length with shortest ways between its tasks, before padding.
    pub unpadded: usize,
    /// The route's length once padded to `min`. It is [`FAR`] if the route cannot be valid, and 0
    /// if it has no tasks.
    pub length: usize,
}

impl Route {
    pub fn new(area: &Area<'_>, tasks: Vec<Task>) -> Self {
        let mut route = Self { tasks, ..Self::default() };
        route.measure(area);
        route
    }

    pub fn measure(&mut self, area: &Area<'_>) {
        self.legs.clear();
        self.long_legs.clear();
        let tasks = self.tasks.as_slice();
        let mut from = SOURCE_PLACE;
        let mut begins = 0;
        for (position, task) in tasks.iter().enumerate() {
            let ends = begins + area.distance(from, task.from);
            let leg = Leg { position, from, to: task.from, begins, ends };
            self.legs.push(leg);
            if ends > begins {
                self.long_legs.push(leg);
            }
            from = task.to;
            begins = ends + 1;
        }
        let ends = begins + area.distance(from, area.sink);
        let last = Leg { position: tasks.len(), from, to: area.sink, begins, ends };
        self.legs.push(last);
        self.long_legs.push(last);
        self.unpadded = ends;
        self.length = match tasks {
            [] => 0,
            [first, ..] => padded(area, ends, first.from, from),
        };
    }

    /// Expands the route into a path. The route must be valid and have tasks.
    pub fn path(&self, area: &Area<'_>) -> RootedPath {
        let mut middle = Vec::new();
        let mut place = self.tasks[0].from;
        for task in &self.tasks {
            area.push_way(place, task.from, &mut middle);
            middle.push(task.arc);
            place = task.to;
        }
        area.problem.lengths.enclose(&area.problem.graph, &middle)
    }
}

/// The length, once padded, of a route whose tasks begin at `first` and end at `last`.
pub(super) fn padded(area: &Area<'_>, unpadded: usize, first: PlaceId, last: PlaceId) -> usize {
    let Problem { lengths, max, .. } = area.problem;
    let length = if unpadded >= lengths.min {
        unpadded
    } else {
        let first = area.nodes[first];
        let last = area.nodes[last];
        let middle = unpadded - lengths.head(0, first) - lengths.tail(0, last);
        lengths.around(first, middle, last).length
    };
    if length <= *max && length < UNREACHABLE as usize { length } else { FAR }
}

/// The positions of two tasks that meet a marker's `pair`, which may be any distance apart.
pub(super) fn find_pair(problem: &Problem, tasks: &[Task], pair: Pair) -> Option<[usize; 2]> {
    let first = tasks.iter().position(|task| problem.labels[task.arc].contains(&pair.first))?;
    let second = tasks.iter().rposition(|task| problem.labels[task.arc].contains(&pair.second))?;
    (first < second).then_some([first, second])
}
