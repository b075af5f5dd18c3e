//! The arms of `recv { }`, `unordered` and `serve`.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::control::Bodies;
use super::cursor::Cursor;
use super::parser::Parser;
use super::{habits, rust, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{contains_word, is_punct};
use crate::tree::{Arm, Choosing, Site, Step, StepKind, Term, TermKind, Times, Trigger};

const LIBRARY: &str = "for Rust that serves the connection, write `serve code { .. }`";

impl Parser<'_> {
    pub(super) fn choice(
        &mut self,
        cursor: &mut Cursor,
        mode: Choosing,
        bodies: &mut Bodies,
    ) -> Result<StepKind> {
        let order: Option<Span> = self.order(cursor, mode)?;
        bodies.heading_end = Some(cursor.position);
        let braces: Group = cursor.eat_group(Delimiter::Brace).ok_or_else(|| no_arms(cursor, mode))?;
        if mode == Choosing::Serve && is_rust(&braces) {
            return Err(Error::new(braces.span_open(), format!("`serve` takes arms; {LIBRARY}")));
        }
        if cursor.eat_word("in") {
            let message: &str = "`in order` goes before the braces: `serve in order { arms }`";
            return Err(Error::new(cursor.previous_span(), message));
        }
        let mut inside = Cursor::inside(&braces);
        let mut arms: Vec<Arm> = Vec::new();
        loop {
            let description = self.description(&mut inside);
            if inside.is_empty() {
                order.into_iter().for_each(|span| self.put_in_order(&mut arms, span));
                return Ok(StepKind::Choose(mode, arms));
            }
            if inside.eat(';') {
                continue;
            }
            let start: usize = inside.position;
            let span: Span = inside.span();
            let (arm, body) = self.arm(&mut inside, description).unwrap_or_else(|error| {
                self.errors.push(error);
                inside.recover(start);
                inside.eat(',');
                (
                    Arm { site: Site::bare(span), trigger: invalid_trigger(span), times: None, guard: None },
                    vec![Step::invalid(span)],
                )
            });
            arms.push(arm);
            bodies.steps.push(body);
        }
    }

    /// The span of `in order`, if that is next.
    fn order(&mut self, cursor: &mut Cursor, mode: Choosing) -> Result<Option<Span>> {
        let span: Span = cursor.span();
        if at_misspelt_order(cursor) {
            return Err(cursor.error("write `in order`"));
        }
        if !cursor.eat_word("in") {
            return Ok(None);
        }
        if !self.modifier(cursor, "order") {
            return Err(cursor.error("expected `order`, as in `serve in order { arms }`"));
        }
        if let Choosing::Unordered | Choosing::Standing = mode {
            self.errors.add(
                span,
                "only `serve` and `recv` take their arms `in order`; remove it, or use one of those",
            );
            return Ok(None);
        }
        Ok(Some(span))
    }

    fn put_in_order(&mut self, arms: &mut [Arm], span: Span) {
        let is_whole: bool =
            arms.iter().all(|arm| arm.terms().iter().all(|term| !matches!(term.kind, TermKind::Invalid)));
        let counted: usize =
            arms.iter_mut().filter_map(|arm| arm.times.as_mut()).map(|times| times.is_ordered = true).count();
        if counted < 2 && is_whole {
            self.errors.add(
                span,
                "`in order` puts the counted arms in order, so it needs at least two; add `times 1` to each arm that has its turn",
            );
        }
    }

    fn arm(&mut self, cursor: &mut Cursor, description: String) -> Result<(Arm, Vec<Step>)> {
        let start: usize = cursor.position;
        let span: Span = cursor.span();
        let (trigger, times, guard) = self.arm_heading(cursor).or_else(|error| {
            self.resume_at_body(cursor, error, |cursor| cursor.at_pair('=', '>'))?;
            Ok((invalid_trigger(span), None, None))
        })?;
        let site = Site { span, text: cursor.text(start..cursor.position), description };
        Ok((Arm { site, trigger, times, guard }, self.arm_body(cursor)?))
    }

    fn arm_heading(&mut self, cursor: &mut Cursor) -> Result<(Trigger, Option<Times>, Option<TokenStream>)> {
        let trigger = self.trigger(cursor)?;
        let times: Option<Times> = self.times(cursor)?;
        if cursor.at_word("if") && matches!(trigger, Trigger::After(_) | Trigger::Wait(_)) {
            return Err(cursor.error(
                "an `after` or `wait` arm takes no guard; to turn it off, put the choice in an `if`, and one \
                 without this arm in the `else`",
            ));
        }
        if cursor.at_word("if") && matches!(trigger, Trigger::Every(_)) {
            return Err(
                cursor.error("an `every` arm takes no guard; to stop it, put another `always` in the script")
            );
        }
        let guard: Option<TokenStream> = rust::guard(cursor)?;
        if cursor.at_word("times") {
            return Err(cursor.error("an arm has one count, before any guard: `PATTERN times 2 if COND`"));
        }
        Ok((trigger, times, guard))
    }

    fn trigger(&mut self, cursor: &mut Cursor) -> Result<Trigger> {
        let has_operand = matches!(
            cursor.ahead(1),
            Some(TokenTree::Literal(_) | TokenTree::Ident(_) | TokenTree::Group(_))
        );
        Ok(match cursor.word().as_deref() {
            _ if cursor.eat_word("eof") => Trigger::Eof { clean: self.modifier(cursor, "clean") },
            _ if cursor.eat_word("after") => Trigger::After(self.duration(cursor)?),
            Some("every") if !is_punct(cursor.ahead(1), '@') && !cursor.at_macro() => {
                cursor.skip();
                Trigger::Every(self.duration(cursor)?)
            }
            _ if cursor.eat_word("wait") => Trigger::Wait(self.signal_name(cursor)?),
            _ if cursor.eat_word("_") => Trigger::Otherwise,
            Some("recv") => return Err(cursor.error("an arm begins with its pattern; leave out `recv`")),
            Some("else" | "default") => {
                return Err(cursor.error(
                    "to take any other message, write a pattern such as `line` or `http`; in `recv`, the arm \
                     `_ => { .. }` leaves it for the next step",
                ));
            }
            Some(word)
                if ["timeout", "sleep"].contains(&word)
                    || (habits::precedes_duration(cursor)
                        && !vocabulary::is_step(word)
                        && !vocabulary::is_term(word)) =>
            {
                return Err(cursor.error(
                    "the arm for silence is `after 1s => { .. }`, and in `always`, the arm for an interval is \
                     `every 1s => { .. }`",
                ));
            }
            Some(word) if has_operand && vocabulary::is_step(word) => {
                let fix = format!("put it in an arm's body: `PATTERN => {{ {word} .. }}`");
                return Err(cursor.error(format!("`{word}` is a step, but arms go here; {fix}")));
            }
            _ => Trigger::Pattern(self.terms(cursor)?),
        })
    }

    fn arm_body(&mut self, cursor: &mut Cursor) -> Result<Vec<Step>> {
        if cursor.eat(';') || cursor.is_empty() {
            return Ok(Vec::new());
        }
        if cursor.at('|') {
            return Err(cursor.error("an arm has one pattern; write an arm for each, or use `regex`"));
        }
        habits::after_pattern(cursor).map_or(Ok(()), Err)?;
        if cursor.at_group(Delimiter::Brace) {
            self.errors.add(cursor.previous_span(), "missing `=>` after this pattern");
        } else if !cursor.eat_pair('=', '>') {
            return Err(cursor.error(format!(
                "expected `=> {{ steps }}` or `;` after the pattern, found {}",
                cursor.found()
            )));
        }
        if !cursor.at_braces() {
            let error = Error::new(cursor.span(), "an arm's steps go in braces: `=> { .. }`");
            // Such an arm usually ends as a Rust one does.
            cursor.take_until(|cursor| cursor.at(',') || cursor.at(';'));
            if cursor.eat(',') {
                self.errors.push(error);
                return Ok(vec![Step::invalid(cursor.previous_span())]);
            }
            return Err(error);
        }
        let mut bodies = Bodies::default();
        self.body(cursor, "=>", &mut bodies)?;
        cursor.eat(',');
        Ok(bodies.steps.pop().unwrap_or_default())
    }
}

