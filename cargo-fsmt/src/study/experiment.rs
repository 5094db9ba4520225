//! `cargo fsmt experiment`: plans each model each way, and counts the hidden defects activated.

use anyhow::Result;
use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::graph::lower;
use fsmt_core::model::Model;
use fsmt_core::options::{Coverage, Options, Range, Strategy};
use fsmt_core::plan::{Request, plan};
use fsmt_core::seeded::Random;
use fsmt_core::verify::Metrics;

use super::defects::Defects;
use super::paper;
use super::results::{self, Case};
use crate::args::{Experiment, ExperimentFormat};
use crate::load;
use crate::output::{self, WrongCall};

pub fn run(args: &Experiment) -> Result<()> {
    let ways = ways(args)?;
    let mut random = Random(args.defects.seed);
    let mut instances = if args.paper { paper::instances(&mut random)? } else { Vec::new() };
    for (_, defects) in &mut instances {
        let given = Defects::of(&args.defects, defects.singles, defects.pairs);
        *defects = if args.defects.distance.is_some() {
            given
        } else {
            Defects { distance: defects.distance.clone(), ..given }
        };
    }
    for path in &args.models {
        let model = load::model(path)?;
        // About the share of transitions that have a defect in the paper's instances.
        let share = model.transitions.len().div_ceil(5);
        instances.push((model, Defects::of(&args.defects, share, share)));
    }
    let cases = output::with_progress("planning", |progress| {
        let mut cases = Vec::new();
        for (index, (model, defects)) in instances.iter().enumerate() {
            progress(index as f64 / instances.len() as f64);
            cases.extend(measure(index, model, defects, &ways, &mut random)?);
        }
        Ok::<_, Diagnostics>(cases)
    })?;
    let text = match args.destination.format(args.format) {
        ExperimentFormat::Csv => results::csv(&cases)?,
        ExperimentFormat::Table => results::table(&cases),
    };
    args.destination.write(&text, instances.iter().flat_map(|(model, _)| output::files(model)))
}

/// Every range with every criterion and each strategy that can honour it.
fn ways(args: &Experiment) -> Result<Vec<Options>> {
    let levels = [Coverage::Starts, Coverage::Transitions, Coverage::Pairs(None)];
    let criteria = match &args.coverage[..] {
        [] if args.paper => &levels[..],
        [] => &levels[..2],
        given => given,
    };
    let all = [Strategy::Nsr, Strategy::Fsmt, Strategy::Compact];
    let strategies = if args.strategy.is_empty() { &all[..] } else { &args.strategy };
    let mut ways = Vec::new();
    for Range { min, max } in if args.range.is_empty() { &paper::RANGES[..] } else { &args.range } {
        for coverage in criteria {
            let way = |strategy: &Strategy| Options {
                min: Some(*min),
                max: Some(*max),
                coverage: Some(*coverage),
                strategy: Some(*strategy),
                ..Options::default()
            };
            if strategies.iter().all(|strategy| way(strategy).check().is_err()) {
                way(&strategies[0]).check().map_err(|conflict| WrongCall(conflict.message))?;
            }
            for way in strategies.iter().map(way).filter(|way| way.check().is_ok()) {
                ways.extend((!ways.contains(&way)).then_some(way));
            }
        }
    }
    Ok(ways)
}

fn measure(
    index: usize,
    model: &Model,
    defects: &Defects,
    ways: &[Options],
    random: &mut Random,
) -> Result<Vec<Case>, Diagnostics> {
    // The planners see no marker at all, or `compact` would aim at them.
    let blind = Model { markers: Default::default(), ..model.clone() };
    let graph = lower(&blind)?;
    let marked = Model { markers: defects.inject(&blind, &graph, random), ..blind.clone() };
    let case = |options: &Options| Case {
        position: index,
        model: model.name.clone(),
        range: Range { min: options.min(), max: options.max.unwrap_or_default() },
        coverage: options.coverage(),
        strategy: options.strategy(),
        outcome: plan(Request::new(&blind, &graph, options))
            .map(|plan| Metrics::of(&marked, &graph, &plan.paths))
            .map_err(|mut found| found.0.remove(0).message),
    };
    Ok(ways.iter().map(case).collect())
}
