//! The code for handlers that only the compiler can find. The runner's `lookup` is its other half.
//!
//! This code must compile whatever such a name turns out to be, since an import may only happen to
//! share a handler's name.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::calls::{Argument, answer, located_at, unwrapped};
use crate::emit::check::handlers::{Handler, HandlerId, Handlers, Role};
use crate::emit::check::stubs::{Stub, Subject};
use crate::emit::check::{typed, visibility};
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::test_module::TestModule;
use crate::emit::parse::tokens::number;

fn all<'h, 'm>(handlers: &'h Handlers<'m>) -> impl Iterator<Item = (HandlerId, &'h Handler<'m>)> {
    handlers.by_id.iter_enumerated().filter(|(_, handler)| handler.needs_lookup())
}

/// The handlers whose lookup has a variable. `start` has none, since a lookup needs the system's type.
fn looked_up<'h, 'm>(
    handlers: &'h Handlers<'m>,
) -> impl Iterator<Item = (HandlerId, &'h Handler<'m>)> {
    all(handlers).filter(|(_, handler)| handler.role != Role::Start)
}

/// The variable that holds what was found.
fn variable(id: HandlerId) -> Ident {
    format_ident!("__found_{}", id.index())
}

/// Puts `code` in a scope where each name to look up is the module's item if there is one, and
/// `Missing` otherwise.
pub(super) fn scope(handlers: &Handlers<'_>, code: TokenStream) -> TokenStream {
    let names: Vec<Ident> = all(handlers).map(|(_, one)| format_ident!("{}", one.name)).collect();
    if names.is_empty() {
        return code;
    }
    quote! {
        #(const #names: __fsmt::lookup::Missing = __fsmt::lookup::Missing;)*
        {
            use self::*;
            #code
        }
    }
}

