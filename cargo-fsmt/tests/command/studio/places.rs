//! The places that states were dragged to, and their file.

use serde_json::json;

use super::{Studio, add_state, assert_refused};
use crate::{DOOR, read};

fn place(studio: &mut Studio) -> Result<(), String> {
    studio.change(
        json!({ "ask": "place", "places": { "closed": [500, 40.2], "opened": [0, 1e300] } }),
    )
}

#[test]
fn places_have_a_file_of_their_own_which_every_picture_uses() {
    let mut studio = Studio::of(read(DOOR));
    place(&mut studio).unwrap();
    assert_eq!(studio.text(), read(DOOR));
    assert!(
        studio
            .folder
            .read("m.toml.layout")
            .ends_with("closed = [500, 40]\nopened = [0, 1000000]\n")
    );
    for command in ["graph", "report"] {
        studio.folder.fsmt(&format!("{command} m.toml")).says(r#"data-x="500.0" data-y="40.0""#);
    }
    studio.change(json!({ "ask": "undo" })).unwrap();
    assert!(!studio.folder.path("m.toml.layout").exists());
}

#[test]
fn a_layout_file_with_a_mistake_is_reported_and_kept() {
    let mistakes = [
        ("[states]\n<<<<<<< ours\n", "line 2 of `m.toml.layout` is not TOML"),
        ("[states]\nclosed = [1, nan]\n", "line 2 of `m.toml.layout` is not a place"),
        ("format = 2\n", "unknown key `format`"),
    ];
    for (text, message) in mistakes {
        let mut studio = Studio::of(read(DOOR));
        studio.folder.write("m.toml.layout", text).fsmt("graph m.toml").exits(0).says(message);
        studio.poll();
        assert_refused(place(&mut studio), message);
        studio.edit(add_state("ajar")).unwrap();
        assert_eq!(studio.folder.read("m.toml.layout"), text);
    }
}

#[test]
fn states_in_one_place_and_names_that_are_gone_are_still_drawn() {
    let studio = Studio::of(read("tests/models/washer.toml"));
    let places = "[states]\nidle = [0, 0]\npaused = [0, 0]\nwarm = [0, 0]\ngone = [9, 9]\n";
    studio.folder.write("m.toml.layout", places).fsmt("graph m.toml").exits(0).never_says("NaN");
}
