//! The attribute's parser, on input that rustc would not pass on or that no example has.

use fsmt_core::emit::{Site, TestModule, expand};
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};

fn site() -> Site {
    let models = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/models");
    Site { package_root: models.into(), source_file: None }
}

/// The expansion of a module for the lamp, which must begin with `items` as they were written.
#[track_caller]
fn expanded(items: TokenStream) -> String {
    let item = quote!(mod lamp { #items });
    let output = expand(quote!(model = "lamp.toml"), item, &site()).tokens.to_string();
    assert!(output.contains(&format!("mod lamp {{ {items} ")), "{items} is not in {output}");
    assert!(output.contains("pub enum State { Dark , Lit , }"), "{output}");
    output
}

/// What `macro_rules!` makes of a fragment such as `$value:expr`.
fn fragment(tokens: TokenStream) -> Group {
    Group::new(Delimiter::None, tokens)
}

#[test]
fn half_typed_code_beside_the_handlers_leaves_the_suite_whole() {
    let half_typed = [
        "fn invariant(lamp: &Lamp) { let on = lamp. ; if }",
        "fn helper(lamp: &mut ) { lamp. }",
        "fn helper(lamp: &Lamp) -> ",
        "pub fn helper",
        "fn",
        "impl Lamp { fn new() { Self:: } }",
        "const SIZES: [u8; 2 3] = [1 2];",
        "use super::",
        "struct",
    ];
    for text in half_typed {
        let tokens: TokenStream = text.parse().unwrap();
        let output = expanded(quote!(fn start() {} #tokens fn on_toggle(_: &mut ()) {}));
        assert!(!output.contains("compile_error"), "{text}: {output}");
        assert!(output.contains("fn dark_toggle_toggle"), "{text}: {output}");
    }
}

#[test]
fn a_handler_whose_signature_cannot_be_read_is_never_passed_over() {
    let check = quote!(pub fn invariant(lamp: &) { lamp. });
    for check in [check.clone(), fragment(check).into_token_stream()] {
        let output = expanded(quote!(fn start() {} #check fn on_toggle(_: &mut ()) {}));
        assert!(output.contains("cannot read the signature of `invariant`"), "{output}");
        assert_eq!(output.matches("compile_error").count(), 1, "{output}");
    }
}

#[test]
fn handlers_may_come_from_fragments() {
    let (start, nothing) = (
        fragment(quote!(
            fn start() {}
        )),
        fragment(quote!()),
    );
    let (system, body) = (fragment(quote!(&mut ())), fragment(quote!({})));
    let output = expanded(quote!(#start #nothing fn on_toggle(_: #system) #body));
    assert!(output.contains("on_toggle (& mut __system)"), "{output}");
}

#[test]
fn arguments_may_be_spelled_in_any_way_that_rust_allows() {
    let (min, tags) = (fragment(quote!(min = 1_0)), fragment(quote!(["a", r"b",])));
    let runtime = fragment(quote!(::my::fsmt));
    let arguments = quote! {
        , model = r#"lamp.toml"#, #min, max = 16usize,, tags = #tags, out = "\x61\u{62}.rs",
        shrink = false, crate = #runtime, test = tokio::test(flavor = "multi_thread", x = 2),
    };
    let module = TestModule::load(arguments, quote! { mod lamp {} }, &site()).unwrap();
    assert_eq!(
        module.attribute.options.arguments(),
        ["min = 10", "max = 16", r#"tags = ["a", "b"]"#]
    );
    assert_eq!(module.attribute.out.as_deref(), Some("ab.rs"));
}

#[test]
fn each_wrong_argument_has_its_own_remedy() {
    let arguments =
        quote!(model = "a" min = 2, max = -1, test = "x", shrink = 1, level = 1u8, max = 2, out =);
    let errors = TestModule::load(arguments, quote! { mod lamp {} }, &site()).err().unwrap();
    let helps: Vec<&str> =
        errors.iter().map(|error| error.found.0[0].help.as_deref().unwrap()).collect();
    assert_eq!(
        helps,
        [
            "put a comma before `min`",
            "expected a whole number, such as `6`",
            "expected a path with no quotes, such as `tokio::test`",
            "expected `true` or `false`",
            "expected a whole number, such as `6`",
            "remove one",
            "write options like `model = \"door.toml\", min = 2, max = 6`",
        ]
    );
}
