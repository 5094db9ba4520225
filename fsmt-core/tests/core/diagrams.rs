//! What each diagram notation is read as.

use fsmt_core::read;
use insta::assert_snapshot;

use crate::{fixture, messages};

fn transitions(name: &str, text: &str) -> Vec<String> {
    let model = read::bytes(name, text.as_bytes()).unwrap_or_else(|found| panic!("{found}"));
    model
        .transitions
        .indices()
        .map(|t| format!("{}>{}", model.reference(t), model.states[model.transitions[t].to].name))
        .collect()
}

#[test]
fn what_cannot_be_represented_is_named_with_its_line() {
    let mermaid = "stateDiagram-v2\n[*] --> A\nstate A {\n  B --> C: go\n}\nA -> B\n}\n";
    let plantuml = "@startuml\n[*] --> A\nstate h <<history>>\nA --> ==bar==\n||\nA => B\n@enduml";
    let told = [
        messages("a.mmd", mermaid),
        messages("a.puml", plantuml),
        messages("a.puml", "!include other.puml\nA --> B"),
        messages("a.mmd", "flowchart LR\nA --> B"),
        messages("a.mmd", "stateDiagram\nA --> B\nnote left of A\nB --> A"),
        messages("a.dot", "graph { a -- b }"),
        messages("a.dot", "digraph { a -> b [label=\"go] }"),
        messages("a.md", "# No diagram"),
        messages("a.json", "{}"),
    ];
    assert_snapshot!(told.join("-----\n"));
}

#[test]
fn every_guess_is_a_warning() {
    assert_snapshot!(messages(
        "a.mmd",
        "stateDiagram\nA --> P: go [when ready]\nstate P {\n  B --> C\n}\nB: tick / count\nC --> [*]: done\n"
    ));
}

#[test]
fn a_page_numbers_only_its_state_diagrams_and_keeps_its_own_lines() {
    let page = "````md\n```mermaid\nstateDiagram\nX --> Y\n```\n````\n```mermaid\npie\n```\n\
        ```mermaid\nstateDiagram\n[*] --> A\nA --> B\n```\n- item\n  ~~~ Mermaid\n  stateDiagram\n  [*] --> C\n  C --> D: go\n  ~~~\n";
    assert_eq!(transitions("p.md", page), ["A.A_to_B>B"]);
    assert_eq!(transitions("p.MD#2", page), ["C.go>D"]);
    assert_eq!(read::bytes("p.md#2", page.as_bytes()).unwrap().transitions[0].place.line(), 19);
    assert!(messages("p.md#3", page).contains("has 2 state diagrams"));
    assert!(messages("p.md#0", page).contains("counted from 1"));
}

#[test]
fn a_state_may_be_named_like_a_keyword() {
    let lines = "note --> state: a\nstate --> title: b\ntitle --> left: c\nleft : described\n";
    for (name, header) in [("a.mmd", "stateDiagram\n"), ("a.puml", "")] {
        assert_eq!(
            transitions(name, &format!("{header}{lines}")),
            ["note.a>state", "state.b>title", "title.c>left"]
        );
    }
}

#[test]
fn a_toml_model_adds_to_its_diagram() {
    let text = format!(
        "diagram = '{}/../tests/models/kettle.puml'\ntest_ends = ['Off']\n[variables]\nfull = true\n\
         [[details]]\ntransition = 'press switch'\nguard = 'full'\nid = 'on'\n[[defects]]\nname = 'dry'\npair = ['lift', 'on']",
        env!("CARGO_MANIFEST_DIR"),
    );
    let (model, _) = crate::load(&text);
    assert_eq!((model.sources.len(), &model.markers[0].fired_by), (2, &vec![1.into()]));
    assert!(
        model.transitions[1].guard.is_some()
            && model.states[model.test_ends[0].state].name == "Off"
    );
    assert!(messages("m.toml", "diagram = 'gone.mmd'").contains("m.toml:1:11"));
    assert_eq!(transitions("k.puml", &fixture("kettle.puml")).len(), 3);
}

