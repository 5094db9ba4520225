//! Data and statecharts, as `walk` and `plan` show them.

use insta::assert_snapshot;
use serde_json::json;

use crate::{Folder, Run, fsmt, read};

/// A model from its transitions, written `from event to, keys`, with `rest` below them.
fn chart(arrows: &[&str], rest: &str) -> Folder {
    let row = |arrow: &&str| {
        let (ends, keys) = arrow
            .split_once(", ")
            .map_or((*arrow, String::new()), |(ends, keys)| (ends, format!(", {keys}")));
        let [from, event, to] = ends.split(' ').collect::<Vec<_>>()[..] else { panic!("{arrow}") };
        let event =
            if event == "-" { "always = true".to_owned() } else { format!("event = '{event}'") };
        format!("{{ from = '{from}', {event}, to = '{to}'{keys} }},\n")
    };
    let folder = Folder::new();
    let initial = arrows[0].split(' ').next().unwrap();
    folder.write(
        "m.toml",
        format!(
            "initial = '{initial}'\ntransitions = [\n{}]\n{rest}",
            arrows.iter().map(row).collect::<String>()
        ),
    );
    folder
}

/// The active leaves at the start and after each step.
fn states(run: Run) -> Vec<String> {
    let walk = run.json();
    let moments = [&walk["start"]].into_iter().chain(walk["steps"].as_array().unwrap());
    moments
        .map(|at| {
            at["states"]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| name.as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect()
}

fn walk(model: &str, events: &str) -> Vec<String> {
    states(fsmt(&format!("walk tests/models/{model} {events} --format json")))
}

#[test]
fn a_step_runs_to_completion_through_raised_events_and_eventless_transitions() {
    assert_eq!(
        walk("washer.toml", "start next pause resume next quick"),
        ["idle", "washing cold", "rinsing warm", "paused", "rinsing warm", "idle", "rinsing warm"]
    );
    assert_snapshot!(
        fsmt("walk tests/models/washer.toml start resume strat next next").exits(0).both()
    );
}

#[test]
fn diagrams_fork_join_and_remember() {
    assert_eq!(
        walk("keyboard.puml", "plug caps num down leave restore num"),
        ["Off", "Lower Arrows", "Upper Arrows", "Top", "Deep", "Off", "Upper Arrows", "Deep"]
    );
}

#[test]
fn scxml_keeps_its_order_its_history_and_its_event_prefixes() {
    assert_eq!(
        walk("recorder.scxml", "power record power power error.tape.torn record"),
        ["off", "ready", "recording", "off", "recording", "ready", "end"]
    );
}

#[test]
fn xstate_timers_and_services_are_ordinary_events() {
    assert_snapshot!(fsmt("plan tests/models/fetch.json").exits(0).both());
}

#[test]
fn exits_come_before_the_transition_and_entries_after() {
    let rest = "[variables]\nn = { initial = 0, min = 0, max = 99999 }\n[states]\n\
        p = { initial = 'a', exit = 'n = n * 10 + 2' }\na = { parent = 'p', exit = 'n = n * 10 + 1' }\n\
        q = { initial = 'b', entry = 'n = n * 10 + 4' }\nb = { parent = 'q', entry = 'n = n * 10 + 5' }";
    chart(&["a go q, set = 'n = n * 10 + 3'"], rest)
        .fsmt("walk m.toml go")
        .exits(0)
        .says("n = 12345");
}

#[test]
fn of_two_regions_that_conflict_the_first_wins_and_a_child_beats_its_parent() {
    let rest = "[states]\np = { parallel = true }\nl = { parent = 'p', initial = 'a' }\na = { parent = 'l' }\n\
        r = { parent = 'p', initial = 'b' }\nb = { parent = 'r' }\nc = { parent = 'r' }";
    let folder = chart(&["p deep out", "b deep c", "b both right", "a both left"], rest);
    assert_eq!(states(folder.fsmt("walk m.toml deep deep --format json")), ["a b", "a c", "out"]);
    assert_eq!(states(folder.fsmt("walk m.toml both --format json")), ["a b", "left"]);

    // A region that stays where it is conflicts with nothing.
    for (setting, after) in [("", "out"), ("regions_first = true", "a b")] {
        let folder = chart(
            &["p go out", "b go b, internal = true", "a stay a", "c stay c"],
            &format!("{setting}\n{rest}"),
        );
        assert_eq!(states(folder.fsmt("walk m.toml go --format json")), ["a b", after]);
    }
}

#[test]
fn a_loop_within_a_step_is_named() {
    chart(&["a go b", "b - c", "c - b"], "")
        .fsmt("plan m.toml")
        .exits(1)
        .says("loop")
        .says("`b -> c`, `c -> b`")
        .says("m.toml:");
    chart(&["a go b, raise = ['ping']", "b ping b, raise = ['ping']"], "")
        .fsmt("walk m.toml go")
        .exits(1)
        .says("loop")
        .says("ping");
}

#[test]
fn independent_regions_share_their_steps() {
    let mut arrows = Vec::new();
    let mut rest = "[states]\nall = { parallel = true }\n".to_owned();
    for region in 0..5 {
        rest += &format!("r{region} = {{ parent = 'all', initial = 's{region}0' }}\n");
        for state in 0..6 {
            arrows.push(format!("s{region}{state} e{region} s{region}{}", (state + 1) % 6));
            rest += &format!("s{region}{state} = {{ parent = 'r{region}' }}\n");
        }
    }
    let plan = chart(&arrows.iter().map(String::as_str).collect::<Vec<_>>(), &rest)
        .fsmt("plan m.toml --max 30 --format json")
        .json();
    assert_eq!((&plan["metrics"]["len"], &plan["gaps"]), (&json!(30), &json!([])));
}

#[test]
fn each_listed_value_and_each_end_of_a_range_is_sent() {
    let folder =
        chart(&["a go a, with = { n = { min = -3, max = 9 }, how = ['up', 'down', 'left'] }"], "");
    let plan = folder.fsmt("plan m.toml --format json").json();
    let steps: Vec<_> = plan["paths"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|path| path["steps"].as_array().unwrap())
        .collect();
    assert_eq!(steps.len(), 3);
    for (name, value) in [
        ("n", json!(-3)),
        ("n", json!(9)),
        ("how", json!("up")),
        ("how", json!("down")),
        ("how", json!("left")),
    ] {
        assert!(
            steps.iter().any(|step| step["args"][name] == value),
            "{name} = {value} in {steps:?}"
        );
    }
}

#[test]
fn arguments_show_in_plans_written_paths_and_exports() {
    let folder = Folder::new();
    folder.write(
        "m.toml",
        read("tests/models/shelf.toml")
            + "[[paths]]\nname = 'twice'\nevents = ['put(key = 3)', 'put(3)', 'kill']\n",
    );
    assert_snapshot!(folder.fsmt("plan m.toml").exits(0).both());
    for format in ["csv", "xml"] {
        folder.fsmt(&format!("plan m.toml --format {format}")).exits(0).says("key = 3");
    }
    folder.fsmt("walk m.toml put").exits(2).says("needs arguments");
    folder.fsmt("walk m.toml put(7)").exits(0).says("put(7) is not taken");
}

#[test]
fn a_path_ends_only_where_the_values_are_right() {
    let rest =
        "test_ends = [{ state = 'won', values = { first = true } }]\n[variables]\nfirst = false";
    let folder =
        chart(&["playing pass playing, set = 'first = !first'", "playing score won"], rest);
    folder
        .fsmt("plan m.toml")
        .exits(0)
        .says("playing --pass--> playing --score--> won")
        .says("1 path");
}

#[test]
fn mistakes_in_data_and_charts_are_named_at_their_place() {
    let rest = "[variables]\nlen = { initial = 0, min = 0, max = 2 }\nmode = { values = ['eager', 'lazy'], initial = 'eager' }";
    let arrows = [
        "a one a, set = 'mode = lazzy'",
        "a two a, set = 'len = if len > 0 { 1 } else { true }'",
        "a three a, guard = 'in(b) && mode < 1'",
        "a four a, with = { len = [1] }",
        "a five a, with = { key = [] }",
        "a six a, output = '{len}'",
        "a seven a, output = 'x', returns = 'len'",
    ];
    let states = "[states]\np = { parallel = true, initial = 'b' }\nb = { parent = 'p' }\nh = { history = 'deep' }\nk = { parent = 'p', history = 'wide' }";
    let told = [chart(&arrows, rest), chart(&["a go p", "a no h", "h go a"], states)]
        .map(|folder| folder.fsmt("plan m.toml").exits(1).err);
    assert_snapshot!(told.concat());
}

#[test]
fn what_a_chart_cannot_say_is_named_with_its_line() {
    let folder = Folder::new();
    let chart = read("tests/models/recorder.scxml");
    let import = |from, to| {
        folder.write("m.scxml", chart.replacen(from, to, 1)).fsmt("import m.scxml").exits(1)
    };
    import("<onexit>", "<onexit><foreach array='a' item='i'><raise event='e'/></foreach>")
        .says("inside `<foreach>`")
        .says("m.scxml:15:");
    import("target=\"full\"", "target=\"ful\"").says("`full`").says("m.scxml:12:");
    folder
        .write("m.json", read("tests/models/fetch.json").replace("#fetch.idle", "#nowhere"))
        .fsmt("import m.json")
        .exits(1)
        .says("nowhere")
        .says("m.json:13:");
}

#[test]
fn a_transition_of_the_scxml_element_applies_everywhere() {
    let text = "<scxml><transition event='reset' target='a'/><state id='a'><transition event='go' target='b'/></state><state id='b'/></scxml>";
    assert_eq!(
        states(Folder::new().write("m.scxml", text).fsmt("walk m.scxml go reset --format json")),
        ["a", "b", "a"]
    );
}

#[test]
fn a_transition_that_waits_for_an_event_which_tests_never_send_says_so() {
    let folder = chart(&["a go b, raise = ['reset']", "b reset c", "c reset a"], "");
    assert_eq!(folder.fsmt("plan m.toml --format json").json()["gaps"][0]["code"], "not_raised");
    folder
        .fsmt("lint m.toml --deny-warnings")
        .exits(1)
        .says("`c.reset` is never taken")
        .says("no test sends it");
}

#[test]
fn history_is_forgotten_where_no_way_leads_back_to_it() {
    let states = "[states]\np = { initial = 'a' }\na = { parent = 'p' }\nb = { parent = 'p' }\nh = { parent = 'p', history = 'shallow' }";
    let folder = chart(&["o enter h", "a next b", "p leave o", "p kill dead"], states);
    folder
        .fsmt("plan m.toml --coverage conformance --sees state")
        .exits(0)
        .says("    proved complete");
}

#[test]
fn scxml_handles_what_is_raised_before_what_is_sent() {
    let text = "<scxml><state id='a'><transition event='go' target='b'><send event='x'/><raise event='y'/></transition></state>\
        <state id='b'><transition event='x' target='X'/><transition event='y' target='Y'/></state><state id='X'/><state id='Y'/></scxml>";
    assert_eq!(
        states(Folder::new().write("m.scxml", text).fsmt("walk m.scxml go --format json")),
        ["a", "Y"]
    );
}

#[test]
fn stubs_and_checked_in_suites_keep_up() {
    let project = Folder::project("chart_stubs");
    for name in ["shelf", "washer"] {
        project.write(&format!("{name}.toml"), read(format!("tests/models/{name}.toml")));
        project.fsmt(&format!("init {name}.toml --out tests/suites/{name}.rs")).exits(0);
    }
    assert!(project.read("tests/suites/shelf.rs").contains("\"put(key = 1) -> open\""));
    assert!(project.read("tests/shelf.rs").contains("step.args.name(\"how\")"));
    let washer = project.read("tests/washer.rs");
    assert!(washer.contains("fn states(") && !washer.contains("on_heat"), "{washer}");
    project.fsmt("--check").exits(0);
    project
        .cargo("test --no-fail-fast")
        .exits(101)
        .never_says("warning")
        .never_says("could not compile")
        .says("not yet implemented");

    for (name, old, new) in
        [("shelf", "[1, 2, 3]", "[1, 2]"), ("washer", "\"deep\"", "\"shallow\"")]
    {
        project
            .replace(&format!("{name}.toml"), old, new)
            .fsmt("--check")
            .exits(1)
            .says(&format!("{name}.rs is stale"));
    }
}
