//! The paper's tools for comparing strategies: random models, injected defects, the experiment.

mod defects;
pub mod experiment;
mod generator;
mod paper;
mod results;

use anyhow::Result;
use fsmt_core::seeded::Random;

use crate::args;
use crate::model_toml;
use crate::output::WrongCall;
use defects::Defects;
use generator::Shape;

/// How many random models are tried in search of one with room for the PAIR defects.
const MOST_TRIES: usize = 50;

/// `cargo fsmt random`.
pub fn random(args: &args::Random) -> Result<()> {
    let cycles = args.cycles.unwrap_or(2);
    let shape = Shape {
        states: args.states,
        transitions: args
            .transitions
            .unwrap_or(args.states.saturating_mul(2).max(args.states.saturating_add(cycles))),
        cycles,
        finals: args.finals,
        starts: args.starts,
        ends: args.ends.unwrap_or(args.finals.saturating_add(args.overlap).max(1)),
        overlap: args.overlap,
    };
    let impossible = |why: String| WrongCall(format!("impossible: {why}"));
    shape.check().map_err(impossible)?;
    let wanted = Defects::of(&args.defects, 0, 0);
    if wanted.singles > shape.transitions {
        return Err(impossible(format!(
            "{} SINGLE defects need as many transitions",
            wanted.singles
        ))
        .into());
    }
    let mut random = Random(args.defects.seed);
    for _ in 0..MOST_TRIES.min(1 + 200_000 / shape.transitions) {
        let mut model = shape.generate(&format!("random-{}", args.defects.seed), &mut random)?;
        model.markers = wanted.inject(
            &model,
            &fsmt_core::graph::lower(&model).map_err(fsmt_core::diagnostic::Diagnostics::from)?,
            &mut random,
        );
        if model.markers.len() == wanted.singles.saturating_add(wanted.pairs) {
            return args.destination.write(&model_toml::render(&model), []);
        }
    }
    let message = "impossible in the models of this shape that were tried: too few transitions lie at that distance";
    Err(WrongCall(format!("{message}; lower `--pairs` or `--distance`")).into())
}
