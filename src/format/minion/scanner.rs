//! The words, numbers and punctuation of a Minion file. Blanks and comments may stand between any.

use super::Result;
use crate::format::ReadError;
use crate::format::error::quoted;
use crate::format::limits::MAX_VALUE;

#[derive(Clone, Copy, Default)]
pub struct Scanner<'a> {
    /// Never begins with a blank or a comment.
    rest: &'a str,
    /// The line on which `rest` begins.
    next_line: u64,
    /// The line of the token that was taken last.
    line: u64,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Scanner<'a> {
        let mut scanner = Scanner { rest: text, next_line: 1, line: 1 };
        scanner.take(0);
        scanner
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    pub fn is_at(&self, token: &str) -> bool {
        self.rest.starts_with(token)
    }

    pub fn is_at_integer(&self) -> bool {
        matches!(self.peek(), Some('0'..='9' | '-' | '+'))
    }

    /// Takes a token of `length` bytes, and the blanks and comments after it.
    fn take(&mut self, length: usize) -> &'a str {
        let (token, mut rest) = self.rest.split_at(length);
        self.line = self.next_line;
        while let Some(next) = rest.chars().next().filter(|&c| c == '#' || c.is_whitespace()) {
            let ends_line = next == '\n' || (next == '\r' && !rest.starts_with("\r\n"));
            self.next_line += u64::from(ends_line);
            rest = match next {
                '#' => &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..],
                _ => &rest[next.len_utf8()..],
            };
        }
        self.rest = rest;
        token
    }

    /// The length in bytes of the run of `wanted` characters that is next.
    fn run(&self, wanted: impl Fn(char) -> bool) -> usize {
        self.rest.find(|character| !wanted(character)).unwrap_or(self.rest.len())
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.is_at(token).then(|| self.take(token.len())).is_some()
    }

    pub fn skip_character(&mut self) {
        self.take(self.peek().map_or(0, char::len_utf8));
    }

    /// Like `eat`, but takes no part of a longer word.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.run(is_in_word) == word.len() && self.eat(word)
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        self.name(what, is_in_word)
    }

    /// A name such as `watched-or` or `lexleq[quick]`.
    pub fn constraint_name(&mut self) -> Result<&'a str> {
        self.name("a constraint", |character| is_in_word(character) || "-[]".contains(character))
    }

    fn name(&mut self, what: &str, is_part: impl Fn(char) -> bool) -> Result<&'a str> {
        if self.is_at_integer() || !self.peek().is_some_and(is_in_word) {
            return Err(self.expected(what));
        }
        Ok(self.take(self.run(is_part)))
    }

    pub fn integer(&mut self) -> Result<i64> {
        let unsigned = self.rest.strip_prefix(['-', '+']).unwrap_or(self.rest);
        let after = unsigned.trim_start_matches(|character: char| character.is_ascii_digit());
        let goes_on = after.starts_with(|c| is_in_word(c) || c == '-' || c == '+');
        if after.len() == unsigned.len() || goes_on {
            return Err(self.expected("an integer"));
        }
        let token = self.take(self.rest.len() - after.len());
        let value = token.parse().ok().filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value));
        value.ok_or_else(|| self.malformed(format!("{} is past the limit of 2^60", quoted(token))))
    }

    /// A size or a position.
    pub fn natural(&mut self) -> Result<usize> {
        let value = self.integer()?;
        value.try_into().map_err(|_| self.malformed(format!("{value} must not be negative")))
    }

    /// Goes on to the heading of the next section. Returns a scanner that has stayed behind.
    pub fn skip_section(&mut self) -> Scanner<'a> {
        let start = *self;
        while self.peek().is_some_and(|next| next != '*') {
            self.take(self.run(|character| !matches!(character, '*' | '#' | '\n' | '\r')));
        }
        start
    }

    /// Blames the token that was taken last.
    pub fn malformed(&self, cause: impl Into<String>) -> ReadError {
        ReadError::Malformed { line: self.line, cause: cause.into() }
    }

    pub fn unsupported(&self, feature: String) -> ReadError {
        ReadError::Unsupported { line: self.line, feature }
    }

    /// Blames the token that is next.
    pub fn expected(&self, what: &str) -> ReadError {
        let (line, found) = match self.rest.split_whitespace().next() {
            Some(token) => (self.next_line, quoted(token)),
            None => (self.line, "the end of the input".into()),
        };
        ReadError::Malformed { line, cause: format!("expected {what}, found {found}") }
    }
}
