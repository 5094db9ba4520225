//! Reading, planning and emitting, on seeded random models.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use fsmt_core::emit::{Earlier, Site, TestModule, generate, suite_file};
use fsmt_core::graph::lower;
use fsmt_core::options::{Options, Strategy};
use fsmt_core::plan::{Request, plan};
use fsmt_core::read;
use fsmt_core::seeded::Random;

/// States, transitions and `max`.
const SIZES: [(usize, usize, usize); 3] = [(15, 35, 8), (60, 700, 16), (2_500, 10_000, 30)];

/// A ring, so that every state is reachable, with chords at random. Every tenth state is an end.
fn model(states: usize, transitions: usize) -> String {
    let mut random = Random(7);
    let ends: Vec<String> = (0..states).step_by(10).map(|state| format!("s{state}")).collect();
    let mut text = format!("initial = \"s0\"\ntest_ends = {ends:?}\ntransitions = [\n");
    for index in 0..transitions {
        let to = if index < states { (index + 1) % states } else { random.below(states) };
        let from = index % states;
        let event = index / states;
        text += &format!("  {{ from = \"s{from}\", event = \"e{event}\", to = \"s{to}\" }},\n");
    }
    text + "]\n"
}

fn stages(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let site = Site { package_root: folder.path().to_owned(), source_file: None, line: 1 };
    for (states, transitions, max) in SIZES {
        let mut group = criterion.benchmark_group(format!("{transitions} transitions"));
        group.sample_size(10);
        let text = model(states, transitions);
        group.bench_function("read", |b| {
            b.iter(|| lower(&read::bytes("m.toml", black_box(text.as_bytes())).unwrap()).unwrap());
        });

        std::fs::write(folder.path().join("m.toml"), &text).unwrap();
        let arguments = format!("model = \"m.toml\", min = 2, max = {max}");
        let item = "mod m { fn start() {} fn apply(_: &mut (), _: &Step) {} }";
        let load = |arguments: &str| {
            TestModule::load(arguments.parse().unwrap(), item.parse().unwrap(), &site).unwrap()
        };
        let module = load(&arguments);
        for strategy in [Strategy::Fsmt, Strategy::Compact] {
            let options = Options { strategy: Some(strategy), ..module.attribute.options.clone() };
            group.bench_function(format!("plan {strategy}"), |b| {
                b.iter(|| plan(Request::new(&module.model, &module.graph, &options)).unwrap());
            });
        }

        // With `out`, generating plans nothing.
        let module = load(&(arguments + ", out = \"suite.rs\""));
        let suite = module.plan(Earlier::default(), &|_| {}).unwrap();
        std::fs::write(folder.path().join("suite.rs"), suite_file::render(&module, &suite))
            .unwrap();
        group.bench_function("emit", |b| {
            b.iter(|| (suite_file::render(&module, &suite), generate(&module).unwrap()));
        });
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
