//! Turns the terms of a `send` into bytes.

use std::borrow::Cow;

use super::arg::Arg;
use super::extension::LastRequest;
use super::int::Int;
use super::operand::{BadValue, Frame, Number};
use super::parser;
use super::term::Term;

/// The bytes of `terms`, or why a value does not fit its field. A lone payload is not copied.
pub(crate) fn encode<'a>(
    terms: &[Term],
    args: &'a [Arg<'_>],
    request: &LastRequest,
) -> Result<Cow<'a, [u8]>, BadValue> {
    if let [Term::Bytes(data)] = terms {
        return Ok(Cow::Borrowed(data.get(args)));
    }
    let mut out = Vec::with_capacity(128);
    append(&mut out, terms, args, request)?;
    Ok(Cow::Owned(out))
}

pub(super) fn append(
    out: &mut Vec<u8>,
    terms: &[Term],
    args: &[Arg<'_>],
    request: &LastRequest,
) -> Result<(), BadValue> {
    for term in terms {
        match term {
            Term::Bytes(data) => out.extend_from_slice(data.get(args)),
            Term::Int(format, Some(value)) => {
                out.extend_from_slice(&format.encode(value.fit(*format, args)?))
            }
            Term::Frame(Frame::Line, content) => {
                append(out, content, args, request)?;
                out.extend_from_slice(b"\r\n");
            }
            Term::Frame(Frame::Netstring, content) => {
                let content = encode(content, args, request)?;
                out.extend_from_slice(format!("{}:", content.len()).as_bytes());
                out.extend_from_slice(&content);
                out.push(b',');
            }
            Term::Frame(Frame::Prefixed(format, adjustment), content) => {
                prefixed(out, (*format, *adjustment), &[], content, args, request)?;
            }
            Term::Headed(Frame::Prefixed(format, adjustment), header, content) => {
                prefixed(out, (*format, *adjustment), header, content, args, request)?;
            }
            Term::Encode(index, content) => {
                let answer = args[*index].as_parser()(&encode(content, args, request)?);
                out.extend(parser::coded(answer.ok().flatten().expect("an encoder takes any bytes").0));
            }
            Term::Encoder(encoder) => encoder.append(out, args, request)?,
            Term::Value(index) => out.extend_from_slice(args[*index].as_value().to_string().as_bytes()),
            _ => unreachable!("the macro rejects pattern-only terms in `send`"),
        }
    }
    Ok(())
}

fn prefixed(
    out: &mut Vec<u8>,
    (format, adjustment): (Int, Number),
    header: &[Term],
    content: &[Term],
    args: &[Arg<'_>],
    request: &LastRequest,
) -> Result<(), BadValue> {
    let content = encode(content, args, request)?;
    let field = (content.len() as i128).saturating_add(adjustment.get(args));
    if !format.holds(field) {
        return Err(BadValue::Length(format, content.len(), field));
    }
    out.extend_from_slice(&format.encode(field));
    append(out, header, args, request)?;
    out.extend_from_slice(&content);
    Ok(())
}
