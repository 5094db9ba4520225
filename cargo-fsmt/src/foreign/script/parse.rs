//! Parses the subset of JavaScript that fsmt supports: booleans, integers, assignments and `if`.
//!
//! Any other statement is skipped whole, and only the variables that it may change are recorded. An
//! `if` is flattened into assignments: `if (a) n = 1` becomes `n = a ? 1 : n`.

use super::lex::{Token, is_word, tokens};

/// The most parts in one statement. This bounds the recursion of the parser and of every function
/// that visits its trees.
const MOST_PARTS: usize = 120;
/// The binary operators, from the lowest precedence to the highest.
const LEVELS: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/", "%"],
];
const KEYWORDS: &str = "if else var let const function return for while do switch new typeof delete null undefined this try NaN Infinity";

#[derive(Clone)]
pub(super) enum Js {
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
pub(super) fn is_constant(value: &Js) -> bool {
    value.names().next().is_none() && value.numbers().len() <= 1
}

#[derive(Clone)]
pub(super) enum Effect {
    /// An assignment. `n += 1` is stored as `n = n + 1`.
    Assigns { name: String, value: Js },
    /// An unsupported statement, with the variables that it may change.
    Unknown { changes: Vec<String> },
}

#[derive(Clone)]
pub(super) struct Statement {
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

/// `rename` gives each variable its name in the model.
pub(super) fn expression(script: &str, rename: &dyn Fn(&str) -> String) -> Option<Js> {
    let mut parser = Parser { script, tokens: tokens(script), next: 0, parts: 0, rename };
    let value = parser.expression()?;
    while parser.eat(";") {}
    parser.peek().is_empty().then_some(value)
}

pub(super) fn statements(script: &str, rename: &dyn Fn(&str) -> String) -> Vec<Statement> {
    let mut parser = Parser { script, tokens: tokens(script), next: 0, parts: 0, rename };
    let mut all = Vec::new();
    while !parser.peek().is_empty() {
        parser.parts = 0;
        all.extend(parser.statement());
    }
    all
}

struct Parser<'t> {
    script: &'t str,
    tokens: Vec<Token<'t>>,
    next: usize,
    /// How many parts of the current outermost statement have been parsed.
    parts: usize,
    rename: &'t dyn Fn(&str) -> String,
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| is_word(c) && !c.is_ascii_digit())
        && !KEYWORDS.split(' ').chain(["true", "false"]).any(|word| word == token)
}

fn is_assigning(token: &str) -> bool {
    matches!(token, "++" | "--")
        || (token.ends_with('=') && !matches!(token, "==" | "!=" | "===" | "!==" | "<=" | ">="))
}

impl<'t> Parser<'t> {
    fn text_at(&self, index: usize) -> &'t str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    fn peek(&self) -> &'t str {
        self.text_at(self.next)
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    fn count(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MOST_PARTS).then_some(())
    }

    fn text_since(&self, first: usize) -> String {
        let last = &self.tokens[self.next - 1];
        self.script[self.tokens[first].at..last.at + last.text.len()]
            .trim_end_matches(';')
            .trim()
            .to_owned()
    }

    fn statement(&mut self) -> Vec<Statement> {
        let first = self.next;
        self.known_statement().unwrap_or_else(|| {
            self.next = first;
            self.step_over();
            let changes = (first..self.next)
                .filter(|at| is_assigning(self.text_at(*at)))
                .flat_map(|at| self.changed_by(at))
                .collect();
            vec![Statement { effect: Effect::Unknown { changes }, text: self.text_since(first) }]
        })
    }

