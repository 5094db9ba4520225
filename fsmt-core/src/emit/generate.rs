//! Puts together all that an annotated module gains.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse_quote;

use super::error::SpannedError;
use super::handlers::Handlers;
use super::manifest::runtime_name;
use super::site::absolute;
use super::suite_file::{self, Listing};
use super::test_module::{Earlier, TestModule};
use super::{driver, enums, tables, test_functions};

/// What an annotated module gains.
pub struct Generated {
    /// The enums, the tables and the driver.
    pub items: TokenStream,
    /// The test functions, as a checked-in suite has them.
    pub tests: String,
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
    let runtime = runtime_path(module);
    let enums = enums::of_model(&module.model, &module.names);
    let machine = tables::machine(module, &handlers, &listing.tests);
    // Cargo rebuilds only for files that rustc itself has read.
    let files =
        module.model.sources.iter().filter_map(|source| source.path.as_deref()).map(absolute);
    let driver = driver::functions(module, &handlers, &runtime);
    let items = quote! {
        use #runtime::__private as __fsmt;
        #enums
        #machine
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
        #driver
    };
    Ok(Generated { items, tests: listing.text })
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
