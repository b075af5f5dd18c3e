//! Writes a response.

use http::StatusCode;

use super::flaw::Misfit;
use super::head::{Headers, names, write_head};
use crate::wire::arg::{Arg, Integer};
use crate::wire::encode::encode;
use crate::wire::extension::{Encoder, LastRequest};
use crate::wire::operand::{BadValue, Number};
use crate::wire::term::Term;

/// The term `http` in data.
pub struct Response {
    /// The status code.
    pub status: Number,
    /// Names and values, in the order in which they are sent.
    pub headers: Headers,
    /// What follows the empty line.
    pub body: &'static [Term],
    /// Whether the body has the content type of JSON.
    pub is_json: bool,
    /// Whether chunks will follow.
    pub is_chunked: bool,
}

impl Response {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Encoder(self)
    }

    /// Whether the script's own headers have that coding, which must not come twice.
    fn says_chunked(&self, args: &[Arg<'_>], request: &LastRequest) -> Result<bool, BadValue> {
        let last =
            self.headers.iter().rfind(|(name, _)| name.get(args).eq_ignore_ascii_case(b"transfer-encoding"));
        let Some((_, codings)) = last else { return Ok(false) };
        Ok(encode(codings, args, request)?.trim_ascii_end().to_ascii_lowercase().ends_with(b"chunked"))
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
        let body = encode(self.body, args, request)?;
        let length: String = body.len().to_string();
        let mut added: Vec<(&str, &str)> = Vec::new();
        let is_named = |name: &str| names(self.headers, name, args);
        if self.is_json && !is_named("content-type") {
            added.push(("content-type", "application/json"));
        }
        let opens_tunnel: bool = request.is_connect && status.is_success();
        let has_no_length: bool = self.is_chunked || opens_tunnel || matches!(code, 100..200 | 204 | 304);
        if !has_no_length && !is_named("content-length") && !is_named("transfer-encoding") {
            added.push(("content-length", &length));
        }
        if self.is_chunked && !self.says_chunked(args, request)? {
            added.push(("transfer-encoding", "chunked"));
        }
        write_head(out, status, (self.headers, &added), args, request)?;
        out.extend_from_slice(&body);
        Ok(())
    }
}
