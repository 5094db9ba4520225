//! Matches a module's functions with what the model needs.

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type};

use super::error::SpannedError;
use super::function::Function;
use super::stubs::{Stub, refused_events};
use super::test_module::TestModule;
use super::{mistakes, sight};
use crate::graph::ActionId;
use crate::model::{MarkerId, StateId};

define_index_type! {
    /// One of [`Handlers::by_id`]: the number by which the runner asks the driver for a call.
    pub(super) struct HandlerId = usize;
}

/// What the driver does with a function's result.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Takes a step. The result is compared if some transition that it takes has an output.
    Act {
        has_output: bool,
    },
    State,
    Check,
    Observe,
}

pub(super) struct Handler<'m> {
    pub function: &'m Function,
    pub role: Role,
}

/// The functions that the driver calls, and which of them serves each part of the model.
pub(super) struct Handlers<'m> {
    pub start: &'m Function,
    pub finish: Option<&'m Function>,
    pub by_id: IndexVec<HandlerId, Handler<'m>>,
    pub of_action: IndexVec<ActionId, HandlerId>,
    pub of_marker: IndexVec<MarkerId, HandlerId>,
    pub of_state: IndexVec<StateId, Option<HandlerId>>,
    pub state: Option<HandlerId>,
    pub invariant: Option<HandlerId>,
    pub observe: Option<HandlerId>,
}

impl<'m> Handlers<'m> {
    pub fn bind(module: &'m TestModule) -> Result<Self, Vec<SpannedError>> {
        let mut binder = Binder::new(module);
        let (start, finish) = (binder.function("start"), binder.function("finish"));
        binder.missing.extend(start.is_none().then_some(Stub::Start));
        let of_action = binder.bind_actions();
        let of_marker = binder.bind_markers();
        let of_state = binder.bind_states();
        let state = binder.bind("state", Role::State);
        let invariant = binder.bind("invariant", Role::Check);
        let observe = binder.bind("observe", Role::Observe);

        let Binder { by_id, missing, .. } = binder;
        let called: Vec<&Function> =
            by_id.iter().map(|handler| handler.function).chain(start).chain(finish).collect();
        let mut errors = mistakes::find(module, &called, missing);
        errors.extend(sight::check(module));
        match (start, of_action, of_marker) {
            (Some(start), Some(of_action), Some(of_marker)) if errors.is_empty() => Ok(Self {
                start,
                finish,
                by_id,
                of_action,
                of_marker,
                of_state,
                state,
                invariant,
                observe,
            }),
            _ => Err(errors),
        }
    }
}

struct Binder<'m> {
    module: &'m TestModule,
    functions: HashMap<String, &'m Function>,
    ids: HashMap<String, HandlerId>,
    by_id: IndexVec<HandlerId, Handler<'m>>,
    missing: Vec<Stub<'m>>,
}

impl<'m> Binder<'m> {
    fn new(module: &'m TestModule) -> Self {
        // Reversed, so that the first of two functions under different `cfg`s is the one kept.
        let functions =
            module.syntax.candidates().rev().map(|function| (function.name.to_string(), function));
        Self {
            module,
            functions: functions.collect(),
            ids: HashMap::new(),
            by_id: IndexVec::new(),
            missing: Vec::new(),
        }
    }

    fn function(&self, name: &str) -> Option<&'m Function> {
        self.functions.get(name).copied()
    }

    /// The id of the function of this name, if there is one.
    fn bind(&mut self, name: &str, role: Role) -> Option<HandlerId> {
        let handler = Handler { function: self.function(name)?, role };
        Some(*self.ids.entry(name.to_owned()).or_insert_with(|| self.by_id.push(handler)))
    }

    /// Binds the `wanted` function or the one that may stand in for it, or else notes it as missing.
    fn require(&mut self, wanted: Stub<'m>, role: Role) -> Option<HandlerId> {
        let id =
            self.bind(&wanted.name(), role).or_else(|| self.bind(&wanted.fallback()?.name(), role));
        self.missing.extend(id.is_none().then_some(wanted));
        id
    }

    /// `None` if some action has no handler.
    fn bind_actions(&mut self) -> Option<IndexVec<ActionId, HandlerId>> {
        let TestModule { model, graph, names, .. } = self.module;
        let refused = refused_events(graph);
        let (mut takers, mut refusers) = (HashMap::new(), HashMap::new());
        for name in &names.events {
            let event = name.event.as_str();
            takers.insert(event, self.require(Stub::On(name), Role::Act { has_output: false }));
            if refused.contains(event) {
                refusers.insert(event, self.require(Stub::Refuse(name), Role::Check));
            }
        }
        let mut of_action = IndexVec::new();
        for action in &graph.actions {
            let of_event = if action.refused_in.is_some() { &refusers } else { &takers };
            let id = of_event[action.event.as_str()]?;
            if action.output(model).is_some() {
                self.by_id[id].role = Role::Act { has_output: true };
            }
            of_action.push(id);
        }
        Some(of_action)
    }

    /// `None` if some marker has no handler.
    fn bind_markers(&mut self) -> Option<IndexVec<MarkerId, HandlerId>> {
        let markers = self.module.names.markers.iter();
        // Collected first, so that each missing one is noted.
        let ids: Vec<_> =
            markers.map(|marker| self.require(Stub::Defect(marker), Role::Check)).collect();
        ids.into_iter().collect()
    }

    fn bind_states(&mut self) -> IndexVec<StateId, Option<HandlerId>> {
        let TestModule { model, names, .. } = self.module;
        let states = model.states.iter().zip(&names.states);
        states
            .map(|(state, name)| {
                if state.is_choice {
                    None
                } else {
                    self.bind(&format!("check_{name}"), Role::Check)
                }
            })
            .collect()
    }
}
