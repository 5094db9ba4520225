//! Parses and type-checks guards and assignments in one pass, by precedence climbing.
//!
//! Each operator has a binding power. `expression` reads an operand, and then takes operators for
//! as long as they bind more tightly than its caller's operator. In `a + b * c < d`, the call for
//! the right side of `+` takes `b * c` and stops at `<`, which gives `(a + (b * c)) < d`.
//!
//! syn is not used, because inside a macro the tokens of a string have no positions, and because
//! its recursion has no bound. Here each error points into the model, and the depth is limited.

use std::collections::HashMap;
use std::ops::Range;

use super::lex::{is_word, tokens};
use super::{Assignment, Expr, Operator, Term};
use crate::diagnostic::Diagnostic;
use crate::model::{StateId, Type, Variable, Variables, name_value};
use crate::source::Word;
use crate::text::suggestion;

/// Bounds both the parser's recursion and the height of the tree that it builds.
const DEEPEST: usize = 128;
const COMPARISON: u8 = 3;
const UNARY: u8 = 6;
const SYNTAX: &str = "use variables, integers, `true`, `false`, brackets, `if`, `in(STATE)` and the operators \
                      `! && || == != < <= > >= + - * / %`";

/// The names that an expression may use.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    pub variables: &'a Variables,
    pub parameters: &'a [Variable],
    /// The states by name. While they are not yet known this is `None`, and `in` accepts any name.
    pub states: Option<&'a HashMap<String, StateId>>,
}

impl<'a> Vocabulary<'a> {
    pub fn of(variables: &'a Variables) -> Self {
        Self { variables, parameters: &[], states: None }
    }

    fn declared(self) -> impl Iterator<Item = &'a Variable> {
        self.variables.iter().chain(self.parameters)
    }
}

/// Reads an expression of any type.
pub fn parse_returns(word: &Word, vocabulary: Vocabulary<'_>) -> Result<Expr, Diagnostic> {
    let mut parser = Parser { word, vocabulary, tokens: tokens(&word.text), next: 0 };
    let value = parser.expression(0, 0).and_then(|value| match parser.peek() {
        "" => Ok(value.expr),
        _ => Err(parser.unexpected("an operator")),
    });
    value.map_err(|error| match &error.help {
        Some(help) if !word.text.contains('"') => {
            let help = format!("{help}; text goes in quotes, as in `returns = '\"none\"'`");
            error.help(help)
        }
        _ => error,
    })
}

/// Reads a boolean expression.
pub fn parse_guard(word: &Word, vocabulary: Vocabulary<'_>) -> Result<Expr, Diagnostic> {
    let mut parser = Parser { word, vocabulary, tokens: tokens(&word.text), next: 0 };
    let guard = parser.expression(0, 0)?;
    match parser.peek() {
        "" => parser.expect(&guard, Type::Bool).map(|()| guard.expr),
        "=" => Err(parser.error("a guard cannot assign", "compare with `==`, or assign in `set`")),
        _ => Err(parser.unexpected("an operator")),
    }
}

/// Reads assignments that `;` separates.
pub fn parse_set(word: &Word, vocabulary: Vocabulary<'_>) -> Result<Vec<Assignment>, Diagnostic> {
    let mut parser = Parser { word, vocabulary, tokens: tokens(&word.text), next: 0 };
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
    fn leaf(term: Term, kind: Type, span: Range<usize>) -> Self {
        Self { expr: Expr { term, kind, span }, height: 0 }
    }
}

