//! Reads the first line of a request as it arrives.

use std::ops::Range;

use super::flaw::{Flaw, LONGEST, Limit};
use super::syntax::{beyond, first_bad_byte, flawed};
use crate::wire::outcome::Halt;

#[derive(Default)]
pub(super) struct FirstLine {
    /// Past the empty lines that may come before it.
    start: usize,
    /// Up to here it is well formed.
    checked: usize,
    seen: Seen,
}

/// What is whole of a first line: the lengths of the method and the target, and the minor version.
#[derive(Clone, Copy, Default)]
struct Seen {
    method: Option<usize>,
    target: Option<usize>,
    version: Option<u8>,
}

fn parse(line: &[u8]) -> Result<Seen, httparse::Error> {
    let mut request = httparse::Request::new(&mut []);
    request.parse(line)?;
    Ok(Seen {
        method: request.method.map(str::len),
        target: request.path.map(str::len),
        version: request.version,
    })
}

impl FirstLine {
    /// Gives the offset past the line's LF.
    pub(super) fn advance(&mut self, bytes: &[u8]) -> Result<usize, Halt> {
        while self.checked == self.start {
            match bytes[self.start..] {
                [] | [b'\r'] => return Err(Halt::NeedMore),
                [b'\n', ..] | [b'\r', b'\n', ..] => self.start += 1,
                _ => break,
            }
            self.checked = self.start;
        }
        let reach: usize = bytes.len().min(self.start + LONGEST);
        let new: &[u8] = &bytes[self.checked..reach];
        let end: Option<usize> = memchr::memchr(b'\n', new).map(|found| self.checked + found + 1);
        if end.is_some() || !self.only_goes_on(new) {
            self.read(&bytes[self.start..end.unwrap_or(reach)])?;
        }
        self.checked = end.unwrap_or(reach);
        end.ok_or_else(|| if reach < bytes.len() { beyond(Limit::FirstLine) } else { Halt::NeedMore })
    }

    /// Whether new bytes just lengthen the method or the target. httparse cannot resume, so a short stand-in
    /// takes the place of what it has seen.
    fn only_goes_on(&self, new: &[u8]) -> bool {
        let has_method: bool = self.seen.method.is_some();
        let stand_in: &[u8] = if has_method { b"A /" } else { b"A" };
        self.checked > self.start
            && self.seen.target.is_none()
            && parse(&[stand_in, new].concat())
                .is_ok_and(|seen| seen.method.is_some() == has_method && seen.target.is_none())
    }

    fn read(&mut self, line: &[u8]) -> Result<(), Halt> {
        if let Ok(seen) = parse(line) {
            self.seen = seen;
            return Ok(());
        }
        let good: usize = first_bad_byte(line, |line| parse(line).is_err());
        (self.seen, self.checked) = (parse(&line[..good]).unwrap_or_default(), self.start + good);
        let flaw: Flaw = match self.seen {
            Seen { method: None, .. } => Flaw::Method,
            Seen { target: None, .. } => Flaw::Target,
            Seen { version: None, .. } => Flaw::Version,
            _ => Flaw::LineEnding,
        };
        Err(flawed(self.checked, flaw))
    }

    /// The method, a space and the target, as far as they have come, and whether they are whole.
    pub(super) fn subject(&self) -> (Range<usize>, bool) {
        match self.seen {
            Seen { method: Some(method), target: Some(target), .. } => {
                (self.start..self.start + method + 1 + target, true)
            }
            _ => (self.start..self.checked, false),
        }
    }

    /// The method and the target of a line that is whole.
    pub(super) fn method_and_target<'a>(&self, bytes: &'a [u8]) -> (&'a [u8], &'a [u8]) {
        let subject: &[u8] = &bytes[self.subject().0];
        let space: usize = self.seen.method.unwrap_or_default();
        (&subject[..space], &subject[space + 1..])
    }

    /// Whether the version is HTTP/1.0.
    pub(super) fn is_old(&self) -> bool {
        self.seen.version == Some(0)
    }
}
