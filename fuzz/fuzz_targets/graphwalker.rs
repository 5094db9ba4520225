#![no_main]

// The importers belong to a binary, so they are compiled in from its source.
#[path = "../../cargo-fsmt/src/foreign/graphml.rs"]
mod graphml;
#[path = "../../cargo-fsmt/src/foreign/graphwalker.rs"]
mod graphwalker;
#[path = "../../cargo-fsmt/src/foreign/json.rs"]
mod json;
#[path = "../../cargo-fsmt/src/foreign/script.rs"]
mod script;

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::{Model, resolve};
use fsmt_core::read::decode::decode;

fn read(bytes: &[u8]) -> Result<Model, Diagnostics> {
    let mut found = Diagnostics::default();
    let source = decode(bytes, "model", None, &mut found)?;
    let parse = if source.text.starts_with('<') { graphml::parse } else { json::parse };
    let draft = parse(&source, &mut found)?.into_draft(&source, &mut found)?;
    resolve(&draft, found)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fsmt_fuzz::exercise(read(bytes)));
