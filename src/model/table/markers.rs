//! Which markers each step of a path activates.
//!
//! A step activates a SINGLE marker if it takes the marker's transition. It activates a PAIR marker
//! if it takes the second transition and an earlier step took the first.
//!
//! `fsmt-core` has the same rule for the planner. The runner cannot depend on that crate, so the
//! tests in `twins.rs` hold the two equal.

use super::rows::{Arc, Table, TablePath};

/// A marker that a step activates.
#[derive(Debug, PartialEq)]
pub(crate) struct Activation {
    /// A position in the table's markers.
    pub marker: usize,
    /// For a PAIR marker, the latest step that armed it.
    pub armed_at: Option<usize>,
}

/// For each marker, the latest step so far that armed it.
#[derive(Clone)]
pub(crate) struct Armed(Vec<Option<usize>>);

impl Armed {
    pub fn new(table: &Table) -> Self {
        Self(vec![None; table.markers.len()])
    }

    /// Takes `arc` as the step to `position`, and returns the markers that the step activates.
    pub fn step(&mut self, table: &Table, arc: &Arc, position: usize) -> Vec<Activation> {
        let mut activated = Vec::new();
        for (index, marker) in table.markers.iter().enumerate() {
            let armed_at = self.0[index];
            if marker.fired_by.contains(&arc.action)
                && (marker.armed_by.is_none() || armed_at.is_some())
            {
                activated.push(Activation { marker: index, armed_at });
            }
            // Arming comes after firing, so that a pair of one transition needs two steps.
            if marker.armed_by.is_some_and(|actions| actions.contains(&arc.action)) {
                self.0[index] = Some(position);
            }
        }
        activated
    }
}

/// The positions of the path's steps that are known defects.
pub(crate) fn known_defects(table: &Table, path: &TablePath) -> Vec<usize> {
    let has_known_marker = table.markers.iter().any(|marker| marker.is_known);
    let is_known = |activation: &Activation| table.markers[activation.marker].is_known;
    let mut armed = Armed::new(table);
    let mut positions = Vec::new();
    for (arc, position) in path.steps.iter().zip(1..) {
        let by_marker = has_known_marker && armed.step(table, arc, position).iter().any(is_known);
        if arc.is_known || by_marker {
            positions.push(position);
        }
    }
    positions
}
