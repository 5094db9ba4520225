//! The page's toolbar, with the planning options that the studio opens with.

use fsmt_core::options::{Coverage, Options, Sees};

use crate::markup::escape;
use crate::report::page::{Slots, fill_in};
use crate::workspace::modules::Usage;

/// The criteria in the menu. A module's own criterion joins them.
const CRITERIA: [Coverage; 9] = [
    Coverage::Transitions,
    Coverage::Faults,
    Coverage::Conformance(0),
    Coverage::Conformance(1),
    Coverage::Switch(1),
    Coverage::Switch(2),
    Coverage::Pairs(None),
    Coverage::States,
    Coverage::Starts,
];

pub fn render(module: Option<&Usage>) -> String {
    let options = module.map(|module| module.outline.options()).unwrap_or_default();
    let number = |value: Option<usize>| value.map(|value| value.to_string()).unwrap_or_default();
    let mut criteria = CRITERIA.to_vec();
    criteria.extend(Some(options.coverage()).filter(|own| !CRITERIA.contains(own)));
    let slots = Slots::from([
        ("min", number(options.min)),
        ("max", number(options.max)),
        ("criteria", menu(&criteria, options.coverage())),
        ("sees", menu(&[Sees::Outputs, Sees::State], options.sees())),
        ("other options", hidden_fields(&options)),
        ("module", module.map(origin).unwrap_or_default()),
    ]);
    fill_in(include_str!("page/toolbar.html"), &slots)
}

/// The entries of a menu. The default has no value, so that the attribute to paste leaves it out.
fn menu<T: Copy + Default + PartialEq + ToString>(choices: &[T], chosen: T) -> String {
    let entry = |choice: &T| {
        let value = if *choice == T::default() { " value=\"\"" } else { "" };
        let selected = if *choice == chosen { " selected" } else { "" };
        format!("<option{value}{selected}>{}</option>", choice.to_string())
    };
    choices.iter().map(entry).collect()
}

/// The options that shape the suite but have no control. `gaps` does not shape it.
fn hidden_fields(options: &Options) -> String {
    let strategy = options.strategy.map(|strategy| ("strategy", strategy.to_string()));
    let effort = options.effort.map(|effort| ("effort", effort.to_string()));
    let tags = options.tags.iter().map(|tag| ("tags", tag.clone()));
    let field = |(name, value): (&str, String)| {
        format!("<input type=\"hidden\" name=\"{name}\" value=\"{}\">", escape(&value))
    };
    strategy.into_iter().chain(effort).chain(tags).map(field).collect()
}

fn origin(module: &Usage) -> String {
    let caveat =
        if module.outline.is_checked_in() { ", whose checked-in paths may differ" } else { "" };
    format!("Opened with the options of <code>{}</code>{caveat}.", escape(&module.name))
}
