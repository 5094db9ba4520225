//! `cargo fsmt plan`: a suite in each of its formats.

pub mod assessment;
pub mod json;
mod known;
pub mod manual;
pub mod text;

use anyhow::Result;
use fsmt_core::graph::{ArcId, Node};
use fsmt_core::model::{Chooser, TransitionId};

use crate::args::{Plan, PlanFormat};
use crate::load::{self, Planned};
use crate::output::WrongCall;
use crate::workspace::modules;

pub fn run(args: &Plan) -> Result<()> {
    let format = args.destination.format(args.format);
    if args.list_faults && matches!(format, PlanFormat::Csv | PlanFormat::Xml) {
        return Err(WrongCall("`--list-faults` needs the format `text` or `json`".into()).into());
    }
    let planned = load::suite(&args.model, &args.planning, &args.scope)?;
    let score = || if args.list_faults { planned.full_score() } else { planned.score() };
    let text = match format {
        PlanFormat::Text => text::render(&planned, &score(), args),
        PlanFormat::Json => json::render(&planned, &score(), args.list_faults),
        PlanFormat::Csv => manual::csv(&planned)?,
        PlanFormat::Xml => manual::xml(&planned),
    };
    args.destination.write(&text, crate::output::files(&planned.model))?;
    modules::point_to_usages("plan", &args.model, &args.scope);
    Ok(())
}

/// One step of a test, in the model's words.
pub struct Step<'p> {
    pub from: &'p str,
    /// The event with its arguments.
    pub event: String,
    pub to: &'p str,
    pub output: Option<&'p str>,
    /// The prefix of the `Err` that the handler must return.
    pub error: Option<&'p str>,
    /// The event's transitions, then those that follow within the step; none for a refusal.
    pub transitions: &'p [TransitionId],
    pub after: &'p Node,
    pub chooser: Chooser,
}

impl Planned {
    /// The deadline of a move, as a model spells it.
    pub fn within(&self, arc: ArcId) -> Option<String> {
        let timer = self.graph.timer(&self.model, arc)?;
        self.model.transitions[timer].details.within.map(fsmt_core::text::duration)
    }

    pub fn step(&self, arc: ArcId) -> Step<'_> {
        let Self { model, graph, .. } = self;
        let action = graph.action(arc);
        let output = graph.output(model, arc);
        let arc = graph.arcs[arc];
        Step {
            from: graph.state_name(arc.from),
            event: action.label(model),
            to: graph.state_name(arc.to),
            output,
            error: action.error(model),
            transitions: &action.transitions,
            after: &graph.nodes[arc.to],
            chooser: model.events[action.event].chooser,
        }
    }
}
