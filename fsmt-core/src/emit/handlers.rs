//! Matches a module's functions with what the model needs.
//!
//! A function that is written in the module is called as it stands. One that may come from an
//! import or a macro, or be configured out, is *sought*: the compiler finds out what it is.

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type};

use super::error::SpannedError;
use super::function::Function;
use super::module::Module;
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
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Start,
    /// Takes a step.
    Act(Expected),
    State,
    /// The same for a model with regions.
    States,
    Check,
    Observe,
    Finish,
    Teardown,
}

/// What some transition that a handler takes expects of its result.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Expected {
    pub output: bool,
    pub error: bool,
}

pub(super) struct Handler<'m> {
    pub name: String,
    pub role: Role,
    /// The module's functions of this name: several, if they have different `cfg`s.
    pub written: Vec<&'m Function>,
    /// What serves if this turns out to be absent.
    pub fallback: Option<HandlerId>,
}

impl<'m> Handler<'m> {
    /// The function that exists under every `cfg`.
    pub fn certain(&self) -> Option<&'m Function> {
        self.written.iter().copied().find(|function| function.condition().is_none())
    }

    /// The functions that are called as they stand.
    pub fn direct(&self) -> impl Iterator<Item = &'m Function> {
        self.written.iter().copied().filter(|function| match self.role {
            Role::Act(_) => !function.may_consume(),
            // An older module may have one that takes something else.
            Role::Teardown => false,
            _ => true,
        })
    }

    pub fn is_sought(&self) -> bool {
        self.direct().all(|function| function.condition().is_some())
    }
}

/// The functions that the driver calls, and which of them serves each part of the model.
pub(super) struct Handlers<'m> {
    pub by_id: IndexVec<HandlerId, Handler<'m>>,
    pub of_action: IndexVec<ActionId, HandlerId>,
    pub of_marker: IndexVec<MarkerId, HandlerId>,
    pub of_state: IndexVec<StateId, Option<HandlerId>>,
    pub start: HandlerId,
    pub state: Option<HandlerId>,
    pub invariant: Option<HandlerId>,
    pub observe: Option<HandlerId>,
    pub finish: Option<HandlerId>,
    pub teardown: Option<HandlerId>,
    /// Those that must exist, or have a fallback that does.
    pub required: Vec<(Stub<'m>, HandlerId)>,
}

impl<'m> Handlers<'m> {
    pub fn bind(module: &'m TestModule) -> Result<Self, Vec<SpannedError>> {
        let mut binder = Binder::new(module);
        let start = binder.require(Stub::Start, Role::Start);
        let of_action = binder.bind_actions();
        let of_marker = binder.bind_markers();
        let of_state = binder.bind_states();
        let role = if module.model.has_regions() { Role::States } else { Role::State };
        let state = binder.bind(sight::state_function(&module.model), role);
        let invariant = binder.bind("invariant", Role::Check);
        let observe = binder.bind_unless_helper("observe", Role::Observe);
        let finish = binder.bind_unless_helper("finish", Role::Finish);
        let teardown = binder.bind_unless_helper("teardown", Role::Teardown);

        let Binder { by_id, missing, required, .. } = binder;
        let called = by_id.iter().filter(|handler| handler.role != Role::Teardown);
        let called: Vec<&Function> = called.flat_map(|one| one.written.iter().copied()).collect();
        let mut errors = mistakes::find(module, &called, missing);
        errors.extend(sight::check(module));
        match (start, of_action, of_marker) {
            (Some(start), Some(of_action), Some(of_marker)) if errors.is_empty() => Ok(Self {
                by_id,
                of_action,
                of_marker,
                of_state,
                start,
                state,
                invariant,
                observe,
                finish,
                teardown,
                required,
            }),
            _ => Err(errors),
        }
    }
}

struct Binder<'m> {
    module: &'m TestModule,
    syntax: &'m Module,
    functions: HashMap<String, Vec<&'m Function>>,
    ids: HashMap<String, HandlerId>,
    by_id: IndexVec<HandlerId, Handler<'m>>,
    required: Vec<(Stub<'m>, HandlerId)>,
    missing: Vec<Stub<'m>>,
}

impl<'m> Binder<'m> {
    fn new(module: &'m TestModule) -> Self {
        let mut functions: HashMap<String, Vec<&Function>> = HashMap::new();
        for function in module.syntax.candidates() {
            functions.entry(function.name.to_string()).or_default().push(function);
        }
        let (ids, by_id, required, missing) = Default::default();
        Self { module, syntax: &module.syntax, functions, ids, by_id, required, missing }
    }

    /// The id of the function of this name, if there may be one.
    fn bind(&mut self, name: &str, role: Role) -> Option<HandlerId> {
        let written = self.functions.get(name).cloned().unwrap_or_default();
        if written.is_empty() && !self.syntax.is_open && !self.syntax.imports(name) {
            return None;
        }
        let handler = Handler { name: name.to_owned(), role, written, fallback: None };
        Some(*self.ids.entry(name.to_owned()).or_insert_with(|| self.by_id.push(handler)))
    }

    /// A function that earlier releases did not call stays a helper if the module's code calls it.
    fn bind_unless_helper(&mut self, name: &str, role: Role) -> Option<HandlerId> {
        let is_new = role == Role::Teardown || !self.functions.contains_key(name);
        if is_new && self.syntax.uses(name) { None } else { self.bind(name, role) }
    }

    /// Binds the `wanted` function and the one that may stand in for it, or notes it as missing.
    fn require(&mut self, wanted: Stub<'m>, role: Role) -> Option<HandlerId> {
        let spare = wanted.fallback().map(|stub| stub.name());
        let own = match &spare {
            Some(spare) if self.functions.contains_key(spare) => {
                self.bind_unless_helper(&wanted.name(), role)
            }
            _ => self.bind(&wanted.name(), role),
        };
        let is_certain = own.is_some_and(|own| self.by_id[own].certain().is_some());
        let fallback = spare.filter(|_| !is_certain).and_then(|spare| self.bind(&spare, role));
        if let Some(own) = own {
            self.by_id[own].fallback = fallback;
        }
        match own.or(fallback) {
            Some(id) => self.required.push((wanted, id)),
            None => self.missing.push(wanted),
        }
        own.or(fallback)
    }

    /// `None` if some action has no handler.
    fn bind_actions(&mut self) -> Option<IndexVec<ActionId, HandlerId>> {
        let TestModule { model, graph, names, .. } = self.module;
        let refused = refused_events(model, graph);
        let (mut takers, mut refusers) = (HashMap::new(), HashMap::new());
        for name in &names.events {
            let event = name.event.as_str();
            takers.insert(event, self.require(Stub::On(name), Role::Act(Expected::default())));
            if refused.contains(event) {
                refusers.insert(event, self.require(Stub::Refuse(name), Role::Check));
            }
        }
        let mut of_action = IndexVec::new();
        for action in &graph.actions {
            let of_event = if action.refused_in.is_some() { &refusers } else { &takers };
            let own = of_event[action.name(model)]?;
            for id in [Some(own), self.by_id[own].fallback].into_iter().flatten() {
                if let Role::Act(expected) = &mut self.by_id[id].role {
                    expected.output |= action.speaks(model);
                    expected.error |= action.error(model).is_some();
                }
            }
            of_action.push(own);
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
                if state.is_pseudo() {
                    None
                } else {
                    self.bind(&format!("check_{name}"), Role::Check)
                }
            })
            .collect()
    }
}
