//! Reads the model that the command line names, plans its suite and names the tests.

use std::path::Path;

use anyhow::Result;
use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::graph::{Graph, advice, lower};
use fsmt_core::model::Model;
use fsmt_core::options::{Gaps, Options};
use fsmt_core::plan::{Plan, Request, plan};
use fsmt_core::suite::{self, Test};
use fsmt_core::verify::Score;

use crate::args::{Planning, Scope};
use crate::output::WrongCall;
use crate::workspace::modules;
use crate::{foreign, output};

/// Reads a model and prints its warnings.
pub fn model(path: &Path) -> Result<Model> {
    let model = output::while_busy("reading", || foreign::read(path))?;
    output::diagnose(&model.warnings);
    Ok(model)
}

/// The suite of the model or the module that a command's argument names.
pub fn suite(argument: &Path, planning: &Planning, scope: &Scope) -> Result<Planned> {
    let options = planning.options()?;
    let Some(name) = modules::module_name(argument) else {
        return Planned::new(model(argument)?, options);
    };
    if options != Options::default() {
        let message = "a module gives its own options; to plan with others, name the model's file";
        return Err(WrongCall(message.to_owned()).into());
    }
    modules::suite_of(name, scope)
}

pub fn plan_with_progress(
    model: &Model,
    graph: &Graph,
    options: &Options,
) -> Result<Plan, Diagnostics> {
    let request = Request::new(model, graph, options);
    output::with_progress("planning", |progress| plan(Request { progress, ..request }))
}

/// A model with its suite.
pub struct Planned {
    pub model: Model,
    pub graph: Graph,
    pub options: Options,
    pub plan: Plan,
    pub tests: Vec<Test>,
    /// The whole path of the annotated module that runs this suite, if the suite came from one.
    pub module: Option<String>,
}

impl Planned {
    pub fn new(model: Model, options: Options) -> Result<Self> {
        let graph = output::while_busy("unfolding", || lower(&model)).map_err(Diagnostics::from)?;
        output::diagnose(&advice::hidden_transitions(&model, &graph));
        let plan = plan_with_progress(&model, &graph, &options).map_err(|mut found| {
            found.0.extend(advice::dead_ends(&model, &graph));
            found
        })?;
        Self::from_plan(model, graph, options, plan)
    }

    /// Names the paths. Under `--gaps deny` a gap is an error.
    pub fn from_plan(model: Model, graph: Graph, options: Options, plan: Plan) -> Result<Self> {
        let denied = plan.denied_gaps();
        if options.gaps == Some(Gaps::Deny) && !denied.is_empty() {
            return Err(suite::gap_diagnostics(&model, &denied, true).into());
        }
        let tests = suite::name(&model, &graph, &plan, &[], &[]);
        Ok(Self { model, graph, options, plan, tests, module: None })
    }

    /// The advice on what to add to the model to close the gaps that dead ends cause.
    pub fn remedy_for_dead_ends(&self) -> Option<String> {
        advice::dead_ends(&self.model, &self.graph)?.help
    }

    pub fn score(&self) -> Score {
        let Self { model, graph, options, plan, .. } = self;
        output::while_busy("scoring", || Score::of(model, graph, options, plan.range, &plan.paths))
    }

    /// The score with a higher limit on work than [`Self::score`], for output that lists the
    /// faults.
    pub fn full_score(&self) -> Score {
        let Self { model, graph, options, plan, .. } = self;
        output::while_busy("scoring", || {
            Score::in_full(model, graph, options, plan.range, &plan.paths)
        })
    }

    pub fn start_of(&self, test: &Test) -> &str {
        self.model.start_name(test.path.start)
    }

    pub fn markers_of(&self, test: &Test) -> Vec<&str> {
        test.markers.iter().map(|marker| self.model.markers[*marker].name.text.as_str()).collect()
    }
}
