//! Expands `from = "*"` to the states that it stands for.

use std::collections::{HashMap, HashSet};

use super::draft::Draft;
use super::{Kind, Model, StateId};
use crate::diagnostic::Diagnostics;
use crate::source::Word;

pub(super) const STAR: &str = "*";

/// Whether `*` stands for every state. It is a plain name if the model can reach a state of that name.
pub(super) fn applies(draft: &Draft) -> bool {
    let mut next: HashMap<&str, Vec<&Word>> = HashMap::new();
    if !draft.transitions.iter().flat_map(|one| &one.from).any(|from| from.text == STAR) {
        return false;
    }
    for transition in &draft.transitions {
        for from in &transition.from {
            next.entry(&from.text).or_default().extend(&transition.to);
        }
    }
    for state in &draft.states {
        next.entry(&state.name.text).or_default().extend(state.parent.iter().chain(&state.initial));
    }
    let mut open: Vec<&Word> =
        draft.initial.iter().chain(draft.test_starts.iter().map(|start| &start.state)).collect();
    let mut seen = HashSet::new();
    while let Some(state) = open.pop() {
        if seen.insert(state.text.as_str()) {
            open.extend(next.get(state.text.as_str()).into_iter().flatten());
        }
    }
    !seen.contains(STAR)
}

/// The states that `*` stands for: every leaf that is not excepted. A parallel state is listed in
/// place of the leaves inside it.
pub(super) fn states(
    model: &Model,
    except: &[(StateId, &Word)],
    found: &mut Diagnostics,
) -> Vec<StateId> {
    let is_in_region = |state: StateId| {
        model.lineage(state).skip(1).any(|outer| model.states[outer].kind == Kind::Parallel)
    };
    for (_, word) in except.iter().filter(|(state, _)| is_in_region(*state)) {
        let help = format!("write `guard = \"!in({})\"`", word.text);
        found.error(&word.place, "`except` cannot name a state inside a parallel one", help);
    }
    let is_meant = |id: &StateId| {
        (model.states[*id].is_leaf() || model.states[*id].kind == Kind::Parallel)
            && !is_in_region(*id)
            && !except.iter().any(|(excepted, _)| model.holds(*excepted, *id))
    };
    model.states.indices().filter(is_meant).collect()
}
