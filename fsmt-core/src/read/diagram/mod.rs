//! What every notation draws: nodes and arrows. Turns them into a draft.

pub(super) mod label;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use index_vec::{IndexVec, define_index_type, index_vec};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::draft::{Draft, DraftStart, DraftState, DraftTransition};
use crate::model::nesting::DEEPEST;
use crate::reachable::reachable;
use crate::source::{Place, Source, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Mermaid,
    PlantUml,
    Dot,
}

define_index_type! {
    /// One of [`Diagram::nodes`].
    pub(super) struct NodeId = usize;
}

pub(super) struct Node {
    pub id: Word,
    /// The text that is shown in place of the id.
    pub title: Option<String>,
    pub lines: Vec<String>,
    pub parent: Option<NodeId>,
    pub is_choice: bool,
}

pub(super) struct Arrow {
    pub from: NodeId,
    pub to: NodeId,
    pub label: Word,
    pub place: Place,
}

/// An arrow from or to `[*]`.
pub(super) struct Mark {
    /// The composite state that it is drawn in.
    pub scope: Option<NodeId>,
    pub state: NodeId,
    pub label: Word,
}

pub(super) struct Diagram {
    pub notation: Notation,
    pub nodes: IndexVec<NodeId, Node>,
    pub arrows: Vec<Arrow>,
    pub entries: Vec<Mark>,
    pub exits: Vec<Mark>,
    source: Arc<Source>,
    ids: HashMap<String, NodeId>,
}

impl Diagram {
    pub fn new(source: &Arc<Source>, notation: Notation) -> Self {
        let (nodes, arrows, entries, exits, ids) = Default::default();
        Self { notation, nodes, arrows, entries, exits, source: Arc::clone(source), ids }
    }

    /// The node with this id. A new one goes inside `parent`.
    pub fn node(&mut self, id: Word, parent: Option<NodeId>) -> NodeId {
        *self.ids.entry(id.text.clone()).or_insert_with(|| {
            self.nodes.push(Node { id, title: None, lines: Vec::new(), parent, is_choice: false })
        })
    }

    /// Moves a node inside `parent`, if there is one and it is not itself inside the node.
    pub fn adopt(&mut self, node: NodeId, parent: Option<NodeId>) {
        let mut outer =
            std::iter::successors(parent, |at| self.nodes[*at].parent).take(2 * DEEPEST);
        let is_cycle = outer.any(|at| at == node);
        let is_inside = std::iter::successors(self.nodes[node].parent, |at| self.nodes[*at].parent)
            .take(2 * DEEPEST)
            .any(|at| Some(at) == parent);
        if parent.is_some() && !is_cycle && !is_inside {
            self.nodes[node].parent = parent;
        }
    }

    /// A state is named by its id, which handlers can be named after. An id that is only a
    /// number, as in `3` or `_s3`, gives way to a title that no other node has.
    fn names(&self) -> IndexVec<NodeId, Word> {
        let mut taken: HashSet<&String> = self.ids.keys().collect();
        let mut names = IndexVec::new();
        for Node { id, title, .. } in &self.nodes {
            let digits = id.text.strip_prefix("_s").unwrap_or(&id.text);
            let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            let title = title.as_ref().filter(|title| is_number && !title.trim().is_empty());
            let name = title.filter(|title| taken.insert(*title)).unwrap_or(&id.text);
            names.push(Word::new(name, &id.place));
        }
        names
    }

