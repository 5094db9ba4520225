//! The whole of the attribute. Whatever goes wrong, the user's item comes out again.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ItemMod;

use super::enums;
use super::error::SpannedError;
use super::generate::{Generated, generate};
use super::module::Module;
use super::sight;
use super::site::{Site, absolute};
use super::test_module::TestModule;
use crate::diagnostic::{Rendered, Style};

/// What the attribute makes of an item.
#[derive(Default)]
pub struct Expansion {
    /// What replaces the item.
    pub tokens: TokenStream,
    /// To be printed, since stable Rust gives a macro no way to warn.
    pub warnings: Vec<String>,
}

/// Expands `#[state_machine_tests(arguments)] item`.
pub fn expand(arguments: TokenStream, item: TokenStream, site: &Site) -> Expansion {
    let mut expansion = Expansion::default();
    let output = match TestModule::load(arguments, item.clone(), site) {
        Ok(module) => expansion.of_module(&module),
        Err(errors) => {
            expansion.report(errors);
            without_model(item)
        }
    };
    expansion.tokens.extend([output]);
    expansion
}

impl Expansion {
    fn of_module(&mut self, module: &TestModule) -> TokenStream {
        let generated = generate(module);
        // Advice on a module is noise beside its errors.
        let warnings =
            if generated.is_ok() { sight::warnings(module) } else { module.model.warnings.clone() };
        let warnings = warnings.rendered(Style::Plain);
        self.warnings.extend(warnings.into_iter().map(|warning| warning.text));
        match generated {
            Ok(Generated { items, tests }) => {
                let tests = match module.out_path().as_deref().map(absolute) {
                    Some(path) => quote!(::core::include!(#path);),
                    None => tests.parse().expect("the tests escape all model text"),
                };
                module.with(&quote!(#items #tests))
            }
            Err(errors) => {
                self.report(errors);
                without_tests(&module.syntax, &enums::of_model(&module.model, &module.names))
            }
        }
    }

    fn report(&mut self, errors: Vec<SpannedError>) {
        for SpannedError { span, found, stub } in errors {
            for Rendered { is_error, mut text } in found.rendered(Style::Bare) {
                if is_error {
                    text.extend(stub.iter().map(|stub| format!("\n\n{stub}")));
                    self.tokens.extend(quote_spanned!(span=> ::core::compile_error! { #text }));
                } else {
                    self.warnings.push(text);
                }
            }
        }
    }
}

/// The module keeps its enums, so that no false errors follow the real ones.
fn without_tests(module: &Module, enums: &TokenStream) -> TokenStream {
    let module = module.with(enums);
    quote!(#[allow(unused, unreachable_patterns)] #module)
}

fn without_model(item: TokenStream) -> TokenStream {
    match Module::new(item.clone()) {
        Ok(module) => without_tests(&module, &enums::as_used(&module)),
        // Of `mod name;` rustc would go on to complain as well.
        Err(_) if syn::parse2::<ItemMod>(item.clone()).is_ok() => TokenStream::new(),
        Err(_) => item,
    }
}
