//! Where tests may end.

use index_vec::{IndexVec, index_vec};

use super::{Kind, Model, StateId, Values, VariableId};

/// A state where a test may end, if the variables have these values.
#[derive(Clone, Debug)]
pub struct End {
    pub state: StateId,
    pub values: Vec<(VariableId, i64)>,
}

pub struct Ends<'m> {
    model: &'m Model,
    /// For each state, the variable values of each end that names the state.
    listed: IndexVec<StateId, Vec<&'m [(VariableId, i64)]>>,
    /// For each state, whether it or one of its descendants is an end.
    has_end: IndexVec<StateId, bool>,
}

impl<'m> Ends<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut listed = index_vec![Vec::new(); model.states.len()];
        let mut has_end = index_vec![false; model.states.len()];
        let finals = model.finals.iter().map(|state| (*state, &[][..]));
        for (state, values) in
            finals.chain(model.test_ends.iter().map(|end| (end.state, &*end.values)))
        {
            listed[state].push(values);
            model.lineage(state).for_each(|outer| has_end[outer] = true);
        }
        Self { model, listed, has_end }
    }

    /// Whether the model lists no ends, so that a test may end anywhere.
    pub fn is_everywhere(&self) -> bool {
        self.model.finals.is_empty() && self.model.test_ends.is_empty()
    }

    /// Whether a test may end in this state, given suitable values and states of other regions.
    pub fn includes(&self, state: StateId) -> bool {
        self.is_everywhere() || self.model.lineage(state).any(|one| !self.listed[one].is_empty())
    }

    /// Whether a test may end with these `leaves` active. Each region that has any ends must be in
    /// one of its ends.
    pub fn allow(&self, leaves: &[StateId], values: &Values) -> bool {
        let top = self.model.lineage(leaves[0]).last().unwrap_or(leaves[0]);
        self.is_everywhere() || self.allow_in(top, leaves, values)
    }

    fn allow_in(&self, state: StateId, leaves: &[StateId], values: &Values) -> bool {
        let model = self.model;
        let is_met =
            |wanted: &&[(VariableId, i64)]| wanted.iter().all(|(id, value)| values[*id] == *value);
        if self.listed[state].iter().any(is_met) {
            return true;
        }
        if model.states[state].kind == Kind::Parallel {
            let mut regions =
                model.regions(state).filter(|region| self.has_end[*region]).peekable();
            return regions.peek().is_some()
                && regions.all(|one| self.allow_in(one, leaves, values));
        }
        let mut active = leaves.iter().flat_map(|leaf| model.lineage(*leaf));
        let child = active.find(|inner| model.states[*inner].parent == Some(state));
        child.is_some_and(|child| self.allow_in(child, leaves, values))
    }
}