    /// The diagram with `extra` added to it.
    pub fn into_draft(
        self,
        mut extra: Draft,
        found: &mut Diagnostics,
    ) -> Result<Draft, Diagnostic> {
        if self.arrows.is_empty() && extra.transitions.is_empty() && !found.has_errors() {
            let place = self
                .nodes
                .first()
                .map_or_else(|| self.source.place(0..0), |node| node.id.place.clone());
            return Err(Diagnostic::error("the diagram has no transitions")
                .at(&place)
                .help("draw an arrow between two states"));
        }
        let names = self.names();
        let mut draft = Draft { is_partial: found.has_errors(), ..Draft::default() };
        let by_name: HashMap<&str, NodeId> =
            names.iter_enumerated().map(|(id, name)| (name.text.as_str(), id)).collect();
        for (node, name) in self.nodes.iter().zip(&names) {
            let title = node.title.iter().chain(&node.lines).filter(|line| **line != name.text);
            let description = title.map(String::as_str).collect::<Vec<_>>().join("\n");
            draft.states.push(DraftState {
                description: Some(description).filter(|text| !text.is_empty()),
                parent: node.parent.map(|parent| names[parent].clone()),
                is_choice: node.is_choice,
                ..DraftState::new(name.clone())
            });
        }
        for added in &extra.states {
            if let Some(state) =
                by_name.get(&*added.name.text).map(|at| &mut draft.states[at.index()])
            {
                state.is_choice |= added.is_choice;
                state.initial = added.initial.clone();
            }
        }
        self.add_starts(&names, &mut draft, extra.initial.is_some(), found);
        self.add_transitions(&names, &mut draft, &extra, found);
        if extra.initial.is_none()
            && extra.finals.is_empty()
            && extra.test_ends.is_empty()
            && extra.test_starts.is_empty()
            && extra.transitions.is_empty()
            && !self.reaches_final(&draft, &by_name)
        {
            let message =
                "no final state can be reached from the start, so tests may end in any state";
            found.warn(&draft.finals[0].place, message, "draw the arrows that lead here");
            draft.finals.clear();
        }
        // A start that is both drawn and listed takes its values from the list.
        let listed: HashSet<&String> = extra.test_starts.iter().map(|s| &s.state.text).collect();
        draft.test_starts.retain(|start| !listed.contains(&start.state.text));
        draft.initial = extra.initial.take().or(draft.initial);
        draft.sources = std::mem::take(&mut extra.sources);
        draft.absorb(extra);
        Ok(draft)
    }

