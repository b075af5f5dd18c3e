//! Steps.

use proc_macro2::{Delimiter, Group, Literal, Span};

use super::control::Bodies;
use super::cursor::Cursor;
use super::parser::Parser;
use super::{arms, habits, rust, standing, unknown, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::is_word;
use crate::tree::{ArgKind, Choosing, Site, Step, StepKind, Value};

impl Parser<'_> {
    /// Steps up to the end of the group, or up to the `>` of `conn < >`.
    pub(super) fn steps(&mut self, cursor: &mut Cursor) -> Vec<Step> {
        self.steps_and_value(cursor, false)
    }

    /// Those of a `mock_script!`, which may end in a value.
    pub(super) fn fragment(&mut self, cursor: &mut Cursor) -> Vec<Step> {
        self.steps_and_value(cursor, true)
    }

    fn steps_and_value(&mut self, cursor: &mut Cursor, may_give: bool) -> Vec<Step> {
        let outer_args = std::mem::take(&mut self.args);
        let outer_strings: Vec<Literal> = std::mem::take(&mut self.strings);
        let mut steps = Vec::new();
        loop {
            let description = self.description(cursor);
            if cursor.is_empty() || (cursor.in_angles && cursor.at('>')) {
                break;
            }
            if may_give && let Some(value) = self.last_value(cursor, &description) {
                steps.push(value);
            } else if !cursor.eat(';') {
                steps.push(self.step_or_invalid(cursor, description));
            }
        }
        self.args = outer_args;
        self.strings = outer_strings;
        steps
    }

    /// The `(expr)` or macro call with which a fragment ends, if that is all that is left.
    fn last_value(&mut self, cursor: &mut Cursor, description: &str) -> Option<Step> {
        let start: usize = cursor.position;
        let span: Span = cursor.span();
        let is_step: bool =
            cursor.at_macro() && cursor.word().is_some_and(|word| ["send", "recv"].contains(&&*word));
        let Some(expr) = cursor.eat_parenthesized().filter(|_| cursor.is_empty() && !is_step) else {
            cursor.position = start;
            return None;
        };
        let mut step = Step::invalid(span);
        match rust::checked(expr.stream(), span, "the fragment's value") {
            Ok(_) => step.kind = StepKind::Give(expr),
            Err(error) => self.errors.push(error),
        }
        step.site =
            Site { span, text: cursor.text(start..cursor.position), description: description.to_owned() };
        Some(step)
    }

    pub(super) fn step_or_invalid(&mut self, cursor: &mut Cursor, description: String) -> Step {
        let start: usize = cursor.position;
        let span: Span = cursor.span();
        let has_terms: bool = (cursor.at_word("send") || cursor.at_word("recv")) && !cursor.precedes_braces();
        self.step(cursor, description).unwrap_or_else(|error| {
            self.errors.push(error);
            self.args.clear();
            self.strings.clear();
            if has_terms {
                skip_terms(cursor);
            }
            cursor.recover(start);
            Step::invalid(span)
        })
    }

    fn step(&mut self, cursor: &mut Cursor, description: String) -> Result<Step> {
        let start: usize = cursor.position;
        let span: Span = cursor.span();
        let Some(word) = cursor.ident().map(ToString::to_string) else {
            let hint: &str = if cursor.at_literal() {
                "; data needs `send` or `recv` before it"
            } else if cursor.at_group(Delimiter::Parenthesis) {
                "; data needs `send` or `recv` before it, a fragment needs `run`, and a value can only end a \
                 `mock_script!`, with no `;` after it"
            } else {
                ""
            };
            return Err(Error::new(
                span,
                format!("expected a step such as `recv` or `send`, found {}{hint}", cursor.found()),
            ));
        };
        if cursor.at_macro() {
            return Err(cursor.error(unknown::macro_as_step(&word)));
        }
        cursor.skip();
        let mut bodies = Bodies::default();
        let kind = self.step_kind(cursor, &word, span, &mut bodies)?;
        let text = match (bodies.heading_end, &kind) {
            (Some(end), _) => cursor.text(start..end) + " { .. }",
            (None, StepKind::Code(_) | StepKind::ServeCode(_)) => cursor.text(start..cursor.position),
            (None, _) => {
                let text = cursor.text(start..cursor.position) + ";";
                let habit = match kind {
                    StepKind::Send(_) | StepKind::Recv(..) => habits::after_terms(cursor),
                    StepKind::Run(..) => habits::after_run(cursor),
                    _ if cursor.position == start + 1 => habits::after_word(cursor, &word),
                    _ => None,
                };
                habit.map_or_else(|| self.terminator(cursor, "step"), Err)?;
                text
            }
        };
        let site = Site { span, text, description };
        let mut step = Step {
            site,
            kind,
            args: std::mem::take(&mut self.args),
            strings: std::mem::take(&mut self.strings),
            bodies: bodies.steps,
            is_standing: false,
        };
        if let StepKind::Choose(Choosing::Standing, _) = step.kind {
            standing::mark(&mut step);
        }
        Ok(step)
    }

    fn step_kind(
        &mut self,
        cursor: &mut Cursor,
        word: &str,
        span: Span,
        bodies: &mut Bodies,
    ) -> Result<StepKind> {
        Ok(match word {
            "recv"
                if cursor.at_group(Delimiter::Brace)
                    || cursor.at_word("in")
                    || arms::at_misspelt_order(cursor) =>
            {
                self.choice(cursor, Choosing::Once, bodies)?
            }
            "recv" if cursor.eat_word("eof") => StepKind::RecvEof { clean: self.modifier(cursor, "clean") },
            "recv" => self.recv(cursor)?,
            "send" if cursor.at_word("eof") => {
                return Err(cursor.error("to let the client see EOF, write `shutdown;` or `close;`"));
            }
            "send" => StepKind::Send(self.data(cursor)?),
            "flush" => StepKind::Flush,
            "unordered" => self.choice(cursor, Choosing::Unordered, bodies)?,
            "serve" if cursor.eat_word("code") => StepKind::ServeCode(self.code(cursor, "serve code")?),
            "always" => self.choice(cursor, Choosing::Standing, bodies)?,
            "serve" => self.choice(cursor, Choosing::Serve, bodies)?,
            "sleep" => StepKind::Sleep(self.duration(cursor)?),
            "quiet" => StepKind::Quiet(self.duration(cursor)?),
            "timeout" => StepKind::SetTimeout(self.assigned_timeout(cursor)?),
            "signal" => StepKind::Signal(self.signal_name(cursor)?),
            "wait" if ["eof", "close", "closed", "disconnect"].iter().any(|word| cursor.at_word(word)) => {
                return Err(
                    cursor.error("`wait` takes a signal; to wait for the client's close, write `recv eof;`")
                );
            }
            "wait" => StepKind::Wait(self.signal_name(cursor)?),
            "code" if cursor.at_word("serve") => return Err(cursor.error("write `serve code { .. }`")),
            "code" => StepKind::Code(self.code(cursor, "code")?),
            "let" => binding(cursor, span)?,
            "run" => {
                let name = self.capture(cursor)?;
                habits::name_before_fragment(cursor).filter(|_| name.is_none()).map_or(Ok(()), Err)?;
                StepKind::Run(required_expr(cursor, "`(script)`")?, name)
            }
            "if" => self.branches(cursor, span, bodies)?,
            "within" | "throttle" | "for" | "while" | "loop" => self.enclosing(cursor, word, span, bodies)?,
            "break" | "continue" if cursor.at('\'') => {
                return Err(
                    cursor.error(format!("a script's `{word}` takes no label; it means the innermost loop"))
                );
            }
            "break" => StepKind::Break,
            "continue" => StepKind::Continue,
            "shutdown" => StepKind::Shutdown,
            "drain" => StepKind::Drain,
            "ignore" => StepKind::Ignore,
            "close" if self.modifier(cursor, "unclean") => {
                self.with_tls(span, "close unclean", StepKind::Close { clean: false })
            }
            "close" => StepKind::Close { clean: true },
            "reset" => StepKind::Reset,
            "hang" => StepKind::Hang,
            "starttls" => self.handshake(cursor, span)?,
            "stoptls" => self.with_tls(span, word, StepKind::StopTls),
            "inject" => injection(cursor)?,
            _ => return Err(Error::new(span, unknown::step(word, cursor))),
        })
    }

    fn recv(&mut self, cursor: &mut Cursor) -> Result<StepKind> {
        let pattern = self.terms(cursor)?;
        let end: usize = cursor.position;
        let guard = rust::guard(cursor)?;
        // With steps after it, the `if` is the next step, and the `;` before it is missing.
        if guard.is_some() && cursor.at_braces() {
            cursor.position = end;
            return Ok(StepKind::Recv(pattern, None));
        }
        Ok(StepKind::Recv(pattern, guard))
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
            self.lacks_feature(span, what, "tls");
        }
        kind
    }

    fn handshake(&mut self, cursor: &mut Cursor, span: Span) -> Result<StepKind> {
        let tls: Option<Group> = rust::parenthesized(cursor)?;
        let rejected: bool = self.modifier(cursor, "rejected");
        habits::tls_setting(cursor).filter(|_| tls.is_none()).map_or(Ok(()), Err)?;
        if cursor.word().is_some_and(|word| !vocabulary::is_step(&word)) {
            return Err(rust::expected(cursor, "`(tls)`"));
        }
        Ok(self.with_tls(span, "starttls", StepKind::StartTls { tls, rejected }))
    }

    fn assigned_timeout(&mut self, cursor: &mut Cursor) -> Result<Value<u64>> {
        if !cursor.eat('=') {
            return Err(cursor.error(
                "write `timeout = 5s;` to change the timeout, or `within 5s { steps }` for a deadline",
            ));
        }
        match rust::assigned(cursor)? {
            Some(expr) => Ok(Value::Arg(self.add_arg(ArgKind::Duration, expr))),
            None => self.duration(cursor),
        }
    }
}

