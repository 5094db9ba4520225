//! The readers, the planners and the verifier, through the crate's API.

mod attribute;
mod brute_force;
mod conformance;
mod diagrams;
mod faults;
mod files;
mod interpreter;
mod known;
mod mistakes;
mod naming;
mod planning;
mod verifier;

use fsmt_core::graph::{Graph, lower};
use fsmt_core::model::Model;
use fsmt_core::options::Options;
use fsmt_core::plan::{Plan, Request};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run. `PROPTEST_CASES` asks for more.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../tests/models/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn load(text: &str) -> (Model, Graph) {
    let model = fsmt_core::read::bytes("model.toml", text.as_bytes())
        .unwrap_or_else(|found| panic!("{found}\n{text}"));
    let graph = lower(&model).unwrap();
    (model, graph)
}

fn range(min: usize, max: usize) -> Options {
    Options { min: Some(min), max: Some(max), ..Options::default() }
}

/// The plan, or the messages.
fn plan(text: &str, options: &Options) -> Result<Plan, String> {
    let (model, graph) = load(text);
    fsmt_core::plan::plan(Request::new(&model, &graph, options)).map_err(|found| found.to_string())
}

/// A model from arrows such as `a go b`, with `rest` above them.
fn arrows(rest: &str, arrows: &[&str]) -> String {
    let row = |arrow: &&str| {
        let words: Vec<&str> = arrow.splitn(4, ' ').collect();
        let extra = words.get(3).map_or(String::new(), |keys| format!(", {keys}"));
        format!(
            "{{ from = {:?}, event = {:?}, to = {:?}{extra} }},\n",
            words[0], words[1], words[2]
        )
    };
    let initial = arrows[0].split(' ').next().unwrap();
    format!(
        "initial = {initial:?}\n{rest}\ntransitions = [\n{}]\n",
        arrows.iter().map(row).collect::<String>()
    )
}

/// Everything that reading and unfolding have to say.
fn messages(name: &str, text: &str) -> String {
    match fsmt_core::read::bytes(name, text.as_bytes()) {
        Err(found) => found.to_string(),
        Ok(model) => match lower(&model) {
            Err(error) => fsmt_core::diagnostic::Diagnostics::from(error).to_string(),
            Ok(graph) => fsmt_core::graph::written_paths(&model, &graph)
                .err()
                .unwrap_or(model.warnings)
                .to_string(),
        },
    }
}