    /// Whether there are no final states, or some arrow that can be reached may lead to one.
    fn reaches_final(&self, draft: &Draft, by_name: &HashMap<&str, NodeId>) -> bool {
        let index = |name: &Word| by_name.get(&*name.text).copied().unwrap_or(NodeId::new(0));
        let mut next: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); self.nodes.len()];
        for arrow in self.arrows.iter() {
            next[arrow.from].push(arrow.to);
        }
        for (state, node) in self.nodes.iter_enumerated() {
            next[state].extend(node.parent);
            next[state].extend(draft.states[state.index()].initial.as_ref().map(index));
        }
        let mut open: Vec<NodeId> = draft.initial.iter().map(index).collect();
        for start in draft.test_starts.iter() {
            open.push(index(&start.state));
        }
        let is_seen = reachable(&next, open);
        draft.finals.is_empty() || draft.finals.iter().any(|name| is_seen[index(name)])
    }

    fn add_starts(
        &self,
        names: &IndexVec<NodeId, Word>,
        draft: &mut Draft,
        has_initial: bool,
        found: &mut Diagnostics,
    ) {
        let mut starts = Vec::new();
        for Mark { scope, state, label } in &self.entries {
            if !label.text.trim().is_empty() {
                let help = "a test begins in the state that it points to; to test the label, draw a state before it";
                found.warn(&label.place, "the label of a start arrow is not an event", help);
            }
            match scope.map(|scope| &mut draft.states[scope.index()]) {
                None => starts.push(*state),
                Some(parent) if parent.initial.is_none() => {
                    parent.initial = Some(names[*state].clone())
                }
                Some(parent) => {
                    let (name, initial) =
                        (&parent.name.text, parent.initial.as_ref().map_or("", |word| &word.text));
                    if initial != names[*state].text {
                        let message = format!(
                            "`{name}` is entered at `{initial}`, so this arrow is not followed"
                        );
                        found.warn(
                            &label.place,
                            message,
                            "point one arrow at a choice, and branch from there",
                        );
                    }
                }
            }
        }
        if starts.is_empty() && !has_initial && !names.is_empty() {
            // A state that nothing leaves would give no test at all.
            let mut is_left: IndexVec<NodeId, bool> = index_vec![false; names.len()];
            for arrow in self.arrows.iter() {
                is_left[arrow.from] = true;
            }
            for parent in self.nodes.iter().filter_map(|node| node.parent) {
                is_left[parent] = true;
            }
            let first = names
                .indices()
                .find(|at| is_left[*at] && !draft.states[at.index()].is_choice)
                .unwrap_or(NodeId::new(0));
            let message = format!(
                "the diagram marks no start, so its first state, `{}`, is taken",
                names[first].text
            );
            let arrow =
                if self.notation == Notation::Dot { "__start -> STATE" } else { "[*] --> STATE" };
            found.warn(&names[first].place, message, format!("draw `{arrow}` to choose one"));
            starts.push(first);
        }
        for start in &starts {
            if std::mem::take(&mut draft.states[start.index()].is_choice) {
                let message = format!(
                    "a test starts in the choice `{}`, so it is read as a state",
                    names[*start].text
                );
                found.warn(&names[*start].place, message, "its branches become events");
            }
            match draft.initial {
                None => draft.initial = Some(names[*start].clone()),
                Some(_) => draft
                    .test_starts
                    .push(DraftStart { state: names[*start].clone(), values: Vec::new() }),
            }
        }

        let mut first_child: IndexVec<NodeId, Option<NodeId>> = index_vec![None; names.len()];
        for (child, node) in self.nodes.iter_enumerated().rev() {
            node.parent.inspect(|parent| first_child[*parent] = Some(child));
        }
        starts.extend(self.arrows.iter().map(|arrow| arrow.to));
        starts.extend(self.entries.iter().map(|entry| entry.state));
        while let Some(entered) = starts.pop() {
            if let (Some(child), None) =
                (first_child[entered], &draft.states[entered.index()].initial)
            {
                let (outer, inner) = (&names[entered], &names[child]);
                let message = format!(
                    "`{}` has no initial child, so its first, `{}`, is taken",
                    outer.text, inner.text
                );
                found.warn(&outer.place, message, "draw `[*] --> CHILD` inside it to choose one");
                draft.states[entered.index()].initial = Some(inner.clone());
                starts.push(child);
            }
        }
    }

    /// An unlabelled arrow out of a composite state that has final children is its completion,
    /// so it leaves only those children.
    fn add_transitions(
        &self,
        names: &IndexVec<NodeId, Word>,
        draft: &mut Draft,
        extra: &Draft,
        found: &mut Diagnostics,
    ) {
        let mut exits_of: IndexVec<NodeId, Vec<usize>> = index_vec![Vec::new(); names.len()];
        for (index, Mark { scope, .. }) in self.exits.iter().enumerate() {
            scope.inspect(|scope| exits_of[*scope].push(index));
        }
        let mut is_followed = vec![false; self.exits.len()];
        for arrow in &self.arrows {
            let mut sources = vec![(arrow.from, &arrow.label)];
            if arrow.label.text.trim().is_empty() && !exits_of[arrow.from].is_empty() {
                sources.clear();
                for &exit in &exits_of[arrow.from] {
                    is_followed[exit] = true;
                    sources.push((self.exits[exit].state, &self.exits[exit].label));
                }
            }
            for (from, label) in sources {
                let is_branch = draft.states[from.index()].is_choice;
                let (mut event, details) =
                    label::read(label, self.notation, is_branch, &extra.variables, found);
                if event.trim().is_empty() && !is_branch {
                    event = format!("{}_to_{}", names[arrow.from].text, names[arrow.to].text);
                }
                draft.transitions.push(DraftTransition {
                    from: vec![names[from].clone()],
                    event: (!event.is_empty()).then(|| Word::new(event, &label.place)),
                    to: names[arrow.to].clone(),
                    details,
                    place: arrow.place.clone(),
                });
            }
        }
        for (Mark { scope, state, label }, is_followed) in self.exits.iter().zip(is_followed) {
            if !is_followed && !label.text.trim().is_empty() {
                let help = "it only marks its state as final; to test the label, point the arrow at a named state";
                found.warn(&label.place, "the label of an arrow to the end is not an event", help);
            }
            if scope.is_none() && std::mem::take(&mut draft.states[state.index()].is_choice) {
                let message = format!(
                    "a test may end in the choice `{}`, so it is read as a state",
                    names[*state].text
                );
                found.warn(&label.place, message, "point the branch at a named state");
                for branch in
                    draft.transitions.iter_mut().filter(|t| t.from[0].text == names[*state].text)
                {
                    let event = format!("{}_to_{}", names[*state].text, branch.to.text);
                    branch.event.get_or_insert(Word::new(event, &branch.place));
                }
            }
            match &exits_of[*state][..] {
                _ if scope.is_some() => {}
                [] => draft.finals.push(names[*state].clone()),
                inner => draft
                    .finals
                    .extend(inner.iter().map(|exit| names[self.exits[*exit].state].clone())),
            }
        }
    }
}
