//! Translates JavaScript guards and actions into fsmt's expressions and typed variables.
//!
//! JavaScript declares no types or ranges, so the translation infers both. Take the guard `n < 3`
//! and the action `n++; clicks++; log(n)`:
//!
//! 1. `n` is kept, because a guard reads it. The counter `clicks` is dropped, because none does.
//! 2. `n` is an integer, because it is compared with a number.
//! 3. `n` starts at 0 and gets the range `0..=4`, so that the guard can be true and false.
//! 4. The action becomes `n += 1`.
//!
//! A statement that is left out, such as `log(n)`, gives a warning. A statement that cannot be
//! translated is an error if it changes a variable that is kept, unless the reader has first given
//! up the guards that depend on it.

pub mod js;
pub mod parse;
mod print;
mod ranges;
mod unknowns;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::expr::{Scope, Vocabulary, called_function, parse_set};
use fsmt_core::model::{Details, MOST_VARIABLES, Type, Values, Variable, Variables};
use fsmt_core::source::{Place, Word};
use js::{Effect, Js, Statement, is_constant};
use print::Types;
pub use ranges::{fit_ranges, warn_of_guesses};

const SUBSET: &str =
    "use only booleans and integers, with no calls, strings, loops or inexact division";

/// The code of one transition, entry or exit.
#[derive(Default)]
pub struct Block {
    /// The position of the block's model in the file. Each model has its own variables.
    pub model: usize,
    pub guard: Option<Word>,
    pub actions: Vec<Word>,
}

/// A [`Block`] after translation into fsmt's expressions.
#[derive(Default)]
pub struct Code {
    pub guard: Option<Word>,
    pub set: Option<Word>,
    /// The actions that are left out.
    pub lost: Vec<String>,
}

impl Code {
    pub fn apply(self, details: &mut Details) {
        details.guard = self.guard;
        details.set = self.set;
        let notes = details
            .description
            .take()
            .into_iter()
            .chain(self.lost.iter().map(|text| format!("Action: {text};")));
        details.description =
            Some(notes.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty());
    }
}

pub type Placed = (Statement, Place);

#[derive(Default)]
pub struct Script {
    pub setup: Vec<Placed>,
    /// Each block's guard, if it has one. The parsed form is `None` if the guard is unsupported.
    guards: Vec<Option<(Word, Option<Js>)>>,
    actions: Vec<Vec<Placed>>,
    /// Whether only the variables that guards depend on are kept, with no warning about the others.
    keeps_only_guarded: bool,
}

impl Script {
    pub fn new(setup: &[(usize, Word)], blocks: &[Block]) -> Self {
        // The first pass finds the names that several models use. The second pass adds the model's
        // number to each such name.
        let users: RefCell<BTreeMap<String, BTreeSet<usize>>> = RefCell::default();
        Self::parse(setup, blocks, &|model, name| {
            users.borrow_mut().entry(name.to_owned()).or_default().insert(model);
            name.to_owned()
        });
        let users = users.into_inner();
        Self::parse(setup, blocks, &|model, name| {
            let name = match name.strip_prefix("global.") {
                Some(name) if users.contains_key(name) => format!("global_{name}"),
                Some(name) => name.to_owned(),
                None if users.get(name).is_some_and(|models| models.len() > 1) => {
                    format!("{name}_{}", model + 1)
                }
                None => name.to_owned(),
            };
            name.replace('$', "_")
        })
    }

    fn parse(
        setup: &[(usize, Word)],
        blocks: &[Block],
        rename: &dyn Fn(usize, &str) -> String,
    ) -> Self {
        let statements = |model: usize, word: &Word| -> Vec<Placed> {
            parse::statements(&word.text, &|name| rename(model, name))
                .into_iter()
                .map(|one| (one, word.place.clone()))
                .collect()
        };
        let guard = |block: &Block| {
            let word = block.guard.clone().filter(|word| !word.text.trim().is_empty())?;
            let parsed = parse::expression(&word.text, &|name| rename(block.model, name));
            Some((word, parsed))
        };
        Self {
            setup: setup.iter().flat_map(|(model, word)| statements(*model, word)).collect(),
            guards: blocks.iter().map(guard).collect(),
            actions: blocks
                .iter()
                .map(|block| {
                    block.actions.iter().flat_map(|word| statements(block.model, word)).collect()
                })
                .collect(),
            keeps_only_guarded: false,
        }
    }

    /// An empty script for an application's data, most of which has no bearing on the machine.
    pub fn of_application() -> Self {
        Self { keeps_only_guarded: true, ..Self::default() }
    }

