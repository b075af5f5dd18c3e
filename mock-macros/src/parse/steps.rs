//! Steps.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, describe, needs_feature, site};
use super::values::{Field, expected};
use super::vocabulary;
use crate::error::{Error, Result};
use crate::tokens::is_punct;
use crate::tree::{ArgKind, Choosing, Step, StepKind, Value};

/// The bodies of the step that is being parsed, and where its heading ends.
#[derive(Default)]
pub(super) struct Bodies {
    pub(super) steps: Vec<Vec<Step>>,
    pub(super) heading_end: Option<usize>,
}

impl Parser<'_> {
    /// Steps up to the end of the group, or up to the `>` of `conn < >`.
    pub(super) fn steps(&mut self, cursor: &mut Cursor) -> Vec<Step> {
        let outer_args = std::mem::take(&mut self.args);
        let mut steps = Vec::new();
        loop {
            let description = self.description(cursor);
            if cursor.is_empty() || (cursor.in_angles && cursor.at('>')) {
                break;
            }
            if !cursor.eat(';') {
                steps.push(self.step_or_invalid(cursor, description));
            }
        }
        self.args = outer_args;
        steps
    }

    pub(super) fn step_or_invalid(&mut self, cursor: &mut Cursor, description: String) -> Step {
        let (start, span) = (cursor.position, cursor.span());
        self.step(cursor, description).unwrap_or_else(|error| {
            self.errors.push(error);
            self.args.clear();
            cursor.recover(start);
            Step::invalid(span)
        })
    }

    fn step(&mut self, cursor: &mut Cursor, description: String) -> Result<Step> {
        let (start, span) = (cursor.position, cursor.span());
        let Some(word) = cursor.ident().map(ToString::to_string) else {
            let hint = if cursor.at_literal() { "; data needs `send` or `recv` before it" } else { "" };
            return Err(Error::new(
                span,
                format!("expected a step such as `recv` or `send`, found {}{hint}", describe(cursor.peek())),
            ));
        };
        cursor.skip();
        let mut bodies = Bodies::default();
        let kind = self.step_kind(cursor, &word, span, &mut bodies)?;
        let end = cursor.position;
        let is_block = bodies.heading_end.is_some() || matches!(kind, StepKind::Code(_));
        if !is_block {
            self.terminator(cursor, "step")?;
        }
        let ending = if bodies.heading_end.is_some() {
            " { .. }"
        } else if is_block {
            ""
        } else {
            ";"
        };
        let site = site(cursor, span, (start, bodies.heading_end.unwrap_or(end)), ending, description);
        Ok(Step { site, kind, args: std::mem::take(&mut self.args), bodies: bodies.steps })
    }

    fn step_kind(
        &mut self,
        cursor: &mut Cursor,
        word: &str,
        span: Span,
        bodies: &mut Bodies,
    ) -> Result<StepKind> {
        Ok(match word {
            "recv" if cursor.at_group(Delimiter::Brace) => self.choice(cursor, Choosing::Once, bodies)?,
            "recv" if cursor.eat_word("eof") => StepKind::RecvEof { clean: self.modifier(cursor, "clean") },
            "recv" => StepKind::Recv(self.terms(cursor)?, self.guard(cursor)?),
            "send" if cursor.at_word("eof") => {
                return Err(cursor.error("to let the client see EOF, write `shutdown;` or `close;`"));
            }
            "send" => StepKind::Send(self.terms(cursor)?),
            "unordered" => self.choice(cursor, Choosing::Unordered, bodies)?,
            "serve" => self.choice(cursor, Choosing::Serve, bodies)?,
            "sleep" => StepKind::Sleep(self.duration(cursor)?),
            "quiet" => StepKind::Quiet(self.duration(cursor)?),
            "timeout" => StepKind::SetTimeout(self.assigned_timeout(cursor)?),
            "signal" => StepKind::Signal(self.signal_name(cursor)?),
            "wait" => StepKind::Wait(self.signal_name(cursor)?),
            "code" => self.code(cursor)?,
            "let" => self.binding(cursor, span)?,
            "run" => StepKind::Run(self.required_expr(cursor, "`(script)`")?),
            "if" => self.branches(cursor, span, bodies)?,
            "within" | "throttle" | "for" | "while" | "loop" => {
                let kind = self.heading(cursor, word, span)?;
                self.body(cursor, word, bodies)?;
                kind
            }
            "break" | "continue" if cursor.at('\'') => {
                return Err(
                    cursor.error(format!("a script's `{word}` takes no label; it means the innermost loop"))
                );
            }
            "break" => StepKind::Break,
            "continue" => StepKind::Continue,
            "shutdown" => StepKind::Shutdown,
            "drain" => StepKind::Drain,
            "close" if self.modifier(cursor, "unclean") => {
                self.with_tls(span, "close unclean", StepKind::Close { clean: false })
            }
            "close" => StepKind::Close { clean: true },
            "reset" => StepKind::Reset,
            "hang" => StepKind::Hang,
            "starttls" => {
                let kind = StepKind::StartTls {
                    tls: self.expr(cursor)?,
                    rejected: self.modifier(cursor, "rejected"),
                };
                if cursor.word().is_some_and(|word| !vocabulary::STEPS.contains(&word.as_str())) {
                    return Err(expected(cursor, "`(tls)`"));
                }
                self.with_tls(span, word, kind)
            }
            "stoptls" => self.with_tls(span, word, StepKind::StopTls),
            "inject" => self.injection(cursor)?,
            _ if cursor.at('=') && vocabulary::OPTIONS.contains(&word) => {
                return Err(Error::new(
                    span,
                    format!("`{word}` is an option of the whole server; move it before the first block"),
                ));
            }
            _ => {
                let is_call = cursor.at_group(Delimiter::Parenthesis)
                    && vocabulary::nearest(word, &vocabulary::STEPS).is_none()
                    && !["read", "write", "expect"].contains(&word);
                let looks_like_rust =
                    is_call || ['!', '.', ':', '=', '+', '-'].into_iter().any(|punct| cursor.at(punct));
                return Err(Error::new(span, vocabulary::unknown_step(word, looks_like_rust)));
            }
        })
    }

    /// An optional word after a step, also if it is misspelt.
    pub(super) fn modifier(&mut self, cursor: &mut Cursor, modifier: &str) -> bool {
        let Some(word) = cursor.word().filter(|word| vocabulary::nearest(word, &[modifier]).is_some()) else {
            return false;
        };
        if word != modifier {
            self.errors.add(cursor.span(), format!("unknown word `{word}`; did you mean `{modifier}`?"));
        }
        cursor.skip();
        true
    }

    fn with_tls(&mut self, span: Span, what: &str, kind: StepKind) -> StepKind {
        if !cfg!(feature = "tls") {
            self.errors.push(needs_feature(span, what, "tls"));
        }
        kind
    }

    fn required_expr(&self, cursor: &mut Cursor, what: &str) -> Result<Group> {
        self.expr(cursor)?.ok_or_else(|| expected(cursor, what))
    }

    fn assigned_timeout(&mut self, cursor: &mut Cursor) -> Result<Value<u64>> {
        if !cursor.eat('=') {
            return Err(cursor.error(
                "write `timeout = 5s;` to change the timeout, or `within 5s { steps }` for a deadline",
            ));
        }
        match self.assigned_rust(cursor)? {
            Some(expr) => Ok(Value::Arg(self.add_arg(ArgKind::Duration, expr))),
            None => self.duration(cursor),
        }
    }

    fn code(&self, cursor: &mut Cursor) -> Result<StepKind> {
        let braces = cursor
            .eat_group(Delimiter::Brace)
            .ok_or_else(|| cursor.error("`code` takes its Rust in braces: `code { .. }`"))?;
        let rust = braces.stream();
        Ok(StepKind::Code(if rust.is_empty() { rust } else { self.rust(rust, braces.span(), "Rust")? }))
    }

    fn binding(&self, cursor: &mut Cursor, span: Span) -> Result<StepKind> {
        let start = cursor.position - 1;
        cursor.take_until(|cursor| cursor.at(';') || cursor.at('='));
        if cursor.eat('=')
            && cursor.at_word("recv")
            && matches!(cursor.ahead(1), Some(TokenTree::Ident(_) | TokenTree::Literal(_)))
        {
            return Err(cursor.error(
                "`recv` is a step, and has no value; to capture, write `recv name @ line;` or the like",
            ));
        }
        cursor.take_until(|cursor| cursor.at(';') || vocabulary::begins_step_after_rust(cursor));
        if cursor.position == start + 1 {
            return Err(Error::new(span, "expected `let NAME = VALUE;`"));
        }
        self.rust(cursor.since(start), span, "a pattern").map(StepKind::Let)
    }

    fn injection(&self, cursor: &mut Cursor) -> Result<StepKind> {
        let reads = cursor.eat_word("read");
        if !reads && !cursor.eat_word("write") {
            return Err(cursor.error(
                "name the client's call that fails: `inject read (kind);` or `inject write (kind);`",
            ));
        }
        Ok(StepKind::Inject {
            reads,
            kind: self.required_expr(cursor, "`(ErrorKind::Interrupted)` or the like")?,
        })
    }

    /// What stands between the keyword and the one body of a step.
    fn heading(&mut self, cursor: &mut Cursor, word: &str, span: Span) -> Result<StepKind> {
        Ok(match word {
            "within" => StepKind::Within(self.duration(cursor)?),
            "throttle" => {
                let bytes = self.number(cursor, &Field::bytes("throttle", 1))?;
                if !cursor.eat_word("per") {
                    return Err(
                        cursor.error("expected `per` and a duration, as in `throttle 1 per 10ms { steps }`")
                    );
                }
                StepKind::Throttle(bytes, self.duration(cursor)?)
            }
            "for" => {
                let start = cursor.position;
                let pattern = cursor.take_until(|cursor| cursor.at_word("in") || cursor.at(';'));
                if !cursor.eat_word("in") {
                    cursor.position = start;
                    return Err(Error::new(span, "expected `for PATTERN in ITERATOR { steps }`"));
                }
                StepKind::For {
                    pattern: self.rust(pattern, span, "a pattern after `for`")?,
                    items: self.condition(cursor, span, "an iterator after `in`")?,
                }
            }
            "while" => StepKind::While(self.condition(cursor, span, "a condition after `while`")?),
            _ => StepKind::Loop,
        })
    }

    /// The Rust up to the body. Braces before the `=` of a `let` belong to its pattern.
    fn condition(&self, cursor: &mut Cursor, span: Span, what: &str) -> Result<TokenStream> {
        let (start, mut in_pattern) = (cursor.position, false);
        while !cursor.is_empty()
            && !cursor.at(';')
            && (in_pattern || cursor.group(Delimiter::Brace).is_none())
        {
            in_pattern = cursor.at_word("let")
                || (in_pattern && (!cursor.at('=') || is_punct(cursor.previous(), '.')));
            cursor.skip();
        }
        let is_continued = matches!(cursor.ahead(1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace)
            || ['.', '=', '&', '|'].into_iter().any(|punct| is_punct(cursor.ahead(1), punct));
        if cursor.at_group(Delimiter::Brace) && is_continued {
            let error = cursor.error("a condition with braces of its own goes in parentheses");
            cursor.skip();
            cursor.take_until(|cursor| cursor.at_group(Delimiter::Brace) || cursor.at(';'));
            cursor.skip();
            return Err(error);
        }
        self.rust(cursor.since(start), span, what)
    }

    fn branches(&mut self, cursor: &mut Cursor, span: Span, bodies: &mut Bodies) -> Result<StepKind> {
        let mut conditions = Vec::new();
        loop {
            conditions.push(self.condition(cursor, span, "a condition after `if`")?);
            self.body(cursor, "if", bodies)?;
            if !cursor.eat_word("else") {
                bodies.steps.push(Vec::new());
                return Ok(StepKind::If(conditions));
            }
            if !cursor.eat_word("if") {
                return self.body(cursor, "else", bodies).map(|()| StepKind::If(conditions));
            }
        }
    }

    pub(super) fn body(&mut self, cursor: &mut Cursor, owner: &str, bodies: &mut Bodies) -> Result<()> {
        bodies.heading_end.get_or_insert(cursor.position);
        let braces = cursor
            .eat_group(Delimiter::Brace)
            .ok_or_else(|| cursor.error(format!("`{owner}` needs its steps in braces: `{{ .. }}`")))?;
        bodies
            .steps
            .push(self.nested(braces.span_open(), |parser| Ok(parser.steps(&mut Cursor::inside(&braces))))?);
        Ok(())
    }
}
