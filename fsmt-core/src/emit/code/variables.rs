//! Which variables a step assigns and reads. The runner needs both to follow a wrong value through
//! steps at which the model never has that value.

use std::collections::BTreeSet;

use crate::graph::{ArcId, Graph};
use crate::model::expr::{Assignment, Expr};
use crate::model::{Guard, Model, StateId, Transition, VariableId};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Usage {
    pub assigns: BTreeSet<VariableId>,
    pub reads: BTreeSet<VariableId>,
    /// The assigned variables whose new value depends on their old one.
    pub updates: BTreeSet<VariableId>,
}

impl Usage {
    pub fn of(model: &Model, graph: &Graph, arc: ArcId) -> Self {
        let mut usage = Self::default();
        if model.variables.is_empty() {
            return usage;
        }
        let taken: Vec<&Transition> =
            graph.action(arc).transitions.iter().map(|id| &model.transitions[*id]).collect();
        for transition in &taken {
            usage.assign(model, &transition.set);
            transition.returns.iter().for_each(|returns| usage.read(model, returns));
            if let Some(Guard::When(guard)) = &transition.guard {
                usage.read(model, guard);
            }
            // An `else` depends on the other guards for its event.
            if let Some(Guard::Else) = &transition.guard {
                usage.reads.extend(model.variables.indices());
            }
        }
        let before = graph.nodes[graph.arcs[arc].from].active(model);
        let after = graph.nodes[graph.arcs[arc].to].active(model);
        let is_reentered =
            |state: StateId| taken.iter().any(|one| !one.stays() && model.holds(one.to, state));
        for &state in before.iter().filter(|one| !after.contains(one) || is_reentered(**one)) {
            usage.assign(model, &model.states[state].exit.set);
        }
        for &state in after.iter().filter(|one| !before.contains(one) || is_reentered(**one)) {
            usage.assign(model, &model.states[state].entry.set);
        }
        usage
    }

    fn assign(&mut self, model: &Model, set: &[Assignment]) {
        for Assignment { variable, value, .. } in set {
            self.assigns.insert(*variable);
            self.updates.extend(value.reads(*variable).then_some(variable));
            let others = model.variables.indices().filter(|other| other != variable);
            self.reads.extend(others.filter(|other| value.reads(*other)));
        }
    }

    fn read(&mut self, model: &Model, expression: &Expr) {
        self.reads.extend(model.variables.indices().filter(|id| expression.reads(*id)));
    }
}
