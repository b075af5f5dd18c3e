//! Matches one request: its first line, then its headers, then its body.

use std::any::Any;
use std::sync::Arc;

use super::body::Body;
use super::capture::Received;
use super::fields::{Field, Fields};
use super::first_line::FirstLine;
use super::flaw::{Flaw, Misfit, Part, Stage};
use super::form;
use super::framing::Framing;
use super::part::{Wanted, blame, first_fit, view_of};
use super::syntax::flawed;
use crate::wire::arg::{Arg, Value};
use crate::wire::capture::{Capture, Captured};
use crate::wire::extension::{Extension, Found, LastRequest, Scope, Search};
use crate::wire::filler::Filler;
use crate::wire::operand::{BadValue, Data};
use crate::wire::outcome::{Halt, Need, Reason, Sizes, View};
use crate::wire::sequence::Sequence;
use crate::wire::term::{Term, check_args};

/// The term `http` in a pattern.
pub struct Request {
    /// What the method, a space and the target match.
    pub first_line: &'static [Term],
    /// What the query must have. With one, `first_line` stops before the `?`.
    pub query: Option<Wanted>,
    /// What the headers must have.
    pub headers: Wanted,
    /// What the body must have as a form.
    pub form: Option<Wanted>,
    /// What the body matches, unless it is left to later steps.
    pub body: Option<&'static [Term]>,
    /// Whether an `http::Request` is to be made of it.
    pub captured: bool,
}

impl Request {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Extension(self)
    }

    /// What such a term has captured.
    pub fn captured(value: &dyn Value) -> http::Request<Capture> {
        let received: Option<&Received> = (value as &dyn Any).downcast_ref();
        received.expect("the macro knows each value's type").request().clone()
    }
}

impl Extension for Request {
    fn sizes(&self) -> Sizes {
        ("A / HTTP/1.1\n\n".len(), usize::MAX)
    }

    fn search(&'static self, start: usize, _: bool, _: bool) -> Result<Box<dyn Search>, Halt> {
        Ok(Box::new(Reading {
            term: self,
            start,
            line: FirstLine::default(),
            subject: Sequence::new(self.first_line, 0, true),
            path: Path::Open(0),
            fields: None,
            framing: Framing::default(),
            body: None,
        }))
    }

    fn check_args(&self, args: &[Arg<'_>]) -> Result<(), BadValue> {
        for &(name, value) in self.headers {
            if matches!(name, Data::Arg(_)) && http::HeaderName::from_bytes(name.get(args)).is_err() {
                return Err(BadValue::Http(Misfit::Name(name.get(args).to_vec())));
            }
            check_args(value.unwrap_or_default(), args)?;
        }
        for &(_, value) in self.query.into_iter().chain(self.form).flatten() {
            check_args(value.unwrap_or_default(), args)?;
        }
        check_args(self.first_line, args)?;
        check_args(self.body.unwrap_or_default(), args)
    }

    fn filler_before(&self) -> Option<Filler> {
        Some(Filler::LineBreaks)
    }

    fn filler_after(&self) -> Option<Filler> {
        // What follows a head is its body.
        self.body.and(Some(Filler::LineBreaks))
    }
}

/// A request part-way through. Each part is judged before any fault in the bytes after it, so that the kind
/// of failure does not depend on how many of those have come.
struct Reading {
    term: &'static Request,
    /// Where it begins in the message.
    start: usize,
    line: FirstLine,
    subject: Sequence,
    path: Path,
    /// Once the first line has matched.
    fields: Option<Fields>,
    framing: Framing,
    /// Once the head has matched.
    body: Option<Body>,
}

/// How a pattern with a `query` stands in the first line. Offsets count from the method.
#[derive(Clone, Copy)]
enum Path {
    /// No `?` comes before this offset.
    Open(usize),
    EndsAt(usize),
    /// The query has matched too.
    Done,
}

impl Search for Reading {
    fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<Found, Halt> {
        let bytes: &[u8] = view.from(self.start);
        let view = View { bytes, base: 0, closed: false, declared_end: None, before_cr: false, ..*view };
        match self.read(&view, scope).and_then(|length| self.form(&view, scope).map(|()| length)) {
            Ok(length) => {
                let (method, _) = self.line.method_and_target(bytes);
                scope.request = Some(LastRequest {
                    is_connect: method == b"CONNECT",
                    #[cfg(feature = "ws")]
                    head: bytes[..self.body.as_ref().map_or(length, Body::start)].to_vec(),
                });
                Ok((self.term.captured.then(|| self.capture(&view)), self.start + length))
            }
            Err(Halt::Mismatch(mut mismatch)) => {
                mismatch.at += self.start;
                if let Reason::Http(start, ..) = &mut mismatch.reason {
                    *start = self.start;
                }
                Err(Halt::Mismatch(mismatch))
            }
            Err(halt) => Err(halt),
        }
    }

