//! The attribute that the `fsmt` crate re-exports. Depend on that crate, not on this one.

use fsmt_core::emit::{Expansion, Site, expand};
use proc_macro::{Span, TokenStream};

/// The `fsmt` crate documents its options and its handlers.
#[proc_macro_attribute]
pub fn state_machine_tests(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let site = Site {
        package_root: std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into(),
        source_file: Span::call_site().local_file(),
        line: Span::call_site().line(),
    };
    let Expansion { tokens, warnings } = expand(arguments.into(), item.into(), &site);
    // Stable Rust gives a macro no way to warn, but Cargo shows what it prints.
    for warning in warnings {
        eprintln!("{warning}\n");
    }
    tokens.into()
}
