//! The small files under `tests/formats`, each of which a careless reader gets wrong.

use toml::{Table, Value};

use crate::{Folder, fsmt, read, root};

/// One case: a file, its transitions, the parents of its states, and part of the expected message.
#[rustfmt::skip]
const CASES: &[(&str, &str, &str, &str)] = &[
    ("adopted-by-end-arrow.puml", "A leave Done; P abort Z", "P/A", ""),
    ("arrowhead-none.dot", "a go b; b back a", "", ""),
    ("attributes-on-subgraph.dot", "a go b; a x c", "", ""),
    ("backslash-in-label.mmd", r"A open C:\logs\run B", "", ""),
    ("begin-end-state.puml", "A go B", "P/A P/B", ""),
    ("bracket-in-state.mmd", "Slot[0] next Slot[1]", "", ""),
    ("bracket-in-symbol.dot", "s0 OPEN(1)[KEY] s1 / OPEN(1)[ACK]; s1 BYE(1)[ACK,FIN] s0 / NONE", "", ""),
    ("child-guard-and-parent.mmd", "Typing type Typing {dirty = true}; Typing close Confirm [dirty]; Editor close Closed", "Editor/Confirm Editor/Typing", ""),
    ("comment-mark-in-label.puml", "A split on /' B; B on C; C quote '/ A", "", ""),
    ("cross-and-circle-arrows.puml", "A go B; B back A", "", ""),
    ("dead-end-not-final.mmd", "A pass Ok; A fail Failed; end Ok", "", ""),
    ("dotted-child.puml", "Warm heat Hot; Off plug On; Off boost Hot; Hot trip Off", "On/Hot On/Warm", ""),
    ("double-colon-state.puml", "Idle plug Link::Up; Link::Up pull Idle", "", ""),
    ("fence-in-html-comment.md", "", "", "has no state diagram"),
    ("fence-in-quote.md", "A first B", "", ""),
    ("fence-on-list-marker.md", "A first B", "", ""),
    ("frame.puml", "A go B", "", ""),
    ("generic-state.mmd", "Conn<Idle> open Conn<Open>; Conn<Open> close Conn<Closed>", "", ""),
    ("guard-calls-method.mmd", "A go [queue.is_empty()] B", "", "`queue.is_empty()` is not enforced"),
    ("hash-comment.mmd", "A go B", "", ""),
    ("joined-a.graphml", "Start e_Enter v_Lobby", "", "SHARED:Lobby joins nothing"),
    ("joined-a.graphml tests/formats/joined-b.graphml", "Start e_Enter v_Lobby; v_Lobby e_Browse v_Shelf", "", ""),
    ("js-division.json", "A go B [n > 1 * 2]; A inc A [n < 3] {n += 1}", "", "the range 0..=5"),
    ("js-if-block.json", "", "", "a guard depends on `n`"),
    ("js-if.json", "A go B {ok = if n > 0 { true } else { ok }}; B back A [ok]; A inc A [n < 1] {n += 1}", "", "the range 0..=2"),
    ("js-var-list.json", "A go B [a && b]", "", ""),
    ("keyword-state.puml", "A go Left; Left back A; A s Show; Show t A", "", ""),
    ("labelled-end-arrows.mmd", "Open write Open; end Open", "", "end_arrows"),
    ("line-continuation.puml", "A go now B; B back A", "", ""),
    ("named-subgraph-in-cluster.dot", "a go b; b on c; P kill z", "P/a P/b P/c", ""),
    ("nested-completion.mmd", "Busy pass Ok; Busy jam Stuck; Ok Outer_to_Done Done; end Done", "Inner/Busy Inner/Ok Inner/Stuck Outer/Inner", ""),
    ("note-containing-as.puml", "Idle go Busy; Busy back Idle", "", ""),
    ("note-in-braces.puml", "A go B; B back A", "", ""),
    ("one-line-legend.puml", "A go B; B back A", "", ""),
    ("parent-declared-later.puml", "Busy crash Failed; Run pause Paused; end Paused", "Run/Busy", ""),
    ("parent-first-mention.mmd", "Off plug Warm; Warm heat Hot; On unplug Off; Off idle Off", "On/Hot On/Warm", ""),
    ("peripheries-reset.dot", "a go m; m end b; end b", "", ""),
    ("rust-doc-comment.rs", "A first B", "", ""),
    ("semicolon-statements.mmd", "A go B; B on C; C back A", "", ""),
    ("sequence-taken-for-state.md", "C second D", "", ""),
    ("set-separator.puml", "A go B", "", ""),
    ("shared-in-one-model.json", "A go S; S s_out V; T t_out U; A other T", "", "SHARED:X joins nothing"),
    ("shared-vertex-actions.json", "A go S; T on U [ok]; S S_to_T T {ok = true} #R9; T T_to_S S", "", ""),
    ("slash-in-prose.mmd", "Idle switch (on / off) Busy; Busy done Idle", "", ""),
    ("start-edge-self-loop.json", "Start e_PowerOn v_Menu; v_Menu e_PowerOn v_Menu; v_Menu e_Buy v_Ticket; v_Ticket e_Back v_Menu", "", ""),
    ("start-edge-with-source.json", "A idle A; Start boot B {n = 1}; A boot B {n = 1}; B back A [n == 1]", "", ""),
    ("start-to-end.mmd", "A go B", "", "joins no states"),
    ("strict-merges.dot", "a y b; b z a", "", ""),
    ("three-pipes.puml", "A x B; C y D", "P/P_region_1 P/P_region_2 P_region_1/A P_region_1/B P_region_2/C P_region_2/D", ""),
    ("two-startuml-in-fence.md", "A first B", "", ""),
    ("xlabel-with-empty-label.dot", "a go b; b back a", "", ""),
    ("yed-guard-after-action.graphml", "Start e_init v_A {ok = false}; v_A e_go v_B [!ok] {ok = true}; v_B e_back v_A [ok]", "", ""),
    ("yed-line-comment.graphml", "Start e_init v_A {ok = true}; v_A e_go v_B [ok]; v_B e_back v_A {ok = false}", "", ""),
    ("yed-reqtag-lines.graphml", "Start e_init v_A #R1 #R2; v_A e_go v_B", "", ""),
    ("yed-weight-case.graphml", "Start e_init v_A; v_A e_go v_B; v_B e_back v_A", "", ""),
];

