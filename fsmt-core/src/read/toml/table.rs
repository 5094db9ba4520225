//! Typed access to parsed TOML that records each mistake and carries on.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostic::Diagnostics;
use crate::source::{Place, Source, Word};

pub(super) type Value<'a> = Spanned<DeValue<'a>>;

pub(super) struct Reader<'a> {
    pub source: &'a Arc<Source>,
    pub found: &'a mut Diagnostics,
    /// The keys of the root table, which are easily typed below a `[table]` by mistake.
    pub top_keys: &'a [&'a str],
}

impl Reader<'_> {
    pub fn place<T>(&self, spanned: &Spanned<T>) -> Place {
        self.source.place(spanned.span())
    }

    pub fn mismatch<T>(&mut self, value: &Value<'_>, wanted: &str, example: &str) -> Option<T> {
        let kind = value.get_ref().type_str();
        let article = if kind.starts_with(['a', 'i']) { "an" } else { "a" };
        let message = format!("expected {wanted}, found {article} {kind}");
        self.found.error(&self.place(value), message, format!("write it like {example}"));
        None
    }

    /// The entries in the order written; the parser sorts them by key.
    pub fn entries<'t, 'i>(&self, table: &'t DeTable<'i>) -> Vec<(Word, &'t Value<'i>)> {
        let mut entries: Vec<(Word, &Value<'_>)> = table
            .iter()
            .map(|(key, value)| (Word::new(key.get_ref().as_ref(), &self.place(key)), value))
            .collect();
        entries.sort_by_key(|(key, _)| key.place.range.start);
        entries
    }

    /// Reports keys outside `known`, and `required` ones that are absent and not just misspelt.
    pub fn keys(&mut self, table: &DeTable<'_>, at: &Place, known: &[&str], required: &[&str]) {
        let mut meant = Vec::new();
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            if self.top_keys.contains(&key.get_ref().as_ref()) {
                let help = "if it is meant for the whole model, move it above the first `[table]`";
                self.found.error(
                    &self.place(key),
                    format!("unknown key `{}`", key.get_ref()),
                    help,
                );
                continue;
            }
            self.found.unknown(&self.place(key), "key", key.get_ref(), known);
            meant.extend(crate::text::closest(key.get_ref(), known));
        }
        for key in required.iter().filter(|key| !table.contains_key(**key) && !meant.contains(key))
        {
            self.found.error(at, format!("missing key `{key}`"), format!("add `{key} = ...`"));
        }
    }

    pub fn table<'t, 'i>(
        &mut self,
        value: &'t Value<'i>,
        example: &str,
    ) -> Option<&'t DeTable<'i>> {
        value.get_ref().as_table().or_else(|| self.mismatch(value, "a table", example))
    }

    pub fn array<'t, 'i>(
        &mut self,
        value: Option<&'t Value<'i>>,
        example: &str,
    ) -> &'t [Value<'i>] {
        let Some(value) = value else { return &[] };
        let items = value.get_ref().as_array().map(|items| &items[..]);
        items.or_else(|| self.mismatch(value, "an array", example)).unwrap_or_default()
    }

    pub fn text(&mut self, value: Option<&Value<'_>>) -> Option<Word> {
        let value = value?;
        let text =
            value.get_ref().as_str().or_else(|| self.mismatch(value, "a string", "`\"this\"`"));
        Some(Word::new(text?, &self.place(value)))
    }

    pub fn string(&mut self, value: Option<&Value<'_>>) -> Option<String> {
        self.text(value).map(|word| word.text)
    }

    /// A string that is not blank.
    pub fn name(&mut self, value: Option<&Value<'_>>) -> Option<Word> {
        let word = self.text(value)?;
        self.not_blank(word)
    }

    pub fn not_blank(&mut self, word: Word) -> Option<Word> {
        if word.text.trim().is_empty() {
            self.found.error(&word.place, "a name cannot be empty", "give it a name");
            return None;
        }
        Some(word)
    }

    pub fn names(&mut self, value: Option<&Value<'_>>) -> Vec<Word> {
        let items = self.array(value, "`[\"one\", \"two\"]`");
        items.iter().filter_map(|item| self.name(Some(item))).collect()
    }

    pub fn flag(&mut self, value: Option<&Value<'_>>) -> bool {
        let flag = |v: &Value<'_>| {
            v.get_ref().as_bool().or_else(|| self.mismatch(v, "a boolean", "`true`"))
        };
        value.and_then(flag).unwrap_or(false)
    }

    /// A boolean, or `None` if the key is absent.
    pub fn option(&mut self, value: Option<&Value<'_>>) -> Option<bool> {
        value.map(|value| self.flag(Some(value)))
    }

    /// The entry of `settings` that the value equals. Any other value is reported.
    pub fn setting(
        &mut self,
        value: Option<&Value<'_>>,
        settings: &[&'static str],
    ) -> Option<&'static str> {
        let word = self.text(value)?;
        let known = settings.iter().copied().find(|setting| *setting == word.text);
        if known.is_none() {
            self.found.unknown(&word.place, "setting", &word.text, settings);
        }
        known
    }

    /// A name, or a list of names.
    pub fn one_or_more(&mut self, value: Option<&Value<'_>>) -> Vec<Word> {
        match value {
            Some(list) if list.get_ref().is_array() => self.names(value),
            _ => self.name(value).into_iter().collect(),
        }
    }

    pub fn integer(&mut self, value: Option<&Value<'_>>) -> Option<i64> {
        let value = value?;
        let digits =
            value.get_ref().as_integer().or_else(|| self.mismatch(value, "an integer", "`3`"))?;
        let number = i64::from_str_radix(digits.as_str(), digits.radix()).ok();
        if number.is_none() {
            self.found.error(
                &self.place(value),
                "this does not fit in 64 bits",
                "use a smaller number",
            );
        }
        number
    }
}
