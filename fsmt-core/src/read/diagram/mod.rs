//! The nodes and arrows that every diagram notation is parsed into, and their conversion to a
//! draft.
//!
//! [`Diagram::into_draft`] first simplifies the picture, by removing needless regions and the fork
//! and join bars. It then names the nodes, and writes the states, the starts and the transitions.

mod arrows;
mod bars;
mod doubts;
mod guards;
mod label;
mod lists;
mod starts;
mod states;
pub(super) mod text;

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::{IndexVec, define_index_type, index_vec};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::Depth;
use crate::model::draft::Draft;
use crate::model::nesting::DEEPEST;
use crate::source::{Place, Source, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Mermaid,
    PlantUml,
    Dot,
}

impl Notation {
    /// What begins a comment that holds a line of TOML.
    pub fn setting_prefix(self) -> &'static str {
        match self {
            Self::Mermaid => "%% fsmt: ",
            Self::PlantUml => "' fsmt: ",
            Self::Dot => "// fsmt: ",
        }
    }
}

define_index_type! {
    /// One of [`Diagram::nodes`].
    pub(super) struct NodeId = usize;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    State,
    Choice,
    /// A fork, a join, or both.
    Bar,
    History(Depth),
    Parallel,
    /// What lies between two dividers.
    Region,
    /// The node was merged into another or bypassed, and nothing refers to it any more.
    Removed,
}

pub(super) struct Node {
    pub id: Word,
    /// Whether fsmt added this node. `id` is then only a preferred name, and may get a number.
    pub is_unnamed: bool,
    /// The text that is shown in place of the id.
    pub title: Option<String>,
    pub lines: Vec<Word>,
    pub parent: Option<NodeId>,
    pub shape: Shape,
}

#[derive(Clone)]
pub(super) struct Arrow {
    pub from: NodeId,
    /// The targets. Only a fork has several.
    pub to: Vec<NodeId>,
    pub label: Word,
    pub place: Place,
    /// For a join: one state of each of these sets must be active too.
    pub waits_for: Vec<Vec<NodeId>>,
    pub is_always: bool,
}

impl Arrow {
    pub fn new(from: NodeId, to: NodeId, label: Word, place: Place) -> Self {
        Self { from, to: vec![to], label, place, waits_for: Vec::new(), is_always: false }
    }
}

/// An arrow from or to `[*]`.
#[derive(Clone)]
pub(super) struct Mark {
    /// The composite state that the arrow is drawn in.
    pub scope: Option<NodeId>,
    pub state: NodeId,
    pub label: Word,
}

impl Mark {
    pub fn unlabelled(scope: Option<NodeId>, state: NodeId, diagram: &Diagram) -> Self {
        Self { scope, state, label: Word::new("", &diagram.nodes[state].id.place) }
    }
}

pub(super) struct Diagram {
    pub notation: Notation,
    pub nodes: IndexVec<NodeId, Node>,
    pub arrows: Vec<Arrow>,
    pub entries: Vec<Mark>,
    pub exits: Vec<Mark>,
    source: Arc<Source>,
    ids: HashMap<String, NodeId>,
    histories: HashMap<(Option<NodeId>, &'static str), NodeId>,
    /// For each composite whose start arrow points outside it, the target of that arrow.
    redirects: HashMap<NodeId, NodeId>,
}

/// The names that a diagram's nodes have in the model.
type Names = IndexVec<NodeId, Word>;

fn is_blank(label: &Word) -> bool {
    label.text.trim().is_empty()
}

impl Diagram {
    pub fn new(source: &Arc<Source>, notation: Notation) -> Self {
        Self {
            notation,
            nodes: IndexVec::new(),
            arrows: Vec::new(),
            entries: Vec::new(),
            exits: Vec::new(),
            source: Arc::clone(source),
            ids: HashMap::new(),
            histories: HashMap::new(),
            redirects: HashMap::new(),
        }
    }

    pub fn find(&self, id: &str) -> Option<NodeId> {
        self.ids.get(id).copied()
    }

    /// The node with this id. If there is none yet, it is created inside `parent`.
    pub fn node(&mut self, id: Word, parent: Option<NodeId>) -> NodeId {
        *self.ids.entry(id.text.clone()).or_insert_with(|| {
            self.nodes.push(Node {
                id,
                is_unnamed: false,
                title: None,
                lines: Vec::new(),
                parent,
                shape: Shape::State,
            })
        })
    }

    /// Adds a node that the diagram does not name, such as a region.
    pub fn add_unnamed(
        &mut self,
        preferred_name: &str,
        place: &Place,
        parent: Option<NodeId>,
        shape: Shape,
    ) -> NodeId {
        self.nodes.push(Node {
            id: Word::new(preferred_name, place),
            is_unnamed: true,
            title: None,
            lines: Vec::new(),
            parent,
            shape,
        })
    }

    pub fn history(&mut self, parent: Option<NodeId>, depth: Depth, place: &Place) -> NodeId {
        if let Some(known) = self.histories.get(&(parent, depth.name())) {
            return *known;
        }
        let owner =
            parent.map_or_else(String::new, |parent| format!("{}_", self.nodes[parent].id.text));
        let noun = if depth == Depth::Deep { "deep_history" } else { "history" };
        let node =
            self.add_unnamed(&format!("{owner}{noun}"), place, parent, Shape::History(depth));
        self.histories.insert((parent, depth.name()), node);
        node
    }

