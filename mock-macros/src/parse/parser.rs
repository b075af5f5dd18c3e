//! The parser's state, and the pieces of syntax that blocks, steps and arms share.

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream};
use syn::Lit;

use super::cursor::Cursor;
use super::vocabulary;
use crate::error::{Error, Errors, Result};
use crate::tokens::{DEEPEST, is_too_deep};
use crate::tree::{Arg, ArgKind, Source};

pub(super) struct Parser<'a> {
    pub(super) errors: &'a mut Errors,
    /// The Rust values of the step that is being parsed.
    pub(super) args: Vec<Arg>,
    /// Its strings.
    pub(super) strings: Vec<Literal>,
    /// Those of the server around that step. A fragment has no server.
    server_args: Option<Vec<Arg>>,
    /// Whether the terms that are being parsed are data, and not a pattern.
    pub(super) sends: bool,
    pub(super) counted_arms: usize,
    /// The features that have been reported as off.
    lacking: Vec<&'static str>,
    depth: usize,
}

fn too_deep(span: Span) -> Error {
    Error::new(
        span,
        format!(
            "nesting deeper than {DEEPEST} levels; move the inner part into a `mock_script!` fragment or \
             a function"
        ),
    )
}

/// Rejects Rust whose brackets are nested too deeply.
pub(super) fn within_limit(rust: &TokenStream, span: Span) -> Result<()> {
    if is_too_deep(rust) { Err(too_deep(span)) } else { Ok(()) }
}

impl<'a> Parser<'a> {
    pub(super) fn new(errors: &'a mut Errors) -> Self {
        Self {
            errors,
            args: Vec::new(),
            strings: Vec::new(),
            server_args: None,
            sends: false,
            counted_arms: 0,
            lacking: Vec::new(),
            depth: 0,
        }
    }

    pub(super) fn nested<T>(&mut self, span: Span, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Parses steps of a server, whose own Rust values are set aside meanwhile.
    pub(super) fn inside_server<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.server_args = Some(std::mem::take(&mut self.args));
        let parsed: T = parse(self);
        self.args = self.server_args.take().unwrap_or_default();
        parsed
    }

    /// Parses a part of a step whose Rust values belong to the server. `None` in a fragment.
    pub(super) fn for_server<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let step_args: Vec<Arg> = std::mem::replace(&mut self.args, self.server_args.take()?);
        let parsed: T = parse(self);
        self.server_args = Some(std::mem::replace(&mut self.args, step_args));
        Some(parsed)
    }

    /// Reports a mistake in a heading and goes on at its body, so that the mistakes there are found too.
    pub(super) fn resume_at_body(
        &mut self,
        cursor: &mut Cursor,
        error: Error,
        is_body: impl Fn(&Cursor) -> bool,
    ) -> Result<()> {
        let start = cursor.position;
        cursor.take_until(|cursor| cursor.at(';') || is_body(cursor));
        if !is_body(cursor) {
            cursor.position = start;
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }

    pub(super) fn add_arg(&mut self, kind: ArgKind, expr: Group) -> usize {
        self.args.push(Arg { kind, expr, source: Source::Script });
        self.args.len() - 1
    }

    /// The `///` comments that come next, joined.
    pub(super) fn description(&mut self, cursor: &mut Cursor) -> String {
        let mut lines = Vec::new();
        while cursor.at('#') {
            let span = cursor.span();
            cursor.skip();
            cursor.eat('!');
            let attribute = cursor.eat_group(Delimiter::Bracket).map(|attribute| Cursor::inside(&attribute));
            let text = attribute.and_then(|mut doc| {
                (doc.eat_word("doc") && doc.eat('=')).then(|| doc.eat_literal()).flatten()
            });
            match text.map(Lit::new) {
                Some(Lit::Str(text)) => lines.push(text.value().trim().to_owned()),
                _ => self.errors.push(
                    Error::new(
                        span,
                        "a script takes no attributes; only `///` comments, which describe a step in reports",
                    )
                    .through(cursor.previous_span()),
                ),
            }
        }
        lines.retain(|line| !line.is_empty());
        lines.join(" ")
    }

    /// Takes the `;` after a step or the like. If it is only missing, parsing goes on as if it were there.
    pub(super) fn terminator(&mut self, cursor: &mut Cursor, what: &str) -> Result<()> {
        if cursor.eat(';') || (cursor.is_empty() && !cursor.in_angles) {
            return Ok(());
        }
        if cursor.in_angles && cursor.at('>') {
            self.errors.add(
                cursor.previous_span(),
                "missing `;` after this: in `conn < >` the last step needs one too",
            );
        } else if cursor.is_empty()
            || cursor.at('#')
            || cursor.word().is_some_and(|word| vocabulary::begins_item(&word))
        {
            self.errors.add(cursor.previous_span(), format!("missing `;` after this, to end the {what}"));
        } else if cursor.at(',') {
            self.errors.add(cursor.span(), format!("the {what} ends with `;`, not `,`"));
            cursor.skip();
        } else {
            return Err(cursor.error(format!("expected `;` to end the {what}, found {}", cursor.found())));
        }
        Ok(())
    }

    /// Reports the first use of a feature that is off. One line in `Cargo.toml` mends the others too.
    pub(super) fn lacks_feature(&mut self, span: Span, what: &str, feature: &'static str) {
        if self.lacking.contains(&feature) {
            return;
        }
        self.lacking.push(feature);
        let (names, example) = if feature == "tls" {
            ("`tls-ring` or `tls-aws-lc`".to_owned(), "tls-ring")
        } else {
            (format!("`{feature}`"), feature)
        };
        self.errors.add(
            span,
            format!(
                "`{what}` needs the cargo feature {names} of mock-runtime: add `features = [\"{example}\"]` \
                 to the dependency"
            ),
        );
    }
}
