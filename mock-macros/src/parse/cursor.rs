//! Walks the tokens of one group.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};

use super::{calls, text};
use crate::error::{Error, Extent};
use crate::tokens::{group, is_group, is_pair, is_punct, is_word};

pub(super) struct Cursor {
    tokens: Vec<TokenTree>,
    pub(super) position: usize,
    /// Inside `conn < >`, where `>` ends the steps.
    pub(super) in_angles: bool,
    whole: Span,
}

/// The one token inside a `macro_rules!` fragment such as `$x:expr`, if that is all there is.
fn lone_token(token: &TokenTree) -> Option<TokenTree> {
    let mut token = token.clone();
    while let TokenTree::Group(fragment) = &token
        && fragment.delimiter() == Delimiter::None
    {
        let mut inside = fragment.stream().into_iter();
        token = inside.next().filter(|_| inside.next().is_none())?;
    }
    Some(token)
}

impl Cursor {
    pub(super) fn new(input: TokenStream, whole: Span) -> Self {
        let unwrapped = |token: TokenTree| match &token {
            TokenTree::Group(_) => {
                lone_token(&token).filter(|lone| matches!(lone, TokenTree::Literal(_))).unwrap_or(token)
            }
            _ => token,
        };
        Self { tokens: input.into_iter().map(unwrapped).collect(), position: 0, in_angles: false, whole }
    }

    pub(super) fn inside(group: &Group) -> Self {
        Self::new(group.stream(), group.span())
    }

    pub(super) fn peek(&self) -> Option<&TokenTree> {
        self.tokens.get(self.position)
    }

    pub(super) fn ahead(&self, distance: usize) -> Option<&TokenTree> {
        self.tokens.get(self.position + distance)
    }

    pub(super) fn previous(&self) -> Option<&TokenTree> {
        self.tokens.get(self.position.checked_sub(1)?)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.position >= self.tokens.len()
    }

    pub(super) fn skip(&mut self) {
        self.position = self.tokens.len().min(self.position + 1);
    }

    /// The next token, or at the end the last one.
    pub(super) fn span(&self) -> Span {
        self.peek().map_or_else(|| self.previous_span(), TokenTree::span)
    }

    pub(super) fn previous_span(&self) -> Span {
        self.previous().map_or(self.whole, TokenTree::span)
    }

    /// From `first` through the last token that was taken.
    pub(super) fn extent(&self, first: Span) -> Extent {
        Extent { first, last: self.previous_span() }
    }

    /// The next token, or the one before if the step ends here.
    pub(super) fn blamed(&self) -> Span {
        if self.at(';') { self.previous_span() } else { self.span() }
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        let last = self.ahead(1).filter(|_| self.operator().is_some()).map_or(self.blamed(), TokenTree::span);
        Error::new(self.blamed(), message).through(last)
    }

    /// The operator of two characters that is next, of those that a script may have or be thought to have.
    pub(super) fn operator(&self) -> Option<String> {
        let pair = [('=', '>'), ('-', '>'), ('.', '.')].into_iter().find(|&(a, b)| self.at_pair(a, b));
        pair.map(|(first, second)| format!("{first}{second}"))
    }

    /// What is next, for a message.
    pub(super) fn found(&self) -> String {
        let written = match self.peek() {
            None => return "nothing".to_owned(),
            Some(TokenTree::Group(group)) => match group.delimiter() {
                Delimiter::Brace => "{ .. }".to_owned(),
                Delimiter::Bracket => "[ .. ]".to_owned(),
                _ => return "a Rust expression".to_owned(),
            },
            Some(token) => self.operator().unwrap_or_else(|| token.to_string()),
        };
        if written.len() > 24 { "this".to_owned() } else { format!("`{written}`") }
    }

    pub(super) fn at(&self, punct: char) -> bool {
        is_punct(self.peek(), punct)
    }

    pub(super) fn eat(&mut self, punct: char) -> bool {
        let found = self.at(punct);
        self.position += usize::from(found);
        found
    }

    /// Whether an operator of two characters, such as `=>`, begins here.
    pub(super) fn at_pair(&self, first: char, second: char) -> bool {
        is_pair(&self.tokens, self.position, first, second)
    }

    pub(super) fn eat_pair(&mut self, first: char, second: char) -> bool {
        let found = self.at_pair(first, second);
        self.position += 2 * usize::from(found);
        found
    }

    pub(super) fn ident(&self) -> Option<&Ident> {
        if let Some(TokenTree::Ident(word)) = self.peek() { Some(word) } else { None }
    }

