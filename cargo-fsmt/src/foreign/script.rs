//! Translates GraphWalker's JavaScript guards and actions into typed variables with ranges.

use std::collections::{BTreeMap, BTreeSet};

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::Variable;
use fsmt_core::model::draft::Draft;
use fsmt_core::model::expr::{called_function, parse_set, tokens};
use fsmt_core::source::{Place, Word};

/// The most variables that are worth working out; fsmt's own format allows no more.
const MOST_VARIABLES: usize = 256;

/// The code of one transition.
pub struct Step<'a> {
    pub model: usize,
    pub guard: Option<&'a Word>,
    pub actions: Vec<&'a Word>,
}

/// A guard or one statement, as tokens in fsmt's syntax.
struct Code {
    tokens: Vec<String>,
    original: String,
    place: Place,
}

pub struct Script {
    setup: Vec<Code>,
    guards: Vec<Option<Code>>,
    actions: Vec<Vec<Code>>,
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_') && !matches!(token, "true" | "false")
}

fn lex(text: &str) -> Vec<String> {
    let text = text.replace("===", "==").replace("!==", "!=").replace("global.", "global__");
    let mut found: Vec<String> =
        tokens(&text).into_iter().map(|token| text[token].to_owned()).collect();
    if found.first().is_some_and(|first| matches!(first.as_str(), "var" | "let" | "const")) {
        found.remove(0);
    }
    let counter =
        |name: &String, sign: &String| vec![name.clone(), format!("{sign}="), "1".to_owned()];
    match &found[..] {
        [name, a, b] | [a, b, name] if a == b && matches!(a.as_str(), "+" | "-") => {
            counter(name, a)
        }
        _ => found,
    }
}

impl Code {
    /// The variable that it assigns, if it is an assignment that fsmt can follow.
    fn target(&self) -> Option<&str> {
        let [name, operator, _, ..] = &self.tokens[..] else { return None };
        let is_plain = called_function(&self.original).is_none()
            && !self.original.replace("global.", "").contains(['"', '\'', '.', '[', '{', '?']);
        (is_name(name)
            && matches!(operator.as_str(), "=" | "+=" | "-=" | "*=" | "/=" | "%=")
            && is_plain)
            .then_some(name)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().map(String::as_str).filter(|token| is_name(token))
    }

    fn numbers(&self) -> impl Iterator<Item = i64> {
        let sign = |at: usize| {
            at > 0
                && self.tokens[at - 1] == "-"
                && (at < 2
                    || !self.tokens[at - 2].ends_with(|c: char| c.is_alphanumeric() || c == ')'))
        };
        self.tokens.iter().enumerate().filter_map(move |(at, token)| {
            Some(token.parse::<i64>().ok()? * if sign(at) { -1 } else { 1 })
        })
    }

    /// Whether it gives its variable a value that is written out.
    fn is_constant(&self) -> bool {
        self.tokens[1] == "=" && self.names().count() == 1 && self.numbers().count() <= 1
    }

    fn text(&self) -> String {
        self.tokens.join(" ").replace("( ", "(").replace(" )", ")").replace("! ", "!")
    }
}

impl Script {
    pub fn new(setup: &[(usize, &Word)], steps: &[Step<'_>]) -> Self {
        // Each model has its own variables, so a name that several use gets the model's number.
        let mut users: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
        let in_steps = steps.iter().flat_map(|step| {
            step.actions.iter().copied().chain(step.guard).map(|word| (step.model, word))
        });
        for (model, word) in setup.iter().copied().chain(in_steps) {
            lex(&word.text)
                .into_iter()
                .filter(|token| is_name(token))
                .for_each(|name| _ = users.entry(name).or_default().insert(model));
        }
        let code = |model: usize, text: &str, word: &Word| {
            let rename = |token: String| match token.strip_prefix("global__") {
                Some(name) if users.contains_key(name) => format!("global_{name}"),
                Some(name) => name.to_owned(),
                None if users.get(&token).is_some_and(|models| models.len() > 1) => {
                    format!("{token}_{}", model + 1)
                }
                None => token,
            };
            Code {
                tokens: lex(text).into_iter().map(rename).collect(),
                original: text.trim().to_owned(),
                place: word.place.clone(),
            }
        };
        let statements = |model: usize, word: &Word| -> Vec<Code> {
            word.text
                .split([';', '\n'])
                .filter(|text| !text.trim().is_empty())
                .map(|text| code(model, text, word))
                .collect()
        };
        let guard = |step: &Step<'_>| {
            let word = step.guard.filter(|word| !word.text.trim().is_empty())?;
            Some(code(step.model, word.text.trim().trim_end_matches(';'), word))
        };
        Self {
            setup: setup.iter().flat_map(|(model, word)| statements(*model, word)).collect(),
            guards: steps.iter().map(guard).collect(),
            actions: steps
                .iter()
                .map(|step| {
                    step.actions.iter().flat_map(|word| statements(step.model, word)).collect()
                })
                .collect(),
        }
    }

