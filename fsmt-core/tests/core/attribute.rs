//! The attribute's parser, on input that rustc would not pass on or that no example has.

use fsmt_core::emit::{Earlier, Expansion, Site, TestModule, expand, suite_file};
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};

const BREAKER: &str = "../../examples/breaker/breaker.toml";

fn site() -> Site {
    let models = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/models");
    Site { package_root: models.into(), source_file: None, line: 1 }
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
    assert!(output.contains("on_toggle (__slot . lend ())"), "{output}");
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
        ["min = 10", "max = 16", r#"tags = ["a", "b"]"#, r#"sees = "outputs""#]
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

/// The expansion of a module that drives `model` with `apply`, and has `items` too.
fn with_items(model: &str, options: TokenStream, items: TokenStream) -> Expansion {
    let item = quote!(mod suite { fn start() {} fn apply(_: &mut (), step: &Step) {} #items });
    expand(quote!(model = #model, #options), item, &site())
}

#[test]
fn a_module_that_cannot_tell_states_apart_is_led_to_faults() {
    let blind = [
        "",
        "fn invariant(_: &()) {}",
        "fn finish(_: ()) {}",
        "#[test] fn state() {}",
        "fn helper() { let to = 3; }",
    ];
    for items in blind {
        let Expansion { tokens, warnings } =
            with_items("lamp.toml", quote!(), items.parse().unwrap());
        assert_eq!(warnings.len(), 1, "{items}");
        assert!(
            warnings[0].contains("`mod suite`")
                && warnings[0].contains("add `coverage = \"faults\"`")
        );
        // Nothing that a lint could deny.
        let chosen =
            with_items("lamp.toml", quote!(coverage = "transitions"), items.parse().unwrap());
        assert_eq!(tokens.to_string(), chosen.tokens.to_string());
    }
}

#[test]
fn a_module_that_sees_states_or_has_chosen_is_left_alone() {
    let sighted = [
        "fn state(_: &()) -> State {}",
        "fn check_lit(_: &()) {}",
        "fn observe(_: &()) {}",
        "fn invariant(_: &(), step: &Step) {}",
        "fn confirm(_: &mut (), step: &Step) { assert_eq!(now(), step.to) }",
    ];
    for items in sighted {
        assert_eq!(with_items("lamp.toml", quote!(), items.parse().unwrap()).warnings, [""; 0]);
    }
    for options in [quote!(coverage = "transitions"), quote!(level = 2), quote!(strategy = "nsr")] {
        assert_eq!(with_items("lamp.toml", options, quote!()).warnings, [""; 0]);
    }
    assert_eq!(with_items("clock.toml", quote!(), quote!()).warnings, [""; 0], "it has one state");
}

#[test]
fn seeing_the_state_takes_a_way_to_see_it() {
    let options = quote!(coverage = "faults", sees = "state");
    let expand = |items: &str| with_items(BREAKER, options.clone(), items.parse().unwrap());
    assert!(expand("").tokens.to_string().contains("nothing in the module sees the state"));

    let partial = expand("fn check_open(_: &()) {}");
    assert!(partial.warnings[0].contains("no check tells `closed` from `half_open`"));
    let full =
        expand("fn check_open(_: &()) {} fn check_closed(_: &(), step: &Step) { compare(step) }");
    assert!(full.warnings.is_empty() && !full.tokens.to_string().contains("compile_error"));
}

#[test]
fn a_state_function_sets_sees_and_only_faults_suites_go_stale_by_it() {
    let file = |options: &str, items: &str| {
        let (options, items): (TokenStream, TokenStream) =
            (options.parse().unwrap(), items.parse().unwrap());
        let arguments = quote!(model = #BREAKER, #options);
        let module = TestModule::load(arguments, quote!(mod suite { #items }), &site()).unwrap();
        suite_file::render(&module, &module.plan(Earlier::default(), &|_| {}).unwrap())
    };
    let (state, faults) = ("fn state() {}", r#"coverage = "faults""#);
    assert_eq!(file("", state), file("", ""));
    assert_ne!(file(faults, state), file(faults, ""));
    assert_eq!(file(faults, state), file(r#"coverage = "faults", sees = "state""#, ""));
    assert_eq!(file(faults, ""), file(r#"coverage = "faults", sees = "outputs""#, state));
}