/// Goes to the end of a `send` or `recv` that did not parse. The braces of `headers` or `json` do not end it.
fn skip_terms(cursor: &mut Cursor) {
    let at_step =
        |cursor: &Cursor| cursor.word().is_some_and(|word| word != "if" && vocabulary::is_step(&word));
    cursor.take_until(|cursor| {
        cursor.at(';') || (cursor.in_angles && cursor.at('>')) || (cursor.follows_braces() && at_step(cursor))
    });
}

fn required_expr(cursor: &mut Cursor, what: &str) -> Result<Group> {
    rust::parenthesized(cursor)?.ok_or_else(|| rust::expected(cursor, what))
}

fn binding(cursor: &mut Cursor, span: Span) -> Result<StepKind> {
    let start = cursor.position - 1;
    if cursor.take_until(|cursor| cursor.at(';') || cursor.at('=')).is_empty() {
        return Err(Error::new(span, "expected `let NAME = VALUE;`"));
    }
    if cursor.eat('=') && vocabulary::begins_step(cursor) {
        if cursor.at_word("recv") {
            return Err(cursor.error(format!("`recv` is a step, and has no value; {}", habits::NAME_FIRST)));
        }
        if cursor.at_word("run") && !is_word(cursor.ahead(1), "as") && !is_word(cursor.ahead(1), "else") {
            return Err(cursor.error(format!("`run` is a step; {}", habits::RUN_NAME)));
        }
    }
    cursor.take_until(rust::has_ended);
    rust::checked(cursor.since(start), span, "a pattern").map(StepKind::Let)
}

fn injection(cursor: &mut Cursor) -> Result<StepKind> {
    let reads = cursor.eat_word("read");
    if !reads && !cursor.eat_word("write") {
        return Err(cursor
            .error("name the client's call that fails: `inject read (kind);` or `inject write (kind);`"));
    }
    Ok(StepKind::Inject { reads, kind: required_expr(cursor, "`(ErrorKind::Interrupted)` or the like")? })
}
