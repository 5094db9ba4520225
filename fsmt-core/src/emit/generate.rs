//! Puts together all that an annotated module gains.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse_quote;

use super::check::handlers::Handlers;
use super::check::{self, choices, unchecked, visibility};
use super::code::tables::{self, Tables};
use super::code::{self, enums, lookup, runtimes, system, test_functions, walks};
use super::error::SpannedError;
use super::parse::annotated::{self, Annotated};
use super::parse::futures;
use super::parse::manifest::runtime_name;
use super::parse::module::Frame;
use super::parse::site::{Site, absolute};
use super::parse::test_module::{Earlier, TestModule};
use super::store::suite_file::{self, Listing};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::advice;
use crate::options::Gaps;

/// What an annotated module gains.
pub struct Generated {
    frame: Frame,
    /// The enums, the tables and the calls to the handlers.
    shared: TokenStream,
    /// One for each variant, or else just one.
    scopes: Vec<Scope>,
    /// The test functions, as a checked-in suite has them.
    pub tests: String,
    /// The test attribute, if each attempt gets a runtime of its own.
    pub(super) runtime_attribute: Option<syn::Meta>,
    /// A warning about the checked-in suite.
    pub(super) warning: Option<Diagnostic>,
}

/// The items that stand beside the test functions, in the submodule of a variant if there is one.
struct Scope {
    variant: Option<syn::Ident>,
    items: TokenStream,
}

impl Generated {
    /// The test functions as they are compiled.
    pub fn test_functions(&self) -> Option<TokenStream> {
        let tests = self.tests.parse().ok()?;
        Some(match &self.runtime_attribute {
            Some(attribute) => runtimes::made_plain(tests, attribute),
            None => tests,
        })
    }

    /// Whether [`Self::test_functions`] is just `tests`, so that their text can be used as it is.
    pub fn keeps_text(&self) -> bool {
        self.runtime_attribute.is_none()
    }

    /// The whole module, with `tests` wherever the test functions belong.
    pub fn module(&self, tests: &TokenStream) -> TokenStream {
        let scopes = self.scopes.iter().map(|Scope { variant, items }| match variant {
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
        self.frame.with(&quote!(#shared #(#scopes)*))
    }
}

/// The warnings about a module and its model.
pub fn warnings(module: &TestModule) -> Vec<SpannedError> {
    let mut found: Diagnostics = module.model.warnings.clone();
    found.0.extend(advice::hidden_transitions(&module.model, &module.graph).0);
    if module.attribute.options.gaps != Some(Gaps::Allow) {
        found.0.extend(advice::dead_ends(&module.model, &module.graph));
    }
    found.0.extend(visibility::warning(module));
    let handlers = Handlers::bind(module).ok();
    found.0.extend(handlers.iter().flat_map(|handlers| choices::warnings(module, handlers)));
    let mut warnings = vec![SpannedError::new(module.attribute.span("model"), found)];
    if let Some(handlers) = handlers.filter(|_| !module.attribute.strict) {
        warnings.extend(unchecked::find(module.annotated(), &handlers));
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
        && let errors = unchecked::find(module.annotated(), &handlers)
        && !errors.is_empty()
    {
        return Err(errors);
    }
    let tables = Tables::new(module, &handlers, &listing.tests);
    let enums = enums::of_model(module);
    let state_names = enums::state_names();
    let table = tables::table(&tables);
    let choices = code::choices::table(module, &handlers);
    let walks = walks::table(module, &tables, &listing.tests).map_err(|error| vec![error])?;
    // Cargo rebuilds only for files that rustc itself has read.
    let files = module.model.sources.iter().filter_map(|source| source.path.clone());
    let files = files.chain(module.out_path()).map(|path| absolute(&path));
    let of_model = quote! {
        #enums
        #state_names
        #table
        #choices
        #walks
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
    };
    let requirements = lookup::requirements(module, &handlers);
    let generated = assemble(module.annotated(), &handlers, &of_model, &requirements, listing.text);
    Ok(Generated { warning: listing.warning, ..generated })
}

/// Reads a module whose model is a Rust type, and binds its handlers.
pub fn generate_for_type(
    arguments: TokenStream,
    item: TokenStream,
    site: &Site,
) -> Result<Generated, Vec<SpannedError>> {
    let (mut attribute, syntax) = annotated::parse(arguments, item)?;
    attribute.strict = true;
    let module =
        Annotated { attribute: &attribute, syntax: &syntax, site, file: None, is_learned: false };
    let (handlers, apply) = check::typed::bind(module)?;
    let mut of_model = code::typed::items(module, &handlers, apply);
    of_model.extend(enums::of_variants(&attribute));
    let requirements = lookup::requirement_of_apply(module, &handlers, apply).unwrap_or_default();
    Ok(assemble(module, &handlers, &of_model, &requirements, test_functions::exploration(module)))
}

/// Adds what every module gains to the items `of_model`.
pub(super) fn assemble(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    of_model: &TokenStream,
    requirements: &TokenStream,
    tests: String,
) -> Generated {
    let runtime = runtime_path(module);
    let description = tables::module(module, handlers);
    let system = system::constructor(module, handlers, requirements);
    let runtime_attribute = futures::runtime_attribute(module).cloned();
    let new_runtime = runtime_attribute.as_ref().map(runtimes::function);
    let shared = quote! {
        use #runtime::__private as __fsmt;
        #of_model
        #description
        #system
        #new_runtime
    };
    let scope = |index: usize, variant: Option<&syn::Ident>| {
        let entries = system::entries(module, handlers, &runtime, index);
        let walks = test_functions::walks(module).filter(|_| !module.is_learned);
        Scope { variant: variant.cloned(), items: quote!(#entries #walks) }
    };
    let scopes = match &module.attribute.variants[..] {
        [] => vec![scope(0, None)],
        variants => variants.iter().enumerate().map(|(at, name)| scope(at, Some(name))).collect(),
    };
    Generated {
        frame: module.syntax.frame.clone(),
        shared,
        scopes,
        tests,
        runtime_attribute,
        warning: None,
    }
}

fn listing(module: &TestModule) -> Result<Listing, SpannedError> {
    if let Some(path) = module.out_path() {
        return suite_file::load(module, &path);
    }
    let suite = module.plan(Earlier::default(), &|_| {})?;
    Ok(Listing { text: test_functions::text(module, &suite), tests: suite.tests, warning: None })
}

/// The path by which the module's package knows the `fsmt` crate.
fn runtime_path(module: Annotated<'_>) -> syn::Path {
    module.attribute.runtime.clone().unwrap_or_else(|| {
        let name = runtime_name(&module.site.package_root);
        let name = format_ident!("{}", name.as_deref().unwrap_or("fsmt"));
        parse_quote!(::#name)
    })
}