    fn need(&self) -> Need {
        Need::Http(match (&self.fields, &self.body) {
            (_, Some(body)) => body.stage(),
            (Some(_), None) => Stage::Headers,
            (None, None) => Stage::FirstLine,
        })
    }
}

impl Reading {
    /// Gives the request's length.
    fn read(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<usize, Halt> {
        if let Some(body) = &mut self.body {
            return body.advance(view, scope);
        }
        let mut fields: Fields = match self.fields.take() {
            Some(fields) => fields,
            None => Fields::new(self.first_line(view, scope)?),
        };
        let outcome: Result<usize, Halt> = self.headers(&mut fields, view, scope);
        self.fields = Some(fields);
        let Some(terms) = self.term.body else { return outcome };
        self.body.insert(Body::new(terms, self.framing, outcome?, view, scope)?).advance(view, scope)
    }

    fn first_line(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<usize, Halt> {
        let outcome: Result<usize, Halt> = self.line.advance(view.bytes);
        let (range, is_whole) = self.line.subject();
        let bytes: &[u8] = view.between(range.start, range.end);
        if let (Path::Open(scanned), Some(_)) = (self.path, self.term.query) {
            let mark: Option<usize> = memchr::memchr(b'?', bytes.get(scanned..).unwrap_or_default());
            self.path = mark.map_or(Path::Open(bytes.len()), |mark| Path::EndsAt(scanned + mark));
        }
        let end: usize = match self.path {
            Path::Open(_) => bytes.len(),
            Path::EndsAt(end) => end,
            Path::Done => return outcome,
        };
        let subject: View<'_> = view_of(&bytes[..end], is_whole || end < bytes.len(), &outcome, view);
        let subject = View { decisive: subject.decisive || end < bytes.len(), ..subject };
        blame(self.subject.compare(&subject, scope)?, Part::FirstLine, range.start)?;
        if let (Some(wanted), true) = (self.term.query, is_whole) {
            let query: &[u8] = bytes.get(end + 1..).unwrap_or_default();
            form::check(wanted, query, range.end - query.len(), Part::Query, scope)?;
            self.path = Path::Done;
        }
        outcome
    }

    /// Judges the body of a request that is whole.
    fn form(&self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        let (Some(wanted), Some(body)) = (self.term.form, &self.body) else { return Ok(()) };
        form::check(wanted, body.content(view), body.start(), Part::Form, scope)
    }

    fn headers(
        &mut self,
        fields: &mut Fields,
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<usize, Halt> {
        let judged: usize = fields.whole().len();
        let outcome: Result<usize, Halt> = fields.advance(view.bytes);
        for field in &fields.whole()[judged..] {
            self.check_name(field, view.bytes, scope.args)?;
            let noted: Result<(), Flaw> = self.framing.note(field, view.bytes, self.line.is_old());
            noted.map_err(|flaw| flawed(field.start(), flaw))?;
        }
        if let Some(field) = fields.begun() {
            self.check_name(&field, view.bytes, scope.args)?;
        }
        let end: usize = outcome?;
        if let Framing::OtherCoding = self.framing {
            return Err(flawed(end - 1, Flaw::NotChunkedLast));
        }
        for &(name, value) in self.term.headers {
            if let Some(terms) = value {
                let name: &[u8] = name.get(scope.args);
                let named = fields.whole().iter().filter(|field| field.is_named(name, view.bytes));
                let mut values = named.map(|field| (field.start(), field.value(view.bytes).into()));
                first_fit(terms, &mut values, &|| Part::Header(name.to_vec()), end - 1, scope)?;
            }
        }
        Ok(end)
    }

    /// Refuses a header of which there must be none.
    fn check_name(&self, field: &Field, bytes: &[u8], args: &[Arg<'_>]) -> Result<(), Halt> {
        for (name, value) in self.term.headers {
            if value.is_none() && field.is_named(name.get(args), bytes) {
                return Err(flawed(field.start(), Flaw::Unwanted(Part::Header(name.get(args).to_vec()))));
            }
        }
        Ok(())
    }

    fn capture(&self, view: &View<'_>) -> Captured {
        let fields: &[Field] = self.fields.as_ref().map_or(&[], Fields::whole);
        let body: &[u8] = self.body.as_ref().map_or(&[], |body| body.content(view));
        Captured::Value(Arc::new(Received::new(&self.line, fields, view.bytes, body)))
    }
}
