//! A module whose handlers `cargo fsmt learn` drives.
//!
//! The command builds the user's tests with [`LEARNING_VARIABLE`] set. The attribute then gives the
//! module one test, which takes orders from the command, in place of a suite.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::check::handlers::{Expected, Handlers, Role};
use super::check::stubs::Stub;
use super::code::tables::{handler_id, static_struct, variable};
use super::code::{enums, lookup, test_functions};
use super::error::SpannedError;
use super::generate::{Generated, assemble};
use super::parse::annotated;
use super::parse::module::Module;
use super::parse::site::Site;
use super::parse::test_module::TestModule;
use super::parse::tokens::option;
use crate::graph::lower;
use crate::model::{EventId, Model};
use crate::options::Sees;
use crate::read;
use crate::suite::names::Names;
use crate::text::quoted;

/// Holds a [`Learnable::request`].
pub const LEARNING_VARIABLE: &str = "FSMT_LEARN";

/// The fields of a step that say what the model expects, which nobody knows while learning.
const EXPECTATIONS: [&str; 7] = ["from", "to", "states", "output", "error", "before", "after"];

/// An event with its arguments.
pub type Stimulus = (EventId, Vec<i64>);

/// An annotated module whose model need not exist yet.
pub struct Learnable {
    /// If the model is missing, this has a stand-in: one state, with an event for each `on_` function.
    pub module: TestModule,
    /// Where the model belongs, if it is missing.
    pub missing_model: Option<PathBuf>,
    /// The learner's inputs.
    pub stimuli: Vec<Stimulus>,
}

impl Learnable {
    /// Reads the attribute's `arguments`, the `item` that it is on, and the model if there is one.
    pub fn load(
        arguments: TokenStream,
        item: TokenStream,
        site: &Site,
    ) -> Result<Self, Vec<SpannedError>> {
        let (mut attribute, mut syntax) = annotated::parse(arguments.clone(), item.clone())?;
        let span = attribute.span("model");
        let error = |message: &str, help: &str| vec![SpannedError::with_help(span, message, help)];
        if attribute.model_type.is_some() || site.find_model(&attribute.model).is_ok() {
            let mut module = TestModule::load(arguments, item, site)?;
            if module.model.has_choices() {
                return Err(error(
                    "only a deterministic system can be learned",
                    "this model has `by = \"system\"`",
                ));
            }
            // Learning runs no suite, so it relies on no check.
            module.attribute.options.sees = Some(Sees::Outputs);
            return Ok(Self::new(module, None));
        }
        if read::extension(&attribute.model) != "toml" {
            return Err(error("a learned model is written in TOML", "name a `.toml` file"));
        }
        let Some(text) = stand_in(&syntax) else {
            return Err(error(
                "the module has no `on_` function, so there are no events to learn with",
                "write an `on_EVENT` function in the module for each event",
            ));
        };
        let model = read::bytes("stand-in.toml", text.as_bytes())
            .map_err(|found| vec![SpannedError::new(span, found)])?;
        let graph = lower(&model).map_err(|found| vec![SpannedError::new(span, found)])?;
        syntax.functions.retain(|function| !needs_a_model(&function.name.to_string()));
        syntax.imports.retain(|name| !needs_a_model(&name.to_string()));
        attribute.options.sees = Some(Sees::Outputs);
        let path = site.package_root.join(&attribute.model);
        let module = TestModule {
            names: Names::of(&model),
            site: site.clone(),
            attribute,
            model,
            graph,
            syntax,
        };
        Ok(Self::new(module, Some(path)))
    }

    fn new(module: TestModule, missing_model: Option<PathBuf>) -> Self {
        let TestModule { model, graph, .. } = &module;
        let sent = model.events.iter_enumerated().filter(|(_, event)| event.is_sent());
        let mut stimuli: BTreeSet<Stimulus> =
            sent.map(|(id, event)| (id, event.nth_arguments(0))).collect();
        stimuli.extend(graph.actions.iter().map(|action| (action.event, action.args.clone())));
        Self { stimuli: stimuli.into_iter().collect(), module, missing_model }
    }

    /// The value of [`LEARNING_VARIABLE`] for this module. It changes once the model exists, so that
    /// Cargo rebuilds the test.
    pub fn request(&self, crate_name: &str) -> String {
        format!("{crate_name} {} {}", self.module.name(), self.missing_model.is_none())
    }

    /// The test's path within the module. Of several variants, the first is learned.
    pub fn test_name(&self) -> String {
        let variant = self.module.attribute.variants.first().map(|name| format!("{name}::"));
        variant.unwrap_or_default() + test_functions::LEARNING_TEST
    }

    /// The module's option `timeout`.
    pub fn timeout(&self) -> Option<Duration> {
        self.module.attribute.timeout
    }

