//! Identifiers for names, and names for tests.

use std::cell::Cell;
use std::collections::BTreeSet;

use fsmt_core::options::Options;
use fsmt_core::suite;
use fsmt_core::suite::names::{Names, snake};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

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

/// Each name with its event identifier and its variant, in a model that has the names in this order.
fn identifiers<'n>(order: impl Iterator<Item = &'n String>) -> BTreeSet<(String, String, String)> {
    let rows: Vec<String> = order.map(|name| format!("{name} {name} {name}")).collect();
    let rows: Vec<&str> = rows.iter().map(String::as_str).collect();
    let names = Names::of(&load(&arrows("", &rows)).0);
    let pairs = names.events.into_iter().zip(names.variants);
    pairs.map(|(event, variant)| (event.event, event.ident, variant)).collect()
}

#[test]
fn any_names_give_distinct_identifiers_whatever_their_order() {
    let is_ident = |name: &String| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    };
    let spelled_out = Cell::new(0);
    let hashed = Cell::new(0);
    let property = |names: BTreeSet<String>| {
        let forwards = identifiers(names.iter());
        prop_assert_eq!(&forwards, &identifiers(names.iter().rev()));
        let mut all = BTreeSet::new();
        for (name, ident, variant) in forwards {
            // Only a collision changes the plain identifier.
            let plain = snake(&name);
            if ident != plain {
                let suffix = ident.strip_prefix(&format!("{plain}_")).unwrap_or_default();
                let is_hash = suffix.len() == 4 && suffix.bytes().all(|b| b.is_ascii_hexdigit());
                let count = if is_hash { &hashed } else { &spelled_out };
                count.set(count.get() + 1);
            }
            all.extend([format!("on_{ident}"), variant]);
        }
        prop_assert_eq!(all.len(), 2 * names.len());
        prop_assert!(all.iter().all(is_ident));
        Ok(())
    };
    let names = proptest::collection::btree_set("[aAb1_+é.-]{1,3}", 1..12);
    TestRunner::new(seeded(300)).run(&names, property).unwrap();

    assert!(spelled_out.get() >= 10, "too few collisions were resolved by spelling out");
    assert!(hashed.get() >= 10, "too few collisions were resolved by a hash");
}
