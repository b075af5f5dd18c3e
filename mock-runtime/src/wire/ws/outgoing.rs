//! Writes one frame.

use super::flaw::Misfit;
use super::header::{self, LONGEST_CONTROL, Opcode};
use crate::wire::arg::Arg;
use crate::wire::encode::encode;
use crate::wire::extension::{Encoder, LastRequest};
use crate::wire::operand::{BadValue, Number};
use crate::wire::term::Term;

/// The term `ws` in data, other than `ws accept`.
pub struct Outgoing {
    /// The kind of message.
    pub opcode: Opcode,
    /// The code of a close, if it has one.
    pub code: Option<Number>,
    /// The content, which for a close is its reason.
    pub content: &'static [Term],
}

impl Outgoing {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Encoder(self)
    }
}

impl Encoder for Outgoing {
    fn append(&self, out: &mut Vec<u8>, args: &[Arg<'_>], request: &LastRequest) -> Result<(), BadValue> {
        let content = encode(self.content, args, request)?;
        let code: Option<u16> = close_code(self.code, args)?;
        let length: usize = content.len() + if code.is_some() { size_of::<u16>() } else { 0 };
        if length > LONGEST_CONTROL && self.opcode.is_control() {
            return Err(BadValue::Ws(Misfit::LongControl(length)));
        }
        header::write(out, self.opcode, length);
        if let Some(code) = code {
            out.extend_from_slice(&code.to_be_bytes());
        }
        out.extend_from_slice(&content);
        Ok(())
    }

    fn is_websocket(&self) -> bool {
        true
    }
}

pub(super) fn close_code(code: Option<Number>, args: &[Arg<'_>]) -> Result<Option<u16>, BadValue> {
    let Some(code) = code else { return Ok(None) };
    let code: i128 = code.get(args);
    u16::try_from(code).map(Some).map_err(|_| BadValue::Ws(Misfit::Code(code)))
}