    /// The next word, unless it is a name: one before `@`, or the start of a macro call.
    pub(super) fn word(&self) -> Option<String> {
        self.ident().filter(|_| !self.at_name()).map(Ident::to_string)
    }

    fn at_name(&self) -> bool {
        is_punct(self.ahead(1), '@') || self.at_macro()
    }

    pub(super) fn at_word(&self, word: &str) -> bool {
        is_word(self.peek(), word) && !self.at_name()
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at_word(word);
        self.position += usize::from(found);
        found
    }

    pub(super) fn at_literal(&self) -> bool {
        matches!(self.peek(), Some(TokenTree::Literal(_)))
    }

    pub(super) fn at_number(&self) -> bool {
        let is_number = |text: String| text.starts_with(|first: char| first.is_ascii_digit());
        matches!(self.peek(), Some(TokenTree::Literal(literal)) if is_number(literal.to_string()))
    }

    pub(super) fn at_string(&self) -> bool {
        matches!(self.peek(), Some(TokenTree::Literal(literal)) if literal.to_string().ends_with(['"', '#']))
    }

    pub(super) fn eat_literal(&mut self) -> Option<Literal> {
        let Some(TokenTree::Literal(literal)) = self.peek().cloned() else { return None };
        self.skip();
        Some(literal)
    }

    /// A group, also if it comes wrapped as a `$x:block`.
    pub(super) fn group(&self, delimiter: Delimiter) -> Option<Group> {
        match lone_token(self.peek()?) {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
            _ => None,
        }
    }

    pub(super) fn at_group(&self, delimiter: Delimiter) -> bool {
        is_group(self.peek(), delimiter)
    }

    pub(super) fn at_braces(&self) -> bool {
        self.group(Delimiter::Brace).is_some()
    }

    pub(super) fn precedes_braces(&self) -> bool {
        is_group(self.ahead(1), Delimiter::Brace)
    }

    pub(super) fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        self.group(delimiter).inspect(|_| self.skip())
    }

    pub(super) fn at_macro(&self) -> bool {
        self.tokens.get(self.position..).and_then(calls::macro_call).is_some()
    }

    /// A macro call, which is given parentheses.
    pub(super) fn eat_macro(&mut self) -> Option<Group> {
        let start: usize = self.position;
        let (length, name): (usize, Span) = calls::macro_call(self.tokens.get(start..)?)?;
        self.position += length;
        Some(group(Delimiter::Parenthesis, self.since(start), name))
    }

    /// A Rust value: `(expr)`, or else a macro call or a `$x:expr`, which are given parentheses.
    pub(super) fn eat_parenthesized(&mut self) -> Option<Group> {
        if let Some(call) = self.eat_macro() {
            return Some(call);
        }
        let found = match self.peek()? {
            TokenTree::Group(found) if found.delimiter() == Delimiter::Parenthesis => found.clone(),
            TokenTree::Group(found) if found.delimiter() == Delimiter::None => {
                group(Delimiter::Parenthesis, found.stream(), found.span())
            }
            _ => return None,
        };
        self.skip();
        Some(found)
    }

    pub(super) fn take_until(&mut self, stop: impl Fn(&Self) -> bool) -> TokenStream {
        let start = self.position;
        while !self.is_empty() && !stop(self) {
            self.skip();
        }
        self.since(start)
    }

    pub(super) fn since(&self, start: usize) -> TokenStream {
        self.tokens[start..self.position].iter().cloned().collect()
    }

    /// Whether the token before is a block, after which `;` may be left out.
    pub(super) fn follows_braces(&self) -> bool {
        is_group(self.previous().and_then(lone_token).as_ref(), Delimiter::Brace)
    }

    /// Skips the rest of what began at `start` and did not parse.
    pub(super) fn recover(&mut self, start: usize) {
        let mut ended = self.position > start && self.follows_braces();
        while !self.is_empty() && !self.eat(';') {
            let goes_on = self.at_word("else") || self.at('.') || self.at_pair('=', '>');
            let closes_angles =
                self.in_angles && self.at('>') && self.position > start && !is_punct(self.previous(), '=');
            if (ended && !goes_on) || closes_angles {
                return;
            }
            self.skip();
            ended = self.follows_braces();
        }
    }

    /// These tokens as they were written, on one line.
    pub(super) fn text(&self, range: Range<usize>) -> String {
        text::one_line(&self.tokens[range])
    }
}
