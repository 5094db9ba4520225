//! The model as the macro writes it out: a graph of states with their variables' values.
#![allow(missing_docs, reason = "public only for generated code")]

use std::ops::Index;
use std::sync::OnceLock;
use std::time::Duration;

pub use crate::step::Variable;
use crate::step::{Step, Values};

pub struct Machine {
    /// The model's own file comes first.
    pub files: &'static [&'static str],
    pub handlers: &'static [Handler],
    /// What the driver has learnt of the handlers, where only their types could tell.
    pub presences: OnceLock<Vec<Presence>>,
    pub variables: &'static [Variable],
    pub states: &'static [State],
    pub nodes: &'static [Node],
    /// In the order of the module's enum `Start`.
    pub starts: &'static [Start],
    /// Sorted by `from`.
    pub arcs: &'static [Arc],
    /// False if `arcs` has only those that tests take.
    pub is_whole: bool,
    pub markers: &'static [Marker],
    pub state: Option<HandlerId>,
    pub invariant: Option<HandlerId>,
    pub observe: Option<HandlerId>,
    /// In the order of the module's enum `Variant`.
    pub variants: &'static [&'static str],
    pub shrinks: bool,
    /// Whether what would be passed over fails the test.
    pub is_strict: bool,
    /// The most that one call of a handler may take.
    pub timeout: Option<Duration>,
    pub origin: Origin,
}

/// Declares a position in one of the machine's tables, so that `machine[id]` is its row.
macro_rules! id {
    ($id:ident, $table:ident, $row:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl Index<$id> for Machine {
            type Output = $row;

            fn index(&self, id: $id) -> &$row {
                &self.$table[id.0]
            }
        }
    };
}

id!(FileId, files, &'static str);
id!(HandlerId, handlers, Handler);
id!(StateId, states, State);
id!(NodeId, nodes, Node);
id!(StartId, starts, Start);
id!(MarkerId, markers, Marker);

/// The same for all arcs that take the same transitions with the same arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ActionId(pub usize);

pub struct Handler {
    pub name: &'static str,
    /// As far as the module's own tokens show.
    pub presence: Presence,
    /// What serves where it is absent.
    pub fallback: Option<HandlerId>,
    /// Whether a warning about it would be no news.
    pub is_quiet: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Absent,
    /// The name is that of a function that may be meant, but cannot be called for this reason.
    Unfit(&'static str),
    Present {
        takes_step: bool,
    },
}

impl Presence {
    pub fn exists(self) -> bool {
        matches!(self, Self::Present { .. })
    }
}

/// A state, or one of each region.
pub struct State {
    pub name: &'static str,
    pub leaves: &'static [&'static str],
    /// Its own check and those of its parents, outermost first.
    pub checks: &'static [HandlerId],
}

/// A state with a value for each variable.
pub struct Node {
    pub state: StateId,
    pub values: &'static [i64],
    /// Where its arcs begin. They end where those of the next node begin.
    pub first_arc: usize,
}

#[derive(Clone, Copy)]
pub struct Start {
    pub name: &'static str,
    pub node: NodeId,
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub action: ActionId,
    /// What tests call it; unique among the arcs of its node.
    pub key: &'static str,
    pub event: &'static str,
    /// The event with its arguments.
    pub label: &'static str,
    pub parameters: &'static [Variable],
    pub args: &'static [i64],
    /// Whether another arc of its node has the same label.
    pub is_ambiguous: bool,
    pub is_refusal: bool,
    pub handler: HandlerId,
    pub output: Option<&'static str>,
    /// How the `Err` that the handler must return begins.
    pub error: Option<&'static str>,
    /// How often random walks choose it.
    pub weight: u32,
    /// Whether one of its transitions is a known defect. Markers say so for themselves.
    pub is_known: bool,
    pub branches: &'static [&'static str],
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
    /// Whether the step that activates it is a known defect.
    pub is_known: bool,
}

