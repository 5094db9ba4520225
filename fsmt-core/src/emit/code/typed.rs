//! The items that name a model in Rust, and say how far to explore it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::calls::located_at;
use super::tables::{handler_id, static_struct};
use crate::emit::check::handlers::{HandlerId, Handlers};
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::tokens::start_of;

const DEFAULT_STEPS: usize = 100_000;
const DEFAULT_MAX: usize = 512;

pub(crate) fn items(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    apply: HandlerId,
) -> TokenStream {
    let attribute = module.attribute;
    let model = &attribute.model_type;
    let steps = attribute.steps.unwrap_or(DEFAULT_STEPS);
    let max = attribute.options.max.unwrap_or(DEFAULT_MAX);
    let apply = handler_id(apply);
    let without_model = usize::from(!attribute.variants.is_empty());
    let start = handlers.by_id[handlers.start].certain();
    let may_start_anywhere = start.is_none_or(|start| start.parameters.len() > without_model);
    let fields =
        quote!(steps: #steps, max: #max, apply: #apply, may_start_anywhere: #may_start_anywhere);
    let explore = static_struct(&quote!(__FSMT_EXPLORE), &quote!(Explore), &fields);
    // The attribute stands outside the module, so its type is looked for there as well as inside. An
    // impl is the one item that can be declared in such a scope and be seen from outside it.
    let naming = quote_spanned!(located_at(start_of(model))=> impl __FsmtNames for () { type Model = #model; });
    quote! {
        trait __FsmtNames {
            type Model: __fsmt::Model;
        }
        #[allow(warnings, unused, clippy::all, clippy::pedantic)]
        const _: () = {
            use super::*;
            {
                use self::*;
                #naming
            }
        };
        type __FsmtModel = <() as __FsmtNames>::Model;
        #explore
    }
}
