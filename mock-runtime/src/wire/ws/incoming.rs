//! Matches one message from the client.
//!
//! Until a message is whole only its headers are read, since a control frame may yet come before it.

use super::flaw::{Flaw, Misfit, Stage};
use super::header::{Forbidden, Header, LONGEST_CONTROL, Opcode, Sender, unmask};
use super::outgoing::close_code;
use crate::wire::arg::Arg;
use crate::wire::capture::Captured;
use crate::wire::extension::{Bookmark, Extension, Found, Scope, Search};
use crate::wire::operand::{BadValue, Number};
use crate::wire::outcome::{Difference, Halt, Mismatch, Need, Reason, Sizes, View};
use crate::wire::sequence::Sequence;
use crate::wire::term::{Term, check_args, size_bounds};

/// The term `ws` in a pattern.
pub struct Incoming {
    /// The kind of message.
    pub opcode: Opcode,
    /// The code of a close, unless any will do, or none.
    pub code: Option<Number>,
    /// What the content matches, which for a close is its reason.
    pub content: &'static [Term],
    /// Whether the content is to be captured.
    pub captured: bool,
}

impl Incoming {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Extension(self)
    }

    /// Judges a message that is whole, and that ends with the frame at offset `at`. Gives its content.
    fn judge<'a>(
        &self,
        opcode: Opcode,
        payload: &'a [u8],
        at: usize,
        scope: &mut Scope<'_>,
    ) -> Result<&'a [u8], Halt> {
        let (code, content): (Option<u16>, &[u8]) = match (opcode, payload) {
            (Opcode::Close, &[high, low, ref reason @ ..]) => (Some(u16::from_be_bytes([high, low])), reason),
            _ => (None, payload),
        };
        // Section 7.4, and the three codes that IANA has registered since.
        if let Some(code) = code
            && !matches!(code, 1000..=1003 | 1007..=1014 | 3000..=4999)
        {
            return Err(flawed(at, Flaw::Forbidden(Forbidden::Code(code))));
        }
        if let Opcode::Text | Opcode::Close = opcode
            && let Err(error) = str::from_utf8(content)
        {
            let reason: Reason = Reason::Ws(Flaw::Forbidden(Forbidden::NotUtf8));
            let mismatch = Mismatch::new(error.valid_up_to(), reason);
            return Err(flawed(at, Flaw::Differs(opcode, Difference::new(mismatch, content))));
        }
        if opcode != self.opcode {
            return Err(flawed(at, Flaw::OtherKind { wanted: self.opcode, received: opcode }));
        }
        if let Some(wanted) = close_code(self.code, scope.args).map_err(Halt::Unusable)?
            && code != Some(wanted)
        {
            return Err(flawed(at, Flaw::OtherCode(wanted, code)));
        }
        match Sequence::compare_whole(self.content, content, scope)? {
            Some(difference) => Err(flawed(at, Flaw::Differs(opcode, difference))),
            None => Ok(content),
        }
    }
}

impl Extension for Incoming {
    fn sizes(&self) -> Sizes {
        (6, usize::MAX)
    }

    /// It is a whole pattern, so it begins at offset 0, and is in a frame only if that is a datagram.
    fn search(&'static self, _: usize, in_datagram: bool, _: bool) -> Result<Box<dyn Search>, Halt> {
        Ok(Box::new(Reading { term: self, in_datagram, fragments: None, stage: Stage::Message }))
    }

