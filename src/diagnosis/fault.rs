//! The single faults that the tables can express.
//!
//! The tables hold no guards or assignments, only the nodes that the model reaches. So a fault is
//! a rule that sends some arcs to other nodes, and one that leaves those nodes cannot be followed.

use crate::machine::{ActionId, Arc, Machine, NodeId, StateId};

/// The steps that a fault spoils.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    Start(NodeId),
    Action(ActionId),
    /// A transition at one set of values, as when a guard is off at its boundary.
    Arc(&'static Arc),
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Target(StateId),
    Assignment {
        variable: usize,
        slip: Slip,
    },
    /// The target and the assignments of another action.
    Effect(ActionId),
}

#[derive(Clone, Copy)]
pub(super) enum Slip {
    Dropped,
    OffBy(i64),
    Negated,
}

#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub site: Site,
    pub change: Change,
}

/// The tables, with the indexes that faults need.
pub(super) struct Catalogue {
    pub machine: &'static Machine,
    /// By state, sorted by values.
    nodes: Vec<Vec<NodeId>>,
}

impl Catalogue {
    pub fn new(machine: &'static Machine) -> Self {
        let mut nodes = vec![Vec::new(); machine.states.len()];
        for (index, node) in machine.nodes.iter().enumerate() {
            nodes[node.state.0].push(NodeId(index));
        }
        for of_state in &mut nodes {
            of_state.sort_by_key(|node| machine[*node].values);
        }
        Self { machine, nodes }
    }

    pub fn targets(&self) -> impl Iterator<Item = Change> {
        (0..self.machine.states.len()).map(|state| Change::Target(StateId(state)))
    }

    /// All that may be wrong with an arc's action.
    pub fn changes(&self, arc: &Arc) -> Vec<Change> {
        let machine = self.machine;
        let alike: Vec<&Arc> = machine.arcs.iter().filter(|a| a.action == arc.action).collect();
        let mut changes: Vec<Change> = self.targets().collect();
        for (variable, about) in machine.variables.iter().enumerate() {
            let value = |node: NodeId| machine[node].values[variable];
            if alike.iter().any(|arc| value(arc.from) != value(arc.to)) {
                let slips: &[Slip] = if !about.names.is_empty() {
                    &[Slip::Dropped]
                } else if about.is_bool {
                    &[Slip::Dropped, Slip::Negated]
                } else {
                    &[Slip::Dropped, Slip::OffBy(1), Slip::OffBy(-1)]
                };
                changes.extend(slips.iter().map(|&slip| Change::Assignment { variable, slip }));
            }
        }
        // Without variables an effect is only a target.
        if !machine.variables.is_empty() {
            let others = machine.arcs_from(arc.from).iter().filter(|other| other.to != arc.to);
            changes.extend(others.map(|other| Change::Effect(other.action)));
        }
        changes
    }

    /// Where the faulty machine starts, or `None` if the tables lack that node.
    pub fn start(&self, fault: Fault, node: NodeId) -> Option<NodeId> {
        if fault.site == Site::Start(node) {
            self.apply(fault.change, node, node)
        } else {
            Some(node)
        }
    }

    /// Where the faulty machine goes by `arc`, or `None` if the tables lack that node.
    pub fn follow(&self, fault: Fault, arc: &'static Arc) -> Option<NodeId> {
        if fault.site == Site::Action(arc.action) || fault.site == Site::Arc(arc) {
            self.apply(fault.change, arc.from, arc.to)
        } else {
            Some(arc.to)
        }
    }

    pub fn apply(&self, change: Change, from: NodeId, to: NodeId) -> Option<NodeId> {
        let (before, after) = (&self.machine[from], &self.machine[to]);
        match change {
            // Among the twins that walks have behind a known PAIR, a search may find another.
            Change::Target(state) if state == after.state => Some(to),
            // The model may never have these values in that state, but the state matters more.
            Change::Target(state) => self
                .find(state, after.values)
                .or_else(|| self.find(state, before.values))
                .or_else(|| self.nodes[state.0].first().copied()),
            Change::Assignment { variable, slip } => {
                let mut values = after.values.to_vec();
                values[variable] = match slip {
                    Slip::Dropped => before.values[variable],
                    Slip::OffBy(amount) => values[variable].checked_add(amount)?,
                    Slip::Negated => 1 - values[variable],
                };
                self.find(after.state, &values)
            }
            Change::Effect(action) => {
                let other = self.machine.arcs_from(from).iter().find(|arc| arc.action == action);
                Some(other.map_or(to, |other| other.to))
            }
        }
    }

    fn find(&self, state: StateId, values: &[i64]) -> Option<NodeId> {
        let nodes = &self.nodes[state.0];
        let index = nodes.binary_search_by_key(&values, |node| self.machine[*node].values).ok()?;
        Some(nodes[index])
    }
}
