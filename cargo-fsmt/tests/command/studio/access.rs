//! Which requests the server accepts, and how it answers them.

use serde_json::json;

use super::{Studio, add_state, assert_refused};
use crate::{DOOR, Folder, read};

#[test]
fn only_the_page_with_the_token_gets_in() {
    let studio = Studio::of(read(DOOR));
    let head = studio.head();
    let host = &studio.host;
    let token = &studio.token;
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32 && *token != Studio::of("").token);
    let edit = json!({ "ask": "edit", "revision": 1, "edits": [add_state("new")] }).to_string();
    for (wrong, status) in [
        (head.replace(token, &"0".repeat(32)), 403),
        (head.replace(token, &token[..31]), 403),
        (head.replace(token, ""), 403),
        (head.replace("?token=", "?x="), 403),
        (head.replace("127.0.0.1", "other.example"), 403),
        (head.replace(host, "127.0.0.1:1"), 403),
        (format!("{head}\r\nOrigin: http://other.example"), 403),
        (format!("{head}\r\nOrigin: http://127.0.0.1:1"), 403),
        (format!("{head}\r\nOrigin: null"), 403),
        (format!("GET / HTTP/1.1\r\nHost: {host}"), 403),
        (head.replace("application/json", "text/plain"), 415),
        (head.replace("POST /api", "GET /m.toml"), 404),
    ] {
        let (found, body) = studio.send(&wrong, &edit);
        assert_eq!((found, body.contains("closed")), (status, false), "{wrong}");
    }
    assert_eq!(studio.send(&head, &(edit.clone() + &" ".repeat(1 << 20))).0, 413);
    assert_eq!(studio.text(), read(DOOR));
    assert_eq!(studio.send(&format!("{head}\r\nOrigin: http://{host}"), &edit).0, 200);
    assert_ne!(studio.text(), read(DOOR));
}

#[test]
fn a_port_that_is_taken_and_a_path_that_is_no_model_are_errors() {
    let studio = Studio::of("");
    let folder = Folder::new();
    let port = studio.host.split_once(':').unwrap().1;
    folder
        .fsmt(&format!("studio m.toml --no-open --port {port}"))
        .exits(1)
        .says("choose another with `--port`");
    folder.fsmt("studio m.mmd --no-open").exits(1).says("a new model must be a `.toml` file");
    folder.fsmt("studio . --no-open").exits(1).says("is not a file");
}

#[test]
fn the_suite_is_the_one_that_plan_gives_for_those_options() {
    let studio = Studio::of(read(DOOR));
    let suite = |flags: &[&str]| studio.ask(json!({ "ask": "suite", "flags": flags }));
    let analysis = suite(&["--min=2", "--max=6", "--coverage=faults"]).unwrap();
    let plan =
        studio.folder.fsmt("plan m.toml --min 2 --max 6 --coverage faults --format json").json();
    let names = |paths: &serde_json::Value| {
        paths.as_array().unwrap().iter().map(|path| path["name"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(names(&analysis["suite"]["paths"]), names(&plan["paths"]));
    assert_eq!(
        analysis["attribute"],
        r#"#[fsmt::state_machine_tests(model = "m.toml", min = 2, max = 6, coverage = "faults")]"#
    );
    assert_eq!(suite(&["--max=1"]).unwrap()["problems"][0]["marks"][0]["transition"], 0);
    assert_refused(suite(&["--min=3", "--max=2"]), "min");
    assert_refused(suite(&["--output=other.toml"]), "unexpected argument");
    let csv = studio.ask(json!({ "ask": "export", "flags": [], "format": "csv" })).unwrap();
    assert_eq!(csv, studio.folder.fsmt("plan m.toml --format csv").out);
}

#[test]
fn a_walk_shows_its_values_and_stops_where_a_step_is_impossible() {
    let studio = Studio::of(read("tests/models/shelf.toml"));
    let walk = studio
        .ask(json!({ "ask": "play", "steps": ["put(key = 2)", "put(3)", "put(1)", "peek"] }))
        .unwrap();
    assert_eq!(
        (&walk["steps"], &walk["values"]),
        (&json!(["put(key = 2)", "put(3)"]), &json!("len = 2, last = 3, mode = eager"))
    );
    assert_eq!(
        (&walk["offers"][0]["step"], &walk["offers"][0]["result"]),
        (&json!("peek"), &json!("some"))
    );
}