    /// Adds a block that is parsed already, and returns its position.
    pub fn push(&mut self, guard: Option<(Word, Option<Js>)>, actions: Vec<Placed>) -> usize {
        self.guards.push(guard);
        self.actions.push(actions);
        self.guards.len() - 1
    }

    fn types(&self) -> Types {
        let guards: Vec<&Js> = self.conditions().map(|(js, _)| js).collect();
        let assignments: Vec<(&str, &Js)> = self
            .statements()
            .filter_map(assignment)
            .map(|(name, value, _)| (name, value))
            .collect();
        Types::infer(&guards, &assignments)
    }

    fn conditions(&self) -> impl Iterator<Item = (&Js, &Place)> {
        self.guards
            .iter()
            .flatten()
            .filter_map(|(word, parsed)| Some((parsed.as_ref()?, &word.place)))
    }

    fn statements(&self) -> impl Iterator<Item = &Placed> {
        self.setup.iter().chain(self.actions.iter().flatten())
    }

    /// The variables, and the code of each block.
    pub fn translate(&self, found: &mut Diagnostics) -> (Variables, Vec<Code>) {
        let names = self.kept();
        if let Some((_, place)) = names.iter().nth(MOST_VARIABLES) {
            found.error(
                place,
                format!("the model has more than {MOST_VARIABLES} variables"),
                "split it into smaller models",
            );
            return Default::default();
        }
        let types = self.types();
        let declare = |(name, place): (&&str, &&Place)| match Word::new(*name, place) {
            name if types.0.contains(&name.text) => Variable::integer(name, 0, 0, 0),
            name => Variable::boolean(name, false),
        };
        let mut variables: Variables = names.iter().map(declare).collect();
        let mut translator =
            Translator { names: &names, types: &types, is_quiet: self.keeps_only_guarded, found };
        let setup = translator.block(&self.setup);
        let code = self.guards.iter().zip(&self.actions).map(|(guard, actions)| Code {
            guard: guard
                .as_ref()
                .and_then(|(word, parsed)| translator.guard(word, parsed.as_ref())),
            ..translator.block(actions)
        });
        let code = code.collect();
        setup.set.inspect(|set| initialise(&mut variables, set, found));
        let initial: BTreeMap<String, i64> =
            variables.iter().map(|one| (one.name.text.clone(), one.initial)).collect();
        for variable in &mut variables {
            if self.statements().all(|(one, _)| !one.changes().contains(&variable.name.text)) {
                let message = format!(
                    "nothing sets `{}`, so it stays {}",
                    variable.name.text,
                    variable.show(0)
                );
                found.warn(
                    &variable.name.place,
                    message,
                    "if another file or the test code sets it, mend the imported model",
                );
            }
            if variable.kind == Type::Int {
                self.choose_range(variable, &initial);
            }
        }
        (variables, code)
    }

    /// The variables that the model keeps: those that guards read, those that are only set to
    /// constants or negations, and every variable that a kept one is computed from. Any other
    /// variable is a counter that no guard reads, whose range could only block steps.
    fn kept(&self) -> BTreeMap<&str, &Place> {
        let assignments: Vec<(&str, &Js, &Place)> =
            self.statements().filter_map(assignment).collect();
        let is_simple = |(one, _): &&Placed| matches!(&one.effect, Effect::Assigns { value, .. } if is_constant(value) || matches!(value, Js::Not(_)));
        let computed: BTreeSet<&String> = self
            .statements()
            .filter(|one| !is_simple(one))
            .flat_map(|(one, _)| one.changes())
            .collect();
        let is_set_simply = |name: &str| !computed.contains(&name.to_owned());
        let simple = assignments.iter().filter(|(name, value, _)| {
            !self.keeps_only_guarded && is_set_simply(name) && value.names().all(is_set_simply)
        });
        let read =
            self.conditions().flat_map(|(js, place)| js.names().map(move |name| (name, place)));
        let mut open: Vec<(&str, &Place)> =
            read.chain(simple.map(|(name, _, place)| (*name, *place))).collect();
        open.reverse();
        let mut names = BTreeMap::new();
        while let Some((name, place)) = open.pop().filter(|_| names.len() <= MOST_VARIABLES) {
            if !names.contains_key(name) {
                names.insert(name, place);
                let own = assignments.iter().filter(|(target, ..)| *target == name);
                open.extend(
                    own.flat_map(|(_, value, place)| value.names().map(|name| (name, *place))),
                );
            }
        }
        names
    }