struct Parser<'a> {
    word: &'a Word,
    vocabulary: Vocabulary<'a>,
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
            "?" => {
                self.error(format!("expected {wanted}, found `?`"), "write `if a { b } else { c }`")
            }
            found => self.error(format!("expected {wanted}, found `{found}`"), SYNTAX),
        }
    }

    fn too_deep(&self) -> Diagnostic {
        let message = format!("this expression is more than {DEEPEST} levels deep");
        self.error(message, "simplify it, or keep part of it in a variable")
    }

    fn expect(&self, found: &Subtree, wanted: Type) -> Result<(), Diagnostic> {
        let help = match (wanted, found.expr.kind) {
            (_, Type::Text) => "give both branches of the `if` one type",
            (wanted, kind) if wanted == kind => return Ok(()),
            (Type::Bool, Type::Int) => "compare it, as in `n > 0`",
            (Type::Int, Type::Bool) => "use `&&`, `||` or `!` on it",
            _ => "a name can only be assigned, or compared with `==` and `!=` to another",
        };
        let message = format!("expected {}, found {}", wanted.noun(), found.expr.kind.noun());
        Err(Diagnostic::error(message).at(&self.word.part(found.expr.span.clone())).help(help))
    }

    fn take(&mut self, token: &str) -> Result<(), Diagnostic> {
        if self.peek() != token {
            return Err(self.unexpected(&format!("`{token}`")));
        }
        self.next += 1;
        Ok(())
    }

    /// Refuses a name that the enumeration `holder` can never have.
    fn check_names(&self, holder: &Expr, value: &Expr) -> Result<(), Diagnostic> {
        let declared = |part: &Expr| match part.term {
            Term::Variable(id) => Some(&self.vocabulary.variables[id]),
            Term::Parameter(position) => Some(&self.vocabulary.parameters[position]),
            _ => None,
        };
        let Some(enumeration) = declared(holder).filter(|one| one.kind == Type::Name) else {
            return Ok(());
        };
        let names = match (&value.term, declared(value)) {
            (Term::If(parts), _) => {
                return parts[1..].iter().try_for_each(|part| self.check_names(holder, part));
            }
            (Term::Name(name, _), _) => std::slice::from_ref(name),
            (_, other) => other.map_or(&enumeration.names[..], |other| &other.names),
        };
        if names.iter().any(|name| enumeration.names.contains(name)) {
            return Ok(());
        }
        let message = format!(
            "`{}` is never `{}`",
            enumeration.name.text,
            &self.word.text[value.span.clone()]
        );
        Err(Diagnostic::error(message)
            .at(&self.word.part(value.span.clone()))
            .help(enumeration.extent()))
    }

    fn assignment(&mut self) -> Result<Assignment, Diagnostic> {
        let target = self.named()?;
        let Term::Variable(variable) = target.expr.term else {
            let error = Diagnostic::error("only a variable can be assigned");
            return Err(error
                .at(&self.word.part(target.expr.span))
                .help("declare one under `[variables]`"));
        };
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
        self.expect(&value, target.expr.kind)?;
        self.check_names(&target.expr, &value.expr)?;
        let span = target.expr.span.start..value.expr.span.end;
        let value = match operator {
            Some(operator) => self.combine(operator, target, value)?,
            None => value,
        };
        Ok(Assignment { variable, value: value.expr, span })
    }

    fn expression(&mut self, min_power: u8, depth: usize) -> Result<Subtree, Diagnostic> {
        if depth > DEEPEST {
            return Err(self.too_deep());
        }
        let mut left = self.operand(depth)?;
        let mut compared = false;
        while let Some((operator, power)) =
            binary_operator(self.peek()).filter(|(_, power)| *power > min_power)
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
        let (takes, kind) = match operator {
            Or | And => (Type::Bool, Type::Bool),
            Eq | Ne => (left.expr.kind, Type::Bool),
            Lt | Le | Gt | Ge => (Type::Int, Type::Bool),
            _ => (Type::Int, Type::Int),
        };
        self.expect(&left, takes)?;
        self.expect(&right, takes)?;
        self.check_names(&left.expr, &right.expr)?;
        self.check_names(&right.expr, &left.expr)?;
        let height = left.height.max(right.height) + 1;
        if height > DEEPEST {
            return Err(self.too_deep());
        }
        let span = left.expr.span.start..right.expr.span.end;
        let term = Term::Binary(operator, Box::new(left.expr), Box::new(right.expr));
        Ok(Subtree { expr: Expr { term, kind, span }, height })
    }

    fn operand(&mut self, depth: usize) -> Result<Subtree, Diagnostic> {
        let token = self.peek();
        let span = self.span();
        let constant =
            |value: i64, kind: Type| Subtree::leaf(Term::Const(value), kind, span.clone());
        // `if` is a keyword only if no variable has that name, which older models may use.
        let is_keyword = !self.vocabulary.declared().any(|one| one.name.text == token);
        let operand = match token {
            "!" | "-" => {
                self.next += 1;
                let inner = self.expression(UNARY, depth + 1)?;
                let (operator, kind) = if token == "!" {
                    (Operator::Eq, Type::Bool)
                } else {
                    (Operator::Sub, Type::Int)
                };
                return self.combine(operator, constant(0, kind), inner);
            }
            "if" if is_keyword => return self.conditional(depth),
            "in" if self.word.text[span.end..].trim_start().starts_with('(') => {
                return self.in_state();
            }
            _ if token.len() > 1 && token.starts_with('"') => {
                name(&token[1..token.len() - 1], span)
            }
            "(" => {
                self.next += 1;
                let inner = self.expression(0, depth + 1)?;
                if self.peek() != ")" {
                    return Err(self.unexpected("`)`"));
                }
                Subtree { expr: Expr { span: span.start..self.span().end, ..inner.expr }, ..inner }
            }
            "true" | "false" => constant(i64::from(token == "true"), Type::Bool),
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
                constant(value, Type::Int)
            }
            _ => return self.named(),
        };
        self.next += 1;
        Ok(operand)
    }

    fn conditional(&mut self, depth: usize) -> Result<Subtree, Diagnostic> {
        let start = self.span().start;
        self.take("if")?;
        let condition = self.expression(0, depth + 1)?;
        self.expect(&condition, Type::Bool)?;
        let then = self.block(depth)?;
        self.take("else").map_err(|error| error.help("an `if` needs a value either way"))?;
        let otherwise =
            if self.peek() == "if" { self.conditional(depth + 1)? } else { self.block(depth)? };
        let kind = if then.expr.kind == otherwise.expr.kind { then.expr.kind } else { Type::Text };
        let height = condition.height.max(then.height).max(otherwise.height) + 1;
        if height > DEEPEST {
            return Err(self.too_deep());
        }
        let term = Term::If(Box::new([condition.expr, then.expr, otherwise.expr]));
        Ok(Subtree {
            expr: Expr { term, kind, span: start..self.tokens[self.next - 1].end },
            height,
        })
    }

    fn block(&mut self, depth: usize) -> Result<Subtree, Diagnostic> {
        self.take("{")?;
        let inner = self.expression(0, depth + 1)?;
        self.take("}").map(|()| inner)
    }

    /// Parses `in(STATE)`. The name may have any characters, and needs quotes only if it has a `)`.
    fn in_state(&mut self) -> Result<Subtree, Diagnostic> {
        let start = self.span().start;
        self.next += 2;
        let first = self.span().start;
        while !matches!(self.peek(), ")" | "") {
            self.next += 1;
        }
        let written = first..self.span().start;
        let end = self.span().end;
        self.take(")")?;
        let name = self.word.text[written.clone()].trim().trim_matches('"');
        let state = self.vocabulary.states.map_or(Ok(StateId::new(0)), |states| {
            states.get(name).copied().ok_or_else(|| {
                let mut known: Vec<&str> = states.keys().map(String::as_str).collect();
                known.sort_by_key(|name| states[*name]);
                let error = Diagnostic::error(format!("unknown state `{name}`"));
                error.at(&self.word.part(written)).help(suggestion(name, "states", &known))
            })
        })?;
        Ok(Subtree::leaf(Term::In(state), Type::Bool, start..end))
    }

    /// Parses a variable, a parameter, or a member of an enumeration.
    fn named(&mut self) -> Result<Subtree, Diagnostic> {
        let name = self.peek();
        let span = self.span();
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
        let vocabulary @ Vocabulary { variables, parameters, .. } = self.vocabulary;
        let has_name = |one: &Variable| one.name.text == name;
        let listed = || vocabulary.declared().flat_map(|one| &one.names);
        let found = if let Some(index) = variables.position(has_name) {
            Subtree::leaf(Term::Variable(index), variables[index].kind, span)
        } else if let Some(position) = parameters.iter().position(has_name) {
            Subtree::leaf(Term::Parameter(position), parameters[position].kind, span)
        } else if listed().any(|listed| listed == name) {
            self::name(name, span)
        } else {
            let names = vocabulary.declared().map(|one| &one.name.text).chain(listed());
            let names: Vec<&str> = names.map(String::as_str).collect();
            let what = if names.len() == variables.len() { "variables" } else { "names" };
            let help = if names.is_empty() {
                "declare it under `[variables]`".to_owned()
            } else {
                suggestion(name, what, &names)
            };
            return Err(self.error(format!("unknown variable `{name}`"), help));
        };
        self.next += 1;
        Ok(found)
    }
}

fn name(text: &str, span: Range<usize>) -> Subtree {
    Subtree::leaf(Term::Name(text.to_owned(), name_value(text)), Type::Name, span)
}
