//! Packs the states of a crowded model into a grid, so that all their names can be read at once.
//!
//! In rows from top to bottom, such a model is many screens wide. The grid begins in breadth-first
//! order. Two states then swap cells whenever that shortens the arrows.

use fsmt_core::model::{Model, StateId};
use index_vec::{IndexVec, index_vec};

use super::{Arrow, Boxes, discovery_order};
use crate::draw::geometry::{Point, distance};

const ROW_HEIGHT: f64 = 96.0;
const COLUMN_GAP: f64 = 56.0;
/// The width of a typical window over its height.
const SHAPE: f64 = 1.5;
const MOST_ROUNDS: usize = 20;

pub fn arrange(model: &Model, mut boxes: Boxes, arrows: &[Arrow]) -> Boxes {
    let width = boxes.iter().map(|area| area.width).fold(0.0, f64::max) + COLUMN_GAP;
    let columns = (boxes.len() as f64 * SHAPE * ROW_HEIGHT / width).sqrt().ceil() as usize;
    // Every other row is shifted, so that fewer arrows run through the states between their ends.
    let centre = |cell: &usize| {
        let row = cell / columns;
        let column = (cell % columns) as f64 + (row % 2) as f64 / 2.0;
        (column * width, row as f64 * ROW_HEIGHT)
    };
    let mut centres: IndexVec<StateId, Point> = discovery_order(model).iter().map(centre).collect();
    let mut neighbours: IndexVec<StateId, Vec<StateId>> = index_vec![Vec::new(); boxes.len()];
    for arrow in arrows {
        neighbours[arrow.from].push(arrow.to);
        neighbours[arrow.to].push(arrow.from);
    }
    // The initial state keeps the first cell.
    let movable: Vec<StateId> = boxes.indices().filter(|state| *state != model.initial()).collect();
    for _ in 0..MOST_ROUNDS {
        if !shorten(&mut centres, &neighbours, &movable) {
            break;
        }
    }
    boxes.iter_mut().zip(centres).for_each(|(area, centre)| area.centre = centre);
    boxes
}

/// Tries to swap each pair of states. True if any swap shortened the arrows.
fn shorten(
    centres: &mut IndexVec<StateId, Point>,
    neighbours: &IndexVec<StateId, Vec<StateId>>,
    movable: &[StateId],
) -> bool {
    let length = |centres: &IndexVec<StateId, Point>, state: StateId| -> f64 {
        neighbours[state].iter().map(|other| distance(centres[state], centres[*other])).sum()
    };
    let mut is_shorter = false;
    for (at, &one) in movable.iter().enumerate() {
        for &other in &movable[..at] {
            let before = length(centres, one) + length(centres, other);
            centres.swap(one, other);
            if length(centres, one) + length(centres, other) < before - 1.0 {
                is_shorter = true;
            } else {
                centres.swap(one, other);
            }
        }
    }
    is_shorter
}
