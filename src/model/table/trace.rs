//! The steps of one attempt on a table.

use super::markers::{Armed, known_defects};
use super::rows::{Arc, NodeId, StateId, Table, TablePath};
use crate::model::call::Call;
use crate::model::specification::Trace;
use crate::model::step::Step;

#[derive(Clone)]
pub struct TableTrace {
    pub(crate) table: &'static Table,
    /// The steps that have been begun, and then the planned ones that have not.
    pub(crate) path: TablePath,
    pub(crate) position: usize,
    /// The positions of the steps whose output was compared and was right, in order.
    pub(crate) compared: Vec<usize>,
    pub(super) armed: Armed,
    /// The node that the present step leads to.
    pub(super) node: NodeId,
}

impl TableTrace {
    /// The arc of the present step. There is none at the start.
    pub(crate) fn arc(&self) -> Option<&'static Arc> {
        self.path.step_to(self.position)
    }

    /// The present step, as handlers see it.
    pub(crate) fn step(&self) -> Step {
        match self.position {
            0 => self.table.step_at_start(self.node),
            position => self.table.step_by(self.path.steps.as_slice()[position - 1], position),
        }
    }

    /// Where the model is after the step to `position`.
    pub(crate) fn node_at(&self, position: usize) -> NodeId {
        self.table.node_at(&self.path, position)
    }

    /// The model's state after the present step.
    pub(crate) fn expected_state(&self) -> StateId {
        self.table[self.node].state
    }
}

impl Trace for TableTrace {
    fn position(&self) -> usize {
        self.position
    }

    fn must_fail(&self) -> bool {
        let Some(last) = self.path.steps.last() else { return false };
        last.is_known
            || (self.table.markers.iter().any(|marker| marker.is_known)
                && known_defects(self.table, &self.path).contains(&self.path.steps.len()))
    }

    fn is_known_defect(&self, call: Call) -> bool {
        let may_show_it = match call {
            Call::Step(_) | Call::Check(_) => true,
            Call::Marker { marker, .. } => self.table.markers[marker].is_known,
            Call::Start | Call::Last(_) => false,
        };
        may_show_it && known_defects(self.table, &self.path).contains(&self.position)
    }
}
