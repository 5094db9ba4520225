//! `cargo fsmt experiment`: plans each model with each set of options, and counts the hidden
//! defects that each suite activates.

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
use super::results::{self, Measurement};
use crate::args::{Experiment, ExperimentFormat};
use crate::load;
use crate::output::{self, WrongCall};

pub fn run(args: &Experiment) -> Result<()> {
    let option_sets = option_sets(args)?;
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
        // In the paper's instances, about one transition in five has a defect.
        let share = model.transitions.len().div_ceil(5);
        instances.push((model, Defects::of(&args.defects, share, share)));
    }
    let measurements = output::with_progress("planning", |progress| {
        let mut measurements = Vec::new();
        for (index, (model, defects)) in instances.iter().enumerate() {
            progress(index as f64 / instances.len() as f64);
            measurements.extend(measure(index, model, defects, &option_sets, &mut random)?);
        }
        Ok::<_, Diagnostics>(measurements)
    })?;
    let text = match args.destination.format(args.format) {
        ExperimentFormat::Csv => results::csv(&measurements)?,
        ExperimentFormat::Table => results::table(&measurements),
    };
    args.destination.write(&text, instances.iter().flat_map(|(model, _)| output::files(model)))
}

/// Every combination of a range, a criterion and a strategy that supports the criterion.
fn option_sets(args: &Experiment) -> Result<Vec<Options>> {
    let levels = [Coverage::Starts, Coverage::Transitions, Coverage::Pairs(None)];
    let criteria = match &args.coverage[..] {
        [] if args.paper => &levels[..],
        [] => &levels[..2],
        given => given,
    };
    let all = [Strategy::Nsr, Strategy::Fsmt, Strategy::Compact];
    let strategies = if args.strategy.is_empty() { &all[..] } else { &args.strategy };
    let mut option_sets = Vec::new();
    for Range { min, max } in if args.range.is_empty() { &paper::RANGES[..] } else { &args.range } {
        for coverage in criteria {
            let options = |strategy: &Strategy| Options {
                min: Some(*min),
                max: Some(*max),
                coverage: Some(*coverage),
                strategy: Some(*strategy),
                ..Options::default()
            };
            if strategies.iter().all(|strategy| options(strategy).check().is_err()) {
                options(&strategies[0]).check().map_err(|conflict| WrongCall(conflict.message))?;
            }
            for options in strategies.iter().map(options).filter(|options| options.check().is_ok())
            {
                option_sets.extend((!option_sets.contains(&options)).then_some(options));
            }
        }
    }
    Ok(option_sets)
}

fn measure(
    index: usize,
    model: &Model,
    defects: &Defects,
    option_sets: &[Options],
    random: &mut Random,
) -> Result<Vec<Measurement>, Diagnostics> {
    // The planners must not see the markers, or `compact` would plan paths to activate them.
    let unmarked = Model { markers: Default::default(), ..model.clone() };
    let graph = lower(&unmarked)?;
    let marked = Model { markers: defects.inject(&unmarked, &graph, random), ..unmarked.clone() };
    let measurement = |options: &Options| Measurement {
        position: index,
        model: model.name.clone(),
        range: Range { min: options.min(), max: options.max.unwrap_or_default() },
        coverage: options.coverage(),
        strategy: options.strategy(),
        outcome: plan(Request::new(&unmarked, &graph, options))
            .map(|plan| Metrics::of(&marked, &graph, &plan.paths))
            .map_err(|mut found| found.0.remove(0).message),
    };
    Ok(option_sets.iter().map(measurement).collect())
}
