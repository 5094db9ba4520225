//! Guards and assignments: a small, typed subset of Rust's expressions.

mod parse;

use std::ops::Range;

use super::{Values, VariableId};

pub use parse::{called_function, is_code, parse_guard, parse_set, tokens};

/// A type-checked expression. Booleans are 0 and 1.
#[derive(Clone, Debug)]
pub struct Expr {
    pub term: Term,
    pub is_bool: bool,
    /// Where it stands in the text that it was parsed from.
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Term {
    Const(i64),
    Variable(VariableId),
    /// Two operands. `!x` is `x == 0` and `-x` is `0 - x`.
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
    /// The variable that it changes.
    pub variable: VariableId,
    pub value: Expr,
    /// Where it stands in the text of the `set`.
    pub span: Range<usize>,
}

impl Expr {
    /// The value, or what the arithmetic does wrong.
    pub fn eval(&self, values: &Values) -> Result<i64, &'static str> {
        let (operator, left, right) = match &self.term {
            Term::Const(value) => return Ok(*value),
            Term::Variable(index) => return Ok(values[*index]),
            Term::Binary(operator, left, right) => (*operator, left.eval(values)?, right),
        };
        if matches!((operator, left), (Operator::Or, 1) | (Operator::And, 0)) {
            return Ok(left);
        }
        let right = right.eval(values)?;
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

    /// Whether it reads the variable.
    pub fn reads(&self, variable: VariableId) -> bool {
        match &self.term {
            Term::Const(_) => false,
            Term::Variable(index) => *index == variable,
            Term::Binary(_, left, right) => left.reads(variable) || right.reads(variable),
        }
    }
}
