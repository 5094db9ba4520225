//! The whole of the attribute. Whatever goes wrong, the expansion keeps the user's item.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ItemMod;

use super::code::enums;
use super::error::SpannedError;
use super::generate::{Generated, generate, generate_for_type, warnings};
use super::learn::{self, Learnable};
use super::parse::attribute::Attribute;
use super::parse::module::Module;
use super::parse::site::{Site, absolute};
use super::parse::test_module::TestModule;
use crate::diagnostic::{Diagnostics, Rendered, Style};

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
    let whole =
        |generated: Generated| generated.module(&generated.test_functions().unwrap_or_default());
    let output = match learn::is_requested(&item) {
        _ if Attribute::names_type(arguments.clone()) => {
            generate_for_type(arguments.clone(), item.clone(), site).map(whole)
        }
        Some(true) => Learnable::load(arguments.clone(), item.clone(), site)
            .and_then(|module| module.generate())
            .map(whole),
        // The crate's other models may be missing too, and their suites would only slow the build.
        Some(false) => Err(Vec::new()),
        None => TestModule::load(arguments.clone(), item.clone(), site)
            .map(|module| expansion.of_module(&module)),
    };
    let output = output.unwrap_or_else(|errors| {
        expansion.report(errors);
        without_model(arguments, item)
    });
    expansion.tokens.extend([output]);
    expansion
}

impl Expansion {
    fn of_module(&mut self, module: &TestModule) -> TokenStream {
        let generated = generate(module);
        // Advice on a module would distract from its errors.
        let found = if generated.is_ok() {
            warnings(module).into_iter().map(|warning| warning.found).collect()
        } else {
            vec![module.model.warnings.clone()]
        };
        let rendered = found.iter().flat_map(|found| found.rendered(Style::Plain));
        self.warnings.extend(rendered.map(|warning| warning.text));
        match generated {
            Ok(generated) => {
                let found: Diagnostics = Diagnostics(generated.warning.iter().cloned().collect());
                self.warnings.extend(found.rendered(Style::Plain).into_iter().map(|one| one.text));
                // Another macro on the module, such as `#[serial]`, cannot see into an `include!`.
                let out = module
                    .out_path()
                    .filter(|_| generated.keeps_text() && !module.syntax.has_attribute_macros());
                let tests = match out.as_deref().map(absolute) {
                    Some(path) => quote!(::core::include!(#path);),
                    None => generated.test_functions().unwrap_or_else(|| {
                        quote!(::core::compile_error!("the suite is not Rust; run `cargo fsmt`");)
                    }),
                };
                generated.module(&tests)
            }
            Err(errors) => {
                self.report(errors);
                without_tests(&module.syntax, &enums::of_model(module))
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
    let module = module.frame.with(enums);
    quote!(#[allow(unused, unreachable_patterns)] #module)
}

fn without_model(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let is_file = !Attribute::names_type(arguments.clone());
    let has_variants = Attribute::names_variants(arguments);
    match Module::new(item.clone()) {
        Ok(module) => without_tests(&module, &enums::as_used(&module, is_file, has_variants)),
        // rustc would report `mod name;` a second time.
        Err(_) if syn::parse2::<ItemMod>(item.clone()).is_ok() => TokenStream::new(),
        Err(_) => item,
    }
}