    /// What to add to the attribute if the system hangs at some step.
    pub fn advice_for_hang(&self) -> Option<&'static str> {
        let advice =
            "Add `timeout = \"2s\"` to the attribute, or a test that hangs will never end.";
        self.timeout().is_none().then_some(advice)
    }

    /// What the module gains while it is learned.
    pub fn generate(&self) -> Result<Generated, Vec<SpannedError>> {
        let module = &self.module;
        let mut handlers = Handlers::bind(module)?;
        for handler in &mut handlers.by_id {
            if let Role::Act(expected) = &mut handler.role {
                *expected = Expected { output: true, error: true, is_open: true };
            }
        }
        self.check_handlers(&handlers)?;
        let enums = enums::of_model(module);
        let state_names = enums::state_names();
        let initial = &module.model.states[module.model.initial()].name;
        let inputs = self.stimuli.iter().map(|stimulus| input(&module.model, &handlers, stimulus));
        let fields = quote!(module: &__FSMT_MODULE, initial: #initial, inputs: &[#(#inputs),*]);
        let table = static_struct(&quote!(__FSMT_INPUTS), &quote!(Inputs), &fields);
        let files = module.model.sources.iter().filter_map(|source| source.path.as_deref());
        let files = files.map(super::parse::site::absolute);
        let items = quote! {
            #enums
            #state_names
            #table
            const _: ::core::option::Option<&str> = ::core::option_env!(#LEARNING_VARIABLE);
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
        };
        let annotated = annotated::Annotated { is_learned: true, ..module.annotated() };
        let requirements = lookup::requirements(module, &handlers);
        Ok(assemble(
            annotated,
            &handlers,
            &items,
            &requirements,
            test_functions::learning(annotated),
        ))
    }

    /// A handler that goes by what the model expects would fail, and its failure would pass for a bug.
    fn check_handlers(&self, handlers: &Handlers<'_>) -> Result<(), Vec<SpannedError>> {
        let syntax = &self.module.syntax;
        let senders = handlers.by_id.iter().filter(|handler| matches!(handler.role, Role::Act(_)));
        for handler in senders {
            let reads =
                |field: &&str| syntax.reads_field(field) && handler.may_read(syntax, &[field]);
            if let (Some(function), Some(field)) =
                (handler.certain(), EXPECTATIONS.into_iter().find(reads))
            {
                let message = format!(
                    "`{}` reads `step.{field}`, which is not known while learning",
                    handler.name
                );
                let help =
                    "return what the system does, and read only `step.event` and `step.args`";
                return Err(vec![SpannedError::with_help(function.name.span(), message, help)]);
            }
        }
        Ok(())
    }
}

/// Whether the command is building this crate, and if so whether it asks for the module `item`.
pub(super) fn is_requested(item: &TokenStream) -> Option<bool> {
    let request = std::env::var(LEARNING_VARIABLE).ok()?;
    let mut words = request.split(' ');
    let is_this_crate = words.next()? == std::env::var("CARGO_CRATE_NAME").ok()?;
    let name = words.next()?;
    is_this_crate.then(|| Module::new(item.clone()).is_ok_and(|module| module.name == name))
}

fn needs_a_model(name: &str) -> bool {
    ["state", "states", "refuse", "apply"].contains(&name)
        || ["check_", "defect_", "refuse_"].iter().any(|prefix| name.starts_with(prefix))
}

/// The stand-in's text, unless the module has no events.
fn stand_in(syntax: &Module) -> Option<String> {
    let mut events: Vec<String> = Vec::new();
    for name in syntax.candidates().map(|function| &function.name).chain(&syntax.imports) {
        let event = name.to_string().strip_prefix("on_").map(quoted);
        events.extend(event.filter(|event| !events.contains(event)));
    }
    let initial = quoted(syntax.variants_used("Start").first().map_or("start", String::as_str));
    let mut text = format!("initial = {initial}\n");
    for event in &events {
        text += &format!("[[transitions]]\nfrom = {initial}\nevent = {event}\nto = {initial}\n");
    }
    // The module's code must still compile where it names a state.
    for state in syntax.variants_used("State").into_iter().collect::<BTreeSet<_>>() {
        text += &format!("[states.{}]\nunused = true\n", quoted(&state));
    }
    (!events.is_empty()).then_some(text)
}

fn input(model: &Model, handlers: &Handlers<'_>, (event, args): &Stimulus) -> TokenStream {
    let event = &model.events[*event];
    let name = &event.name;
    let find = |is_wanted: &dyn Fn(Stub<'_>) -> bool| {
        handlers.required.iter().find(|(stub, _)| is_wanted(*stub)).map(|(_, id)| handler_id(*id))
    };
    let handler = find(&|stub| matches!(stub, Stub::On(own) if own.event == *name));
    let refuser = option(find(&|stub| matches!(stub, Stub::Refuse(own) if own.event == *name)));
    let parameters = event.parameters.iter().map(variable);
    let args = args.iter().copied().map(Literal::i64_unsuffixed);
    quote!(Input { event: #name, parameters: &[#(#parameters),*], args: &[#(#args),*], handler: #handler, refuser: #refuser })
}