/// Where the tests were compiled.
#[derive(Clone, Copy)]
pub struct Origin {
    pub package: Option<&'static str>,
    pub module: &'static str,
    pub file: &'static str,
    pub is_integration_test: bool,
    pub is_binary: bool,
}

/// A start and the arcs that follow it. A position on it counts steps: 0 is the start.
#[derive(Clone, PartialEq)]
pub(crate) struct Path {
    pub start: StartId,
    pub arcs: Vec<&'static Arc>,
}

impl Path {
    /// The arc that leads to `position`; the start has none.
    pub fn arc_to(&self, position: usize) -> Option<&'static Arc> {
        position.checked_sub(1).map(|index| self.arcs[index])
    }

    pub fn up_to(&self, position: usize) -> Self {
        Self { start: self.start, arcs: self.arcs[..position].to_vec() }
    }
}

impl Machine {
    pub(crate) fn presence(&self, id: HandlerId) -> Presence {
        self.presences.get().map_or(self[id].presence, |all| all[id.0])
    }

    /// The handler itself if it exists, or else its fallback if that does.
    pub(crate) fn serving(&self, id: HandlerId) -> Option<HandlerId> {
        if self.presence(id).exists() { Some(id) } else { self.serving(self[id].fallback?) }
    }

    pub(crate) fn has(&self, id: Option<HandlerId>) -> bool {
        id.is_some_and(|id| self.presence(id).exists())
    }

    /// Whether the step to `position` is a known defect.
    pub(crate) fn is_known_at(&self, path: &Path, position: usize) -> bool {
        let Some(arc) = path.arc_to(position) else { return false };
        let is_armed = |actions: &[ActionId]| {
            path.arcs[..position - 1].iter().any(|earlier| actions.contains(&earlier.action))
        };
        let is_active = |marker: &Marker| {
            marker.fired_by.contains(&arc.action) && marker.armed_by.is_none_or(is_armed)
        };
        arc.is_known || self.markers.iter().any(|marker| marker.is_known && is_active(marker))
    }

    pub(crate) fn arcs_from(&self, node: NodeId) -> &'static [Arc] {
        let end = self.nodes.get(node.0 + 1).map_or(self.arcs.len(), |next| next.first_arc);
        &self.arcs[self[node].first_arc..end]
    }

    pub(crate) fn find_start(&self, is_wanted: impl Fn(&Start) -> bool) -> Option<StartId> {
        self.starts.iter().position(is_wanted).map(StartId)
    }

    /// The path that a test names.
    pub(crate) fn path(&self, start: &str, keys: &[&str]) -> Option<Path> {
        let start = self.find_start(|other| other.name == start)?;
        let mut path = Path { start, arcs: Vec::new() };
        for key in keys {
            let arcs = self.arcs_from(self.last_node(&path));
            path.arcs.push(arcs.iter().find(|arc| arc.key == *key)?);
        }
        Some(path)
    }

    pub(crate) fn node_at(&self, path: &Path, position: usize) -> NodeId {
        match position {
            0 => self[path.start].node,
            _ => path.arcs[position - 1].to,
        }
    }

    pub(crate) fn last_node(&self, path: &Path) -> NodeId {
        self.node_at(path, path.arcs.len())
    }

    pub(crate) fn step(&self, path: &Path, position: usize) -> Step {
        let before = &self[self.node_at(path, position.saturating_sub(1))];
        let after = &self[self.node_at(path, position)];
        let start = Step {
            from: self[before.state].name,
            event: "",
            to: self[after.state].name,
            states: self[after.state].leaves,
            args: Values { variables: &[], values: &[] },
            output: None,
            error: None,
            position,
            branches: &[],
            before: Values { variables: self.variables, values: before.values },
            after: Values { variables: self.variables, values: after.values },
        };
        let Some(&Arc { event, parameters, args, output, error, branches, .. }) =
            path.arc_to(position)
        else {
            return start;
        };
        Step {
            event,
            args: Values { variables: parameters, values: args },
            output,
            error,
            branches,
            ..start
        }
    }
}
