//! The `Start`, `State` and `Variant` enums.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use crate::emit::parse::attribute::Attribute;
use crate::emit::parse::module::Module;
use crate::emit::parse::test_module::TestModule;
use crate::model::StateId;
use crate::suite::names;

struct Enum {
    name: &'static str,
    doc: &'static str,
}

const START: Enum = Enum { name: "Start", doc: " A state where a test may start." };
const STATE: Enum = Enum { name: "State", doc: " A state that the system can be seen in." };

const VARIANT: Enum = Enum { name: "Variant", doc: " One of the systems that the suite runs on." };

struct Variant<'n> {
    ident: &'n str,
    /// The name in the model.
    name: &'n str,
}

pub(crate) fn of_model(TestModule { model, names, attribute, .. }: &TestModule) -> TokenStream {
    let variant =
        |state: StateId| Variant { ident: &names.variants[state], name: &model.states[state].name };
    let start = START.declare(model.starts.iter().map(|start| variant(start.state)));
    let state = STATE.declare(model.leaves().map(variant));
    let variant = of_variants(attribute);
    quote!(#start #state #variant)
}

/// Lets the runner read the `State` that an imported function returns.
pub(crate) fn state_names() -> TokenStream {
    quote! {
        impl __fsmt::StateName for State {
            fn state_name(&self) -> &'static str {
                self.name()
            }
        }
    }
}

pub(crate) fn of_variants(attribute: &Attribute) -> Option<TokenStream> {
    let written: Vec<String> =
        attribute.variants.iter().map(|one| one.unraw().to_string()).collect();
    let idents: Vec<String> = written.iter().map(|name| names::variant(name)).collect();
    let variants = idents.iter().zip(&written).map(|(ident, name)| Variant { ident, name });
    (!written.is_empty()).then(|| VARIANT.declare(variants))
}

/// Enums with just the variants that the module names, for when the model cannot be read.
pub(crate) fn as_used(module: &Module, is_file: bool, has_variants: bool) -> TokenStream {
    let guess = |declared: Enum| {
        let used = module.variants_used(declared.name);
        declared.declare(used.iter().map(|ident| Variant { ident, name: ident }))
    };
    [START, STATE]
        .into_iter()
        .filter(|_| is_file)
        .chain(has_variants.then_some(VARIANT))
        .map(guess)
        .collect()
}

impl Enum {
    fn declare<'n>(&self, variants: impl Iterator<Item = Variant<'n>>) -> TokenStream {
        let name = format_ident!("{}", self.name);
        let doc = self.doc;
        let (idents, names): (Vec<_>, Vec<_>) =
            variants.map(|Variant { ident, name }| (format_ident!("{ident}"), name)).unzip();
        // An enum with no variants cannot be cast.
        let index = if idents.is_empty() { quote!(0) } else { quote!(self as usize) };
        quote! {
            #[doc = #doc]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #[allow(dead_code, missing_docs, non_camel_case_types, unreachable_pub, clippy::all)]
            pub enum #name { #(#idents,)* }

            #[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic)]
            impl #name {
                const __ALL: &'static [(Self, &'static str)] = &[#((Self::#idents, #names),)*];

                /// Its name in the model.
                pub fn name(self) -> &'static str {
                    Self::__ALL[#index].1
                }

                /// The one that has this name in the model.
                pub fn from_name(name: &str) -> ::core::option::Option<Self> {
                    Self::__ALL.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
                }
            }
        }
    }
}
