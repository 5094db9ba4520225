//! The `Start` and `State` enums.

use super::module::Module;
use crate::collections::Gather;
use crate::model::{Model, StateId};
use crate::suite::names::Names;

pub(super) fn of_model(model: &Model, names: &Names) -> String {
    let variant =
        |state: StateId| (names.variants[state].as_str(), model.states[state].name.as_str());
    let starts: Vec<_> = model.starts.iter().map(|start| variant(start.state)).gather();
    let states: Vec<_> = leaves(model).map(variant).gather();
    declare("Start", &starts) + &declare("State", &states)
}

/// The states in the order of the variants of `State`.
pub(super) fn leaves(model: &Model) -> impl Iterator<Item = StateId> + '_ {
    model.states.indices().filter(|state| model.states[*state].is_leaf())
}

/// Enums with just the variants that the module names, for when the model cannot be read.
pub(super) fn as_used(module: &Module) -> String {
    let guess = |name: &str| {
        let variants = module.variants_used(name);
        declare(name, &variants.iter().map(|v| (v.as_str(), v.as_str())).gather())
    };
    guess("Start") + &guess("State")
}

fn declare(name: &str, variants: &[(&str, &str)]) -> String {
    let idents: String = variants.iter().map(|(ident, _)| format!("{ident},")).collect();
    let all: String =
        variants.iter().map(|(ident, text)| format!("(Self::{ident}, {text:?}),")).collect();
    let what = if name == "Start" {
        "A state where a test may start."
    } else {
        "A state that the system can be seen in."
    };
    // An enum with no variants cannot be cast.
    let index = if variants.is_empty() { "0" } else { "self as usize" };
    format!(
        "#[doc = \" {what}\"]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(dead_code, missing_docs, non_camel_case_types, unreachable_pub, clippy::all)]
        pub enum {name} {{ {idents} }}
        #[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic)]
        impl {name} {{
            const __ALL: &'static [(Self, &'static str)] = &[{all}];
            #[doc = \" Its name in the model.\"]
            pub fn name(self) -> &'static str {{ Self::__ALL[{index}].1 }}
            #[doc = \" The one that has this name in the model.\"]
            pub fn from_name(name: &str) -> ::core::option::Option<Self> {{
                Self::__ALL.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
            }}
        }}"
    )
}
