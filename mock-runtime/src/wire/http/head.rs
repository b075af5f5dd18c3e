//! Writes the head of a response.

use http::StatusCode;

use super::flaw::Misfit;
use crate::wire::arg::Arg;
use crate::wire::encode::append;
use crate::wire::extension::LastRequest;
use crate::wire::operand::{BadValue, Data};
use crate::wire::term::Term;

/// Names and values, in the order in which they are sent.
pub(in crate::wire) type Headers = &'static [(Data, &'static [Term])];

/// Writes the script's own headers, then the `added` ones, and the empty line.
pub(in crate::wire) fn write_head(
    out: &mut Vec<u8>,
    status: StatusCode,
    (headers, added): (Headers, &[(&str, &str)]),
    args: &[Arg<'_>],
    request: &LastRequest,
) -> Result<(), BadValue> {
    for piece in ["HTTP/1.1 ", status.as_str(), " ", status.canonical_reason().unwrap_or(""), "\r\n"] {
        out.extend_from_slice(piece.as_bytes());
    }
    for (name, value) in headers {
        let start: usize = out.len();
        out.extend_from_slice(name.get(args));
        out.extend_from_slice(b": ");
        append(out, value, args, request)?;
        if memchr::memchr2(b'\r', b'\n', &out[start..]).is_some() {
            return Err(BadValue::Http(Misfit::LineBreak(name.get(args).to_vec())));
        }
        out.extend_from_slice(b"\r\n");
    }
    for &(name, value) in added {
        [name, ": ", value, "\r\n"].iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
    }
    out.extend_from_slice(b"\r\n");
    Ok(())
}

pub(in crate::wire) fn names(headers: Headers, name: &str, args: &[Arg<'_>]) -> bool {
    headers.iter().any(|(written, _)| written.get(args).eq_ignore_ascii_case(name.as_bytes()))
}
