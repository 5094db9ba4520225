//! The single faults that a table can express.
//!
//! A table holds no guards or assignments, only the nodes that the model reaches. So a fault here is
//! a rule that sends some arcs elsewhere. A machine with values that no node has is taken to follow the
//! planned arcs, and to keep each wrong value until a step overwrites it.
//!
//! `fsmt-core` defines the single faults as changes to the model's own text. The runner cannot depend
//! on that crate, so a test in `twins.rs` checks that each wrong target, assignment and effect there
//! leads to a node that a [`Change`] here leads to.

use crate::model::specification::StartId;
use crate::model::table::rows::{ActionId, Arc, NodeId, StateId, Table};

/// The steps that a fault changes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Site {
    Start(StartId),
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

/// Where a faulty machine is.
#[derive(Clone, PartialEq)]
pub(crate) enum Place {
    Node(NodeId),
    /// In the model's state, with values that the model never has there.
    Outside(Vec<i64>),
}

impl Place {
    pub fn values<'a>(&'a self, table: &Table) -> &'a [i64] {
        match self {
            Self::Node(node) => table[*node].values,
            Self::Outside(values) => values,
        }
    }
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
        let mut changes: Vec<Change> = self.targets().collect();
        changes.extend(arc.assigns.iter().flat_map(|variable| self.wrong_assignments(*variable)));
        // Without variables an effect is only a target.
        if !self.table.variables.is_empty() {
            let others = self.table.arcs_from(arc.from).iter().filter(|other| other.to != arc.to);
            changes.extend(others.map(|other| Change::Effect(other.action)));
        }
        changes
    }

    /// The wrong assignments in entering a start state.
    pub fn changes_at(&self, start: StartId) -> Vec<Change> {
        let start = &self.table[start];
        let is_assigned = |at: &usize| start.declared[*at] != self.table[start.node].values[*at];
        let assigned = (0..start.declared.len()).filter(is_assigned);
        assigned.flat_map(|variable| self.wrong_assignments(variable)).collect()
    }

    fn wrong_assignments(&self, variable: usize) -> impl Iterator<Item = Change> {
        use WrongAssignment::{Dropped, Negated, OffBy};
        let kinds: &[WrongAssignment] = match &self.table.variables[variable] {
            about if !about.names.is_empty() => &[Dropped],
            about if about.is_bool => &[Dropped, Negated],
            _ => &[Dropped, OffBy(1), OffBy(-1)],
        };
        kinds.iter().map(move |&kind| Change::Assignment { variable, kind })
    }

    /// Where the faulty machine starts, or `None` if the table cannot say.
    pub fn start(&self, fault: Fault, id: StartId) -> Option<Place> {
        let start = &self.table[id];
        match fault.change {
            _ if fault.site != Site::Start(id) => Some(Place::Node(start.node)),
            Change::Assignment { variable, kind } => {
                let after = self.table[start.node].values.to_vec();
                Some(self.assign(variable, kind, start.declared, after, start.node))
            }
            change => self.apply(change, start.node, start.node),
        }
    }

    /// Where the faulty machine goes from `place` by `arc`, or `None` if the table cannot say.
    pub fn follow(&self, fault: Option<Fault>, place: &Place, arc: &'static Arc) -> Option<Place> {
        let is_here =
            |fault: &Fault| [Site::Action(arc.action), Site::Arc(arc)].contains(&fault.site);
        let change = fault.filter(is_here).map(|fault| fault.change);
        match (place, change) {
            (Place::Node(_), Some(change)) => self.apply(change, arc.from, arc.to),
            (Place::Node(_), None) => Some(Place::Node(arc.to)),
            (Place::Outside(before), Some(Change::Assignment { variable, kind })) => {
                Some(self.assign(variable, kind, before, self.carried(before, arc), arc.to))
            }
            (Place::Outside(before), _) => Some(self.locate(arc.to, self.carried(before, arc))),
        }
    }

    /// The values after `arc` in a machine that had the values `before`.
    fn carried(&self, before: &[i64], arc: &Arc) -> Vec<i64> {
        let old = self.table[arc.from].values;
        let new = self.table[arc.to].values;
        let carry = |at: usize| match before[at] {
            value if value == old[at] => new[at],
            value if !arc.assigns.contains(&at) => value,
            _ if !arc.updates.contains(&at) => new[at],
            _ if self.table.variables[at].is_bool => 1 - new[at],
            value => new[at].wrapping_add(value.wrapping_sub(old[at])),
        };
        (0..before.len()).map(carry).collect()
    }

    pub fn apply(&self, change: Change, from: NodeId, to: NodeId) -> Option<Place> {
        let before = &self.table[from];
        let after = &self.table[to];
        let node = match change {
            // The table for walks may have several nodes with one state and the same values.
            Change::Target(state) if state == after.state => to,
            // The model may never have these values in that state, but the state matters more.
            Change::Target(state) => self
                .find(state, after.values)
                .or_else(|| self.find(state, before.values))
                .or_else(|| self.nodes[state.0].first().copied())?,
            Change::Assignment { variable, kind } => {
                return Some(self.assign(variable, kind, before.values, after.values.to_vec(), to));
            }
            Change::Effect(action) => {
                let other = self.table.arcs_from(from).iter().find(|arc| arc.action == action);
                other.map_or(to, |other| other.to)
            }
        };
        Some(Place::Node(node))
    }

    fn assign(
        &self,
        variable: usize,
        kind: WrongAssignment,
        before: &[i64],
        mut after: Vec<i64>,
        to: NodeId,
    ) -> Place {
        after[variable] = match kind {
            WrongAssignment::Dropped => before[variable],
            WrongAssignment::OffBy(amount) => after[variable].wrapping_add(amount),
            WrongAssignment::Negated => 1 - after[variable],
        };
        self.locate(to, after)
    }

    /// The place with these values in the state of `node`.
    fn locate(&self, node: NodeId, values: Vec<i64>) -> Place {
        if self.table[node].values == values {
            return Place::Node(node);
        }
        self.find(self.table[node].state, &values).map_or(Place::Outside(values), Place::Node)
    }

    fn find(&self, state: StateId, values: &[i64]) -> Option<NodeId> {
        let nodes = &self.nodes[state.0];
        let index = nodes.binary_search_by_key(&values, |node| self.table[*node].values).ok()?;
        Some(nodes[index])
    }
}
