//! Turns fork and join bars into transitions.
//!
//! A fork becomes a transition with several targets, and a join becomes a transition that waits for
//! several states. Diagrams seldom draw the regions that a fork implies, so each branch gets a
//! region with the states that only that branch reaches.
//!
//! ```text
//! Idle --go--> fork     fork --> A --a--> A2 --> join     join --> Done
//!                       fork --> B --b--> B2 --> join
//! ```
//!
//! This gives the regions {A, A2} and {B, B2}, a transition on `go` from `Idle` to both `A` and
//! `B`, and an eventless transition from `A2` to `Done` with the guard `in(B2)`.

use std::collections::{HashMap, HashSet};

use super::{Arrow, Diagram, Mark, NodeId, Shape, is_blank};
use crate::diagnostic::Diagnostics;
use crate::source::Word;

impl Diagram {
    pub(super) fn replace_bars(&mut self, found: &mut Diagnostics) {
        let bars: Vec<NodeId> =
            self.nodes.indices().filter(|id| self.nodes[*id].shape == Shape::Bar).collect();
        bars.iter().for_each(|bar| self.add_regions(*bar, found));
        bars.iter().for_each(|bar| self.join(*bar));
        bars.iter().for_each(|bar| self.bypass(*bar, found));
    }

    fn targets(&self, bar: NodeId) -> Vec<NodeId> {
        let mut seen = HashSet::new();
        let all = self.arrows.iter().filter(|arrow| arrow.from == bar).flat_map(|arrow| &arrow.to);
        all.copied().filter(|target| seen.insert(*target)).collect()
    }

    /// Whether two states lie in different regions, and so can be active at once.
    fn are_concurrent(&self, one: NodeId, other: NodeId) -> bool {
        let common = self.lineage(one).find(|outer| self.holds(*outer, other));
        common.is_some_and(|common| {
            self.nodes[common].shape == Shape::Parallel && common != one && common != other
        })
    }

    /// Gives each branch of a fork a region, with the states that only that branch leads to.
    fn add_regions(&mut self, bar: NodeId, found: &mut Diagnostics) {
        let targets = self.targets(bar);
        if targets.len() < 2
            || targets[1..].iter().any(|other| self.are_concurrent(targets[0], *other))
        {
            return;
        }
        let level = self
            .lineage(targets[0])
            .skip(1)
            .find(|outer| targets.iter().all(|one| self.holds(*outer, *one)));
        let lift = |node: NodeId| self.lineage(node).find(|at| self.nodes[*at].parent == level);
        let mut next: HashMap<NodeId, Vec<NodeId>> = HashMap::new();
        let mut before: Vec<NodeId> = self
            .entries
            .iter()
            .filter(|mark| mark.scope == level)
            .filter_map(|mark| lift(mark.state))
            .collect();
        for arrow in self.arrows.iter().filter(|arrow| arrow.from != bar) {
            let to = arrow.to.iter().filter_map(|to| lift(*to));
            match lift(arrow.from) {
                Some(from) => next.entry(from).or_default().extend(to),
                None => before.extend(to),
            }
        }
        let before = reachable_avoiding(&next, before, &HashSet::new());
        let firsts: Vec<NodeId> = targets.iter().filter_map(|target| lift(*target)).collect();
        let branches: Vec<HashSet<NodeId>> =
            firsts.iter().map(|first| reachable_avoiding(&next, vec![*first], &before)).collect();
        let is_in_one_branch = |node: &NodeId| {
            *node != bar && branches.iter().filter(|branch| branch.contains(node)).count() == 1
        };
        let Word { text, place } = self.nodes[bar].id.clone();
        if !firsts.iter().all(is_in_one_branch) {
            let message = format!(
                "a fork whose branches run into each other cannot be represented, as those of `{text}` do"
            );
            found.error(
                &place,
                message,
                "keep the branches apart up to a join, or draw their regions",
            );
            self.nodes[bar].shape = Shape::State;
            return;
        }
        let parallel =
            self.add_unnamed(&format!("{text}_branches"), &place, level, Shape::Parallel);
        for (&first, branch) in firsts.iter().zip(&branches) {
            let preferred_name = format!("{}_branch", self.nodes[first].id.text);
            let region = self.add_unnamed(&preferred_name, &place, Some(parallel), Shape::Region);
            branch
                .iter()
                .filter(|node| is_in_one_branch(node))
                .for_each(|node| self.nodes[*node].parent = Some(region));
            self.entries.push(Mark::unlabelled(Some(region), first, self));
        }
    }

