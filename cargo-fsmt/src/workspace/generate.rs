//! `cargo fsmt`: keeps the checked-in suites up to date.

use std::collections::{HashMap, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::emit::suite_file::{self, Stored};
use fsmt_core::emit::{Earlier, SpannedError, Suite, TestModule};
use fsmt_core::options::Gaps;
use fsmt_core::plan::Plan;
use fsmt_core::suite::Test;
use fsmt_core::text::{counted, printable};
use fsmt_core::verify::Score;

use super::discover::{self, Annotated};
use super::metadata::Workspace;
use crate::args::Generate;
use crate::export::text;
use crate::output::{self, Reported};

/// How many added or removed tests are named.
const MOST_NAMED: usize = 20;

/// How a checked-in suite is brought up to date.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// Say what would change, and write nothing.
    pub checks_only: bool,
    /// Keep none of the tests that are there.
    pub is_fresh: bool,
}

/// What to tell the user about one module.
pub(super) struct Outcome {
    text: String,
    is_stale: bool,
}

pub fn run(args: &Generate) -> Result<()> {
    let workspace = Workspace::open(&args.scope)?;
    let (modules, found) = discover::modules(&workspace);
    output::diagnose(&found);
    let mut has_failed = found.has_errors();
    if modules.is_empty() && !has_failed {
        output::note("no module has `#[state_machine_tests]`; `cargo fsmt init MODEL` writes one");
        output::note(
            "a module in another workspace, or one that another crate's macro writes, is not found; for those remove `out`, or use `variants(..)`",
        );
    }
    let mode = Mode { checks_only: args.check, is_fresh: args.fresh };
    let mut pass = Pass { workspace: &workspace, mode, owners: HashMap::new() };
    for annotated in &modules {
        if annotated.has_model_in_rust() {
            output::print(&format!("{}: a model in Rust, which needs no plan\n", annotated.path))?;
            continue;
        }
        let outcome = annotated.load().and_then(|module| {
            pass.visit(&module, annotated).map_err(|error| annotated.report(vec![error]))
        });
        match outcome {
            Ok(Outcome { text, is_stale }) => {
                output::print(&format!("{}: {text}\n", annotated.path))?;
                has_failed |= is_stale;
            }
            Err(Reported) => has_failed = true,
        }
    }
    if has_failed { Err(Reported.into()) } else { Ok(()) }
}

/// One pass over a workspace's modules.
struct Pass<'w> {
    workspace: &'w Workspace,
    mode: Mode,
    /// For each suite file seen so far, the module that it belongs to.
    owners: HashMap<PathBuf, &'w str>,
}

impl<'w> Pass<'w> {
    fn visit(
        &mut self,
        module: &TestModule,
        found: &'w Annotated,
    ) -> Result<Outcome, SpannedError> {
        let Some(path) = module.out_path() else {
            let suite = plan(module, Earlier::default())?;
            let text = describe(module, &suite.plan, "planned at compile time");
            return Ok(Outcome { text, is_stale: false });
        };
        let real = path.canonicalize().unwrap_or_else(|_| path.components().collect());
        let shown = self.workspace.shown(&path);
        if let Some(other) = self.owners.insert(real, &found.path) {
            // An embedded module may share another module's file, if both need the same suite.
            if found.is_embedded
                && let outcome =
                    update(module, &path, &shown, Mode { checks_only: true, is_fresh: false })?
                && !outcome.is_stale
            {
                return Ok(outcome);
            }
            let error = Diagnostic::error(format!("`{other}` has the same `out`"));
            return Err(error_at_out(module, error.help("give each suite a file of its own")));
        }
        update(module, &path, &shown, self.mode)
    }
}

/// Brings the suite at `path` up to date. Messages call the file `shown`.
pub(super) fn update(
    module: &TestModule,
    path: &Path,
    shown: &str,
    mode: Mode,
) -> Result<Outcome, SpannedError> {
    let error_at = |message: String| error_at_out(module, Diagnostic::error(message));
    let (old, stored) = read_stored(module, path, shown)?;
    let fresh = plan(module, Earlier::default())?;
    let keeps_tests = !mode.is_fresh && stored.has_same_strategy;
    let suite = if keeps_tests { plan_keeping(module, &stored, &fresh)? } else { fresh.clone() };
    let new = suite_file::render(module, &suite);

    let is_changed = !old.as_deref().is_some_and(|old| {
        old == new || (!mode.is_fresh && suite_file::lacks_only_checksum(old, &new))
    });
    let is_stale = is_changed && mode.checks_only;
    let mut changed = String::new();
    let status = if is_stale {
        format!("{shown} is {}: run `cargo fsmt`", if old.is_some() { "stale" } else { "missing" })
    } else if is_changed {
        crate::file::write(path, &new).map_err(|error| error_at(format!("{error:#}")))?;
        if old.is_some() {
            changed = changes(&stored, &suite.tests);
        }
        format!("wrote {shown}")
    } else {
        format!("{shown} is up to date")
    };
    let mut text = describe(module, &suite.plan, &status) + &changed;
    text.extend(cost_of_keeping(&suite.plan, &fresh.plan));
    if is_stale {
        text += &diff(old.as_deref().unwrap_or_default(), &new, shown);
    }
    Ok(Outcome { text, is_stale })
}

