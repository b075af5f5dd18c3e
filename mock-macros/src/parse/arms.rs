//! The arms of `recv { }`, `unordered` and `serve`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use super::control::Bodies;
use super::cursor::Cursor;
use super::parser::Parser;
use super::{rust, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::is_punct;
use crate::tree::{Arm, Choosing, Site, Step, StepKind, Term, TermKind, Times, Trigger};

impl Parser<'_> {
    pub(super) fn choice(
        &mut self,
        cursor: &mut Cursor,
        mode: Choosing,
        bodies: &mut Bodies,
    ) -> Result<StepKind> {
        let order: Option<Span> = self.order(cursor, mode)?;
        bodies.heading_end = Some(cursor.position);
        let braces = cursor.eat_group(Delimiter::Brace).ok_or_else(|| {
            cursor.error("expected arms in braces, such as `{ line \"PING\" => { send line \"PONG\"; } }`")
        })?;
        let (mut inside, mut arms) = (Cursor::inside(&braces), Vec::new());
        loop {
            let description = self.description(&mut inside);
            if inside.is_empty() {
                order.into_iter().for_each(|span| self.put_in_order(&mut arms, span));
                return Ok(StepKind::Choose(mode, arms));
            }
            if inside.eat(';') {
                continue;
            }
            let (start, span) = (inside.position, inside.span());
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
        if ["ordered", "in_order", "order"].iter().any(|word| cursor.at_word(word)) {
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
        let (start, span) = (cursor.position, cursor.span());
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
            return Err(cursor.error("an `after` or `wait` arm takes no guard; put the `if` inside its body"));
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
                return Err(cursor.error("the arm for anything else is `_ => { .. }`"));
            }
            Some("timeout" | "sleep") => {
                return Err(cursor.error("the arm for silence is `after 1s => { .. }`"));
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

fn invalid_trigger(span: Span) -> Trigger {
    Trigger::Pattern(vec![Term::invalid(span)])
}
