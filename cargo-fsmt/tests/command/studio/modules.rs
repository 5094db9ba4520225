//! The options that the studio opens with, and the attribute that it offers.

use serde_json::json;

use super::Studio;
use crate::{Folder, read};

fn page(studio: &Studio) -> String {
    studio.send(&format!("GET /?token={} HTTP/1.1\r\nHost: {}", studio.token, studio.host), "").1
}

#[test]
fn a_module_and_its_model_both_open_with_the_options_of_the_module() {
    for argument in ["door", "door.toml"] {
        let project = Folder::door("studio_module");
        project.replace(
            "tests/door.rs",
            "max = 6",
            r#"max = 6, coverage = "pairs:2", effort = "quick""#,
        );
        let studio = Studio::start(project, argument);
        assert_eq!(studio.view["file"], "door.toml");
        let page = page(&studio);
        for part in [
            r#"value="2" placeholder="min""#,
            r#"value="6" placeholder="max""#,
            "<option selected>pairs:2<",
            "<option selected>state<",
            r#"name="effort" value="quick""#,
        ] {
            assert!(page.contains(part), "{argument}: {part}");
        }
    }
}

#[test]
fn a_module_opens_while_its_model_has_errors() {
    let project = Folder::door("studio_broken");
    project.replace("door.toml", "finals", "finls");
    assert!(Studio::start(project, "door").view["errors"].to_string().contains("finls"));
}

#[test]
fn a_model_that_the_attribute_cannot_read_is_offered_an_import() {
    let folder = Folder::new();
    folder.write("shop.json", read("tests/models/shop.json"));
    let analysis = Studio::start(folder, "shop.json").ask(json!({ "ask": "suite", "flags": [] }));
    assert_eq!(analysis.unwrap()["attribute"], "cargo fsmt import shop.json -o shop.toml");
}