    fn assignments(&self) -> impl Iterator<Item = (&str, &Code)> {
        self.setup
            .iter()
            .chain(self.actions.iter().flatten())
            .filter_map(|code| Some((code.target()?, code)))
    }

    /// Declares the variables, and gives each of the draft's transitions its `guard` and `set`.
    pub fn apply(&self, draft: &mut Draft, found: &mut Diagnostics) {
        let names = self.variables();
        if let Some((_, place)) = names.iter().nth(MOST_VARIABLES) {
            return found.error(
                place,
                format!("the model has more than {MOST_VARIABLES} variables"),
                "split it into smaller models",
            );
        }
        let flags = self.booleans(&names);
        for (name, place) in &names {
            let is_bool = flags.contains(name);
            draft.variables.push(Variable {
                name: Word::new(*name, place),
                is_bool,
                initial: 0,
                min: 0,
                max: 1,
                remark: None,
            });
        }
        let is_kept = |code: &Code| code.target().is_some_and(|name| names.contains_key(name));
        for code in
            self.setup.iter().chain(self.actions.iter().flatten()).filter(|code| !is_kept(code))
        {
            let message =
                format!("the action `{}` is not part of the imported model", code.original);
            match code
                .tokens
                .iter()
                .take(2)
                .find(|name| names.contains_key(name.as_str()) && code.original.contains('='))
            {
                Some(name) => found.error(
                    &code.place,
                    format!(
                        "`{}` cannot be represented, and a guard depends on `{name}`",
                        code.original
                    ),
                    "assign only booleans and integers, with no function calls",
                ),
                None => found.warn(
                    &code.place,
                    message,
                    "no guard depends on it; do it in the handler if the system needs it",
                ),
            }
        }

        let mut values = index_vec::index_vec![0; names.len()];
        for code in self.setup.iter().filter(|code| is_kept(code)) {
            match parse_set(&Word::new(code.text(), &code.place), &draft.variables) {
                Ok(set) => set.iter().for_each(|one| match one.value.eval(&values) {
                    Ok(value) => values[one.variable] = value,
                    Err(fault) => found.error(
                        &code.place,
                        format!("this {fault}"),
                        "give it a value that fits",
                    ),
                }),
                Err(error) => found.push(error),
            }
        }
        let initial: BTreeMap<&str, i64> = names.keys().copied().zip(values).collect();
        for variable in &mut draft.variables {
            variable.initial = initial[variable.name.text.as_str()];
            if self.assignments().all(|(name, _)| name != variable.name.text) {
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
            if !variable.is_bool {
                self.choose_range(variable, &initial, found);
            }
        }
        for ((transition, guard), actions) in
            draft.transitions.iter_mut().zip(&self.guards).zip(&self.actions)
        {
            if let Some(guard) = guard {
                match called_function(&guard.original) {
                    Some(function) => found.error(
                        &guard.place,
                        format!(
                            "a guard that calls the function `{function}` cannot be represented"
                        ),
                        "model its result as a variable",
                    ),
                    None => transition.details.guard = Some(Word::new(guard.text(), &guard.place)),
                }
            }
            let (kept, lost): (Vec<&Code>, Vec<&Code>) =
                actions.iter().partition(|code| is_kept(code));
            let set: Vec<String> = kept.iter().map(|code| code.text()).collect();
            transition.details.set =
                kept.first().map(|first| Word::new(set.join("; "), &first.place));
            for code in lost {
                let before = transition
                    .details
                    .description
                    .take()
                    .map_or_else(String::new, |text| text + " ");
                transition.details.description =
                    Some(format!("{before}Action: {};", code.original));
            }
        }
    }

    /// What guards read, what that is computed from, and whatever only ever gets constants. The
    /// rest are counters that would need a range and could then only block steps.
    fn variables(&self) -> BTreeMap<&str, &Place> {
        let guards =
            self.guards.iter().flatten().filter(|guard| called_function(&guard.original).is_none());
        let mut names: BTreeMap<&str, &Place> = BTreeMap::new();
        let computed: BTreeSet<&str> = self
            .assignments()
            .filter(|(_, code)| !code.is_constant() && code.tokens[2] != "!")
            .map(|(name, _)| name)
            .collect();
        let mut open: Vec<&Code> = guards
            .chain(
                self.assignments()
                    .filter(|(name, _)| !computed.contains(name))
                    .map(|(_, code)| code),
            )
            .collect();
        open.reverse();
        while let Some(code) = open.pop().filter(|_| names.len() <= MOST_VARIABLES) {
            for name in code.names() {
                if !names.contains_key(name) {
                    names.insert(name, &code.place);
                    open.extend(
                        self.assignments()
                            .filter(|(target, _)| *target == name)
                            .map(|(_, code)| code),
                    );
                }
            }
        }
        names
    }

    /// A variable is an integer if it ever stands beside a number, arithmetic or another integer.
    fn booleans<'n>(&self, names: &BTreeMap<&'n str, &Place>) -> BTreeSet<&'n str> {
        let mut flags: BTreeSet<&str> = names.keys().copied().collect();
        let all: Vec<&Code> =
            self.guards.iter().flatten().chain(self.assignments().map(|(_, code)| code)).collect();
        loop {
            let before = flags.len();
            for three in all.iter().flat_map(|code| {
                code.tokens
                    .windows(3)
                    .zip(0..)
                    .map(|(three, at)| (three, code.tokens.len() == 3 || at > 0 || three[1] != "="))
            }) {
                let ([left, operator, right], is_whole) =
                    ([&*three.0[0], &*three.0[1], &*three.0[2]], three.1);
                let is_integer = |token: &str| {
                    token == "-"
                        || token.starts_with(|c: char| c.is_ascii_digit())
                        || (names.contains_key(token) && !flags.contains(token))
                };
                let is_arithmetic = operator.starts_with(['<', '>', '+', '-', '*', '/', '%']);
                let is_equation = matches!(operator, "==" | "!=") || (operator == "=" && is_whole);
                if is_arithmetic || (is_equation && (is_integer(left) || is_integer(right))) {
                    flags.remove(left);
                    flags.remove(right);
                }
            }
            // `a = b + 1` makes an integer of `a`, and `a = b > 1` does not.
            for (name, code) in self.assignments() {
                let has = |wanted: &[&str]| {
                    code.tokens[2..].iter().any(|token| wanted.contains(&token.as_str()))
                };
                if has(&["+", "-", "*", "/", "%"]) && !has(&["<", ">", "<=", ">=", "==", "!="]) {
                    flags.remove(name);
                }
            }
            if flags.len() == before {
                return flags;
            }
        }
    }

    fn choose_range(
        &self,
        variable: &mut Variable,
        initial: &BTreeMap<&str, i64>,
        found: &mut Diagnostics,
    ) {
        let name = variable.name.text.as_str();
        let own = self.actions.iter().flatten().filter(|code| code.target() == Some(name));
        let (constant, computed): (Vec<&Code>, Vec<&Code>) =
            own.partition(|code| code.is_constant());
        let mut seen: Vec<i64> =
            constant.iter().flat_map(|code| code.numbers()).chain([variable.initial]).collect();
        if !computed.is_empty() {
            for code in self
                .guards
                .iter()
                .flatten()
                .chain(computed.iter().copied())
                .filter(|code| code.names().any(|other| other == name))
            {
                seen.extend(code.names().filter_map(|other| initial.get(other)));
                seen.extend(code.numbers().filter(|_| code.target().is_none()));
            }
        }
        (variable.min, variable.max) =
            (seen.iter().copied().min().unwrap_or(0), seen.iter().copied().max().unwrap_or(0));
        let Some(first) = computed.first() else { return };
        // One stride past every number that a guard compares it with, so that each can flip.
        let stride = computed
            .iter()
            .flat_map(|code| code.numbers())
            .map(i64::saturating_abs)
            .fold(1, i64::max);
        let falls = |code: &&Code| code.tokens.iter().any(|token| token.starts_with('-'));
        if computed.iter().any(falls) {
            variable.min = variable.min.saturating_sub(stride);
        }
        if !computed.iter().all(falls) {
            variable.max = variable.max.saturating_add(stride);
        }
        let message = format!(
            "the range {}..={} was chosen for the counter `{name}`",
            variable.min, variable.max
        );
        found.warn(&first.place, message, "no step that would leave it is planned; widen it in the imported file if that causes a gap");
        variable.remark = Some(
            "This range was chosen on import. No step that would leave it is planned.".to_owned(),
        );
    }
}