fn items(value: Option<&Value>) -> Vec<&Value> {
    value.map_or(Vec::new(), |value| value.as_array().map_or(vec![value], Vec::from_iter))
}

fn transitions(model: &Table) -> String {
    const PARTS: [(&str, &str); 8] = [
        ("from", "_"),
        ("event", "_"),
        ("to", "_"),
        ("guard", "[_]"),
        ("set", "{_}"),
        ("output", "/ _"),
        ("tags", "#_"),
        ("raise", "^_"),
    ];
    let show = |one: &Value| {
        let part = |(key, form): (&str, &'static str)| {
            items(one.get(key))
                .into_iter()
                .map(move |text| form.replace('_', text.as_str().unwrap()))
        };
        PARTS.into_iter().flat_map(part).collect::<Vec<_>>().join(" ")
    };
    let ends = items(model.get("finals"))
        .into_iter()
        .map(|name| format!("end {}", name.as_str().unwrap()));
    items(model.get("transitions")).into_iter().map(show).chain(ends).collect::<Vec<_>>().join("; ")
}

fn parents(model: &Table) -> String {
    let states = model.get("states").and_then(Value::as_table).into_iter().flatten();
    let mut pairs: Vec<String> = states
        .filter_map(|(name, state)| Some(format!("{}/{name}", state.get("parent")?.as_str()?)))
        .collect();
    pairs.sort();
    pairs.join(" ")
}

#[test]
fn each_file_is_read_as_its_own_tool_reads_it() {
    for &(name, arrows, nesting, words) in CASES {
        let run = fsmt(&format!("import tests/formats/{name}"))
            .exits(i32::from(arrows.is_empty()))
            .says(words);
        let model: Table = run.out.parse().unwrap();
        assert_eq!((&*transitions(&model), &*parents(&model)), (arrows, nesting), "{name}");
        assert_eq!(words.is_empty(), run.err.is_empty(), "{name}: {}", run.err);
    }
    assert_eq!(root().join("tests/formats").read_dir().unwrap().count(), CASES.len());
}

#[test]
fn the_line_that_is_offered_gets_what_is_drawn_tested() {
    for (name, steps) in [
        ("dead-end-not-final.mmd", &["A --fail--> Failed"][..]),
        ("labelled-end-arrows.mmd", &["Open --close-->", "Open --reset-->"]),
        ("child-guard-and-parent.mmd", &["Typing --close--> Closed"]),
    ] {
        let folder = Folder::new();
        let text = read(format!("tests/formats/{name}"));
        let before = folder.write(name, &text).fsmt(&format!("plan {name}")).exits(0);
        let told = before.both();
        let line = told
            .lines()
            .find_map(|line| Some(&line[line.find("the diagram: ")? + 13..]))
            .expect(&told);
        let after = folder
            .write(name, text.replacen('\n', &format!("\n{line}\n"), 1))
            .fsmt(&format!("plan {name}"))
            .exits(0)
            .never_says("warning");
        for step in steps {
            let is_planned = |plan: &str| {
                plan.lines().any(|line| line.starts_with("    ") && line.contains(step))
            };
            assert!(is_planned(&after.out) && !is_planned(&before.out), "{told}{}", after.out);
        }
    }
}

#[test]
fn a_second_doc_comment_is_picked_by_its_number_and_keeps_its_lines() {
    let fence = |prefix: &str, arrow: &str| {
        ["```mermaid", "stateDiagram-v2", "[*] --> A", arrow, "```"]
            .map(|line| format!("{prefix} {line}\n"))
            .concat()
    };
    let source = format!(
        "{}\nconst S: &str = \"\n{}\";\n{}struct B;\n",
        fence("//!", "A --> B: one"),
        fence("///", "A --> B: text"),
        fence("    ///", "A --> B: two [later]")
    );
    let folder = Folder::new();
    folder.write("lib.rs", source).fsmt("plan lib.rs").exits(0).says("A --one--> B");
    folder.fsmt("plan lib.rs#2").exits(0).says("--two [later]-->").says("lib.rs:17:");
}

#[test]
fn a_composite_is_entered_where_its_start_points_even_if_that_is_drawn_outside() {
    let text = "stateDiagram-v2\n[*] --> A\nA --> P: go\nstate P {\nstate Q {\n[*] --> X\nX --> Y: on\n}\nZ --> X: back\n}\n";
    Folder::new()
        .write("m.mmd", text)
        .fsmt("walk m.mmd go")
        .exits(0)
        .says("--go--> X")
        .says("`X` is drawn outside `Q`");
}
