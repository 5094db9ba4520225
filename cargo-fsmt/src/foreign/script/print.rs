//! Writes JavaScript as fsmt's expressions, with JavaScript's meaning.

use std::collections::BTreeSet;

use fsmt_core::text::quoted;

use super::js::Js;

/// The names of the integer variables. The others are booleans.
#[derive(Default)]
pub(super) struct Types(pub BTreeSet<String>);

/// JavaScript's division does not round, and fsmt has only integers. So a number is kept as a
/// fraction until it is compared, and then both sides are multiplied: `n / 2 < 3` becomes `n < 3 *
/// 2`.
struct Fraction {
    numerator: String,
    denominator: i64,
}

impl Fraction {
    fn times(&self, factor: i64) -> String {
        if factor == 1 {
            self.numerator.clone()
        } else {
            format!("{} * {factor}", bracketed(&self.numerator))
        }
    }

    fn whole(self) -> Option<String> {
        (self.denominator == 1).then_some(self.numerator)
    }
}

fn bracketed(code: &str) -> String {
    if code.contains(' ') { format!("({code})") } else { code.to_owned() }
}

fn is_arithmetic(operator: &str) -> bool {
    matches!(operator, "+" | "-" | "*" | "/" | "%")
}

impl Types {
    /// A variable is an integer if it is used in arithmetic, or is compared with or assigned a
    /// number or another integer. One integer can reveal another, so the search repeats until it
    /// finds no more.
    pub fn infer(guards: &[&Js], assignments: &[(&str, &Js)]) -> Self {
        let mut types = Self::default();
        loop {
            let before = types.0.len();
            for part in guards
                .iter()
                .chain(assignments.iter().map(|(_, value)| value))
                .flat_map(|one| one.all())
            {
                match part {
                    Js::Negative(inner) => types.require_integer(inner),
                    Js::Binary(sign, left, right)
                        if !matches!(*sign, "&&" | "||")
                            && (!sign.starts_with(['=', '!'])
                                || types.is_number(left)
                                || types.is_number(right)) =>
                    {
                        types.require_integer(left);
                        types.require_integer(right);
                    }
                    _ => {}
                }
            }
            for (name, value) in assignments {
                if types.0.contains(*name) || types.is_number(value) {
                    types.0.insert((*name).to_owned());
                    types.require_integer(value);
                }
            }
            if types.0.len() == before {
                return types;
            }
        }
    }

    fn require_integer(&mut self, number: &Js) {
        match number {
            Js::Name(name) => _ = self.0.insert(name.clone()),
            Js::Group(inner) => self.require_integer(inner),
            Js::Binary("&&" | "||", left, right) => {
                self.require_integer(left);
                self.require_integer(right);
            }
            Js::Conditional(parts) => {
                parts[1..].iter().for_each(|branch| self.require_integer(branch))
            }
            _ => {}
        }
    }

    fn is_number(&self, js: &Js) -> bool {
        match js {
            Js::Number(_) | Js::Negative(_) => true,
            Js::Name(name) => self.0.contains(name),
            Js::Group(inner) => self.is_number(inner),
            Js::Binary("&&" | "||", left, right) => self.is_number(left) && self.is_number(right),
            Js::Binary(operator, ..) => is_arithmetic(operator),
            Js::Conditional(parts) => parts[1..].iter().any(|branch| self.is_number(branch)),
            Js::Bool(_) | Js::In(_) | Js::Not(_) => false,
        }
    }

    /// Translates an assignment. Like the methods below, it returns `None` if the code has no exact
    /// translation.
    pub fn assignment(&self, name: &str, value: &Js) -> Option<String> {
        if !self.0.contains(name) {
            return Some(format!("{name} = {}", self.boolean(value)?));
        }
        Some(match value {
            Js::Binary(sign @ ("+" | "-" | "*"), left, right) if matches!(&**left, Js::Name(own) if own == name) =>
            {
                format!("{name} {sign}= {}", self.number(right)?.whole()?)
            }
            _ => format!("{name} = {}", self.number(value)?.whole()?),
        })
    }

    /// Like [`Self::condition`], where the value itself counts and not only its truth. `&&` and `||`
    /// give one of their operands, which may be a number.
    fn boolean(&self, js: &Js) -> Option<String> {
        self.condition(js).filter(|_| !self.may_be_number(js))
    }

