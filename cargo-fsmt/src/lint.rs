//! `cargo fsmt lint`: what is legal in a model but probably not meant.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::graph::{Graph, Status, advice, lower, written_paths};
use fsmt_core::model::{Defect, Details, Model, TransitionId, Values};
use fsmt_core::options::{Coverage, Options};
use fsmt_core::plan::detour;
use fsmt_core::source::{Place, Word};
use fsmt_core::text::{counted, printable};
use fsmt_core::verify::{self, Gap, Range, Reason, Subject};
use serde_json::json;

use crate::args::{Lint, TextOrJson};
use crate::export::json::to_text;
use crate::faults::file_and_line;
use crate::foreign;
use crate::output::{self, Reported};

const KNOWN: &str = "known";

#[derive(Clone)]
struct Finding {
    /// The kind of finding, as the JSON output names it.
    code: &'static str,
    diagnostic: Diagnostic,
}

impl Finding {
    /// A diagnostic from reading or unfolding the model.
    fn of_model(diagnostic: Diagnostic) -> Self {
        Self { code: if diagnostic.is_error { "invalid" } else { "reading" }, diagnostic }
    }

    fn of_defect(model: &Model, defect: Defect) -> Self {
        let reason = defect.reason(model);
        let message = format!("{} is a known defect: {}", defect.describe(model), reason.text);
        warning(KNOWN, &reason.place, message, "remove `known` once it is mended".to_owned())
    }

    /// A known defect is only a note, because the model declares it on purpose.
    fn severity(&self) -> &'static str {
        match self.code {
            KNOWN => "note",
            _ if self.diagnostic.is_error => "error",
            _ => "warning",
        }
    }

    fn as_note(&self) -> String {
        let place = self.diagnostic.place.as_ref().map(file_and_line).unwrap_or_default();
        printable(&format!("{place}: {}", self.diagnostic.message)) + "\n"
    }
}

pub fn run(args: &Lint) -> Result<()> {
    let options = args.planning.options()?;
    let model = foreign::read(&args.model);
    let mut findings = match &model {
        Ok(model) => output::while_busy("checking", || findings(model, &options)),
        Err(found) => found.0.iter().cloned().map(Finding::of_model).collect(),
    };
    findings.sort_by_key(|one| {
        one.diagnostic.place.as_ref().map(|at| (at.source.name.clone(), at.range.start))
    });
    let errors = findings.iter().filter(|one| one.diagnostic.is_error).count();
    let warnings = findings.iter().filter(|one| one.severity() == "warning").count();
    let text = match args.destination.format(args.format) {
        TextOrJson::Json => to_json(&findings, errors, warnings),
        TextOrJson::Text => {
            let name = printable(&args.model.to_string_lossy());
            let notes = findings.extract_if(.., |one| one.code == KNOWN);
            let notes: String = notes.map(|one| one.as_note()).collect();
            let errors = counted(errors, "error");
            let warnings = counted(warnings, "warning");
            let summary = format!("{notes}{name}: {errors}, {warnings}\n");
            let found = Diagnostics(findings.into_iter().map(|one| one.diagnostic).collect());
            if args.destination.output.is_some() {
                format!("{found}{summary}")
            } else {
                output::diagnose(&found);
                summary
            }
        }
    };
    args.destination.write(
        &text,
        [args.model.as_path()].into_iter().chain(model.iter().flat_map(output::files)),
    )?;
    if errors > 0 || (args.deny_warnings && warnings > 0) { Err(Reported.into()) } else { Ok(()) }
}

fn to_json(findings: &[Finding], errors: usize, warnings: usize) -> String {
    let line = |finding @ Finding { code, diagnostic: d }: &Finding| {
        let place = d.place.as_ref();
        let value = json!({
            "code": code, "severity": finding.severity(), "message": d.message,
            "file": place.map(|at| &at.source.name), "line": place.map(Place::line), "column": place.map(Place::column),
            "help": d.help,
        });
        format!("\n    {}", to_text(&value))
    };
    let lines = findings.iter().map(line).collect::<Vec<_>>().join(",");
    format!(
        "{{\n  \"format\": 1,\n  \"findings\": [{lines}\n  ],\n  \"errors\": {errors},\n  \"warnings\": {warnings}\n}}\n"
    )
}

/// The errors and warnings that `lint` reports for a model that was read without errors.
pub fn diagnostics(model: &Model, options: &Options) -> Vec<Diagnostic> {
    findings(model, options)
        .into_iter()
        .filter(|one| one.code != KNOWN)
        .map(|one| one.diagnostic)
        .collect()
}

