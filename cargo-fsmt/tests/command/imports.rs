//! Charts and diagrams as people write them. The files are in `tests/imports`.

use std::process::Command;

use serde_json::Value;

use crate::{Folder, Run, fsmt, read};

fn path(file: &str) -> String {
    format!("cargo-fsmt/tests/imports/{file}")
}

/// The states after each event, with any output. The file and its import must agree.
#[track_caller]
fn walk_text(file: &str, text: &str, events: &[&str]) -> Vec<String> {
    let folder = Folder::new();
    folder
        .write(file.split('#').next().unwrap(), text)
        .fsmt(&format!("import {file} -o m.toml"))
        .exits(0);
    let walk = |model: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-fsmt"));
        command.args(["walk", model, "--format=json"]).args(events).current_dir(folder.path(""));
        let moment = |step: &Value| {
            let states =
                step["states"].as_array().unwrap().iter().map(|state| state.as_str().unwrap());
            let output = step["output"].as_str().map(|output| format!(" / {output}"));
            states.collect::<Vec<_>>().join(", ") + &output.unwrap_or_default()
        };
        Run::of(&mut command).json()["steps"]
            .as_array()
            .unwrap()
            .iter()
            .map(moment)
            .collect::<Vec<_>>()
    };
    assert_eq!(walk(file), walk("m.toml"), "{file}");
    walk(file)
}

/// Each step is written `event > states`.
#[track_caller]
fn assert_text_walks(file: &str, text: &str, steps: &str) {
    let (events, states): (Vec<&str>, Vec<&str>) =
        steps.split("; ").map(|step| step.split_once(" > ").unwrap()).unzip();
    assert_eq!(walk_text(file, text, &events), states, "{file}");
}

#[track_caller]
fn assert_walks(cases: &[(&str, &str)]) {
    for (file, steps) in cases {
        assert_text_walks(file, &read(path(file)), steps);
    }
}

fn plan(file: &str) -> Run {
    fsmt(&format!("plan {}", path(file)))
}