    fn check_args(&self, args: &[Arg<'_>]) -> Result<(), BadValue> {
        check_args(self.content, args)?;
        let code_size: usize = close_code(self.code, args)?.map_or(0, |_| size_of::<u16>());
        match size_bounds(self.content, args).0.saturating_add(code_size) {
            size if size > LONGEST_CONTROL && self.opcode.is_control() => {
                Err(BadValue::Ws(Misfit::LongControl(size)))
            }
            _ => Ok(()),
        }
    }

    fn is_websocket(&self) -> bool {
        true
    }
}

/// A message part-way through.
struct Reading {
    term: &'static Incoming,
    in_datagram: bool,
    /// The fragments that are whole, and are not the last. `None` before the first look.
    fragments: Option<Bookmark>,
    stage: Stage,
}

impl Search for Reading {
    fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<Found, Halt> {
        scope.in_other_message =
            matches!(view.bytes, [first, ..] if Opcode::of(*first).ok() != Some(self.term.opcode));
        let mut fragments: Bookmark = self.fragments.unwrap_or(scope.resumed);
        let outcome: Result<Header, Halt> = self.last_frame(&mut fragments, view);
        self.fragments = Some(fragments);
        let last: Header = outcome?;
        let at: usize = fragments.offset;
        let end: usize = at + last.size + last.length as usize;
        let mut payload: Vec<u8> = Vec::new();
        let opcode: Opcode = match last.opcode {
            Opcode::Continuation => join(&view.bytes[..at], &mut payload),
            // Nothing of a datagram can stay pending.
            _ if at > 0 && self.in_datagram => return Err(Halt::NeedMore),
            opcode => opcode,
        };
        append(&mut payload, &last, &view.bytes[at..]);
        let content: &[u8] = self.term.judge(opcode, &payload, at, scope)?;
        if at > 0 && matches!(opcode, Opcode::Ping | Opcode::Pong) {
            scope.left = Some(fragments);
        }
        Ok((if self.term.captured { Some(Captured::bytes(content)) } else { None }, end))
    }

    fn need(&self) -> Need {
        Need::Ws(self.stage)
    }
}

impl Reading {
    /// Adds fragments until a frame is there that ends a message.
    fn last_frame(&mut self, fragments: &mut Bookmark, view: &View<'_>) -> Result<Header, Halt> {
        loop {
            let at: usize = fragments.offset;
            self.stage = if at == 0 { Stage::Message } else { Stage::Fragment };
            // A throttle takes bytes back, to deliver them again.
            let bytes: &[u8] = if at < view.bytes.len() { &view.bytes[at..] } else { &[] };
            let header: Header = match Header::read(bytes, Sender::Client, at > 0) {
                Ok(Some(header)) => header,
                Ok(None) => return Err(Halt::NeedMore),
                Err((offset, fault)) => return Err(flawed(at + offset, Flaw::Forbidden(fault))),
            };
            let total: u128 = header.length as u128
                + if header.opcode.is_control() { 0 } else { fragments.content as u128 };
            if total > view.max_buffer as u128 {
                return Err(Halt::announced(total));
            }
            self.stage = Stage::Payload(header.length);
            if (bytes.len() as u64) < header.size as u64 + header.length {
                return Err(Halt::NeedMore);
            }
            if header.is_last {
                return Ok(header);
            }
            // Empty fragments add nothing to the message, so they need a bound of their own.
            let padding: usize = fragments.padding + if header.length == 0 { header.size } else { 0 };
            if padding > view.max_buffer {
                return Err(Halt::TooLong(None));
            }
            *fragments = Bookmark {
                offset: at + header.size + header.length as usize,
                content: total as usize,
                padding,
            };
        }
    }
}

/// Appends the content of fragments that have been read before, and gives the kind of their message.
fn join(mut fragments: &[u8], payload: &mut Vec<u8>) -> Opcode {
    let mut opcode: Option<Opcode> = None;
    while let Ok(Some(header)) = Header::read(fragments, Sender::Client, opcode.is_some()) {
        opcode = opcode.or(Some(header.opcode));
        append(payload, &header, fragments);
        fragments = &fragments[header.size + header.length as usize..];
    }
    opcode.expect("a continuation follows a first fragment")
}

fn append(payload: &mut Vec<u8>, header: &Header, frame: &[u8]) {
    let start: usize = payload.len();
    payload.extend_from_slice(&frame[header.size..header.size + header.length as usize]);
    unmask(&mut payload[start..], header.mask.expect("the frame is whole"));
}

fn flawed(at: usize, flaw: Flaw) -> Halt {
    Halt::mismatch(at, Reason::Ws(flaw))
}
