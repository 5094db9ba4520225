//! Variables and parameters, and the values that they take.

use index_vec::IndexVec;

use super::VariableId;
use crate::seeded::hash;
use crate::source::Word;

/// The most variables that a model may have, in any format.
pub const MOST_VARIABLES: usize = 256;

/// A value for each variable. Booleans are 0 and 1, and a name is its [`name_value`].
pub type Values = IndexVec<VariableId, i64>;
pub type Variables = IndexVec<VariableId, Variable>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Name,
    /// The type of an `if` whose branches differ in type. It can only be used as an output.
    Text,
}

impl Type {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Bool => "a boolean",
            Self::Int => "an integer",
            Self::Name => "a name",
            Self::Text => "values of several types",
        }
    }
}

/// The integer that stands for a member of an enumeration. It is a hash, so that a name has the
/// same value in every enumeration, whatever the order of the file.
pub fn name_value(name: &str) -> i64 {
    hash(&[name]).cast_signed()
}

/// A variable, or a parameter of an event.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Word,
    pub kind: Type,
    pub initial: i64,
    pub min: i64,
    pub max: i64,
    /// The allowed values if they are a list. It is empty for a range.
    pub listed: Vec<i64>,
    /// For an enumeration, the name of each listed value.
    pub names: Vec<String>,
    /// A comment to write above the declaration, where an importer had to guess.
    pub remark: Option<String>,
}

impl Variable {
    pub fn integer(name: Word, initial: i64, min: i64, max: i64) -> Self {
        Self {
            name,
            kind: Type::Int,
            initial,
            min,
            max,
            listed: Vec::new(),
            names: Vec::new(),
            remark: None,
        }
    }

    pub fn boolean(name: Word, initial: bool) -> Self {
        Self { kind: Type::Bool, ..Self::integer(name, initial.into(), 0, 1) }
    }

    /// A variable that is limited to the `listed` values, and starts as the first.
    pub fn list(name: Word, kind: Type, listed: Vec<i64>) -> Self {
        let [initial, min, max] = [listed.first(), listed.iter().min(), listed.iter().max()]
            .map(|value| value.copied().unwrap_or(0));
        Self { kind, listed, ..Self::integer(name, initial, min, max) }
    }

    pub fn enumeration(name: Word, names: Vec<String>) -> Self {
        let listed = names.iter().map(|name| name_value(name)).collect();
        Self { names, ..Self::list(name, Type::Name, listed) }
    }

    /// Whether the variable may have `value`. A range is widened by `slack` on each side.
    pub fn holds(&self, value: i64, slack: i64) -> bool {
        if !self.listed.is_empty() {
            return self.listed.contains(&value);
        }
        (self.min.saturating_sub(slack)..=self.max.saturating_add(slack)).contains(&value)
    }

    /// A value of this variable as a model spells it.
    pub fn show(&self, value: i64) -> String {
        match self.kind {
            Type::Bool => (value != 0).to_string(),
            Type::Int => value.to_string(),
            Type::Name | Type::Text => {
                let mut named = self.listed.iter().zip(&self.names);
                named.find(|(own, _)| **own == value).map_or("?", |(_, name)| name).to_owned()
            }
        }
    }

    /// A value of this variable as a TOML literal.
    pub fn literal(&self, value: i64) -> String {
        if self.kind == Type::Name {
            crate::text::quoted(&self.show(value))
        } else {
            self.show(value)
        }
    }

    /// The value that `text` spells, if it is of the right type.
    pub fn read(&self, text: &str) -> Option<i64> {
        match self.kind {
            Type::Bool => text.parse::<bool>().ok().map(i64::from),
            Type::Int => text.parse().ok(),
            Type::Name | Type::Text => Some(name_value(text)),
        }
    }

    /// The allowed values, in words for a message.
    pub fn extent(&self) -> String {
        if self.listed.is_empty() {
            return format!("it ranges from {} to {}", self.show(self.min), self.show(self.max));
        }
        let shown: Vec<String> = self.listed.iter().map(|value| self.show(*value)).collect();
        format!("it is one of {}", crate::text::listed(shown.iter().map(String::as_str)))
    }
}

/// Variables with their values, such as `tries = 2, armed = true`.
pub fn show_all<'v>(
    variables: impl IntoIterator<Item = &'v Variable>,
    values: impl IntoIterator<Item = &'v i64>,
) -> String {
    let pairs = std::iter::zip(variables, values);
    let pairs = pairs.map(|(one, value)| format!("{} = {}", one.name.text, one.show(*value)));
    pairs.collect::<Vec<_>>().join(", ")
}