#[test]
fn xstate_wildcards_done_events_and_initial_actions() {
    assert_walks(&[
        ("wildcard-takes-raised.json", "FIRE > alarm"),
        ("wildcard-takes-done.json", "ANSWER > closed"),
        ("wildcard-after-failed-guard.json", "BADGE > alarm; BADGE > shut; BADGE [isValid] > open"),
        (
            "wildcard-prefix.json",
            "pen > hovering; leave > idle; pen.down.hard > hovering; leave > idle; pen.down > drawing",
        ),
        ("done-by-name.json", "PAY > packed"),
        (
            "parallel-root-done.json",
            "FILL > full, away; RECHECK > low, away; FILL > full, away; BOARD > full, seated; RECHECK > full, seated",
        ),
        ("initial-actions.json", "POWER > ready"),
        ("escaped-dot.json", "FLASH > v1.2"),
    ]);
    fsmt(&format!("import {}", path("initial-actions.json"))).says("blinkLamp");
    fsmt(&format!("import {}", path("parallel-root-done.json")))
        .says(r#"finals = ["full", "seated"]"#);
}

#[test]
fn xstate_version_4() {
    assert_walks(&[
        ("v4-child-target.json", "BAND > am, loud; MUTE > am, quiet"),
        ("v4-self-target.json", "NEXT > address; RESTART > name"),
        ("v4-relative-in.json", "BAKE > ajar, off; SHUT > shut, off; BAKE > shut, baking"),
        ("v4-object-in.json", "LIFT > held, down; RELEASE > free, down; LIFT > free, up"),
        ("v4-after-list.json", "SHOW > shown; after 3000 > hidden"),
        ("v4-wildcard-in-list.json", "DISARM > sprung"),
        ("v4-done-by-name.json", "TAPE > shipped"),
    ]);
}

#[test]
fn named_guards_keep_their_priority() {
    assert_walks(&[
        ("named-guard-priority.json", "ROUTE [isUrgent] > queued"),
        (
            "named-guard-in-parent.json",
            "ESCAPE [isSaved] > text; ESCAPE > text; ESCAPE [isSaved] > closed",
        ),
        (
            "named-guard-fallback.json",
            "CHECK > waiting; CHECK [isSolvent] > asked; CHECK [isSolvent] > granted; CHECK [isSolvent] > asked",
        ),
    ]);
    plan("named-guard-always.json").exits(0).says("--FILL--> full").says("--FILL--> pumping");
}

#[test]
fn xstate_in_javascript_and_typescript() {
    assert_walks(&[
        (
            "pin-entry.ts",
            "WRONG > asking; RIGHT > inside; LEAVE > asking; WRONG > asking; WRONG > asking; WRONG > blocked",
        ),
        (
            "uploader.ts",
            "file.picked > connecting; CANCEL > idle; file.picked > connecting; CONNECTED > streaming; after 30000 > stalled; CANCEL > connecting; CONNECTED > streaming; FLUSHED > stored",
        ),
        (
            "dimmer.js",
            "LOCK > dark; TAP > dark; LOCK > dark; TAP > lit; UP > lit; UP > lit; DOWN > lit; DOWN > dark",
        ),
        (
            "v4-fetcher.ts",
            "FETCH > loading; error.platform.load > failed; RETRY > loading; error.platform.load > failed; RETRY > failed",
        ),
    ]);
}

#[test]
fn a_second_machine_with_enums_and_combined_guards() {
    let text = r#"
        enum Step { A = 'a', B = 'b' }
        const first = createMachine({ states: { other: {} } });
        const View = () => <div>{first.id}</div>;
        function isLow({ context }) { const { n } = context; return n < 2; }
        const base = setup({ guards: { isLow } });
        export const second = base.createMachine({
          context: ({ input }) => ({ n: 0, last: 0, name: input.name }),
          initial: Step.A,
          states: {
            [Step.A]: { on: {
              UP: { actions: assign(({ context }) => ({ n: Math.min(context.n + 1, 3), last: context.n })) },
              GO: { guard: and([not('isLow'), ({ context }) => context.last === 1]), target: Step.B },
              NAMED: { guard: ({ context }) => context.name === 'x', target: Step.B },
            } },
            [Step.B]: {},
          },
        });
    "#;
    assert_text_walks("m.tsx#2", text, "UP > a; GO > a; UP > a; GO > b");
    assert_text_walks("m.tsx#2", text, "NAMED > a; NAMED [context.name === 'x'] > b");
    Folder::new()
        .write("m.tsx", text)
        .fsmt("import m.tsx#3")
        .exits(1)
        .says("has 2 XState machines");
}

#[test]
fn what_a_script_does_not_show_is_never_guessed() {
    let import = |text: &str| Folder::new().write("m.ts", text).fsmt("import m.ts");
    import("createMachine({ states: { a: { on: { ...shared } } } })").exits(1).says("m.ts:1:38");
    import("const c = { states: { a: {} } }; c.initial = 'b'; createMachine(c)")
        .exits(1)
        .says("runs no code");
    import("createMachine({ states: { a: { on: { GO: 'a' ").exits(1).says("invalid JavaScript");
    import("const a = { a }; createMachine(a)").exits(1).says("nested more than");
    import(&format!("createMachine({}", "[".repeat(20_000))).exits(1);
    let doubling: String = (1..40).map(|n| format!("const c{n} = [c{0}, c{0}];", n - 1)).collect();
    import(&format!("const c0 = 1; {doubling} createMachine(c39)")).exits(1).says("too large");
    let machine = "createMachine({ context: { n: 0 }, states: { a: { on: { \
        UP: { actions: ACTION }, GO: { guard: (c) => c.n > 1, target: 'b' } } }, b: {} } })";
    for action in
        ["'elsewhere'", "assign({ n: (_, event) => event.n })", "assign((_, event) => event.data)"]
    {
        import(&machine.replace("ACTION", action))
            .exits(0)
            .says("the guard `c.n > 1` is not enforced");
    }
}

#[test]
fn scxml_runs_its_data_and_actions_in_order() {
    assert_walks(&[
        ("comment-in-script.scxml", "prepare > idle; fire > fired"),
        ("initial-content-order.scxml", "power > warm, fan; check > right"),
        ("script-before-data.scxml", "play > playing"),
        ("or-of-numbers.scxml", "measure > oblong"),
        ("history-in-parallel.scxml", "faster > fast, mute; pause > paused; resume > fast, mute"),
        ("in-unquoted.scxml", "stamp > raised, up; lower > lowered, up; stamp > lowered, down"),
        ("doctype.scxml", "rain > wet"),
    ]);
    let from_outside = read(path("history-in-parallel.scxml"))
        .replace("initial=\"playing\"", "initial=\"paused\"");
    assert_text_walks(
        "m.scxml",
        &from_outside.replace("slow mute", "fast loud"),
        "resume > fast, loud",
    );
}

#[test]
fn what_scxml_sends_to_the_outside_is_the_output() {
    assert_walks(&[
        ("send-to-parent.scxml", "coin > open / unlocked; push > shut / locked"),
        ("send-with-type.scxml", "press > ringing / ring"),
    ]);
    plan("send-to-parent.scxml").says("1 path").never_says("exposes 0");
    let send = |tag: &str| format!("<{tag}><send event=\"{tag}\" target=\"#_parent\"/></{tag}>");
    let text = read(path("send-to-parent.scxml")).replace(
        "<state id=\"open\">",
        &format!("<state id=\"open\">{}{}", send("onentry"), send("onexit")),
    );
    assert_text_walks(
        "m.scxml",
        &text,
        "coin > open / unlocked, onentry; push > shut / onexit, locked",
    );
}

#[test]
fn nothing_in_scxml_is_dropped_in_silence() {
    plan("data-without-value.scxml").exits(0).says("`floor` has no initial value");
    plan("xpath-datamodel.scxml").exits(0).says("the data model `xpath`").says("ship [$count > 0]");
    plan("xinclude.scxml").exits(1).says("XInclude").says("xinclude.scxml:6");
    plan("state-src.scxml").exits(1).says("`src`").says("state-src.scxml:5");
    plan("opaque-guard.scxml")
        .exits(0)
        .says("`_event.data.status === 'ok'` is not enforced")
        .says("--> accepted")
        .says("--> rejected");
    plan("raise-loop.scxml").exits(1).says("rally.ping").says("rally.pong");
}

#[test]
fn an_ambiguous_label_keeps_its_reading_and_names_the_setting() {
    let cases = [
        (
            "tight-slash.mmd",
            "%% fsmt: slashes = \"all\"",
            "coin > Open / unlock(); push > Shut / lock()",
        ),
        (
            "tight-slash.puml",
            "' fsmt: slashes = \"all\"",
            "call > Ringing / startBell(); answer > Quiet / stopBell()",
        ),
        (
            "inputs-with-commas.dot",
            "// fsmt: inputs = \"lists\"",
            "a > odd / x; PUT(1,2) > even / y; b > odd / x; c > even / y",
        ),
        (
            "inputs-with-bars.dot",
            "// fsmt: inputs = \"lists\"",
            "reselect > ready / ok; read > idle / denied",
        ),
        (
            "inputs-on-lines.dot",
            "// fsmt: inputs = \"lists\"",
            "up > high / beep; down > low; jump > high / chime; fall > low",
        ),
        (
            "rust-fsm.mmd",
            "%% fsmt: brackets = \"outputs\"",
            "Thirsty > Watering / OpenValve; Tick > Watering",
        ),
    ];
    for (file, setting, steps) in cases {
        plan(file).exits(0).says(setting);
        let text = read(path(file)).replacen('\n', &format!("\n{setting}\n"), 1);
        assert_text_walks(file, &text, steps);
        Folder::new().write(file, text).fsmt(&format!("plan {file}")).never_says("warning");
    }
    assert_walks(&[
        ("tight-slash.mmd", "coin/unlock() > Open"),
        ("inputs-with-commas.dot", "a,b > odd / x"),
    ]);
}

#[test]
fn diagrams_decide_join_and_start() {
    assert_walks(&[
        ("only-slash.dot", "/ > slash; / > code"),
        ("smlang.dot", "Drive [is_belted] > Rolling / release_brake; Park > Parked"),
        ("join-of-composites.mmd", "order > Cooking, Due; plate > Plated, Due; pay > Served"),
    ]);
    fsmt(&format!("import {}", path("smlang.dot")))
        .says("initial = \"Parked\"")
        .never_says("[states]");
    fsmt(&format!("import {}", path("guard-on-start.mmd")))
        .says("initial = \"Home\"")
        .never_says("test_starts");
    plan("guard-on-start.puml")
        .exits(0)
        .says("Off --power--> Charging")
        .says("Off --power--> Ready");
    plan("fork-as-decision.puml").exits(0).says("--parcel--> Van\n").says("--parcel--> Lorry\n");
}

#[test]
fn junit_results_are_those_of_one_suite_and_show_flaky_tests() {
    let report =
        |model: &str, junit: &str| fsmt(&format!("report {model} --junit {}", path(junit)));
    report(&path("lamp.toml"), "junit-other-suite.xml").exits(0).says("<b>1 passed.</b>");
    report(&path("lamp.toml"), "junit-flaky.xml")
        .exits(0)
        .says("<b>1 flaky.</b>")
        .says("\"failedAt\":2");
    let folder = Folder::new();
    folder
        .write("light.toml", read(path("lamp.toml")))
        .write("junit.xml", read(path("junit-other-suite.xml")));
    folder
        .fsmt("report light.toml --junit junit.xml")
        .exits(1)
        .says("`home::fan fan`, `home::lamp lamp`");
}

#[test]
fn a_chart_with_hundreds_of_regions_is_refused() {
    let region = |at: usize| {
        let guard =
            at.checked_sub(1).map_or("true".to_owned(), |before| format!("In('on{before}')"));
        format!(
            r#"<state id="r{at}"><state id="off{at}"><transition event="set{at}" cond="{guard}" target="on{at}"/></state>
            <state id="on{at}"><transition event="clear{at}" target="off{at}"/></state></state>"#
        )
    };
    let text = format!(
        "<scxml><parallel id=\"all\">{}</parallel></scxml>",
        (0..300).map(region).collect::<String>()
    );
    Folder::new()
        .write("m.scxml", text)
        .fsmt("plan m.scxml")
        .exits(1)
        .says("unfolds into more than 13333 states");
}
