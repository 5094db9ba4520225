//! The tables: a graph whose nodes are states with their variables' values.

use std::ops::Index;

use crate::model::specification::{Path, StartId};
use crate::model::step::{Step, Values, Variable};
use crate::module::{HandlerId, Module};

pub struct Table {
    pub module: &'static Module,
    /// The model's own file comes first.
    pub files: &'static [&'static str],
    pub variables: &'static [Variable],
    pub states: &'static [State],
    pub nodes: &'static [Node],
    /// In the order of the module's enum `Start`.
    pub starts: &'static [Start],
    /// Sorted by `from`.
    pub arcs: &'static [Arc],
    /// False if `arcs` holds only the arcs that tests take.
    pub is_whole: bool,
    /// Whether an arc with no output requires that the handler gives none, even without `strict`.
    pub is_learned: bool,
    pub markers: &'static [Marker],
}

pub type TablePath = Path<&'static Arc>;

/// Makes `table[id]` the row that an id stands for.
macro_rules! index {
    ($id:ident, $rows:ident, $row:ty) => {
        impl Index<$id> for Table {
            type Output = $row;

            fn index(&self, id: $id) -> &$row {
                &self.$rows[id.0]
            }
        }
    };
}

#[derive(Clone, Copy)]
pub struct FileId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

/// Arcs that take the same transitions with the same arguments have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ActionId(pub usize);

index!(FileId, files, &'static str);
index!(StateId, states, State);
index!(NodeId, nodes, Node);
index!(StartId, starts, Start);

/// A state, or with regions one state of each region.
pub struct State {
    pub name: &'static str,
    pub leaves: &'static [&'static str],
    /// The checks of the state and of its parents, outermost first.
    pub checks: &'static [HandlerId],
}

/// A state with a value for each variable.
pub struct Node {
    pub state: StateId,
    pub values: &'static [i64],
    /// Where the node's arcs begin. They end where the next node's arcs begin.
    pub first_arc: usize,
}

#[derive(Clone, Copy)]
pub struct Start {
    pub name: &'static str,
    pub node: NodeId,
    /// The variables' values before the start state's `entry` runs.
    pub declared: &'static [i64],
}

/// One possible step from one node.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub action: ActionId,
    /// The arc's name in a test function, which is unique among the arcs of its node.
    pub key: &'static str,
    pub event: &'static str,
    /// The event with its arguments.
    pub label: &'static str,
    pub parameters: &'static [Variable],
    pub args: &'static [i64],
    /// Whether another arc of the same node has the same label.
    pub is_ambiguous: bool,
    pub is_refusal: bool,
    pub handler: HandlerId,
    pub output: Option<&'static str>,
    /// The text that the handler's `Err` must begin with.
    pub error: Option<&'static str>,
    /// How often random walks choose the arc.
    pub weight: u32,
    /// Whether one of the arc's transitions is a known defect. A marker has a flag of its own.
    pub is_known: bool,
    pub branches: &'static [&'static str],
    /// The positions of the variables that the step assigns.
    pub assigns: &'static [usize],
    /// The variables that the step's guards, outputs and other variables' new values depend on.
    pub reads: &'static [usize],
    /// The assigned variables whose new value depends on their old one.
    pub updates: &'static [usize],
    pub file: FileId,
    pub line: usize,
}

impl PartialEq for Arc {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

pub struct Marker {
    pub name: &'static str,
    pub handler: HandlerId,
    /// `None` for a SINGLE marker, which needs no arming.
    pub armed_by: Option<&'static [ActionId]>,
    pub fired_by: &'static [ActionId],
    /// Whether the step that activates the marker is a known defect.
    pub is_known: bool,
}

impl Table {
    pub(crate) fn arcs_from(&self, node: NodeId) -> &'static [Arc] {
        let end = self.nodes.get(node.0 + 1).map_or(self.arcs.len(), |next| next.first_arc);
        &self.arcs[self[node].first_arc..end]
    }

    pub(crate) fn find_start(&self, is_wanted: impl Fn(&Start) -> bool) -> Option<StartId> {
        self.starts.iter().position(is_wanted).map(StartId)
    }

    /// The path that a test function names, if the model has it.
    pub(crate) fn path(&self, start: &str, keys: &[&str]) -> Option<TablePath> {
        let start = self.find_start(|other| other.name == start)?;
        let mut node = self[start].node;
        let mut steps = Vec::with_capacity(keys.len());
        for key in keys {
            let arc = self.arcs_from(node).iter().find(|arc| arc.key == *key)?;
            steps.push(arc);
            node = arc.to;
        }
        Some(Path { start, steps })
    }

    pub(crate) fn node_at(&self, path: &TablePath, position: usize) -> NodeId {
        match position {
            0 => self[path.start].node,
            _ => path.steps[position - 1].to,
        }
    }

    pub(crate) fn last_node(&self, path: &TablePath) -> NodeId {
        self.node_at(path, path.steps.len())
    }

    /// The checks that may follow a step into `node`, apart from those of markers.
    pub(crate) fn checks_in(&self, node: NodeId) -> impl Iterator<Item = HandlerId> {
        let Module { state, invariant, observe, .. } = *self.module;
        let own = self[self[node].state].checks.iter().copied();
        state.into_iter().chain(own).chain(invariant).chain(observe)
    }

    /// Whether the arc's handler or a check after it may compare the step's `output` itself.
    pub(crate) fn may_read_output(&self, arc: &Arc) -> bool {
        let module = self.module;
        let markers = self.markers.iter().filter(|marker| marker.fired_by.contains(&arc.action));
        let mut checks = self.checks_in(arc.to).chain(markers.map(|marker| marker.handler));
        module.may_read_output(module.or_fallback(arc.handler))
            || checks.any(|check| module.may_read_output(check))
    }

    /// The step to `position`, as handlers see it.
    pub(crate) fn step(&self, path: &TablePath, position: usize) -> Step {
        match path.step_to(position) {
            Some(arc) => self.step_by(arc, position),
            None => self.step_at_start(self[path.start].node),
        }
    }

    pub(crate) fn step_by(&self, arc: &Arc, position: usize) -> Step {
        let before = &self.nodes[arc.from.0];
        let after = &self.nodes[arc.to.0];
        let state = &self.states[after.state.0];
        Step {
            from: self.states[before.state.0].name,
            event: arc.event,
            to: state.name,
            states: state.leaves,
            args: Values { variables: arc.parameters, values: arc.args },
            output: arc.output,
            error: arc.error,
            position,
            branches: arc.branches,
            before: Values { variables: self.variables, values: before.values },
            after: Values { variables: self.variables, values: after.values },
        }
    }

    pub(crate) fn step_at_start(&self, node: NodeId) -> Step {
        let state = &self[self[node].state];
        let values = Values { variables: self.variables, values: self[node].values };
        Step {
            from: state.name,
            event: "",
            to: state.name,
            states: state.leaves,
            args: Values { variables: &[], values: &[] },
            output: None,
            error: None,
            position: 0,
            branches: &[],
            before: values,
            after: values,
        }
    }
}
