//! `cargo fsmt graph`: the model as a picture.

mod layout;
pub mod notation;
pub mod svg;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use fsmt_core::model::{Ends, Model, StateId, Transition, TransitionId};
use fsmt_core::read;
use fsmt_core::source::Word;
use fsmt_core::step::Interpreter;
use fsmt_core::text::suggestion;
use index_vec::IndexVec;

use crate::args::{Graph, GraphFormat};
use crate::load::{self, Planned};
use crate::output::{self, WrongCall};

/// For each transition of the path to draw in bold, the steps that take it.
pub type Highlight = BTreeMap<TransitionId, Vec<usize>>;

pub fn run(args: &Graph) -> Result<()> {
    let options = args.planning.options()?;
    let file = args.destination.output.as_deref().unwrap_or(Path::new(""));
    let extension = read::extension(&file.to_string_lossy());
    if matches!(extension.as_str(), "png" | "jpg" | "jpeg" | "gif" | "pdf") {
        return Err(WrongCall(format!(
            "cannot write a `.{extension}` file; write `.svg` and convert it"
        ))
        .into());
    }
    let model = load::model(&args.model)?;
    let mut highlight = Highlight::new();
    if let Some(name) = &args.path {
        let planned = Planned::new(model.clone(), options)?;
        let Some(test) = planned.tests.iter().find(|test| test.name == *name) else {
            let names: Vec<&str> = planned.tests.iter().map(|test| test.name.as_str()).collect();
            return Err(WrongCall(format!(
                "no path `{name}` with these options; {}",
                suggestion(name, "paths", &names)
            ))
            .into());
        };
        for (arc, number) in test.path.arcs.iter().zip(1..) {
            planned
                .step(*arc)
                .transitions
                .iter()
                .for_each(|t| highlight.entry(*t).or_default().push(number));
        }
    }
    let text = match args.destination.format(args.format) {
        GraphFormat::Svg => svg::render(&model, &highlight)?,
        GraphFormat::Dot => notation::dot(&model, &highlight),
        GraphFormat::Mermaid => notation::mermaid(&model, &highlight),
    };
    args.destination.write(&text, output::files(&model))
}

/// What a state is to the tests. None is red, which means a failure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    Start,
    End,
    Both,
}

impl Role {
    fn of_states(model: &Model) -> IndexVec<StateId, Self> {
        let interpreter = Interpreter::new(model);
        let entered = model.starts.iter().filter_map(|start| interpreter.start(start).ok());
        let starts: BTreeSet<StateId> = entered.flat_map(|one| one.to.states).collect();
        // Where every state is an end, marking them would say nothing.
        let ends = Ends::new(model);
        let role = |state: StateId| match (
            starts.contains(&state),
            !ends.is_everywhere() && ends.includes(state) && model.states[state].is_leaf(),
        ) {
            (true, true) => Self::Both,
            (true, false) => Self::Start,
            (false, true) => Self::End,
            (false, false) => Self::Plain,
        };
        model.states.indices().map(role).collect()
    }

    fn is_start(self) -> bool {
        matches!(self, Self::Start | Self::Both)
    }

    fn is_end(self) -> bool {
        matches!(self, Self::End | Self::Both)
    }

    fn style(self) -> Style {
        let (class, fill, outline) = match self {
            Self::Plain => ("plain", "#f6f8fa", "#6e7781"),
            Self::Start => ("start", "#c9f2d0", "#1a7f37"),
            Self::End => ("end", "#e6dcff", "#8250df"),
            Self::Both => ("both", "#fff0a6", "#9a6700"),
        };
        Style { class, fill, outline }
    }
}

struct Style {
    class: &'static str,
    fill: &'static str,
    outline: &'static str,
}

type Roles = IndexVec<StateId, Role>;

/// What a part of a label holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Text,
    /// A guard or assignments.
    Code,
}

/// A transition's label as `event [guard] / action`, with each part passed through `escape`.
fn label(transition: &Transition, escape: fn(&str, Part) -> String) -> String {
    let details = &transition.details;
    let mut text = escape(&transition.event, Part::Text);
    text.extend(
        details.guard.as_ref().map(|guard| format!(" [{}]", escape(guard.text.trim(), Part::Code))),
    );
    match (details.output.as_ref().filter(|output| !output.is_empty()), &details.set) {
        (Some(output), _) => text += &format!(" / {}", escape(output, Part::Text)),
        (None, Some(set)) => text += &format!(" / {}", escape(set.text.trim(), Part::Code)),
        (None, None) => {}
    }
    text.trim_start().to_owned()
}

/// The same for a picture, which need not read back and so can say more.
pub fn caption(transition: &Transition) -> String {
    let details = &transition.details;
    let mut text = if details.is_always { "always".to_owned() } else { transition.event.clone() };
    if !details.with.is_empty() {
        text += &format!(
            "({})",
            details.with.iter().map(|one| one.name.text.as_str()).collect::<Vec<_>>().join(", ")
        );
    }
    text.extend(details.guard.as_ref().map(|guard| format!(" [{}]", guard.text.trim())));
    let code = |word: &Option<Word>| word.as_ref().map(|word| word.text.trim().to_owned());
    let error =
        details.error.as_ref().map(|error| format!("error {}", error.text).trim().to_owned());
    let result = details
        .output
        .clone()
        .filter(|output| !output.is_empty())
        .or(code(&details.returns))
        .or(error)
        .or(code(&details.set));
    let effects: Vec<String> = result
        .into_iter()
        .chain(details.raise.iter().map(|event| format!("^{}", event.text)))
        .collect();
    if !effects.is_empty() {
        text += &format!(" / {}", effects.join("; "));
    }
    text.trim_start().to_owned()
}
