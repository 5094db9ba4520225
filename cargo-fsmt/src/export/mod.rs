//! `cargo fsmt plan`: a suite in each of its formats.

pub mod json;
mod known;
pub mod manual;
pub mod text;

use anyhow::Result;
use fsmt_core::graph::ArcId;
use fsmt_core::model::{TransitionId, Values};

use crate::args::{Plan, PlanFormat};
use crate::load::{self, Planned};
use crate::output::WrongCall;

pub fn run(args: &Plan) -> Result<()> {
    let options = args.planning.options()?;
    let format = args.destination.format(args.format);
    if args.list_faults && matches!(format, PlanFormat::Csv | PlanFormat::Xml) {
        return Err(WrongCall("`--list-faults` needs the format `text` or `json`".into()).into());
    }
    let planned = Planned::new(load::model(&args.model)?, options)?;
    let score = || if args.list_faults { planned.full_score() } else { planned.score() };
    let text = match format {
        PlanFormat::Text => text::render(&planned, &score(), args.list_faults),
        PlanFormat::Json => json::render(&planned, &score(), args.list_faults),
        PlanFormat::Csv => manual::csv(&planned)?,
        PlanFormat::Xml => manual::xml(&planned),
    };
    args.destination.write(&text, crate::output::files(&planned.model))
}

/// One step of a test, in the model's words.
pub struct Step<'p> {
    pub from: &'p str,
    pub event: &'p str,
    pub to: &'p str,
    pub output: Option<&'p str>,
    /// How the `Err` that it must give begins.
    pub error: Option<&'p str>,
    /// The event's transition, then any choices' branches; none for a refusal.
    pub transitions: &'p [TransitionId],
    /// The variables after it.
    pub values: &'p Values,
}

impl Planned {
    pub fn step(&self, arc: ArcId) -> Step<'_> {
        let Self { model, graph, .. } = self;
        let (action, arc) = (graph.action(arc), graph.arcs[arc]);
        Step {
            from: graph.state_name(model, arc.from),
            event: &action.event,
            to: graph.state_name(model, arc.to),
            output: action.output(model),
            error: action.error(model),
            transitions: &action.transitions,
            values: &graph.nodes[arc.to].values,
        }
    }
}