/// Whether one word stands for `in order` before the braces.
pub(super) fn at_misspelt_order(cursor: &Cursor) -> bool {
    let known: [&str; 5] = ["ordered", "in_order", "order", "sequence", "sequential"];
    cursor.precedes_braces() && cursor.word().is_some_and(|word| vocabulary::nearest(&word, &known).is_some())
}

fn no_arms(cursor: &Cursor, mode: Choosing) -> Error {
    let other: String = match mode {
        Choosing::Serve => format!("; {LIBRARY}"),
        Choosing::Standing => " or `{ every 1s => { send line \"PING\"; } }`".to_owned(),
        _ => String::new(),
    };
    cursor.error(format!(
        "expected arms in braces, such as `{{ line \"PING\" => {{ send line \"PONG\"; }} }}`{other}"
    ))
}

/// Whether the braces use `conn`, and begin as no arm does.
fn is_rust(braces: &Group) -> bool {
    let mut inside: Cursor = Cursor::inside(braces);
    let begins_arm =
        |word: &str| vocabulary::is_term(word) || ["eof", "after", "every", "wait", "_"].contains(&word);
    let is_foreign: bool = inside.word().is_some_and(|word| !begins_arm(&word));
    inside.take_until(|inside| inside.at_pair('=', '>'));
    is_foreign && inside.is_empty() && contains_word(&braces.stream(), "conn")
}

fn invalid_trigger(span: Span) -> Trigger {
    Trigger::Pattern(vec![Term::invalid(span)])
}
