//! Guards, assignments and outputs: a small, typed subset of Rust's expressions.

mod lex;
mod parse;
mod resolve;

use std::ops::Range;

use super::{StateId, Type, Values, Variable, VariableId};

pub use lex::{called_function, is_code, tokens};
pub use parse::{Vocabulary, parse_guard, parse_returns, parse_set};
pub(super) use resolve::resolve;

/// A type-checked expression. Booleans are 0 and 1.
#[derive(Clone, Debug)]
pub struct Expr {
    pub term: Term,
    pub kind: Type,
    /// The byte range in the text that the expression was parsed from.
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Term {
    Const(i64),
    /// A member of an enumeration: its spelling and its value.
    Name(String, i64),
    Variable(VariableId),
    /// A position among the event's parameters.
    Parameter(usize),
    In(StateId),
    /// The condition, then the two branches.
    If(Box<[Expr; 3]>),
    /// An operator and its operands. Unary operators use this too: `!x` is `0 == x`, and `-x` is `0
    /// - x`.
    Binary(Operator, Box<Expr>, Box<Expr>),
}

/// A binary operator, with Rust's meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

/// One statement of a `set`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The variable that is assigned.
    pub variable: VariableId,
    pub value: Expr,
    /// The byte range in the text of the `set`.
    pub span: Range<usize>,
}

/// What an expression can read.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub values: &'a Values,
    pub args: &'a [i64],
    /// The active leaves and their ancestors.
    pub active: &'a [StateId],
}

impl Expr {
    /// Evaluates the expression. An error is a phrase such as "divides by zero".
    pub fn eval(&self, scope: &Scope<'_>) -> Result<i64, &'static str> {
        let (operator, left, right) = match &self.term {
            Term::Const(value) | Term::Name(_, value) => return Ok(*value),
            Term::Variable(index) => return Ok(scope.values[*index]),
            Term::Parameter(position) => return Ok(scope.args[*position]),
            Term::In(state) => return Ok(scope.active.contains(state).into()),
            Term::If(parts) => return Self::branch(parts, scope)?.eval(scope),
            Term::Binary(operator, left, right) => (*operator, left.eval(scope)?, right),
        };
        if matches!((operator, left), (Operator::Or, 1) | (Operator::And, 0)) {
            return Ok(left);
        }
        let right = right.eval(scope)?;
        match operator {
            Operator::Or | Operator::And => Some(right),
            Operator::Eq => Some(i64::from(left == right)),
            Operator::Ne => Some(i64::from(left != right)),
            Operator::Lt => Some(i64::from(left < right)),
            Operator::Le => Some(i64::from(left <= right)),
            Operator::Gt => Some(i64::from(left > right)),
            Operator::Ge => Some(i64::from(left >= right)),
            Operator::Add => left.checked_add(right),
            Operator::Sub => left.checked_sub(right),
            Operator::Mul => left.checked_mul(right),
            Operator::Div | Operator::Rem if right == 0 => return Err("divides by zero"),
            Operator::Div => left.checked_div(right),
            Operator::Rem => left.checked_rem(right),
        }
        .ok_or("overflows 64 bits")
    }

    fn branch<'e>(parts: &'e [Self; 3], scope: &Scope<'_>) -> Result<&'e Self, &'static str> {
        let [condition, then, otherwise] = parts;
        Ok(if condition.eval(scope)? != 0 { then } else { otherwise })
    }

    /// Evaluates the expression, and formats the value as an output.
    pub fn text(
        &self,
        scope: &Scope<'_>,
        variables: &[Variable],
        parameters: &[Variable],
    ) -> Result<String, &'static str> {
        Ok(match &self.term {
            Term::Name(name, _) => name.clone(),
            Term::Variable(index) => variables[index.index()].show(self.eval(scope)?),
            Term::Parameter(position) => parameters[*position].show(self.eval(scope)?),
            Term::If(parts) => Self::branch(parts, scope)?.text(scope, variables, parameters)?,
            _ if self.kind == Type::Bool => (self.eval(scope)? != 0).to_string(),
            _ => self.eval(scope)?.to_string(),
        })
    }

    /// The direct subexpressions.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.term {
            Term::Binary(_, left, right) => vec![left, right],
            Term::If(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether any term of the expression satisfies `is_wanted`.
    pub fn has(&self, is_wanted: &dyn Fn(&Term) -> bool) -> bool {
        is_wanted(&self.term) || self.parts().iter().any(|part| part.has(is_wanted))
    }

    pub fn reads(&self, variable: VariableId) -> bool {
        self.has(&|term| matches!(term, Term::Variable(own) if *own == variable))
    }
}
