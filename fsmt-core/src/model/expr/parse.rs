//! Parses and type-checks guards and assignments in one pass, by precedence climbing.
//!
//! syn could parse them, but inside a macro the tokens of a string have no positions, and its
//! recursion has no bound. Here each error points into the model, and depth is limited.

use std::ops::Range;

use super::{Assignment, Expr, Operator, Term};
use crate::diagnostic::Diagnostic;
use crate::model::{VariableId, Variables};
use crate::source::Word;
use crate::text::suggestion;

/// Bounds both the parser's recursion and the height of the tree that it builds.
const DEEPEST: usize = 128;
const COMPARISON: u8 = 3;
const UNARY: u8 = 6;
const SYNTAX: &str = "use variables, integers, `true`, `false`, brackets and the operators \
                      `! && || == != < <= > >= + - * / %`";

/// Splits an expression into words, numbers and operators, as byte ranges.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    const DOUBLE: [&str; 13] =
        ["&&", "||", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "|=", "&="];
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = if is_word(first) {
            rest.find(|c| !is_word(c)).unwrap_or(rest.len())
        } else if DOUBLE.iter().any(|double| rest.starts_with(double)) {
            2
        } else {
            first.len_utf8()
        };
        if !first.is_whitespace() {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether `text` reads as code and not as prose, in which words follow each other.
pub fn is_code(text: &str) -> bool {
    let is_name = |token: &Range<usize>| text[token.start..].starts_with(is_word);
    !tokens(text).windows(2).any(|two| is_name(&two[0]) && is_name(&two[1]))
}

/// The name of the first function that `text` calls, if it is code.
pub fn called_function(text: &str) -> Option<&str> {
    let is_call = |token: &Range<usize>| {
        text[token.start..].starts_with(is_word) && text[token.end..].starts_with('(')
    };
    tokens(text).into_iter().find(is_call).filter(|_| is_code(text)).map(|call| &text[call])
}

/// Reads a boolean expression.
pub fn parse_guard(word: &Word, variables: &Variables) -> Result<Expr, Diagnostic> {
    let mut parser = Parser { word, variables, tokens: tokens(&word.text), next: 0 };
    let guard = parser.expression(0, 0)?;
    match parser.peek() {
        "" => parser.expect(&guard, true).map(|()| guard.expr),
        "=" => Err(parser.error("a guard cannot assign", "compare with `==`, or assign in `set`")),
        _ => Err(parser.unexpected("an operator")),
    }
}

/// Reads assignments that `;` separates.
pub fn parse_set(word: &Word, variables: &Variables) -> Result<Vec<Assignment>, Diagnostic> {
    let mut parser = Parser { word, variables, tokens: tokens(&word.text), next: 0 };
    let mut assignments = Vec::new();
    loop {
        match parser.peek() {
            "" => return Ok(assignments),
            ";" => parser.next += 1,
            _ => {
                assignments.push(parser.assignment()?);
                if !matches!(parser.peek(), "" | ";") {
                    return Err(parser.unexpected("an operator or `;`"));
                }
            }
        }
    }
}

struct Subtree {
    expr: Expr,
    height: usize,
}

impl Subtree {
    fn leaf(term: Term, is_bool: bool, span: Range<usize>) -> Self {
        Self { expr: Expr { term, is_bool, span }, height: 0 }
    }
}

struct Parser<'a> {
    word: &'a Word,
    variables: &'a Variables,
    tokens: Vec<Range<usize>>,
    next: usize,
}

