//! The single faults that a table can express.
//!
//! A table holds no guards or assignments, only the nodes that the model reaches. So a fault here is
//! a rule that sends some arcs to other nodes, and a fault that leaves those nodes cannot be followed.
//!
//! `fsmt-core` defines the single faults as changes to the model's own text. The runner cannot depend
//! on that crate, so a test in `twins.rs` checks that each wrong target, assignment and effect there
//! leads to a node that a [`Change`] here leads to.

use crate::model::table::rows::{ActionId, Arc, NodeId, StateId, Table};

/// The steps that a fault changes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Site {
    Start(NodeId),
    Action(ActionId),
    /// A transition at one set of values, as when a guard is off at its boundary.
    Arc(&'static Arc),
}

#[derive(Clone, Copy)]
pub(crate) enum Change {
    Target(StateId),
    Assignment {
        variable: usize,
        kind: WrongAssignment,
    },
    /// The target and the assignments of another action.
    Effect(ActionId),
}

#[derive(Clone, Copy)]
pub(crate) enum WrongAssignment {
    Dropped,
    OffBy(i64),
    Negated,
}

#[derive(Clone, Copy)]
pub(crate) struct Fault {
    pub site: Site,
    pub change: Change,
}

/// A table, with an index of its nodes.
pub(crate) struct Catalogue {
    pub table: &'static Table,
    /// The nodes of each state, sorted by their values.
    nodes: Vec<Vec<NodeId>>,
}

impl Catalogue {
    pub fn new(table: &'static Table) -> Self {
        let mut nodes = vec![Vec::new(); table.states.len()];
        for (index, node) in table.nodes.iter().enumerate() {
            nodes[node.state.0].push(NodeId(index));
        }
        for of_state in &mut nodes {
            of_state.sort_by_key(|node| table[*node].values);
        }
        Self { table, nodes }
    }

    pub fn targets(&self) -> impl Iterator<Item = Change> {
        (0..self.table.states.len()).map(|state| Change::Target(StateId(state)))
    }

    /// Every change that a fault could make to an arc's action.
    pub fn changes(&self, arc: &Arc) -> Vec<Change> {
        let table = self.table;
        let alike: Vec<&Arc> = table.arcs.iter().filter(|a| a.action == arc.action).collect();
        let mut changes: Vec<Change> = self.targets().collect();
        for (variable, about) in table.variables.iter().enumerate() {
            let value = |node: NodeId| table[node].values[variable];
            if alike.iter().any(|arc| value(arc.from) != value(arc.to)) {
                let kinds: &[WrongAssignment] = if !about.names.is_empty() {
                    &[WrongAssignment::Dropped]
                } else if about.is_bool {
                    &[WrongAssignment::Dropped, WrongAssignment::Negated]
                } else {
                    &[
                        WrongAssignment::Dropped,
                        WrongAssignment::OffBy(1),
                        WrongAssignment::OffBy(-1),
                    ]
                };
                changes.extend(kinds.iter().map(|&kind| Change::Assignment { variable, kind }));
            }
        }
        // Without variables an effect is only a target.
        if !table.variables.is_empty() {
            let others = table.arcs_from(arc.from).iter().filter(|other| other.to != arc.to);
            changes.extend(others.map(|other| Change::Effect(other.action)));
        }
        changes
    }

    /// Where the faulty machine starts, or `None` if the table lacks that node.
    pub fn start(&self, fault: Fault, node: NodeId) -> Option<NodeId> {
        if fault.site == Site::Start(node) {
            self.apply(fault.change, node, node)
        } else {
            Some(node)
        }
    }

    /// Where the faulty machine goes by `arc`, or `None` if the table lacks that node.
    pub fn follow(&self, fault: Fault, arc: &'static Arc) -> Option<NodeId> {
        if fault.site == Site::Action(arc.action) || fault.site == Site::Arc(arc) {
            self.apply(fault.change, arc.from, arc.to)
        } else {
            Some(arc.to)
        }
    }

    pub fn apply(&self, change: Change, from: NodeId, to: NodeId) -> Option<NodeId> {
        let before = &self.table[from];
        let after = &self.table[to];
        match change {
            // The table for walks may have several nodes with one state and the same values.
            Change::Target(state) if state == after.state => Some(to),
            // The model may never have these values in that state, but the state matters more.
            Change::Target(state) => self
                .find(state, after.values)
                .or_else(|| self.find(state, before.values))
                .or_else(|| self.nodes[state.0].first().copied()),
            Change::Assignment { variable, kind } => {
                let mut values = after.values.to_vec();
                values[variable] = match kind {
                    WrongAssignment::Dropped => before.values[variable],
                    WrongAssignment::OffBy(amount) => values[variable].checked_add(amount)?,
                    WrongAssignment::Negated => 1 - values[variable],
                };
                self.find(after.state, &values)
            }
            Change::Effect(action) => {
                let other = self.table.arcs_from(from).iter().find(|arc| arc.action == action);
                Some(other.map_or(to, |other| other.to))
            }
        }
    }

    fn find(&self, state: StateId, values: &[i64]) -> Option<NodeId> {
        let nodes = &self.nodes[state.0];
        let index = nodes.binary_search_by_key(&values, |node| self.table[*node].values).ok()?;
        Some(nodes[index])
    }
}