#[test]
fn a_dot_edge_goes_where_its_arrowheads_point() {
    let text = "digraph { __start -> a; b -> a [label=x, dir=back]; edge [dir=both]; b -> c [label=y]; c -> c [label=z] }";
    assert_eq!(transitions("m.dot", text), ["a.x>b", "b.y>c", "c.y>b", "c.z>c"]);
    assert!(
        messages("m.dot", "digraph { __start -> a; a -> b [dir=none] }").contains("no arrowhead")
    );
    let stacked = r#"digraph { __start -> a; a -> b [label="stop/ok\nabort/err\nreset"] }"#;
    assert!(messages("m.dot", stacked).contains("read as one transition"));
}

#[test]
fn code_that_is_read_as_text_gets_a_warning() {
    let told = |label: &str| {
        let variable = "%% fsmt: slashes = 'outputs'\n%% fsmt: variables.n = { initial = 0, min = 0, max = 2 }";
        messages("m.mmd", &format!("stateDiagram\n{variable}\n[*] --> A\nA --> B: {label}\n"))
    };
    for label in ["[n > 0] late", "x / beep; n = 0", "reset/n = 0", "bump /n++", "go / m += 1"] {
        assert!(told(label).contains("and not as code"), "{label}");
    }
    for label in ["go [n > 0] / n -= 1", "go / status=ok", "press n"] {
        assert_eq!(told(label), "");
    }
}

#[test]
fn a_space_that_does_not_break_is_a_space() {
    let text =
        "stateDiagram\nstate\u{a0}\"Two words\"\u{a0}as\u{a0}A\n[*] --> A\nA\u{a0}-->\u{a0}B: go\n";
    assert_eq!(
        (transitions("m.mmd", text), messages("m.mmd", text)),
        (vec!["A.go>B".to_owned()], String::new())
    );
}

#[test]
fn a_hidden_arrow_is_no_transition_but_places_its_states() {
    let text =
        "@startuml\nstate P {\n[*] --> A\nA -[hidden]-> B\n}\n[*] --> P\nA --> B: go\n@enduml";
    let model = read::bytes("m.puml", text.as_bytes()).unwrap();
    assert_eq!(transitions("m.puml", text), ["A.go>B"]);
    assert!(model.states[model.transitions[0].to].parent.is_some());
}

#[test]
fn a_guard_in_words_is_spaced_as_checked_in_suites_expect() {
    let text = "stateDiagram\n[*] --> A\nA --> B: go [ when ready ]\nB --> A: back[not ready]\n";
    assert_eq!(transitions("m.mmd", text), ["A.go [when ready]>B", "B.back[not ready]>A"]);
}

#[test]
fn only_code_on_a_start_arrow_gets_a_warning() {
    let told = |label: &str| {
        let variable = "%% fsmt: variables.n = { initial = 0, min = 0, max = 2 }";
        messages("m.mmd", &format!("stateDiagram\n{variable}\n[*] --> A: {label}\nA --> B: go\n"))
    };
    for label in ["/ n = 2", "boot / n++"] {
        assert!(told(label).contains("of a start arrow are ignored"), "{label}");
    }
    assert!(told("[n > 0]").contains("no start arrow's guard holds"));
    assert_eq!(told("power on [cold] / beep"), "");
}

#[test]
fn a_dot_cluster_with_a_start_and_edges_at_its_border_is_a_state() {
    let text = "digraph { compound=true; __start -> a\n\
        subgraph cluster_P { __start_p -> c; c -> d [label=on]; subgraph cluster_Q { __start_q -> e } }\n\
        a -> d [lhead=cluster_P, label=in]; d -> a [ltail=cluster_P, label=out]; d -> e [lhead=cluster_Q, label=down] }";
    assert_eq!(transitions("m.dot", text), ["c.on>d", "a.in>P", "P.out>a", "d.down>Q"]);
    let model = read::bytes("m.dot", text.as_bytes()).unwrap();
    let around: Vec<&str> = model
        .lineage(model.entered(model.transitions[3].to))
        .map(|id| &*model.states[id].name)
        .collect();
    assert_eq!((around, model.starts.len()), (vec!["e", "Q", "P"], 1));
    assert!(
        messages("m.dot", &text.replace("__start_p -> c;", ""))
            .contains("`cluster_P` has no start mark")
    );
}