fn findings(model: &Model, options: &Options) -> Vec<Finding> {
    let mut findings: Vec<Finding> =
        model.warnings.0.iter().cloned().map(Finding::of_model).collect();
    let graph = lower(model).and_then(|graph| {
        verify::check_size(graph.nodes.len() + graph.arcs.len(), options.min()).map(|()| graph)
    });
    let graph = match graph {
        Ok(graph) => graph,
        Err(error) => return [findings, vec![Finding::of_model(error)]].concat(),
    };
    let broken = written_paths(model, &graph).err().unwrap_or_default();
    findings.extend(broken.0.into_iter().map(Finding::of_model));
    findings.extend(conflicts(model, &graph));
    let hidden = advice::hidden_transitions(model, &graph).0.into_iter();
    findings.extend(hidden.map(|diagnostic| Finding { code: "hidden-transition", diagnostic }));
    let defects = model.known_defects();
    if !defects.is_empty() {
        findings.extend(detour(model, &graph, options).err().map(Finding::of_model));
        findings.extend(defects.into_iter().map(|defect| Finding::of_defect(model, defect)));
    }
    let range = Range { min: options.min(), max: options.max.unwrap_or(usize::MAX) };
    let with =
        |coverage: Coverage| Options { coverage: Some(coverage), level: None, ..options.clone() };
    let states = verify::obstacles(model, &graph, &with(Coverage::States), range);
    let states = states.into_iter().filter(|gap| matches!(gap.subject, Subject::State(_)));
    let others = verify::obstacles(model, &graph, &with(Coverage::Transitions), range);
    findings.extend(states.chain(others).filter_map(|gap| obstacle(model, &gap)));
    findings
}

fn warning(code: &'static str, place: &Place, message: String, help: String) -> Finding {
    Finding { code, diagnostic: Diagnostic::warning(message).at(place).help(help) }
}

/// The finding for a gap, if it needs one. A transition that is untestable only because its state
/// is gets none, since the state has its own finding.
fn obstacle(model: &Model, gap: &Gap) -> Option<Finding> {
    let (code, problem, remedy) = match (&gap.subject, gap.reason) {
        (Subject::State(_), Reason::Unreachable) => (
            "unreachable-state",
            "is unreachable",
            "add a transition to it, list it in `test_starts`, or remove it",
        ),
        (Subject::State(_), Reason::NoWayToEnd) => (
            "no-way-to-end",
            "has no way to an end state",
            "add a transition from it, or list it in `test_ends` or `finals`",
        ),
        (Subject::Start(_), _) => (
            "start-without-path",
            "has no valid path",
            "change the range, add a way to an end state, or remove the start",
        ),
        (Subject::Marker(_), _) => (
            "marker-never-activated",
            "can never be activated",
            "change the range, or check which transitions it names",
        ),
        (
            Subject::Transition(_) | Subject::Argument(_) | Subject::Refusal { .. },
            Reason::Length { .. },
        ) => (
            "outside-range",
            "is in no path of the allowed length",
            "change the range, or allow a start or an end nearer to it",
        ),
        (Subject::Transition(_), Reason::Blocked(Status::Overridden)) => {
            ("never-taken", "is never taken", "remove it")
        }
        (Subject::Transition(_), Reason::Blocked(Status::NotRaised)) => {
            ("never-taken", "is never taken", "give it an event of its own for tests to send")
        }
        (Subject::Transition(_), Reason::Blocked(Status::Outranked)) => {
            ("never-taken", "is never taken", "move it up, or give the other a guard")
        }
        (Subject::Transition(_), Reason::Blocked(Status::Raced)) => (
            "race",
            "is never tested",
            "say what the event does in each state that the system can move to",
        ),
        (Subject::Transition(_) | Subject::Argument(_), Reason::Blocked(_)) => (
            "never-taken",
            "is never taken",
            "check the guards, the assignments and the variables' ranges",
        ),
        _ => return None,
    };
    // Another tool's file has no place for fsmt's keys, and a diagram has them in comments.
    let names_a_key = remedy.contains('`');
    let remedy = match (model.import_command(), model.setting_prefix.trim_end()) {
        (Some(command), _) if names_a_key => format!("run `{command}`; in that file, {remedy}"),
        (_, prefix) if names_a_key && !prefix.is_empty() => {
            format!("{remedy}; a diagram gives such a key in a comment that begins `{prefix}`")
        }
        _ => remedy.to_owned(),
    };
    let is_obvious = matches!(gap.subject, Subject::State(_)) && gap.limiting.is_empty();
    let help = if is_obvious { remedy } else { format!("{}; {remedy}", gap.explain(model)) };
    let help = match gap.subject {
        Subject::State(state) => advice::misspelling(model, state).unwrap_or_default() + &help,
        _ => help,
    };
    Some(warning(
        code,
        gap.subject.place(model),
        format!("{} {problem}", gap.subject.describe(model)),
        help,
    ))
}

