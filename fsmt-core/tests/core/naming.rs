//! Identifiers for names, and names for tests.

use std::collections::BTreeSet;

use fsmt_core::options::Options;
use fsmt_core::suite::{self, names::Names};
use proptest::prelude::*;

use crate::{arrows, load, plan, range, seeded};

fn test_names(text: &str, options: &Options, reserved: &[String]) -> Vec<String> {
    let (model, graph) = load(text);
    suite::name(&model, &graph, &plan(text, options).unwrap(), &[], reserved)
        .into_iter()
        .map(|test| test.name)
        .collect()
}

/// Handlers are named after these identifiers, so a change here breaks users' code.
#[test]
fn identifiers_are_pinned() {
    let all = [
        "fn",
        "Self",
        "404",
        "a-b",
        "a_b",
        "A_B",
        "vol+",
        "vol-",
        "SYN+ACK(V,V,0)",
        "+",
        "()",
        "Größe",
        "日本",
        "ClientHelloRSA",
    ];
    let rows = all.map(|name| format!("{name} {name} {name}"));
    let names = Names::of(&load(&arrows("", &rows.each_ref().map(String::as_str))).0);
    let line = |((event, ident), variant): ((&String, &String), &String)| {
        format!("{event}: on_{ident}, State::{variant}\n")
    };
    insta::assert_snapshot!(
        names
            .events
            .iter()
            .map(|e| (&e.event, &e.ident))
            .zip(&names.variants)
            .map(line)
            .collect::<String>()
    );
}

#[test]
fn a_test_is_named_from_its_path_with_a_hash_only_where_needed() {
    assert_eq!(test_names(&arrows("", &["404 retry b"]), &range(1, 1), &[]), ["_404_retry"]);
    let hashed = [
        (arrows("", &["on toggle off"]), range(1, 1), "on_toggle_"),
        (arrows("", &["a helper b"]), range(1, 1), "a_helper_"),
        (arrows("", &["a go b", "a go c"]), range(1, 1), "a_go_"),
        (arrows("", &["a again a"]), range(40, 40), &format!("a{}_", "_again".repeat(12))),
    ];
    for (text, options, stem) in hashed {
        let names = test_names(&text, &options, &["a_helper".to_owned()]);
        assert!(
            names.iter().all(|name| name.strip_prefix(stem).is_some_and(|hash| hash.len() == 4)),
            "{names:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_names_give_distinct_identifiers_whatever_their_order(names in proptest::collection::btree_set("[aAb1_+é.-]{1,3}", 1..12)) {
        let idents = |order: Vec<&String>| {
            let rows: Vec<String> = order.iter().map(|name| format!("{name} {name} {name}")).collect();
            let names = Names::of(&load(&arrows("", &rows.iter().map(String::as_str).collect::<Vec<_>>())).0);
            names.events.into_iter().map(|e| (e.event, e.ident)).zip(names.variants).collect::<BTreeSet<_>>()
        };
        let forwards = idents(names.iter().collect());
        prop_assert_eq!(&forwards, &idents(names.iter().rev().collect()));
        let all: BTreeSet<String> = forwards.into_iter().flat_map(|((_, event), variant)| [format!("on_{event}"), variant]).collect();
        prop_assert_eq!(all.len(), 2 * names.len());
        let is_ident = |name: &String| name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
        prop_assert!(all.iter().all(is_ident));
    }
}