fn error_at_out(module: &TestModule, error: Diagnostic) -> SpannedError {
    SpannedError::new(module.attribute.span("out"), error)
}

fn read_if_present(path: &Path) -> std::io::Result<Option<String>> {
    match std::fs::read(path) {
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// The suite that the module's tests run: the checked-in suite if there is one, or else a fresh
/// plan.
pub(super) fn current(module: &TestModule) -> Result<Suite, SpannedError> {
    let fresh = plan(module, Earlier::default())?;
    let Some(path) = module.out_path() else { return Ok(fresh) };
    match read_stored(module, &path, &path.display().to_string())? {
        (_, stored) if stored.is_current => plan_keeping(module, &stored, &fresh),
        _ => Err(error_at_out(
            module,
            Diagnostic::error("the suite is stale").help("run `cargo fsmt`"),
        )),
    }
}

/// The text at `path` if there is any, and the suite in it.
fn read_stored(
    module: &TestModule,
    path: &Path,
    shown: &str,
) -> Result<(Option<String>, Stored), SpannedError> {
    let unreadable = |error| Diagnostic::error(format!("cannot read `{shown}`: {error}"));
    let text = read_if_present(path).map_err(|error| error_at_out(module, unreadable(error)))?;
    let stored = text.as_deref().map(|text| suite_file::parse(module, text)).transpose();
    Ok((text, stored.map_err(|error| error_at_out(module, error))?.unwrap_or_default()))
}

fn plan(module: &TestModule, earlier: Earlier<'_>) -> Result<Suite, SpannedError> {
    output::with_progress(&module.name(), |progress| module.plan(earlier, progress))
}

/// Plans a suite that keeps the stored tests that are still valid. The lower bound comes from
/// `fresh`.
fn plan_keeping(
    module: &TestModule,
    stored: &Stored,
    fresh: &Suite,
) -> Result<Suite, SpannedError> {
    let written = &fresh.tests[..module.model.paths.len()];
    let is_written = |test: &Test| written.iter().any(|other| other.name == test.name);
    let tests: Vec<Test> = stored.tests.iter().filter(|test| !is_written(test)).cloned().collect();
    // If the model is unchanged, every test is kept. Otherwise running the command twice could
    // change the file twice.
    let mut suite = plan(module, Earlier { tests: &tests, drops_redundant: !stored.is_current })?;
    suite.plan.lower_bound =
        fresh.plan.lower_bound.filter(|_| suite.plan.range == fresh.plan.range);
    Ok(suite)
}

fn describe(module: &TestModule, plan: &Plan, status: &str) -> String {
    let TestModule { model, graph, .. } = module;
    let options = &module.attribute.options;
    let score = Score::of(model, graph, options, plan.range, &plan.paths);
    let remark = match plan.gaps.len() {
        gaps @ 1.. if options.gaps != Some(Gaps::Allow) => {
            format!("; {}; {status}", counted(gaps, "gap"))
        }
        _ => format!("; {status}"),
    };
    text::summary(&text::Suite { model, graph, options, plan }, &score, &remark).join("\n  ")
}

/// A note on how much longer the suite is than a fresh plan, or `None` if it is no longer.
fn cost_of_keeping(plan: &Plan, fresh: &Plan) -> Option<String> {
    let extra = plan.metrics.len.checked_sub(fresh.metrics.len).filter(|extra| *extra > 0)?;
    let percent = 100.0 * extra as f64 / fresh.metrics.len as f64;
    Some(format!(
        "\n  {} ({percent:.1}%) longer than a fresh plan; `cargo fsmt --fresh` replans",
        counted(extra, "step")
    ))
}

fn diff(old: &str, new: &str, shown: &str) -> String {
    let diff = similar::TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(old, new);
    let diff = diff.unified_diff().header(shown, shown).to_string();
    diff.lines().map(|line| format!("\n{}", printable(line))).collect()
}

fn changes(stored: &Stored, tests: &[Test]) -> String {
    let before: HashSet<_> = stored.tests.iter().map(|test| (&test.name, &test.path)).collect();
    let (kept, added): (Vec<&Test>, Vec<&Test>) =
        tests.iter().partition(|t| before.contains(&(&t.name, &t.path)));
    let kept: HashSet<&str> = kept.iter().map(|test| test.name.as_str()).collect();
    let added: Vec<&str> = added.iter().map(|test| test.name.as_str()).collect();
    let removed: Vec<&str> =
        stored.names.iter().map(String::as_str).filter(|name| !kept.contains(name)).collect();
    let mut text =
        format!("\n  kept {}, added {}, removed {}", kept.len(), added.len(), removed.len());
    for (sign, names) in [('+', added), ('-', removed)] {
        text.extend(
            names.iter().take(MOST_NAMED).map(|name| format!("\n  {sign} {}", printable(name))),
        );
        if names.len() > MOST_NAMED {
            text += &format!("\n  {sign} and {} more", names.len() - MOST_NAMED);
        }
    }
    text
}