/// A transition that competes with an earlier one for one event in one state.
struct Conflict<'g> {
    earlier: TransitionId,
    later: TransitionId,
    kind: ConflictKind<'g>,
}

enum ConflictKind<'g> {
    Duplicate,
    Unguarded,
    /// Both guards hold for these values.
    Overlap(&'g Values),
}

fn conflicts(model: &Model, graph: &Graph) -> Vec<Finding> {
    let mut reported = HashSet::new();
    let all = written_conflicts(model).into_iter().chain(unfolded_conflicts(model, graph));
    all.filter(|conflict| reported.insert(conflict.later)).map(|one| one.finding(model)).collect()
}

/// The conflicts that show in the model's text: duplicates, and two transitions with no guard.
fn written_conflicts(model: &Model) -> Vec<Conflict<'_>> {
    let mut exact = HashMap::new();
    let mut unguarded = HashMap::new();
    let mut found = Vec::new();
    let code = |word: &Option<Word>| {
        word.as_ref().map(|word| word.text.split_whitespace().collect::<String>())
    };
    for (later, t) in model.transitions.iter_enumerated() {
        let Details { guard, set, output, returns, with, .. } = &t.details;
        let arguments: Vec<_> =
            with.iter().map(|one| (&one.name.text, one.min, one.max, &one.listed)).collect();
        let whole = (
            t.from,
            &t.event,
            (t.to, &t.forks),
            [guard, set, returns].map(code),
            output,
            arguments,
            (
                t.details.is_by_system,
                t.details
                    .error
                    .as_ref()
                    .filter(|_| t.details.is_by_system)
                    .map(|error| &error.text),
            ),
        );
        let earlier = *exact.entry(whole).or_insert(later);
        if earlier != later {
            found.push(Conflict { earlier, later, kind: ConflictKind::Duplicate });
        } else if t.guard.is_none()
            && with.is_empty()
            && !model.takes_first()
            && !t.details.is_by_system
        {
            let earlier = *unguarded.entry((t.from, &t.event)).or_insert(later);
            found.extend((earlier != later).then_some(Conflict {
                earlier,
                later,
                kind: ConflictKind::Unguarded,
            }));
        }
    }
    found
}

/// The conflicts between guards. Only the unfolded graph shows whether two guards both hold for
/// values that can really occur.
fn unfolded_conflicts<'g>(model: &Model, graph: &'g Graph) -> Vec<Conflict<'g>> {
    let mut found = Vec::new();
    for (id, node) in graph.nodes.iter_enumerated() {
        let mut first = HashMap::new();
        for action in graph.arcs_from(id).map(|arc| graph.action(arc)) {
            let chain = &action.transitions;
            for (depth, &later) in chain.iter().enumerate() {
                let event = &model.transitions[later].event;
                let earlier =
                    *first.entry((action.stimulus(), &chain[..depth], event)).or_insert(later);
                if earlier != later {
                    found.push(Conflict {
                        earlier,
                        later,
                        kind: ConflictKind::Overlap(&node.configuration.values),
                    });
                }
            }
        }
    }
    found
}

impl Conflict<'_> {
    fn finding(&self, model: &Model) -> Finding {
        let name = model.reference(self.later);
        let place = &model.transitions[self.later].place;
        let line = model.transitions[self.earlier].place.line();
        let when = match self.kind {
            ConflictKind::Duplicate => {
                let message =
                    format!("transition `{name}` is a duplicate of the one on line {line}");
                return warning("duplicate", place, message, "remove one".to_owned());
            }
            ConflictKind::Overlap(values) if !values.is_empty() => {
                format!(" when {}", model.show_values(values))
            }
            ConflictKind::Overlap(_) | ConflictKind::Unguarded => String::new(),
        };
        let message =
            format!("no guard tells `{name}` apart from the transition on line {line}{when}");
        let help = "give them guards that exclude each other, or different events";
        warning("ambiguous-event", place, message, help.to_owned())
    }
}
