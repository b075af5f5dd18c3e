//! Writes a response.

use http::StatusCode;

use super::flaw::Misfit;
use crate::wire::arg::{Arg, Integer};
use crate::wire::encode::{append, encode};
use crate::wire::extension::{Encoder, LastRequest};
use crate::wire::operand::{BadValue, Data, Number};
use crate::wire::term::Term;

/// The term `http` in data.
pub struct Response {
    /// The status code.
    pub status: Number,
    /// Names and values, in the order in which they are sent.
    pub headers: &'static [(Data, &'static [Term])],
    /// What follows the empty line.
    pub body: &'static [Term],
}

impl Response {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Encoder(self)
    }
}

#[diagnostic::do_not_recommend]
impl Integer for StatusCode {
    fn widen(&self) -> i128 {
        self.as_u16().into()
    }
}

impl Encoder for Response {
    fn append(&self, out: &mut Vec<u8>, args: &[Arg<'_>], request: &LastRequest) -> Result<(), BadValue> {
        let code: i128 = self.status.get(args);
        let status: Option<StatusCode> = u16::try_from(code).ok().and_then(|code| code.try_into().ok());
        let status: StatusCode = status.ok_or(BadValue::Http(Misfit::Status(code)))?;
        for piece in ["HTTP/1.1 ", status.as_str(), " ", status.canonical_reason().unwrap_or(""), "\r\n"] {
            out.extend_from_slice(piece.as_bytes());
        }
        let opens_tunnel: bool = request.is_connect && status.is_success();
        let mut needs_length: bool = !opens_tunnel && !matches!(code, 100..200 | 204 | 304);
        for (name, value) in self.headers {
            let (name, start): (&[u8], usize) = (name.get(args), out.len());
            out.extend_from_slice(name);
            out.extend_from_slice(b": ");
            append(out, value, args, request)?;
            if memchr::memchr2(b'\r', b'\n', &out[start..]).is_some() {
                return Err(BadValue::Http(Misfit::LineBreak(name.to_vec())));
            }
            out.extend_from_slice(b"\r\n");
            needs_length &= !name.eq_ignore_ascii_case(b"content-length")
                && !name.eq_ignore_ascii_case(b"transfer-encoding");
        }
        let body = encode(self.body, args, request)?;
        if needs_length {
            out.extend_from_slice(format!("content-length: {}\r\n", body.len()).as_bytes());
        }
        out.extend_from_slice(b"\r\n");
        out.extend_from_slice(&body);
        Ok(())
    }
}