    /// A node, then its parent, and so on outwards.
    fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |at| self.nodes[*at].parent).take(4 * DEEPEST)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn holds(&self, outer: NodeId, inner: NodeId) -> bool {
        self.lineage(inner).any(|at| at == outer)
    }

    /// The state that a node is drawn in, skipping any region between the two.
    pub fn holder(&self, node: NodeId) -> Option<NodeId> {
        self.lineage(node).skip(1).find(|at| self.nodes[*at].shape != Shape::Region)
    }

    /// Moves a node inside `parent`, unless that would make a cycle.
    pub fn adopt(&mut self, node: NodeId, parent: Option<NodeId>) {
        if !parent.is_some_and(|parent| self.holds(node, parent)) {
            self.nodes[node].parent = parent;
        }
    }

    fn children(&self) -> IndexVec<NodeId, Vec<NodeId>> {
        let mut children = index_vec![Vec::new(); self.nodes.len()];
        for (id, node) in
            self.nodes.iter_enumerated().filter(|(_, node)| node.shape != Shape::Removed)
        {
            node.parent.inspect(|parent| children[*parent].push(id));
        }
        children
    }

    /// Merges each key of `into` into its value, and redirects all references to the merged node.
    pub fn merge(&mut self, into: &HashMap<NodeId, NodeId>) {
        let moved = |node: &mut NodeId| *node = into.get(node).copied().unwrap_or(*node);
        for id in self.nodes.indices() {
            self.nodes[id].parent.iter_mut().for_each(moved);
            if let Some(&kept) = into.get(&id) {
                let old = &mut self.nodes[id];
                let shape = std::mem::replace(&mut old.shape, Shape::Removed);
                let title = old.title.take();
                let lines = std::mem::take(&mut old.lines);
                let kept = &mut self.nodes[kept];
                kept.title = title.or(kept.title.take());
                kept.lines.extend(lines);
                if !matches!(shape, Shape::State | Shape::Region) {
                    kept.shape = shape;
                }
            }
        }
        self.arrows
            .iter_mut()
            .flat_map(|arrow| arrow.to.iter_mut().chain([&mut arrow.from]))
            .for_each(moved);
        let marks = self.entries.iter_mut().chain(&mut self.exits);
        marks.flat_map(|mark| mark.scope.iter_mut().chain([&mut mark.state])).for_each(moved);
    }

    /// Converts the diagram to a draft. `extra` holds the settings from comments or from a TOML
    /// model.
    pub fn into_draft(
        mut self,
        mut extra: Draft,
        found: &mut Diagnostics,
    ) -> Result<Draft, Diagnostic> {
        self.simplify_regions();
        self.apply_kinds(&extra);
        self.add_final_states(extra.end_arrows_are_events == Some(true));
        if self.arrows.is_empty() && extra.transitions.is_empty() && !found.has_errors() {
            let place = self
                .nodes
                .first()
                .map_or_else(|| self.source.place(0..0), |node| node.id.place.clone());
            let help = match self.exits.iter().find(|mark| !is_blank(&mark.label)) {
                Some(_) => {
                    format!("to test the arrows into `[*]`, {}", self.paste_end_arrows(&extra))
                }
                None => "draw an arrow between two states".to_owned(),
            };
            return Err(Diagnostic::error("the diagram has no transitions").at(&place).help(help));
        }
        self.follow_outside_starts(found);
        self.make_guarded_forks_choices();
        self.make_guarded_starts_choices();
        self.drop_false_starts(&extra.variables, found);
        self.replace_bars(found);
        let names = self.names();
        let mut states = self.states(&names, &extra, found);
        let mut draft = Draft {
            is_partial: found.has_errors(),
            setting_prefix: extra.setting_prefix,
            ..Draft::default()
        };
        self.add_starts(&names, &mut states, &mut draft, extra.initial.is_some(), found);
        self.add_transitions(&names, &mut states, &mut draft, &extra, found);
        let is_as_drawn = extra.initial.is_none()
            && extra.finals.is_empty()
            && extra.test_ends.is_empty()
            && extra.test_starts.is_empty()
            && extra.transitions.is_empty();
        if is_as_drawn && !self.reaches_final(&names, &states, &draft) {
            let message =
                "no final state can be reached from the start, so tests may end in any state";
            found.warn(&draft.finals[0].place, message, "draw the arrows that lead here");
            draft.finals.clear();
        }
        let kept =
            states.into_iter().zip(&self.nodes).filter(|(_, node)| node.shape != Shape::Removed);
        draft.states = kept.map(|(state, _)| state).collect();
        // A start that is both drawn and listed takes its values from the list.
        draft.test_starts.retain(|start| {
            extra.test_starts.iter().all(|listed| listed.state.text != start.state.text)
        });
        draft.initial = extra.initial.take().or(draft.initial);
        draft.sources = std::mem::take(&mut extra.sources);
        draft.absorb(extra);
        Ok(draft)
    }

    fn paste_end_arrows(&self, extra: &Draft) -> String {
        crate::model::paste(extra.setting_prefix, "end_arrows = \"events\"")
    }
}