    /// The variables that the assigning operator at this token position may change.
    fn changed_by(&self, operator: usize) -> Vec<String> {
        let mut near = Vec::new();
        let mut before = (0..operator).rev().skip_while(|at| self.text_at(*at) == ")");
        near.extend(before.next());
        // A destructuring assignment, `[a, b] = ..`, changes every name in its brackets.
        if self.text_at(operator.wrapping_sub(1)) == "]" {
            near.extend(
                before.take_while(|at| !matches!(self.text_at(*at), ";" | "{")).take(MOST_PARTS),
            );
        }
        if matches!(self.text_at(operator), "++" | "--") {
            near.push(operator + if self.text_at(operator + 1) == "global" { 3 } else { 1 });
        }
        let is_global =
            |at: usize| at >= 2 && [self.text_at(at - 2), self.text_at(at - 1)] == ["global", "."];
        let name = |at: usize| {
            (self.rename)(&format!(
                "{}{}",
                if is_global(at) { "global." } else { "" },
                self.text_at(at)
            ))
        };
        near.into_iter().filter(|at| is_name(self.text_at(*at))).map(name).collect()
    }

    /// Skips one unsupported statement, by counting brackets until a semicolon or a line ends it.
    fn step_over(&mut self) {
        let mut depth = 0;
        let has_body =
            matches!(self.peek(), "if" | "for" | "while" | "do" | "function" | "switch" | "try");
        while let Some(token) = self.tokens.get(self.next).copied() {
            self.next += 1;
            depth += i32::from(matches!(token.text, "(" | "[" | "{"))
                - i32::from(matches!(token.text, ")" | "]" | "}"));
            let may_end = token.text.ends_with(|c| is_word(c) || "]'\"".contains(c))
                || matches!(token.text, "++" | "--")
                || (token.text == ")" && !has_body);
            let is_broken = self
                .tokens
                .get(self.next)
                .is_some_and(|next| next.begins_line && next.text.starts_with(is_word));
            let is_over = matches!(token.text, ";" | "}")
                || (may_end && is_broken && token.text != "else")
                || self.peek() == "}";
            if depth <= 0 && is_over && !matches!(self.peek(), "else" | "catch" | "finally") {
                return;
            }
        }
    }

    fn known_statement(&mut self) -> Option<Vec<Statement>> {
        self.count()?;
        let first = self.next;
        let mut all = Vec::new();
        if self.eat("{") {
            while !self.eat("}") {
                self.tokens.get(self.next)?;
                all.extend(self.statement());
            }
            return Some(all);
        }
        if self.eat("if") {
            return self.conditional(first);
        }
        let is_declaration = self.eat("var") || self.eat("let") || self.eat("const");
        let mut effects = Vec::new();
        while self.peek() != ";" {
            if is_declaration
                && is_name(self.peek())
                && matches!(self.text_at(self.next + 1), "," | ";" | "")
            {
                self.next += 1;
            } else {
                self.assignment(&mut effects)?;
            }
            if !self.eat(",") {
                break;
            }
        }
        let is_over = self.eat(";")
            || self.tokens.get(self.next).is_none_or(|next| {
                next.text == "}" || (next.begins_line && next.text.starts_with(is_word))
            });
        is_over.then(|| {
            effects
                .into_iter()
                .map(|effect| Statement { effect, text: self.text_since(first) })
                .collect()
        })
    }

    /// Parses an `if` into assignments that each test its condition. The condition is thus
    /// evaluated again for each, so only the last assignment may change a variable that it reads.
    fn conditional(&mut self, first: usize) -> Option<Vec<Statement>> {
        self.eat("(").then_some(())?;
        let condition = self.expression()?;
        (self.eat(")") && !self.peek().is_empty()).then_some(())?;
        let mut branches: Vec<(bool, Statement)> =
            self.statement().into_iter().map(|one| (true, one)).collect();
        if self.eat("else") {
            self.tokens.get(self.next)?;
            branches.extend(self.statement().into_iter().map(|one| (false, one)));
        }
        let text = self.text_since(first);
        let choice = |parts: [&Js; 2]| {
            Js::Conditional(Box::new([&condition, parts[0], parts[1]].map(Js::clone)))
        };
        if let [
            (true, Statement { effect: Effect::Assigns { name, value }, .. }),
            (false, Statement { effect: Effect::Assigns { name: other, value: otherwise }, .. }),
        ] = &branches[..]
            && name == other
        {
            return Some(vec![Statement {
                effect: Effect::Assigns { name: name.clone(), value: choice([value, otherwise]) },
                text,
            }]);
        }
        let mut early = branches.iter().rev().skip(1).flat_map(|(_, one)| one.changes());
        if early.any(|changed| condition.names().any(|name| name == changed)) {
            return None;
        }
        let guarded = |(is_then, one): (bool, Statement)| match one.effect {
            Effect::Assigns { name, value } => {
                let same = Js::Name(name.clone());
                let value = choice(if is_then { [&value, &same] } else { [&same, &value] });
                Statement { effect: Effect::Assigns { name, value }, text: text.clone() }
            }
            Effect::Unknown { .. } => one,
        };
        Some(branches.into_iter().map(guarded).collect())
    }

