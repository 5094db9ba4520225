//! JavaScript's tokens.

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub text: &'t str,
    /// The token's byte offset in the script.
    pub at: usize,
    /// True if a line break precedes the token. JavaScript may omit a semicolon there.
    pub begins_line: bool,
}

const OPERATORS: &str = "=== !== >>> **= <<= >>= &&= ||= ??= == != <= >= && || ++ -- += -= *= /= %= |= &= ^= ** << >> => ??";

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

pub(super) fn tokens(script: &str) -> Vec<Token<'_>> {
    let mut found = Vec::new();
    let mut at = 0;
    let mut begins_line = false;
    while let Some(first) = script[at..].chars().next() {
        let rest = &script[at..];
        let until = |ends: &dyn Fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
        let (length, is_token) = match first {
            _ if first.is_whitespace() => (first.len_utf8(), false),
            _ if rest.starts_with("//") => (until(&|c| c == '\n'), false),
            _ if rest.starts_with("/*") => {
                (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false)
            }
            '"' | '\'' | '`' => (string_length(rest, first), true),
            '0'..='9' => (until(&|c| !is_word(c) && c != '.'), true),
            _ if is_word(first) => (until(&|c| !is_word(c)), true),
            _ => (
                OPERATORS
                    .split(' ')
                    .find(|one| rest.starts_with(one))
                    .map_or(first.len_utf8(), str::len),
                true,
            ),
        };
        if is_token {
            found.push(Token { text: &rest[..length], at, begins_line });
        }
        begins_line = !is_token && (begins_line || rest[..length].contains('\n'));
        at += length;
    }
    found
}

fn string_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let closes = |c: char| {
        let is_end = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    };
    text[1..].find(closes).map_or(text.len(), |end| end + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_operator_wins_and_comments_are_skipped() {
        let found = tokens("a >= 1 // b\n!== 'c d'");
        let texts: Vec<&str> = found.iter().map(|token| token.text).collect();
        assert_eq!(texts, ["a", ">=", "1", "!==", "'c d'"]);
        assert_eq!(found.iter().position(|token| token.begins_line), Some(3));
    }
}