    /// Merges the arrows that reach a bar from different regions into an arrow that waits for them
    /// all.
    fn join(&mut self, bar: NodeId) {
        let is_incoming = |arrow: &Arrow| arrow.to == [bar];
        let sources: Vec<NodeId> =
            self.arrows.iter().filter(|arrow| is_incoming(arrow)).map(|arrow| arrow.from).collect();
        let is_joined = |one: NodeId| sources.iter().any(|other| self.are_concurrent(one, *other));
        let joined: Vec<usize> = (0..self.arrows.len())
            .filter(|at| is_incoming(&self.arrows[*at]) && is_joined(self.arrows[*at].from))
            .collect();
        let Some(&first) = joined.first() else { return };
        let place = self.arrows[first].place.clone();
        // Each set has the states of one region.
        let mut sets: Vec<Vec<NodeId>> = Vec::new();
        for &at in &joined {
            let mut state = self.arrows[at].from;
            // A labelled arrow is a step of its own, after which its region waits.
            if !is_blank(&self.arrows[at].label) {
                let preferred_name =
                    format!("{}_{}", self.nodes[bar].id.text, self.nodes[state].id.text);
                state = self.add_unnamed(
                    &preferred_name,
                    &place,
                    self.nodes[state].parent,
                    Shape::State,
                );
                self.arrows[at].to = vec![state];
            }
            match sets.iter_mut().find(|set| !self.are_concurrent(set[0], state)) {
                Some(set) => set.push(state),
                None => sets.push(vec![state]),
            }
        }
        joined
            .iter()
            .rev()
            .for_each(|at| _ = is_incoming(&self.arrows[*at]).then(|| self.arrows.remove(*at)));
        // If every region starts in a joined state, an eventless join would leave those states
        // before any test saw them.
        let is_initial = |state: &NodeId| {
            self.entries.iter().any(|mark| mark.state == *state)
                && self.exits.iter().all(|mark| mark.scope != Some(*state))
        };
        let is_always = !sets.iter().all(|set| set.iter().any(is_initial));
        for from in sets.remove(0) {
            let arrow = Arrow::new(from, bar, Word::new("", &place), place.clone());
            self.arrows.push(Arrow { waits_for: sets.clone(), is_always, ..arrow });
        }
    }

    /// Redirects the arrows into a bar to the bar's targets. A bar that cannot be bypassed becomes
    /// a plain state.
    fn bypass(&mut self, bar: NodeId, found: &mut Diagnostics) {
        let targets = self.targets(bar);
        let leaving: Vec<Arrow> =
            self.arrows.iter().filter(|arrow| arrow.from == bar).cloned().collect();
        let labels: Vec<&Word> =
            leaving.iter().map(|arrow| &arrow.label).filter(|label| !is_blank(label)).collect();
        let is_entered_by_event =
            self.arrows.iter().any(|arrow| arrow.to.contains(&bar) && !is_blank(&arrow.label));
        let is_start = self.entries.iter().any(|mark| mark.state == bar);
        let is_state = self.nodes[bar].shape != Shape::Bar
            || targets.is_empty()
            || targets.contains(&bar)
            || self.exits.iter().any(|mark| mark.state == bar)
            || (targets.len() == 1
                && (is_start || leaving.len() > 1 || (is_entered_by_event && !labels.is_empty())));
        if is_state {
            return self.nodes[bar].shape = Shape::State;
        }
        let label = labels.first().filter(|_| targets.len() == 1);
        for lost in labels.iter().filter(|_| label.is_none()) {
            found.warn(
                &lost.place,
                "the label of a fork's branch is not an event",
                "put the event on the arrow into the fork",
            );
        }
        self.arrows.retain(|arrow| arrow.from != bar);
        for arrow in self.arrows.iter_mut().filter(|arrow| arrow.to.contains(&bar)) {
            arrow.to = arrow
                .to
                .iter()
                .flat_map(|to| if *to == bar { &targets[..] } else { std::slice::from_ref(to) })
                .copied()
                .collect();
            label.inspect(|label| arrow.label = (**label).clone());
        }
        self.nodes[bar].shape = if is_start { Shape::Choice } else { Shape::Removed };
        if is_start {
            let place = leaving[0].place.clone();
            self.arrows.push(Arrow {
                to: targets,
                ..Arrow::new(bar, bar, Word::new("", &place), place.clone())
            });
        }
    }
}

/// The nodes that can be reached from `open` without entering a node in `closed`.
fn reachable_avoiding(
    next: &HashMap<NodeId, Vec<NodeId>>,
    mut open: Vec<NodeId>,
    closed: &HashSet<NodeId>,
) -> HashSet<NodeId> {
    let mut seen = HashSet::new();
    while let Some(node) = open.pop() {
        if !closed.contains(&node) && seen.insert(node) {
            open.extend(next.get(&node).into_iter().flatten());
        }
    }
    seen
}
