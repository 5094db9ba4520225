//! What a faulty TOML model is told.

use insta::assert_snapshot;

use crate::{arrows, messages};

fn told(text: &str) -> String {
    messages("door.toml", text)
}

#[test]
fn every_mistake_is_reported_in_one_pass() {
    assert_snapshot!(told(
        r#"initial = "closd"
final = ["opened"]
test_ends = "closed"
unlisted = "refuse"
transitions = [
  { from = "closed", event = "open", to = "opened", id = "x", ouput = "creak" },
  { from = "opened", event = "open", to = "opened", id = "x", tags = [1] },
  { from = "opened", to = "closed" },
]
[states.opend]
description = "Wide"
[[defects]]
name = "a"
single = "open"
[[defects]]
name = "a"
pair = ["closed.opne", "x"]
[[defects]]
name = "b"
pair = ["x"]
"#
    ));
}

#[test]
fn broken_toml_raises_no_false_errors_after_it() {
    let texts = [
        "",
        "# nothing\n",
        "initial = closed\ntransitions = [{ from = \"a\" event = \"go\", to = \"b\" }]\nnam = 1",
        "initial = 'a'\ntransitions = []",
        "initial = 'a'\ntransitions = [{ form = 'a', event = 'go', to = 'b' }]",
    ];
    assert_snapshot!(texts.map(told).join("-----\n"));
}

#[test]
fn expressions_are_type_checked_at_their_place() {
    let rows =
        ["n + 1", "tries < 3", "n = 1", "ready(n)", "b < 2", "0 < n < 2", "(n > 1", "n > 1.5"]
            .map(|guard| format!("a go a guard = '{guard}'"));
    let sets = ["b += 1", "n++", "n = b"].map(|set| format!("a go a set = '{set}'"));
    let rows: Vec<&str> = rows.iter().chain(&sets).map(String::as_str).collect();
    let rest = "test_starts = [{ state = 'a', values = { n = 9 } }]";
    assert_snapshot!(told(
        &(arrows(rest, &rows)
            + "[variables]\nn = { initial = 0, min = 0, max = 3 }\nb = false\nbare = 3\nlow = { initial = 5, min = 0, max = 1 }")
    ));
}

#[test]
fn nesting_arithmetic_and_written_paths_are_checked() {
    let counter = "[variables]\nn = { initial = 0, min = 0, max = 3 }";
    let texts = [
        arrows("", &["a go b"]) + "[states]\na = { parent = 'b' }\nb = { parent = 'a' }",
        arrows("", &["a go p"])
            + "[states]\nkid = { parent = 'p' }\nk = { choice = true, unused = true }",
        arrows("", &["a go p"]) + "[states]\np = { initial = 'a' }",
        arrows("", &["a go k", "k x j", "j y k"])
            + "[states]\nk = { choice = true }\nj = { choice = true }",
        arrows("", &["a go a guard = '1 / n > 0'"]) + counter,
        arrows("", &["a go b", "a go a", "b back a"])
            + "[[paths]]\nname = 'p'\nevents = ['go']\n[[paths]]\nname = 'q'\nevents = ['go -> b', 'bakc']\n[[paths]]\nname = 'r'\nstart = 'b'\nevents = []",
    ];
    assert_snapshot!(texts.map(|text| told(&text)).join("-----\n"));
}

#[test]
fn names_typed_twice_get_a_warning() {
    for (one, other) in [
        ("Idle", "idle"),
        ("wait ack", "wait  ack"),
        ("caf\u{e9}", "cafe\u{301}"),
        ("\u{304c}", "\u{304b}\u{3099}"),
        ("한", "\u{1112}\u{1161}\u{11ab}"),
        ("Ж", "ж"),
    ] {
        let text = format!(
            "initial = '{one}'\ntransitions = [{{ from = '{one}', event = 'go', to = '{other}' }}]"
        );
        assert!(told(&text).contains("differ only in"), "{one} {other}");
    }
    assert_eq!(told(&arrows("", &["是 go 市", "résumé go resume"])), "");
}

