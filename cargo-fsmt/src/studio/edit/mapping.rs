//! Matches the states and transitions before an edit with those after it.
//!
//! An *entry* is one item of the file's `transitions` list. An entry whose `from` is a list or `*`
//! gives several transitions, so a transition is identified by its entry and its source state. If
//! an edit removes entry 1, the transition from `a` in entry 2 becomes the one from `a` in entry 1.

use std::collections::HashMap;

use fsmt_core::model::{Model, TransitionId};
use index_vec::IndexVec;

/// For each transition, the position of its entry.
pub fn entries(model: &Model) -> Vec<usize> {
    let groups = model.transitions.raw.chunk_by(|one, other| one.place.range == other.place.range);
    groups.enumerate().flat_map(|(entry, group)| std::iter::repeat_n(entry, group.len())).collect()
}

/// The states that an edit renamed or deleted, and the entries that it removed.
#[derive(Default)]
pub struct Mapping {
    pub renamed: Option<(String, String)>,
    pub deleted: Vec<String>,
    /// The positions that the removed entries had before the edit.
    pub removed: Vec<usize>,
}

pub type Successors = IndexVec<TransitionId, Option<TransitionId>>;

impl Mapping {
    /// A state's name after the edit.
    pub fn name<'s>(&'s self, old: &'s str) -> &'s str {
        self.renamed.as_ref().filter(|(from, _)| from == old).map_or(old, |(_, to)| to)
    }

    /// For each transition of `old`, the same transition in `new`, or `None` if the edit removed
    /// it.
    pub fn successors(&self, old: &Model, new: &Model) -> Successors {
        let mut by_entry: HashMap<usize, Vec<TransitionId>> = HashMap::new();
        for (id, entry) in new.transitions.indices().zip(entries(new)) {
            by_entry.entry(entry).or_default().push(id);
        }
        let before = entries(old);
        let successor = |(at, &entry): (usize, &usize)| {
            let moved = entry - self.removed.iter().filter(|gone| **gone < entry).count();
            let candidates = by_entry.get(&moved).filter(|_| !self.removed.contains(&entry))?;
            let from = self.name(&old.states[old.transitions[at].from].name);
            let is_alone =
                before.get(at + 1) != Some(&entry) && (at == 0 || before[at - 1] != entry);
            let same =
                candidates.iter().find(|id| new.states[new.transitions[**id].from].name == from);
            same.or(candidates.first().filter(|_| is_alone)).copied()
        };
        before.iter().enumerate().map(successor).collect()
    }
}
