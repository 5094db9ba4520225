//! The subset of JavaScript that fsmt can translate: booleans, integers and assignments.

#[derive(Clone)]
pub enum Js {
    Number(i64),
    Bool(bool),
    /// A variable. The name of a global variable begins with `global.`.
    Name(String),
    /// SCXML's `In('state')`.
    In(String),
    Not(Box<Js>),
    Negative(Box<Js>),
    Group(Box<Js>),
    Binary(&'static str, Box<Js>, Box<Js>),
    /// The condition, then the two branches.
    Conditional(Box<[Js; 3]>),
}

impl Js {
    /// `left operator right`, with brackets wherever precedence could matter.
    pub fn joined(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, left.grouped().into(), right.grouped().into())
    }

    pub fn grouped(self) -> Self {
        if matches!(self, Self::Binary(..) | Self::Conditional(_)) {
            Self::Group(self.into())
        } else {
            self
        }
    }

    /// This expression and all its subexpressions.
    pub fn all(&self) -> Vec<&Self> {
        let parts: Vec<&Self> = match self {
            Self::Not(inner) | Self::Negative(inner) | Self::Group(inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::Conditional(parts) => parts.iter().collect(),
            _ => Vec::new(),
        };
        [self].into_iter().chain(parts.into_iter().flat_map(Self::all)).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all().into_iter().filter_map(|part| match part {
            Self::Name(name) => Some(name.as_str()),
            _ => None,
        })
    }

    pub fn numbers(&self) -> Vec<i64> {
        match self {
            Self::Number(number) => vec![*number],
            Self::Negative(inner) => inner.numbers().into_iter().map(i64::saturating_neg).collect(),
            Self::Not(inner) | Self::Group(inner) => inner.numbers(),
            Self::Binary(_, left, right) => [left.numbers(), right.numbers()].concat(),
            Self::Conditional(parts) => parts.iter().flat_map(Self::numbers).collect(),
            _ => Vec::new(),
        }
    }
}

/// True if the expression has no variable and at most one number, such as `true` or `-1`.
pub fn is_constant(value: &Js) -> bool {
    value.names().next().is_none() && value.numbers().len() <= 1
}

#[derive(Clone)]
pub enum Effect {
    /// An assignment. `n += 1` is stored as `n = n + 1`.
    Assigns { name: String, value: Js },
    /// An unsupported statement, with the variables that it may change.
    Unknown { changes: Vec<String> },
}

#[derive(Clone)]
pub struct Statement {
    pub effect: Effect,
    pub text: String,
}

impl Statement {
    pub fn changes(&self) -> &[String] {
        match &self.effect {
            Effect::Assigns { name, .. } => std::slice::from_ref(name),
            Effect::Unknown { changes } => changes,
        }
    }
}