    /// Warns of a number with no initial value: it is undefined, so every comparison with it fails.
    pub fn check_initial(&self, Variable { name, .. }: &Variable, found: &mut Diagnostics) {
        let sets_it = |(statement, _): &Placed| statement.changes().contains(&name.text);
        if !self.setup.iter().any(sets_it) && self.statements().any(sets_it) {
            let message = format!("`{}` has no initial value, so it is read as 0", name.text);
            found.warn(
                &name.place,
                message,
                "that is right only if the machine sets it before any guard reads it",
            );
        }
    }

    fn choose_range(&self, variable: &mut Variable, initial: &BTreeMap<String, i64>) {
        let name = variable.name.text.clone();
        let own = self
            .actions
            .iter()
            .flatten()
            .filter_map(assignment)
            .filter(|(target, ..)| *target == name);
        let values: Vec<&Js> = own.map(|(_, value, _)| value).collect();
        let guards: Vec<&Js> = self
            .conditions()
            .map(|(js, _)| js)
            .filter(|js| js.names().any(|other| other == name))
            .collect();
        let others = guards
            .iter()
            .chain(&values)
            .flat_map(|js| js.names())
            .filter_map(|other| initial.get(other).copied());
        // In `n / 10 > 3` the counter must pass 30, so each number is multiplied by the divisors.
        let scaled = |js: &Js| {
            let divisors = js.all().into_iter().filter_map(|part| {
                if let Js::Binary("/", _, right) = part { right.numbers().pop() } else { None }
            });
            let scale = divisors.fold(1, i64::saturating_mul);
            js.numbers().into_iter().map(move |number| number.saturating_mul(scale))
        };
        let compared: Vec<i64> = others.chain(guards.iter().flat_map(|js| scaled(js))).collect();
        ranges::guess(variable, &values, &compared);
    }
}

fn assignment((statement, place): &Placed) -> Option<(&str, &Js, &Place)> {
    match &statement.effect {
        Effect::Assigns { name, value } => Some((name, value, place)),
        Effect::Unknown { .. } => None,
    }
}

/// Runs the set-up code, and makes its results the variables' initial values.
fn initialise(variables: &mut Variables, code: &Word, found: &mut Diagnostics) {
    let mut values: Values = variables.iter().map(|_| 0).collect();
    for one in parse_set(code, Vocabulary::of(variables))
        .map_err(|error| found.push(error))
        .unwrap_or_default()
    {
        match one.value.eval(&Scope { values: &values, args: &[], active: &[] }) {
            Ok(value) => values[one.variable] = value,
            Err(fault) => {
                found.error(&code.place, format!("this {fault}"), "give it a value that fits")
            }
        }
    }
    variables.iter_mut().zip(values).for_each(|(variable, value)| variable.initial = value);
}

struct Translator<'a> {
    names: &'a BTreeMap<&'a str, &'a Place>,
    types: &'a Types,
    is_quiet: bool,
    found: &'a mut Diagnostics,
}

impl Translator<'_> {
    fn guard(&mut self, word: &Word, parsed: Option<&Js>) -> Option<Word> {
        let text = parsed.and_then(|js| self.types.condition(js));
        match (&text, called_function(&word.text)) {
            (Some(_), _) => {}
            (None, Some(function)) => {
                let message =
                    format!("a guard that calls the function `{function}` cannot be represented");
                self.found.error(&word.place, message, "model its result as a variable");
            }
            (None, None) => self.found.error(
                &word.place,
                format!("the guard `{}` cannot be represented", word.text.trim()),
                SUBSET,
            ),
        }
        Some(Word::new(text?, &word.place))
    }

    fn block(&mut self, statements: &[Placed]) -> Code {
        let mut set: Vec<String> = Vec::new();
        let mut code = Code::default();
        for placed @ (statement, place) in statements {
            let Some(kept) =
                statement.changes().iter().find(|name| self.names.contains_key(name.as_str()))
            else {
                let message =
                    format!("the action `{}` is not part of the imported model", statement.text);
                if !self.is_quiet {
                    self.found.warn(place, message, "no enforced guard depends on it; do it in the handler if the system needs it");
                }
                code.lost.push(statement.text.clone());
                continue;
            };
            match assignment(placed).and_then(|(name, value, _)| self.types.assignment(name, value))
            {
                Some(text) => {
                    set.push(text);
                    code.set.get_or_insert_with(|| Word::new("", place));
                }
                None => self.found.error(
                    place,
                    format!(
                        "`{}` cannot be represented, and a guard depends on `{kept}`",
                        statement.text
                    ),
                    SUBSET,
                ),
            }
        }
        Code { set: code.set.map(|first| Word::new(set.join("; "), &first.place)), ..code }
    }
}
