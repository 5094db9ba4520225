//! Matches a module's functions with what the model needs.
//!
//! A function that is written in the module is called directly. A function that may come from an
//! import or a macro, or be removed by a `cfg`, needs a *lookup*: the generated code has the compiler
//! find out whether the function exists, and what it takes.

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type};

use super::mistakes;
use super::stubs::{Stub, has_moves_with_output, refused_events};
use super::visibility;
use crate::emit::error::SpannedError;
use crate::emit::parse::function::Function;
use crate::emit::parse::module::Module;
use crate::emit::parse::step_fields;
use crate::emit::parse::test_module::{TestModule, state_function};
use crate::graph::ActionId;
use crate::model::{Chooser, MarkerId, StateId};

define_index_type! {
    /// A position in [`Handlers::by_id`], by which the runner asks for a call.
    pub(crate) struct HandlerId = usize;
}

/// What a handler is for, which decides how its result is read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Start,
    /// Sends an event that has a transition.
    Act(Expected),
    /// Takes an action of a model in Rust.
    Apply,
    /// Sends an event that the state must refuse.
    Refuse,
    /// Lets time pass. If the module has no such function, the test sleeps.
    PassTime,
    /// Reports the active state.
    State,
    /// Reports the active state of each region.
    States,
    Check,
    Observe,
    Finish,
    Teardown,
}

/// Whether any of a handler's transitions has an `output`, and whether any has an `error`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Expected {
    pub output: bool,
    pub error: bool,
    /// Whether any answer is welcome, even one that has no text.
    pub is_open: bool,
}

pub(crate) struct Handler<'m> {
    pub name: String,
    pub role: Role,
    /// The module's functions of this name: several, if they have different `cfg`s.
    pub written: Vec<&'m Function>,
    /// The handler to call if this one turns out to be absent.
    pub fallback: Option<HandlerId>,
}

impl<'m> Handler<'m> {
    /// The handler of this name, if the module may have one.
    pub fn find(
        module: &Module,
        name: &str,
        role: Role,
        written: Vec<&'m Function>,
    ) -> Option<Self> {
        let may_exist = !written.is_empty() || module.is_open || module.imports(name);
        may_exist.then(|| Self { name: name.to_owned(), role, written, fallback: None })
    }

    /// The function that exists under every `cfg`.
    pub fn certain(&self) -> Option<&'m Function> {
        self.written.iter().copied().find(|function| function.condition().is_none())
    }

    /// The functions that are called directly, with no lookup.
    pub fn direct(&self) -> impl Iterator<Item = &'m Function> {
        self.written.iter().copied().filter(|function| match self.role {
            Role::Act(_) | Role::Apply => !function.may_consume(),
            // A module from before `teardown` was a handler may have a helper of that name.
            Role::Teardown => false,
            _ => true,
        })
    }

    /// Whether the handler may read any of these fields of its step. An imported one may read all.
    pub fn may_read(&self, module: &Module, fields: &[&str]) -> bool {
        let may_be_imported =
            self.certain().is_none() && (module.is_open || module.imports(&self.name));
        may_be_imported || self.written.iter().any(|one| step_fields::may_read(module, one, fields))
    }

    pub fn needs_lookup(&self) -> bool {
        self.role != Role::PassTime && self.direct().all(|function| function.condition().is_some())
    }
}

/// The functions that tests call, and which of them belongs to each part of the model.
pub(crate) struct Handlers<'m> {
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
    /// Only a model with `by = "system"` has these two, and it always has `pass_time`.
    pub next_output: Option<HandlerId>,
    pub pass_time: Option<HandlerId>,
    /// The handlers that must exist, unless their fallback does.
    pub required: Vec<(Stub<'m>, HandlerId)>,
}