/// The operator and its binding power.
fn binary_operator(token: &str) -> Option<(Operator, u8)> {
    Some(match token {
        "||" => (Operator::Or, 1),
        "&&" => (Operator::And, 2),
        "==" => (Operator::Eq, COMPARISON),
        "!=" => (Operator::Ne, COMPARISON),
        "<" => (Operator::Lt, COMPARISON),
        "<=" => (Operator::Le, COMPARISON),
        ">" => (Operator::Gt, COMPARISON),
        ">=" => (Operator::Ge, COMPARISON),
        "+" => (Operator::Add, 4),
        "-" => (Operator::Sub, 4),
        "*" => (Operator::Mul, 5),
        "/" => (Operator::Div, 5),
        "%" => (Operator::Rem, 5),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    fn span(&self) -> Range<usize> {
        let end = self.word.text.len();
        self.tokens.get(self.next).cloned().unwrap_or(end..end)
    }

    fn peek(&self) -> &'a str {
        &self.word.text[self.span()]
    }

    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.word.part(self.span())).help(help)
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        match self.peek() {
            "" => self.error(format!("expected {wanted}, but the expression ends"), SYNTAX),
            found => self.error(format!("expected {wanted}, found `{found}`"), SYNTAX),
        }
    }

    fn too_deep(&self) -> Diagnostic {
        let message = format!("this expression is more than {DEEPEST} levels deep");
        self.error(message, "simplify it, or keep part of it in a variable")
    }

    fn expect(&self, found: &Subtree, is_bool: bool) -> Result<(), Diagnostic> {
        let (message, help) = match (is_bool, found.expr.is_bool) {
            (true, false) => ("expected a boolean, found an integer", "compare it, as in `n > 0`"),
            (false, true) => {
                ("expected an integer, found a boolean", "use `&&`, `||` or `!` on it")
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::error(message).at(&self.word.part(found.expr.span.clone())).help(help))
    }

    fn assignment(&mut self) -> Result<Assignment, Diagnostic> {
        let (variable, target) = self.variable()?;
        let operator = match self.peek() {
            "=" => None,
            "|=" => Some(Operator::Or),
            "&=" => Some(Operator::And),
            sign @ ("+=" | "-=" | "*=" | "/=" | "%=") => {
                binary_operator(&sign[..1]).map(|(operator, _)| operator)
            }
            _ => return Err(self.unexpected("an assignment").help("write `n = 0` or `n += 1`")),
        };
        self.next += 1;
        let value = self.expression(0, 0)?;
        self.expect(&value, target.expr.is_bool)?;
        let span = target.expr.span.start..value.expr.span.end;
        let value = match operator {
            Some(operator) => self.combine(operator, target, value)?,
            None => value,
        };
        Ok(Assignment { variable, value: value.expr, span })
    }

    fn expression(&mut self, floor: u8, depth: usize) -> Result<Subtree, Diagnostic> {
        if depth > DEEPEST {
            return Err(self.too_deep());
        }
        let mut left = self.operand(depth)?;
        let mut compared = false;
        while let Some((operator, power)) =
            binary_operator(self.peek()).filter(|(_, power)| *power > floor)
        {
            if power == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err(self.error("comparisons cannot be chained", "join them with `&&`"));
            }
            self.next += 1;
            let right = self.expression(power, depth + 1)?;
            left = self.combine(operator, left, right)?;
        }
        Ok(left)
    }

    fn combine(
        &self,
        operator: Operator,
        left: Subtree,
        right: Subtree,
    ) -> Result<Subtree, Diagnostic> {
        use Operator::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
        let (takes_bool, is_bool) = match operator {
            Or | And => (true, true),
            Eq | Ne => (left.expr.is_bool, true),
            Lt | Le | Gt | Ge => (false, true),
            _ => (false, false),
        };
        self.expect(&left, takes_bool)?;
        self.expect(&right, takes_bool)?;
        let height = left.height.max(right.height) + 1;
        if height > DEEPEST {
            return Err(self.too_deep());
        }
        let span = left.expr.span.start..right.expr.span.end;
        let term = Term::Binary(operator, Box::new(left.expr), Box::new(right.expr));
        Ok(Subtree { expr: Expr { term, is_bool, span }, height })
    }

    fn operand(&mut self, depth: usize) -> Result<Subtree, Diagnostic> {
        let (token, span) = (self.peek(), self.span());
        let constant =
            |value: i64, is_bool: bool| Subtree::leaf(Term::Const(value), is_bool, span.clone());
        let operand = match token {
            "!" | "-" => {
                self.next += 1;
                let inner = self.expression(UNARY, depth + 1)?;
                let operator = if token == "!" { Operator::Eq } else { Operator::Sub };
                return self.combine(operator, constant(0, token == "!"), inner);
            }
            "(" => {
                self.next += 1;
                let inner = self.expression(0, depth + 1)?;
                if self.peek() != ")" {
                    return Err(self.unexpected("`)`"));
                }
                Subtree { expr: Expr { span: span.start..self.span().end, ..inner.expr }, ..inner }
            }
            "true" | "false" => constant(i64::from(token == "true"), true),
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => {
                let digits = token.replace('_', "");
                let (digits, radix) = match digits.split_at_checked(2) {
                    Some(("0x", rest)) => (rest, 16),
                    Some(("0o", rest)) => (rest, 8),
                    Some(("0b", rest)) => (rest, 2),
                    _ => (digits.as_str(), 10),
                };
                let value = i64::from_str_radix(digits, radix).map_err(|_| {
                    self.error(format!("`{token}` is not a 64-bit integer"), SYNTAX)
                })?;
                constant(value, false)
            }
            _ => return self.variable().map(|(_, typed)| typed),
        };
        self.next += 1;
        Ok(operand)
    }

    fn variable(&mut self) -> Result<(VariableId, Subtree), Diagnostic> {
        let (name, span) = (self.peek(), self.span());
        if !name.starts_with(is_word) {
            return Err(self.unexpected("a variable or a value"));
        }
        let rest = &self.word.text[span.start..];
        let path =
            &rest[..rest.find(|c| !is_word(c) && c != '.' && c != ':').unwrap_or(rest.len())];
        if rest[path.len()..].trim_start().starts_with('(') {
            let message = format!("a call to the function `{path}` cannot be planned");
            return Err(self.error(message, "model its result as a variable"));
        }
        let Some(index) = self.variables.position(|v| v.name.text == name) else {
            let names: Vec<&str> = self.variables.iter().map(|v| v.name.text.as_str()).collect();
            let help = if names.is_empty() {
                "declare it under `[variables]`".to_owned()
            } else {
                suggestion(name, "variables", &names)
            };
            return Err(self.error(format!("unknown variable `{name}`"), help));
        };
        self.next += 1;
        let is_bool = self.variables[index].is_bool;
        Ok((index, Subtree::leaf(Term::Variable(index), is_bool, span)))
    }
}
