//! How the studio treats the model's file, which belongs to the user.

use serde_json::json;

use super::{Studio, add_state, assert_refused, rename};
use crate::{DOOR, Folder, read};

#[test]
fn an_outside_edit_is_shown_and_never_overwritten() {
    let mut studio = Studio::of(read(DOOR));
    studio.edit(add_state("ajar")).unwrap();
    studio.folder.replace("m.toml", "scrapped", "recycled");
    let theirs = studio.text();
    assert_refused(studio.edit(add_state("other")), "409 the file has changed meanwhile");
    assert_refused(studio.change(json!({ "ask": "undo" })), "409");
    studio.poll();
    assert!(studio.view["picture"]["html"].as_str().unwrap().contains("recycled"));
    assert_refused(studio.change(json!({ "ask": "undo" })), "nothing to undo");
    assert_eq!(studio.text(), theirs);
}

#[test]
fn a_write_that_fails_loses_nothing() {
    let mut studio = Studio::of(read(DOOR));
    studio.edit(add_state("ajar")).unwrap();
    let path = studio.folder.path("m.toml");
    let text = studio.text();
    let writable = path.metadata().unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    std::fs::set_permissions(&path, locked).unwrap();
    assert_refused(studio.edit(add_state("other")), "cannot write `m.toml`");
    assert_refused(studio.change(json!({ "ask": "undo" })), "cannot write `m.toml`");
    assert_eq!(studio.text(), text);
    std::fs::set_permissions(&path, writable).unwrap();
    studio.change(json!({ "ask": "undo" })).unwrap();
    assert_eq!(
        (studio.text(), studio.folder.path("").read_dir().unwrap().count()),
        (read(DOOR), 1)
    );
}

#[cfg(unix)]
#[test]
fn a_folder_that_cannot_be_made_is_an_error() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("nowhere", folder.path("models")).unwrap();
    let mut studio = Studio::start(folder, "models/m.toml");
    assert_refused(studio.edit(add_state("a")), "cannot write `models/m.toml`");
    studio.poll();
    assert_eq!((&studio.view["revision"], &studio.view["canUndo"]), (&json!(1), &json!(false)));
}

#[test]
fn a_missing_file_is_made_by_the_first_edit_and_goes_when_that_is_undone() {
    let mut studio = Studio::start(Folder::new(), "m.toml");
    assert!(!studio.folder.path("m.toml").exists());
    studio.edit(add_state("a")).unwrap();
    assert_eq!(
        studio.text(),
        "initial = \"a\"\ntransitions = []\n\n[states]\na = { unused = true }\n"
    );
    studio.change(json!({ "ask": "undo" })).unwrap();
    assert!(!studio.folder.path("m.toml").exists());
    studio.change(json!({ "ask": "redo" })).unwrap();
    studio.edit(json!({ "edit": "delete_state", "name": "a" })).unwrap();
    studio.edit(add_state("b")).unwrap();
    assert!(studio.text().contains("initial = \"b\""));
}

#[test]
fn a_file_with_errors_and_a_diagram_are_not_edited() {
    let mut studio = Studio::of(read(DOOR).replace("finals", "finls"));
    assert!(studio.view["errors"][0].as_str().unwrap().contains("finls"));
    assert_refused(studio.edit(add_state("a")), "the file has errors");
    assert!(Studio::of("intial = 'a'").view["errors"].to_string().contains("intial"));

    for name in ["lift.mmd", "m.toml"] {
        let folder = Folder::new();
        folder
            .write("lift.mmd", read("tests/models/lift.mmd"))
            .write("m.toml", "diagram = 'lift.mmd'");
        let mut studio = Studio::start(folder, name);
        assert_refused(studio.edit(add_state("a")), "only a TOML model");
        studio.folder.replace("lift.mmd", "Halted", "Parked");
        studio.poll();
        let toml = studio.ask(json!({ "ask": "export", "flags": [], "format": "toml" })).unwrap();
        assert!(toml.as_str().unwrap().contains("to = \"Parked\""));
    }
}

#[test]
fn encodings_and_line_ends_survive() {
    let text = "# Café €\r\ninitial = 'a'\ntransitions = [\r\n  { from = 'a', event = 'go', to = 'b' },\r\n]";
    let edited =
        text.replace("'b' },", "'é' },\r\n  { from = \"é\", event = \"back\", to = \"a\" },");
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace("\r\n", "\r").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
    ];
    for encode in encodings {
        let mut studio = Studio::of(encode(text));
        studio.edit(rename("b", "é")).unwrap();
        studio
            .edit(json!({ "edit": "add_transition", "from": "é", "event": "back", "to": "a" }))
            .unwrap();
        assert_eq!(studio.bytes(), encode(&edited));
    }
    assert_refused(Studio::of(encodings[5](text)).edit(rename("b", "Ж")), "Windows-1252");
}