/// The attribute for code that applies where no function of the module's own does.
pub(super) fn otherwise(handler: &Handler<'_>) -> Option<TokenStream> {
    let conditions: Vec<TokenStream> = handler.direct().filter_map(|one| one.condition()).collect();
    (!conditions.is_empty()).then(|| quote!(#[cfg(not(any(#(#conditions),*)))]))
}

/// Binds the variable of each lookup.
pub(super) fn bindings(module: Annotated<'_>, handlers: &Handlers<'_>) -> TokenStream {
    let lookup = |(id, handler): (HandlerId, &Handler<'_>)| {
        let found = variable(id);
        let name = format_ident!("{}", handler.name);
        let written = handler.direct().map(|function| {
            let condition = function.condition();
            let takes_step = function.takes_step();
            let presence = quote!(__fsmt::tables::Presence::Present { takes_step: #takes_step });
            quote!(#[cfg(#condition)] let #found = __fsmt::lookup::Written(#presence);)
        });
        let second = match (module.file, handler.role) {
            (Some(_), _) => quote!(__fsmt::Step),
            (None, Role::Apply) => quote!(<__FsmtModel as __fsmt::Model>::Action),
            (None, _) => quote!(__FsmtModel),
        };
        let candidate =
            quote!(__fsmt::lookup::Candidate::<_, _, #second>::new(&#name, &__starter.slot));
        let mut fit = quote!((&&&&&&&&&&&#candidate).fsmt_fit());
        if matches!(handler.role, Role::Finish | Role::Teardown) {
            fit = quote!((&&#candidate).fsmt_consumer().or(#fit));
        }
        let otherwise = otherwise(handler);
        quote!(#(#written)* #otherwise let #found = #fit;)
    };
    looked_up(handlers).map(lookup).collect()
}

/// Tells the runner what was found.
pub(super) fn resolution(handlers: &Handlers<'_>) -> Option<TokenStream> {
    let entry = |(id, handler): (HandlerId, &Handler<'_>)| {
        let found = variable(id);
        let id = number(id);
        if handler.role != Role::State {
            return quote!((#id, #found.presence()));
        }
        let written = handler.direct().map(|function| function.condition());
        let otherwise = otherwise(handler);
        quote! {
            #(#[cfg(#written)] (#id, #found.presence()),)*
            #otherwise (#id, (&&__fsmt::Probe(&#found)).fsmt_if_state(#found.presence()))
        }
    };
    let entries: Vec<TokenStream> = looked_up(handlers).map(entry).collect();
    (!entries.is_empty()).then(|| quote!(__FSMT_MODULE.resolve(&[#(#entries),*]);))
}

fn awaited(call: &TokenStream) -> TokenStream {
    quote! {
        let __value = #call;
        let __value = (&&__fsmt::Probe(&__value)).fsmt_future().wait(__value).await;
    }
}

/// Statements that end in an expression, which is the system.
pub(super) fn start(module: Annotated<'_>) -> TokenStream {
    let span = located_at(module.syntax.name.span());
    let variant = (!module.attribute.variants.is_empty()).then(|| Argument::Variant.at(span));
    let variant = variant.into_iter();
    let at = Argument::start(module).at(span);
    let arity = if module.file.is_some_and(|(model, _)| model.starts.len() > 1) {
        quote!(__fsmt::lookup::Arity<true>)
    } else {
        quote!(_)
    };
    let call = awaited(&quote_spanned! {span=>
        __fsmt::lookup::start::<#arity, _, _, _>(&start, (#(#variant,)*), #at)
    });
    let unwrapped = unwrapped(span);
    quote!(#call #unwrapped __value)
}

/// Statements that call what was found, and end in its `Answer` or `Observation`.
pub(super) fn call(id: HandlerId, role: Role) -> TokenStream {
    let found = variable(id);
    let call = awaited(&quote!(#found.call(__slot, __step)));
    let converted = converted(&found, role);
    if matches!(role, Role::Finish | Role::Teardown) {
        return quote!(#call let __result = #converted; __result?);
    }
    // The value may borrow from the slot, so the system is put back only after the value is gone.
    quote! {
        let (__system, __result) = {
            #call
            let (__system, __value) = #found.split(__value);
            let __result = #converted;
            (__system, __result)
        };
        __slot.restore(__system);
        __result?
    }
}

/// A `Result` with `__value` in the form that the role calls for.
fn converted(found: &Ident, role: Role) -> TokenStream {
    let probe = quote!((&&__fsmt::Probe(&__value)));
    let converted = match role {
        Role::Act(expected) => {
            let answer = answer(expected, None, Span::call_site());
            return quote!(::core::result::Result::<_, __fsmt::Cause>::Ok(#answer));
        }
        Role::Apply => return quote!(#found.output(__value)),
        Role::Refuse => quote!(__fsmt::Answer::Refusal(#probe.fsmt_verdict())),
        Role::State => quote!(__fsmt::Observation::State(#probe.fsmt_state())),
        Role::States => quote!(#probe.fsmt_states().list(__value)),
        Role::Observe => quote!(#probe.fsmt_snapshot()),
        _ => quote!(#probe.fsmt_verdict()),
    };
    quote!((&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value).map(|__value| #converted))
}

/// Stops the build where a handler that the model needs turns out to be absent.
pub(crate) fn requirements(module: &TestModule, handlers: &Handlers<'_>) -> TokenStream {
    let system = module.syntax.system_type().unwrap_or_else(|| "System".to_owned());
    let mut code = TokenStream::new();
    for &(stub, id) in &handlers.required {
        let handler = &handlers.by_id[id];
        let ids: Vec<HandlerId> = [Some(id), handler.fallback].into_iter().flatten().collect();
        if matches!(stub, Stub::Start) || ids.iter().any(|id| !handlers.by_id[*id].needs_lookup()) {
            continue;
        }
        code.extend(match handler.certain() {
            Some(function) => {
                let message = format!("`{}` does not take the system", handler.name);
                let help =
                    "it takes `&mut S`, or else takes `S` and returns it, perhaps in a `Result`";
                any_of(&ids, function.name.span(), &message, help)
            }
            None => {
                let help = format!("add this:\n{}", stub.text(Subject::of(module), &system));
                let message = format!("the module lacks `{}`", stub.name());
                any_of(&ids, module.syntax.name.span(), &message, help.trim_end())
            }
        });
    }
    if visibility::depends_on_imports(module) {
        let observers = [handlers.state, handlers.invariant, handlers.observe];
        let ids = observers.iter().chain(&handlers.of_state).flatten().copied();
        let ids: Vec<HandlerId> = ids.filter(|id| handlers.by_id[*id].needs_lookup()).collect();
        code.extend(any_of(
            &ids,
            module.attribute.span("sees"),
            visibility::UNSEEN,
            &visibility::remedy(&module.model),
        ));
    }
    code
}

/// Stops the build if the `apply` of a model in Rust turns out to be absent.
pub(crate) fn requirement_of_apply(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    apply: HandlerId,
) -> Option<TokenStream> {
    let help = format!("add this:\n{}", typed::stub(module, "apply"));
    let message = "the module lacks an `apply` that takes the system and the action";
    let span = module.syntax.name.span();
    handlers.by_id[apply].needs_lookup().then(|| any_of(&[apply], span, message, help.trim_end()))
}

fn any_of(ids: &[HandlerId], span: Span, message: &str, help: &str) -> TokenStream {
    let [message, help] = [message, help].map(|text| text.replace('{', "{{").replace('}', "}}"));
    let found = ids.iter().map(|id| variable(*id));
    let witness = quote!(__fsmt::lookup::No #(.or(#found.witness()))*);
    let check = quote_spanned!(located_at(span)=> needs(__witness););
    quote! {{
        #[diagnostic::on_unimplemented(message = #message, label = "here", note = #help)]
        trait Exists {}
        #[diagnostic::do_not_recommend]
        impl Exists for __fsmt::lookup::Yes {}
        fn needs(_: impl Exists) {}
        let __witness = #witness;
        #check
    }}
}
