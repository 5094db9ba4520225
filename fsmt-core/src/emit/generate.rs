//! Puts together all that an annotated module gains.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse_quote;

use super::error::SpannedError;
use super::handlers::Handlers;
use super::manifest::runtime_name;
use super::site::absolute;
use super::suite_file::{self, Listing};
use super::tables::{self, Tables};
use super::test_module::{Earlier, TestModule};
use super::{driver, enums, oversights, sight, test_functions, walks};
use crate::diagnostic::Diagnostics;
use crate::graph::advice;
use crate::options::Gaps;

/// What an annotated module gains.
pub struct Generated {
    /// The enums, the tables and the driver.
    shared: TokenStream,
    /// What stands beside the tests: once, or once for each variant.
    homes: Vec<Home>,
    /// The test functions, as a checked-in suite has them.
    pub tests: String,
}

struct Home {
    variant: Option<syn::Ident>,
    items: TokenStream,
}

impl Generated {
    /// All the items, with `tests` wherever the test functions belong.
    pub fn items(&self, tests: &TokenStream) -> TokenStream {
        let homes = self.homes.iter().map(|Home { variant, items }| match variant {
            None => quote!(#items #tests),
            Some(name) => quote! {
                #[allow(non_snake_case, unused_imports, clippy::wildcard_imports)]
                mod #name {
                    use super::*;
                    #items
                    #tests
                }
            },
        });
        let shared = &self.shared;
        quote!(#shared #(#homes)*)
    }
}

/// The warnings about a module and its model.
pub fn warnings(module: &TestModule) -> Vec<SpannedError> {
    let mut found: Diagnostics = module.model.warnings.clone();
    found.0.extend(advice::hidden_transitions(&module.model, &module.graph).0);
    if module.attribute.options.gaps != Some(Gaps::Allow) {
        found.0.extend(advice::dead_ends(&module.model, &module.graph));
    }
    found.0.extend(sight::warning(module));
    let mut warnings = vec![SpannedError::new(module.attribute.span("model"), found)];
    if let (Ok(handlers), false) = (Handlers::bind(module), module.attribute.strict) {
        warnings.extend(oversights::find(module, &handlers));
    }
    warnings
}

/// Binds the handlers and plans the suite, or reads it if it is checked in.
pub fn generate(module: &TestModule) -> Result<Generated, Vec<SpannedError>> {
    let (listing, handlers) = match (listing(module), Handlers::bind(module)) {
        (Ok(listing), Ok(handlers)) => (listing, handlers),
        (listing, handlers) => {
            return Err(listing
                .err()
                .into_iter()
                .chain(handlers.err().into_iter().flatten())
                .collect());
        }
    };
    if module.attribute.strict
        && let errors = oversights::find(module, &handlers)
        && !errors.is_empty()
    {
        return Err(errors);
    }
    let runtime = runtime_path(module);
    let enums = enums::of_model(module);
    let tables = Tables::new(module, &handlers, &listing.tests);
    let machine = tables::machine(module, &tables);
    let walks = walks::table(module, &tables, &listing.tests).map_err(|error| vec![error])?;
    // Cargo rebuilds only for files that rustc itself has read.
    let files = module.model.sources.iter().filter_map(|source| source.path.clone());
    let files = files.chain(module.out_path()).map(|path| absolute(&path));
    let driver = driver::drive(module, &handlers);
    let shared = quote! {
        use #runtime::__private as __fsmt;
        #enums
        impl __fsmt::Seen for State {
            fn state_name(&self) -> &'static str {
                self.name()
            }
        }
        #machine
        #walks
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
        #driver
    };
    Ok(Generated { shared, homes: homes(module, &handlers, &runtime), tests: listing.text })
}

fn homes(module: &TestModule, handlers: &Handlers<'_>, runtime: &syn::Path) -> Vec<Home> {
    let home = |index: usize, variant: Option<&syn::Ident>| {
        let entries = driver::entries(module, handlers, runtime, index);
        let walks = test_functions::walks(module);
        Home { variant: variant.cloned(), items: quote!(#entries #walks) }
    };
    match &module.attribute.variants[..] {
        [] => vec![home(0, None)],
        variants => variants.iter().enumerate().map(|(at, name)| home(at, Some(name))).collect(),
    }
}

fn listing(module: &TestModule) -> Result<Listing, SpannedError> {
    if let Some(path) = module.out_path() {
        return suite_file::load(module, &path);
    }
    let suite = module.plan(Earlier::default(), &|_| {})?;
    Ok(Listing { text: test_functions::text(module, &suite), tests: suite.tests })
}

/// The path by which the module's package knows the `fsmt` crate.
fn runtime_path(module: &TestModule) -> syn::Path {
    module.attribute.runtime.clone().unwrap_or_else(|| {
        let name = runtime_name(&module.site.package_root);
        let name = format_ident!("{}", name.as_deref().unwrap_or("fsmt"));
        parse_quote!(::#name)
    })
}
