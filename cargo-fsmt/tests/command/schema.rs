//! The JSON Schema agrees with the reader.

use crate::{Folder, fixtures, fsmt, read};

fn is_valid(schema: &jsonschema::Validator, model: &str) -> bool {
    schema.is_valid(&toml::from_str(model).unwrap())
}

fn schema() -> jsonschema::Validator {
    jsonschema::validator_for(&fsmt("schema").json()).unwrap()
}

#[test]
fn every_fixture_and_import_is_valid() {
    let examples = ["door/door", "tcp/tcp", "session/session", "pin-pad/pin-pad"]
        .map(|name| format!("examples/{name}.toml"));
    let schema = schema();
    for model in fixtures().into_iter().chain(examples) {
        assert!(!model.ends_with(".toml") || is_valid(&schema, &read(&model)), "{model}");
        assert!(is_valid(&schema, &fsmt(&format!("import {model}")).exits(0).out), "{model}");
    }
    assert!(is_valid(
        &schema,
        "diagram = 'README.md'\n[[details]]\ntransition = 'go'\ntags = ['a']"
    ));
}

#[test]
fn what_the_reader_refuses_for_its_shape_is_invalid() {
    let schema = schema();
    let vault = read("tests/models/vault.toml");
    let folder = Folder::new();
    for (old, new) in [
        ("test_ends", "test_end"),
        ("output", "ouput"),
        (", to = \"lit\"", ""),
        ("[\"light\", \"push\"]", "[\"light\"]"),
        ("single = \"push\"", ""),
        ("warm = false\n", "warm = 3\n"),
        ("parent", "father"),
        ("initial = \"shut\"", ""),
        ("name = \"tour\"", ""),
    ] {
        let model = vault.replace(old, new);
        folder.write("m.toml", &model).fsmt("plan m.toml").exits(1);
        assert!(!is_valid(&schema, &model), "{old} -> {new}");
    }
}
