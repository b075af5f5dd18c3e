//! Reads headers or trailers as they arrive.

use std::ops::Range;

use httparse::{EMPTY_HEADER, Error, Header, Status, parse_headers};

use super::flaw::{Flaw, LONGEST, Limit, MOST_HEADERS};
use super::syntax::{beyond, first_bad_byte, flawed};
use crate::wire::outcome::Halt;

/// How many headers httparse is asked for at a time.
const BATCH: usize = 16;

/// Where a header's name and value lie. The value has no white space around it.
pub(super) struct Field {
    name: Range<usize>,
    value: Range<usize>,
}

impl Field {
    pub(super) fn start(&self) -> usize {
        self.name.start
    }

    pub(super) fn name<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.name.start..self.name.end]
    }

    pub(super) fn value<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.value.start..self.value.end]
    }

    pub(super) fn is_named(&self, name: &[u8], bytes: &[u8]) -> bool {
        self.name.end - self.name.start == name.len() && self.name(bytes).eq_ignore_ascii_case(name)
    }
}

#[derive(Default)]
pub(super) struct Fields {
    whole: Vec<Field>,
    /// Where the line that is not yet whole begins.
    line: usize,
    /// Up to here that line is well formed.
    checked: usize,
    /// Where its name ends, once that is known.
    colon: Option<usize>,
}

impl Fields {
    pub(super) fn new(start: usize) -> Self {
        Self { whole: Vec::with_capacity(BATCH), line: start, checked: start, colon: None }
    }

    /// Those whose lines have ended.
    pub(super) fn whole(&self) -> &[Field] {
        &self.whole
    }

    /// The one after them, with no value, once its name has come.
    pub(super) fn begun(&self) -> Option<Field> {
        self.colon.map(|colon| Field { name: self.line..colon, value: colon..colon })
    }

    /// Gives the offset past the empty line.
    pub(super) fn advance(&mut self, bytes: &[u8]) -> Result<usize, Halt> {
        if self.only_goes_on(bytes) {
            self.note_unfinished(bytes)?;
            return Err(Halt::NeedMore);
        }
        loop {
            let from: usize = self.line;
            let mut batch = [EMPTY_HEADER; BATCH];
            let outcome: Result<Option<usize>, Error> = match parse_headers(&bytes[from..], &mut batch) {
                Ok(Status::Complete((length, _))) => Ok(Some(length)),
                Ok(Status::Partial) => Ok(None),
                Err(error) => Err(error),
            };
            // Whatever the outcome, httparse has filled in each line that it got through.
            for header in &batch {
                if header.name.is_empty() {
                    break;
                }
                self.add(header, bytes)?;
            }
            match outcome {
                Ok(Some(length)) => return Ok(from + length),
                Ok(None) => return self.note_unfinished(bytes).and(Err(Halt::NeedMore)),
                Err(Error::TooManyHeaders) => {}
                Err(error) => return Err(self.malformed(error, bytes)),
            }
        }
    }

    /// Whether new bytes just lengthen the line. httparse cannot resume, so a short stand-in takes the place
    /// of what it has seen, except for the last byte, which may be a CR.
    fn only_goes_on(&self, bytes: &[u8]) -> bool {
        if self.checked == self.line {
            return false;
        }
        let stand_in: &[u8] = if self.colon.is_some() { b"a:" } else { b"a" };
        let new: &[u8] = &bytes[self.checked - 1..];
        memchr::memchr(b'\n', new).is_none() && !is_refused(&[stand_in, new].concat())
    }

    fn add(&mut self, header: &Header<'_>, bytes: &[u8]) -> Result<(), Halt> {
        if header.name.len() > LONGEST {
            return Err(beyond(Limit::HeaderName));
        }
        let start: usize = header.value.as_ptr().addr() - bytes.as_ptr().addr();
        let mut end: usize = start + header.value.len();
        self.whole.push(Field { name: self.line..self.line + header.name.len(), value: start..end });
        while bytes[end] != b'\n' {
            end += 1;
        }
        (self.line, self.checked, self.colon) = (end + 1, end + 1, None);
        if self.whole.len() > MOST_HEADERS { Err(beyond(Limit::Headers)) } else { Ok(()) }
    }

    /// Takes in the start of a line, which is well formed and runs to the end of `bytes`.
    fn note_unfinished(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let colon = || memchr::memchr(b':', &bytes[self.checked..]).map(|found| self.checked + found);
        (self.colon, self.checked) = (self.colon.or_else(colon), bytes.len());
        if self.colon.unwrap_or(self.checked) - self.line > LONGEST {
            return Err(beyond(Limit::HeaderName));
        }
        Ok(())
    }

    fn malformed(&mut self, error: Error, bytes: &[u8]) -> Halt {
        let at: usize = self.line + first_bad_byte(&bytes[self.line..], is_refused);
        let flaw: Flaw = match error {
            _ if matches!(bytes[self.line], b' ' | b'\t') => Flaw::FoldedHeader,
            _ if bytes[at - 1] == b'\r' => Flaw::LineEnding,
            Error::HeaderName => Flaw::HeaderName,
            _ => Flaw::HeaderValue,
        };
        // What the good bytes would have caused on their own comes first.
        self.note_unfinished(&bytes[..at]).err().unwrap_or_else(|| flawed(at, flaw))
    }
}

fn is_refused(line: &[u8]) -> bool {
    parse_headers(line, &mut [EMPTY_HEADER]).is_err()
}
