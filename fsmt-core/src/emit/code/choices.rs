//! The static that tells the runner what the system chooses.

use proc_macro2::TokenStream;
use quote::quote;

use super::tables::{duration, handler_id, static_struct};
use crate::emit::check::handlers::Handlers;
use crate::emit::parse::test_module::TestModule;
use crate::emit::parse::tokens::{number, option};
use crate::graph::ArcId;
use crate::model::Chooser;
use crate::options::Coverage;

const USUAL_ATTEMPTS: usize = 50;

/// `None` for a model with no `by`. The table of any other is whole, so its ids are the graph's.
pub(crate) fn table(module: &TestModule, handlers: &Handlers<'_>) -> Option<TokenStream> {
    let TestModule { graph, attribute, .. } = module;
    let pass_time = handler_id(handlers.pass_time?);
    let next_output = option(handlers.next_output.map(handler_id));
    let rules = graph.arcs.indices().map(|arc| rule(module, arc));
    let ends = graph.nodes.iter().map(|node| node.is_end);
    let attempts = attribute.attempts.unwrap_or(USUAL_ATTEMPTS);
    let lingers = attribute.options.coverage() == Coverage::Faults;
    let fields = quote! {
        table: &__FSMT_TABLE,
        rules: &[#(#rules),*],
        ends: &[#(#ends),*],
        next_output: #next_output,
        pass_time: #pass_time,
        attempts: #attempts,
        lingers: #lingers,
    };
    Some(static_struct(&quote!(__FSMT_CHOICES), &quote!(Choices), &fields))
}

fn rule(TestModule { model, graph, .. }: &TestModule, arc: ArcId) -> TokenStream {
    let by = match graph.chooser(model, arc) {
        Chooser::Test => quote!(By::Test),
        Chooser::Answer => quote!(By::Answer),
        Chooser::Move => quote!(By::Move),
    };
    let timer = option(graph.timer(model, arc).and_then(|id| {
        let transition = &model.transitions[id];
        let state = &model.states[transition.from].name;
        let within = duration(transition.details.within?);
        let id = number(id);
        Some(quote!(Timer { id: #id, state: #state, within: #within }))
    }));
    let ended = graph.ended_timers(model, arc).into_iter().map(number);
    quote!(Rule { by: #by, timer: #timer, ends_timers: &[#(#ended),*] })
}