    fn assignment(&mut self, effects: &mut Vec<Effect>) -> Option<String> {
        self.count()?;
        let prefix = ["++", "--"].into_iter().find(|sign| self.eat(sign));
        let name = self.name()?;
        let operator = prefix.or_else(|| {
            ["++", "--", "=", "+=", "-=", "*=", "/=", "%="].into_iter().find(|sign| self.eat(sign))
        })?;
        let is_chained =
            operator == "=" && is_name(self.peek()) && self.text_at(self.next + 1) == "=";
        let operand = match operator {
            "++" | "--" => Js::Number(1),
            _ if is_chained => Js::Name(self.assignment(effects)?),
            _ => self.expression()?,
        };
        let value = match operand {
            _ if operator == "=" => operand,
            Js::Binary(..) | Js::Conditional(_) => Js::Binary(
                &operator[..1],
                Js::Name(name.clone()).into(),
                Js::Group(operand.into()).into(),
            ),
            _ => Js::Binary(&operator[..1], Js::Name(name.clone()).into(), operand.into()),
        };
        effects.push(Effect::Assigns { name: name.clone(), value });
        Some(name)
    }

    fn name(&mut self) -> Option<String> {
        let is_global = self.peek() == "global" && self.text_at(self.next + 1) == ".";
        self.next += 2 * usize::from(is_global);
        let name = Some(self.peek()).filter(|name| is_name(name))?;
        self.next += 1;
        let is_plain = !matches!(self.peek(), "." | "(" | "[");
        is_plain
            .then(|| (self.rename)(&format!("{}{name}", if is_global { "global." } else { "" })))
    }

    fn expression(&mut self) -> Option<Js> {
        let condition = self.binary(0)?;
        if !self.eat("?") {
            return Some(condition);
        }
        let then = self.expression()?;
        self.eat(":").then_some(())?;
        Some(Js::Conditional(Box::new([condition, then, self.expression()?])))
    }

    fn binary(&mut self, level: usize) -> Option<Js> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|one| self.eat(one)) {
            left = Js::Binary(
                &operator[..operator.len().min(2)],
                left.into(),
                self.binary(level + 1)?.into(),
            );
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<Js> {
        self.count()?;
        let token = self.peek();
        if is_name(token) && !(token == "In" && self.text_at(self.next + 1) == "(") {
            return self.name().map(Js::Name);
        }
        self.next += 1;
        let value = match token {
            "!" => Js::Not(self.operand()?.into()),
            "-" => Js::Negative(self.operand()?.into()),
            "true" | "false" => Js::Bool(token == "true"),
            "(" => Js::Group(self.expression()?.into()),
            "In" => {
                self.next += 2;
                Js::In(
                    self.text_at(self.next - 1)
                        .strip_prefix(['\'', '"'])?
                        .strip_suffix(['\'', '"'])?
                        .to_owned(),
                )
            }
            // A leading zero means octal.
            _ => Js::Number(
                token
                    .trim_end_matches(".0")
                    .parse()
                    .ok()
                    .filter(|number| *number == 0 || !token.starts_with('0'))?,
            ),
        };
        (!matches!(token, "(" | "In") || self.eat(")")).then_some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unsupported_statement_still_names_what_it_changes() {
        let found = statements("a = f(b); c++", &str::to_owned);
        assert!(matches!(&found[0].effect, Effect::Unknown { changes } if changes == &["a"]));
        assert!(matches!(&found[1].effect, Effect::Assigns { name, .. } if name == "c"));
    }
}