    fn may_be_number(&self, js: &Js) -> bool {
        match js {
            Js::Group(inner) => self.may_be_number(inner),
            Js::Binary("&&" | "||", left, right) => {
                self.may_be_number(left) || self.may_be_number(right)
            }
            _ => self.is_number(js),
        }
    }

    pub fn condition(&self, js: &Js) -> Option<String> {
        Some(match js {
            Js::Binary(operator @ ("&&" | "||"), left, right) => {
                format!("{} {operator} {}", self.condition(left)?, self.condition(right)?)
            }
            _ if self.is_number(js) => format!("{} != 0", self.number(js)?.numerator),
            Js::Bool(flag) => flag.to_string(),
            Js::Name(name) => name.clone(),
            Js::In(state) => format!("in({})", quoted(state)),
            Js::Not(inner) if self.is_number(inner) => {
                format!("({} == 0)", self.number(inner)?.numerator)
            }
            Js::Not(inner) => format!("!{}", self.condition(inner)?),
            Js::Group(inner) => format!("({})", self.condition(inner)?),
            Js::Binary(operator, left, right) if self.is_number(left) => {
                let left = self.number(left)?;
                let right = self.number(right)?;
                format!(
                    "{} {operator} {}",
                    left.times(right.denominator),
                    right.times(left.denominator)
                )
            }
            Js::Binary(operator @ ("==" | "!="), left, right) if !self.is_number(right) => {
                let side = |one: &Js| {
                    Some(if matches!(one, Js::Binary(..)) {
                        bracketed(&self.boolean(one)?)
                    } else {
                        self.boolean(one)?
                    })
                };
                format!("{} {operator} {}", side(left)?, side(right)?)
            }
            Js::Conditional(parts) => self.choice(parts, |branch| self.condition(branch))?,
            _ => return None,
        })
    }

    fn choice(
        &self,
        [condition, then, otherwise]: &[Js; 3],
        branch: impl Fn(&Js) -> Option<String>,
    ) -> Option<String> {
        Some(format!(
            "if {} {{ {} }} else {{ {} }}",
            self.condition(condition)?,
            branch(then)?,
            branch(otherwise)?
        ))
    }

    fn number(&self, js: &Js) -> Option<Fraction> {
        let (numerator, denominator) = match js {
            Js::Number(number) => (number.to_string(), 1),
            Js::Name(name) if self.0.contains(name) => (name.clone(), 1),
            Js::Negative(inner) => {
                self.number(inner).map(|one| (format!("-{}", one.numerator), one.denominator))?
            }
            Js::Group(inner) => {
                self.number(inner).map(|one| (format!("({})", one.numerator), one.denominator))?
            }
            Js::Conditional(parts) => {
                (self.choice(parts, |branch| self.number(branch)?.whole())?, 1)
            }
            Js::Binary(operator @ ("&&" | "||"), left, right) => {
                let left = self.number(left)?.whole()?;
                let right = self.number(right)?.whole()?;
                let sign = if *operator == "||" { "!=" } else { "==" };
                (format!("(if {left} {sign} 0 {{ {left} }} else {{ {right} }})"), 1)
            }
            Js::Binary(operator, left, right) => match (*operator, self.number(left)?, &**right) {
                ("/", left, Js::Number(divisor @ 1..)) => {
                    (left.numerator, left.denominator.checked_mul(*divisor)?)
                }
                ("%", left, right) => {
                    (format!("{} % {}", left.whole()?, self.number(right)?.whole()?), 1)
                }
                ("*", left, right) => {
                    let right = self.number(right)?;
                    (
                        format!("{} * {}", left.numerator, right.numerator),
                        left.denominator.checked_mul(right.denominator)?,
                    )
                }
                ("+" | "-", left, right) => {
                    let right = self.number(right)?;
                    (
                        format!(
                            "{} {operator} {}",
                            left.times(right.denominator),
                            right.times(left.denominator)
                        ),
                        left.denominator.checked_mul(right.denominator)?,
                    )
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Fraction { numerator, denominator })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_division_is_compared_without_rounding() {
        let guard = super::super::parse::expression("n / 2 < 3", &str::to_owned).unwrap();
        assert_eq!(Types::infer(&[&guard], &[]).condition(&guard).unwrap(), "n < 3 * 2");
    }
}
