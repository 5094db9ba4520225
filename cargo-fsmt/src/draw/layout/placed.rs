//! Puts states where they were dragged to. A state with no place goes near its neighbours, and a
//! parent's frame goes around its children.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fsmt_core::model::{Model, StateId};

use super::Boxes;
use crate::draw::geometry::{Area, Point};
use crate::draw::places::Places;

/// The space between a frame and what it holds.
const PADDING: f64 = 18.0;
/// The room in a frame for its title, and for the arrow to its initial child.
const TITLE_HEIGHT: f64 = 48.0;
/// The space around a new state, for its arrows and their labels.
const CLEARANCE: f64 = 60.0;

/// The boxes and the frames, or `None` if no state has a place.
pub fn arrange(
    model: &Model,
    sizes: &Boxes,
    places: &Places,
) -> Option<(Boxes, BTreeMap<StateId, Area>)> {
    let (mut parents, others): (Vec<StateId>, Vec<StateId>) =
        model.states.indices().partition(|state| model.states[*state].is_parent());
    let stored = |state: StateId| places.0.get(&model.states[state].name).copied();
    let at = |state: StateId, centre: Point| Area { centre, ..sizes[state] };
    let mut placed: BTreeMap<StateId, Area> =
        others.iter().filter_map(|state| Some((*state, at(*state, stored(*state)?)))).collect();
    let all = Area::around(placed.values().copied())?;
    for state in others.into_iter().filter(|state| stored(*state).is_none()) {
        // A state that has just gained its first child still has its own place.
        let near = near_neighbours(model, state, &placed)
            .or_else(|| stored(model.states[state].parent?))
            .unwrap_or((all.centre.0, all.far_corner().1));
        placed.insert(state, free_place(at(state, near), &placed));
    }
    let mut boxes = sizes.clone();
    placed.iter().for_each(|(state, area)| boxes[*state] = *area);

    let mut frames: BTreeMap<StateId, Area> = BTreeMap::new();
    parents.sort_by_key(|state| Reverse(model.lineage(*state).count()));
    for parent in parents {
        let children = model.states[parent].children.iter();
        let outlines = children.map(|child| frames.get(child).copied().unwrap_or(boxes[*child]));
        let inside = Area::around(outlines)?;
        let title = (inside.centre.0, inside.corner().1 - TITLE_HEIGHT);
        boxes[parent].centre = title;
        frames.insert(parent, Area::around([inside, boxes[parent]])?.grown(PADDING));
    }
    Some((boxes, frames))
}

/// The middle of the state's placed siblings. For a state with no parent, the middle of the placed
/// states that it shares a transition with.
fn near_neighbours(
    model: &Model,
    state: StateId,
    placed: &BTreeMap<StateId, Area>,
) -> Option<Point> {
    let is_neighbour = |other: StateId| match model.states[state].parent {
        Some(parent) => model.holds(parent, other),
        None => model
            .transitions
            .iter()
            .any(|one| [(state, other), (other, state)].contains(&(one.from, one.to))),
    };
    let neighbours = placed.iter().filter(|(other, _)| is_neighbour(**other));
    Some(Area::around(neighbours.map(|(_, area)| *area))?.centre)
}

/// The free place nearest to `wanted`, from a search in ever larger circles.
fn free_place(wanted: Area, placed: &BTreeMap<StateId, Area>) -> Area {
    let directions: [Point; 8] = [
        (0.0, 1.0),
        (1.0, 0.0),
        (-1.0, 0.0),
        (0.7, 0.7),
        (-0.7, 0.7),
        (0.7, -0.7),
        (-0.7, -0.7),
        (0.0, -1.0),
    ];
    let (x, y) = wanted.centre;
    let circle = |ring: u32| {
        let radius = f64::from(ring) * 30.0;
        directions.map(|(dx, dy)| Area { centre: (x + dx * radius, y + dy * radius), ..wanted })
    };
    let is_free =
        |area: &Area| !placed.values().any(|other| other.overlaps(&area.grown(CLEARANCE)));
    (0..).flat_map(circle).find(is_free).unwrap_or(wanted)
}