impl<'m> Handlers<'m> {
    pub fn bind(module: &'m TestModule) -> Result<Self, Vec<SpannedError>> {
        let mut binder = Binder::new(module);
        let start = binder.require(Stub::Start, Role::Start);
        let has_choices = module.model.has_choices();
        let pass_time = has_choices.then(|| binder.bind_pass_time());
        let next_output = if has_choices { binder.bind_next_output() } else { None };
        let of_action = binder.bind_actions(next_output.or(pass_time));
        let of_marker = binder.bind_markers();
        let of_state = binder.bind_states();
        let role = if module.model.has_regions() { Role::States } else { Role::State };
        let state = binder.bind(state_function(&module.model), role);
        let invariant = binder.bind("invariant", Role::Check);
        // What a system that chooses does is no stable snapshot.
        let observe =
            if has_choices { None } else { binder.bind_unless_helper("observe", Role::Observe) };
        let finish = binder.bind_unless_helper("finish", Role::Finish);
        let teardown = binder.bind_unless_helper("teardown", Role::Teardown);

        let Binder { by_id, missing, required, .. } = binder;
        let called = by_id.iter().filter(|handler| handler.role != Role::Teardown);
        let called: Vec<&Function> = called.flat_map(|one| one.written.iter().copied()).collect();
        let mut errors = mistakes::find(module, &called, missing);
        errors.extend(visibility::check(module));
        errors.extend(mistakes::with_choices(module));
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
                next_output,
                pass_time,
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
        Self {
            module,
            syntax: &module.syntax,
            functions,
            ids: HashMap::new(),
            by_id: IndexVec::new(),
            required: Vec::new(),
            missing: Vec::new(),
        }
    }

    /// The id of the function of this name, if there may be one.
    fn bind(&mut self, name: &str, role: Role) -> Option<HandlerId> {
        let written = self.functions.get(name).cloned().unwrap_or_default();
        let handler = Handler::find(self.syntax, name, role, written)?;
        Some(*self.ids.entry(name.to_owned()).or_insert_with(|| self.by_id.push(handler)))
    }

    /// A function that earlier releases did not call stays a helper if the module's code calls it.
    fn bind_unless_helper(&mut self, name: &str, role: Role) -> Option<HandlerId> {
        let is_new = role == Role::Teardown || !self.functions.contains_key(name);
        if is_new && self.syntax.uses(name) { None } else { self.bind(name, role) }
    }

    /// Binds the `wanted` function and its fallback, or notes the function as missing.
    fn require(&mut self, wanted: Stub<'m>, role: Role) -> Option<HandlerId> {
        let general = wanted.fallback().map(|stub| stub.name());
        let own = match &general {
            Some(general) if self.functions.contains_key(general) => {
                self.bind_unless_helper(&wanted.name(), role)
            }
            _ => self.bind(&wanted.name(), role),
        };
        let is_certain = own.is_some_and(|own| self.by_id[own].certain().is_some());
        let fallback =
            general.filter(|_| !is_certain).and_then(|general| self.bind(&general, role));
        if let Some(own) = own {
            self.by_id[own].fallback = fallback;
        }
        match own.or(fallback) {
            Some(id) => self.required.push((wanted, id)),
            None => self.missing.push(wanted),
        }
        own.or(fallback)
    }

    fn bind_pass_time(&mut self) -> HandlerId {
        let name = "pass_time".to_owned();
        let written = self.functions.get(&name).cloned().unwrap_or_default();
        self.by_id.push(Handler { name, role: Role::PassTime, written, fallback: None })
    }

    fn bind_next_output(&mut self) -> Option<HandlerId> {
        let TestModule { model, graph, .. } = self.module;
        let role = Role::Act(Expected { output: true, ..Expected::default() });
        if has_moves_with_output(model, graph) || self.functions.contains_key("next_output") {
            self.require(Stub::NextOutput, role)
        } else {
            None
        }
    }

    /// `None` if some action has no handler. No test sends a move, whose row has `of_moves`.
    fn bind_actions(
        &mut self,
        of_moves: Option<HandlerId>,
    ) -> Option<IndexVec<ActionId, HandlerId>> {
        let TestModule { model, graph, names, .. } = self.module;
        let refused = refused_events(model, graph);
        let mut takers = HashMap::new();
        let mut refusers = HashMap::new();
        for name in &names.events {
            let event = name.event.as_str();
            takers.insert(event, self.require(Stub::On(name), Role::Act(Expected::default())));
            if refused.contains(event) {
                refusers.insert(event, self.require(Stub::Refuse(name), Role::Refuse));
            }
        }
        let mut of_action = IndexVec::new();
        for action in &graph.actions {
            if model.events[action.event].chooser == Chooser::Move {
                of_action.push(of_moves?);
                continue;
            }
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
