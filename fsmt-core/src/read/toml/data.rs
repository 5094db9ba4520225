//! Variables, parameters and their values.

use toml::de::{DeTable, DeValue};

use super::table::{Reader, Value};
use crate::model::draft::{DraftStart, DraftValue};
use crate::model::{MOST_VARIABLES, Type, Variable, Variables, name_value};
use crate::source::{Place, Word};

const MOST_LISTED: usize = 1000;

impl Reader<'_> {
    /// An entry of `test_starts` or `test_ends`.
    pub(super) fn start_or_end(&mut self, value: &Value<'_>) -> Option<DraftStart> {
        let Some(table) = value.get_ref().as_table() else {
            return Some(DraftStart { state: self.name(Some(value))?, values: Vec::new() });
        };
        self.keys(table, &self.place(value), &["state", "values"], &["state"]);
        let values = self.named(table, "values", |reader, variable, value| {
            let (kind, value) = reader.scalar(value)?;
            Some(DraftValue { variable, kind, value })
        });
        Some(DraftStart { state: self.name(table.get("state"))?, values })
    }

    fn scalar(&mut self, value: &Value<'_>) -> Option<(Type, i64)> {
        match value.get_ref() {
            DeValue::Boolean(flag) => Some((Type::Bool, i64::from(*flag))),
            DeValue::String(name) => Some((Type::Name, name_value(name))),
            _ => Some((Type::Int, self.integer(Some(value))?)),
        }
    }

    pub(super) fn variables(&mut self, root: &DeTable<'_>) -> Variables {
        let mut variables =
            self.named(root, "variables", |r, name, value| Some(r.variable(name, value)));
        if let Some(extra) = variables.get(MOST_VARIABLES) {
            let message = format!("the model has more than {MOST_VARIABLES} variables");
            self.found.error(&extra.name.place, message, "split it into smaller models");
            variables.truncate(MOST_VARIABLES);
        }
        for variable in &variables {
            self.check_names(variable, &variables);
        }
        variables.into()
    }

    /// Reports a variable that is named like a member of `enumeration`, which it would hide in
    /// expressions.
    fn check_names(&mut self, enumeration: &Variable, variables: &[Variable]) {
        if let Some(namesake) =
            variables.iter().find(|one| enumeration.names.contains(&one.name.text))
        {
            let message = format!(
                "`{}` is both a variable and a value of `{}`",
                namesake.name.text, enumeration.name.text
            );
            self.found.error(&enumeration.name.place, message, "rename one");
        }
    }

    fn check_identifier(&mut self, name: &Word, what: &str) {
        let text = name.text.as_str();
        if !text.starts_with(|c: char| c.is_alphabetic() || c == '_')
            || !text.chars().all(|c| c.is_alphanumeric() || c == '_')
            || matches!(text, "true" | "false" | "else")
        {
            let help = "use letters, digits and `_`, and start with a letter";
            self.found.error(
                &name.place,
                format!("a guard could not name the {what} `{text}`"),
                help,
            );
        }
    }

    /// Reads a variable. An invalid one is still declared, so that its uses cause no further
    /// errors.
    fn variable(&mut self, name: Word, value: &Value<'_>) -> Variable {
        self.check_identifier(&name, "variable");
        let place = self.place(value);
        let table = value.get_ref().as_table();
        let initial = table.and_then(|table| table.get("initial")).unwrap_or(value);
        if let Some(table) = table.filter(|table| table.contains_key("values")) {
            return self.enumeration(name, table, &place);
        }
        if let Some(flag) = initial.get_ref().as_bool() {
            table.inspect(|table| self.keys(table, &place, &["initial"], &[]));
            return Variable::boolean(name, flag);
        }
        let unbounded = Variable::integer(name.clone(), 0, i64::MIN, i64::MAX);
        if let Some(text) = initial.get_ref().as_str() {
            let help = format!(
                "list them, like `{{ values = [{text:?}, \"other\"], initial = {text:?} }}`"
            );
            self.found.error(&place, "a variable that holds a name needs its `values`", help);
            return unbounded;
        }
        let Some(table) = table else {
            let example = "`false` or `{ initial = 0, min = 0, max = 3 }`";
            self.mismatch::<()>(value, "a boolean or an integer with its range", example);
            return unbounded;
        };
        let keys = ["initial", "min", "max"];
        self.keys(table, &place, &keys, &keys);
        let [Some(initial), Some(min), Some(max)] = keys.map(|key| self.integer(table.get(key)))
        else {
            return unbounded;
        };
        if !(min..=max).contains(&initial) {
            let message = format!("the initial value {initial} is outside the range {min}..={max}");
            self.found.error(&place, message, "keep `min <= initial <= max`");
        }
        Variable::integer(name, initial, min, max)
    }

    fn enumeration(&mut self, name: Word, table: &DeTable<'_>, place: &Place) -> Variable {
        self.keys(table, place, &["values", "initial"], &[]);
        let variable = match self.list(name.clone(), &table["values"]) {
            Some(variable) if variable.kind == Type::Name => variable,
            other => {
                let help =
                    "write `values = [\"eager\", \"lazy\"]`; an integer takes `min` and `max`";
                other.inspect(|_| self.found.error(place, "`values` lists names", help));
                return Variable::enumeration(name, Vec::new());
            }
        };
        let Some(initial) = self.text(table.get("initial")) else { return variable };
        if !variable.names.contains(&initial.text) {
            let names: Vec<&str> = variable.names.iter().map(String::as_str).collect();
            self.found.unknown(&initial.place, "value", &initial.text, &names);
        }
        Variable { initial: name_value(&initial.text), ..variable }
    }

    /// Reads a parameter. An invalid one is still declared, so that its uses cause no further
    /// errors.
    pub(super) fn parameter(&mut self, name: Word, value: &Value<'_>) -> Option<Variable> {
        self.check_identifier(&name, "parameter");
        let stand_in = Variable::integer(name.clone(), 0, 0, 0);
        let place = self.place(value);
        let Some(table) = value.get_ref().as_table() else {
            return self.list(name, value).or(Some(stand_in));
        };
        let keys = ["min", "max"];
        self.keys(table, &place, &keys, &keys);
        Some(match keys.map(|key| self.integer(table.get(key))) {
            [Some(min), Some(max)] if min <= max => Variable::integer(name, min, min, max),
            [Some(_), Some(_)] => {
                self.found.error(&place, "this range is empty", "keep `min <= max`");
                stand_in
            }
            _ => stand_in,
        })
    }

    /// Reads a list of distinct values of one type.
    fn list(&mut self, name: Word, value: &Value<'_>) -> Option<Variable> {
        let example =
            "`[1, 2]`, `[true, false]`, `[\"eager\", \"lazy\"]` or `{ min = 0, max = 3 }`";
        let items =
            value.get_ref().as_array().or_else(|| self.mismatch(value, "a list", example))?;
        if !(1..=MOST_LISTED).contains(&items.len()) {
            let message = format!("a list has from 1 to {MOST_LISTED} values");
            self.found.error(&self.place(value), message, format!("write it like {example}"));
            return None;
        }
        let kind = self.scalar(&items[0])?.0;
        let mut listed = Vec::new();
        for item in items.iter() {
            match self.scalar(item)? {
                (own, _) if own != kind => {
                    return self.mismatch(item, kind.noun(), "the first of the list");
                }
                (_, value) if listed.contains(&value) => {
                    self.found.error(&self.place(item), "this value is listed twice", "remove one");
                }
                (_, value) => listed.push(value),
            }
        }
        Some(match kind {
            Type::Name => Variable::enumeration(
                name,
                self.names(Some(value)).into_iter().map(|one| one.text).collect(),
            ),
            _ => Variable::list(name, kind, listed),
        })
    }
}