#[test]
fn tags_that_look_alike_get_a_warning() {
    let text = arrows("", &["a go b tags = ['smoke']", "b go a tags = ['Smoke']"]);
    assert!(told(&text).contains("the tags `smoke` and `Smoke` differ only in"));
}

#[test]
fn what_pasting_leaves_behind_is_named() {
    let model = arrows("", &["a go b"]);
    for (text, words) in [
        (format!("name =\u{a0}\"x\"\n{model}"), "no-break"),
        (format!("name\u{a0}= \"x\"\n{model}"), "no-break"),
        (format!("\u{a0}\u{a0}name = \"x\"\n{model}"), "no-break"),
        (format!("name = “x”\n{model}"), "curly quote"),
        (format!("```toml\n{model}\n```"), "Markdown fence"),
    ] {
        assert!(told(&text).contains(words), "{}", told(&text));
    }
}

#[test]
fn a_written_path_takes_every_kind_of_reference() {
    let path = |rest: &str| {
        told(&(arrows("", &["a go b", "a go a"]) + "\n[[paths]]\nname = 'p'\n" + rest))
    };
    assert_eq!(path("events = ['#1', 'go -> a', '#0']"), "");
    assert!(path("events = ['a.go']").contains("is ambiguous"));
    assert!(path("start = 'b'\nevents = []").contains("add it to `test_starts`"));
    assert!(path("events = []\nfinals = ['b']").contains("move it above"));
    let both = format!("paths = []\n{}\n[[paths]]\nname = 'p'", arrows("", &["a go b"]));
    assert!(told(&both).contains("move this entry into that list"));
}

#[test]
fn limits_are_named_and_no_stack_overflows() {
    let guard = |text: String| arrows("", &[&format!("a go a guard = '{text}'")]);
    let chain: String =
        (0..5000).map(|n| format!("s{n} = {{ parent = 's{}' }}\n", n + 1)).collect();
    let wide = arrows("", &["a up a set = 'n += 1'", "a flip a set = 'b = !b'"])
        + "[variables]\nb = false\nn = { initial = 0, min = 0, max = 9999999 }";
    let cases = [
        ("m.toml", guard("(".repeat(100_000)), "levels deep"),
        ("m.toml", guard("!".repeat(100_000)), "levels deep"),
        ("m.toml", guard("1 + ".repeat(100_000) + "1 > 0"), "levels deep"),
        ("m.toml", format!("a = {}", "[".repeat(100_000)), "invalid TOML"),
        ("m.toml", format!("{}a = 1", "a.".repeat(100_000)), "invalid TOML"),
        ("m.toml", arrows("", &["s0 go s5000"]) + "[states]\n" + &chain, "states deep"),
        ("m.toml", wide, "narrow or remove `n`"),
        ("m.mmd", format!("stateDiagram\n{}", "state a {\n".repeat(100_000)), "nested more than"),
        ("m.puml", "state a { ".repeat(100_000), "nested more than"),
        ("m.dot", format!("digraph {}", "{".repeat(100_000)), "nested more than"),
    ];
    for (name, text, expected) in cases {
        let told = messages(name, &text);
        assert!(told.contains(expected) && told.len() < 2000, "{expected}: {told:.2000}");
    }
}

#[test]
fn a_place_far_into_a_long_line_keeps_its_column() {
    for padding in [200, 100_000] {
        let line =
            format!("transitions = [{}{{ from = 'a', event = 'e', to = 7 }}]", " ".repeat(padding));
        let told = messages("long.toml", &format!("initial = 'a'\n{line}\n"));
        let column = line.find('7').unwrap() + 1;
        assert!(told.contains(&format!("long.toml:2:{column}")) && told.contains("7 }]"), "{told}");
        assert!(told.len() < 600, "{told}");
    }
}
