//! An annotated module together with its model: where the attribute and the command both begin.

use std::path::PathBuf;

use proc_macro2::TokenStream;

use super::annotated::{self, Annotated};
use super::attribute::Attribute;
use super::module::Module;
use super::site::Site;
use crate::diagnostic::Diagnostics;
use crate::emit::error::SpannedError;
use crate::fault::MOST_FAULTS_AT_COMPILE_TIME;
use crate::graph::{Graph, lower};
use crate::model::Model;
use crate::options::{Coverage, Gaps, Options, Sees};
use crate::plan::{Plan, Request, plan};
use crate::read;
use crate::suite::names::Names;
use crate::suite::{self, Test};

/// An annotated module whose model has been read.
pub struct TestModule {
    /// The arguments of `#[state_machine_tests]`.
    pub attribute: Attribute,
    /// The model in the file that `model` names.
    pub model: Model,
    /// The model, unfolded.
    pub graph: Graph,
    pub(crate) site: Site,
    pub(crate) syntax: Module,
    pub(crate) names: Names,
}

/// The tests of a checked-in suite, for a new plan to keep. The default is a fresh plan.
#[derive(Clone, Copy, Default)]
pub struct Earlier<'t> {
    /// The tests that are still valid keep their paths and names.
    pub tests: &'t [Test],
    /// Whether a test is dropped if the others cover all that it does.
    pub drops_redundant: bool,
}

/// A plan, and its paths as named tests.
#[derive(Clone)]
pub struct Suite {
    /// The plan, with its gaps and metrics.
    pub plan: Plan,
    /// The written paths first, then the others by name, then those of the known defects.
    pub tests: Vec<Test>,
}

impl TestModule {
    /// Reads the attribute's `arguments`, the `item` that it is on, and the model.
    pub fn load(
        arguments: TokenStream,
        item: TokenStream,
        site: &Site,
    ) -> Result<Self, Vec<SpannedError>> {
        let (mut attribute, syntax) = annotated::parse(arguments, item)?;
        if attribute.model_type.is_some() {
            let message =
                format!("`mod {}` has a model in Rust, and this needs a model file", syntax.name);
            let help = "`cargo test` explores the model, and prints what it covered";
            return Err(vec![SpannedError::with_help(attribute.span("model"), message, help)]);
        }
        let at_model = |found: Diagnostics| vec![SpannedError::new(attribute.span("model"), found)];
        let path = site.find_model(&attribute.model).map_err(|error| at_model(error.into()))?;
        let model = read::file(&path, &attribute.model).map_err(at_model)?;
        let graph = lower(&model).map_err(|error| at_model(error.into()))?;
        attribute.options = with_defaults(attribute.options, &syntax, Some(&model));
        Ok(Self { names: Names::of(&model), site: site.clone(), attribute, model, graph, syntax })
    }

    /// The module's name.
    pub fn name(&self) -> String {
        self.syntax.name.to_string()
    }

    pub(crate) fn annotated(&self) -> Annotated<'_> {
        let Self { attribute, syntax, site, model, names, .. } = self;
        Annotated { attribute, syntax, site, file: Some((model, names)), is_learned: false }
    }

    /// Where the suite is checked in, if it is.
    pub fn out_path(&self) -> Option<PathBuf> {
        Some(self.site.package_root.join(self.attribute.out.as_ref()?))
    }

    /// Plans and names the tests. Under `gaps = "deny"` a gap is an error.
    pub fn plan(
        &self,
        earlier: Earlier<'_>,
        progress: &dyn Fn(f64),
    ) -> Result<Suite, SpannedError> {
        self.plan_with(&self.attribute.options, earlier, progress)
    }

    pub(crate) fn plan_with(
        &self,
        options: &Options,
        earlier: Earlier<'_>,
        progress: &dyn Fn(f64),
    ) -> Result<Suite, SpannedError> {
        let Self { model, graph, attribute, .. } = self;
        // The test of a known defect is planned afresh, so it disappears once the defect is fixed.
        let kept: Vec<Test> =
            earlier.tests.iter().filter(|test| test.known.is_none()).cloned().collect();
        let paths: Vec<_> = kept.iter().map(|test| test.path.clone()).collect();
        let request = Request {
            model,
            graph,
            options,
            earlier: &paths,
            drops_redundant: earlier.drops_redundant,
            progress,
        };
        let plan =
            plan(request).map_err(|found| SpannedError::new(attribute.span("model"), found))?;
        let denied = plan.denied_gaps();
        if attribute.options.gaps == Some(Gaps::Deny) && !denied.is_empty() {
            let found = suite::gap_diagnostics(model, &denied, true);
            return Err(SpannedError::new(attribute.span("gaps"), found));
        }
        let reserved = &self.syntax.declared;
        let mut tests = suite::name(model, graph, &plan, &kept, reserved);
        tests.extend(suite::known_tests(model, graph, &plan, reserved).into_iter().flatten());
        Ok(Suite { plan, tests })
    }
}

/// The name of the handler that reports which state the system is in.
pub(crate) fn state_function(model: &Model) -> &'static str {
    if model.has_regions() { "states" } else { "state" }
}

/// Fills in the defaults that depend on the module and its model. `model` is `None` if it is unreadable.
pub(super) fn with_defaults(
    mut options: Options,
    syntax: &Module,
    model: Option<&Model>,
) -> Options {
    let sees_state = syntax.certainly_has(model.map_or("state", state_function));
    options.sees.get_or_insert(if sees_state { Sees::State } else { Sees::Outputs });
    // A module for a learned model has no `state` function, so a suite that only takes each
    // transition would miss most changes to the system.
    let suits_faults = |model: &Model| {
        // Nearly all its faults are wrong targets: one for each transition and state.
        let faults = model.states.len() as u64 * model.transitions.len() as u64;
        model.is_learned && faults <= MOST_FAULTS_AT_COMPILE_TIME
    };
    if !options.chooses_criterion() && model.is_some_and(suits_faults) {
        options.coverage = Some(Coverage::Faults);
    }
    options
}
