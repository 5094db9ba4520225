//! Where a fault can first show. Until a path takes an arc of a fault's *site*, the faulty machine
//! keeps in step with the model, so nothing needs to be simulated. The exception is a fault that acts
//! while the system starts, for which see [`super::Mutants::start`].

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::change::Fault;
use super::regions::{Context, contexts};
use crate::graph::{ArcId, Graph};
use crate::model::{Guard, Model, StateId, TransitionId, Trigger};

define_index_type! {
    /// The first sites are the transitions' own, in their order.
    pub struct SiteId = usize;
}

pub struct Sites<'m> {
    model: &'m Model,
    pub arcs: IndexVec<SiteId, Vec<ArcId>>,
    /// The sites that hold all arcs for one event in one state. A wrong guard needs one, because it
    /// also shows where a competing transition should be taken. A wrong refusal needs one too.
    by_event: HashMap<(StateId, Trigger), SiteId>,
    /// The site that holds every arc. It is for faults that may act within any step: in an entry,
    /// an exit, or a guard that is tried with no event sent.
    everywhere: Option<SiteId>,
    /// The sites of the faults across regions.
    by_context: HashMap<Context, SiteId>,
}

impl<'m> Sites<'m> {
    pub fn new(model: &'m Model, graph: &'m Graph) -> Self {
        let arcs = index_vec![Vec::new(); model.transitions.len()];
        let mut sites = Self {
            model,
            arcs,
            by_event: HashMap::new(),
            everywhere: None,
            by_context: HashMap::new(),
        };
        let guarded = model.transitions.indices();
        let guarded =
            guarded.filter(|id| matches!(model.transitions[*id].guard, Some(Guard::When(_))));
        let refused =
            graph.actions.iter().filter_map(|a| Some((a.refused_in?, Trigger::Event(a.event))));
        for key in guarded.map(|id| source_and_trigger(model, id)).chain(refused) {
            sites.by_event.entry(key).or_insert_with(|| sites.arcs.push(Vec::new()));
        }
        for (id, arc) in graph.arcs.iter_enumerated() {
            let action = &graph.actions[arc.action];
            let states =
                graph.nodes[arc.from].states().iter().flat_map(|leaf| model.lineage(*leaf));
            let choices = action.branches(model).map(|branch| source_and_trigger(model, branch));
            let keys = states.map(|state| (state, Trigger::Event(action.event))).chain(choices);
            let shared = keys.filter_map(|key| sites.by_event.get(&key).copied());
            for site in action.transitions.iter().map(|t| SiteId::new(t.index())).chain(shared) {
                if sites.arcs[site].last() != Some(&id) {
                    sites.arcs[site].push(id);
                }
            }
        }
        let has_actions =
            model.states.iter().any(|one| one.entry.code.is_some() || one.exit.code.is_some());
        sites.everywhere = (has_actions || model.is_chart)
            .then(|| sites.arcs.push(graph.arcs.indices().collect()));
        for (context, arcs) in contexts(model, graph) {
            sites.by_context.insert(context, sites.arcs.push(arcs));
        }
        sites
    }

    pub fn of(&self, fault: Fault) -> SiteId {
        let everywhere = || self.everywhere.expect("a model with such faults has that site");
        match fault {
            Fault::Passing { .. } => everywhere(),
            Fault::Guard { transition, .. } if is_within_steps(self.model, transition) => {
                everywhere()
            }
            Fault::Guard { transition, .. } => {
                self.by_event[&source_and_trigger(self.model, transition)]
            }
            Fault::Across { transition, state, .. } => self.by_context[&(transition, state)],
            Fault::Accepted { state, like, .. } => {
                self.by_event[&(state, self.model.transitions[like].trigger)]
            }
            Fault::Output(transition)
            | Fault::Target { transition, .. }
            | Fault::Assignment { transition, .. }
            | Fault::Effect { transition, .. } => SiteId::new(transition.index()),
        }
    }
}

/// The key that a transition shares with the transitions that compete with it.
fn source_and_trigger(model: &Model, id: TransitionId) -> (StateId, Trigger) {
    (model.transitions[id].from, model.transitions[id].trigger)
}

/// True if the transition is eventless or is triggered by a raised event.
pub(super) fn is_within_steps(model: &Model, id: TransitionId) -> bool {
    model.sent_for(id).is_none() && model.transitions[id].trigger != Trigger::Branch
}
