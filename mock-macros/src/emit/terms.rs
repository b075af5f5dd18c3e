//! Terms as a table holds them.

use std::fmt::{self, Display, Formatter};

use super::text::{bytes, data, list, number, optional, show};
use crate::tree::{Frame, Header, Int, Term, TermKind, Value};

const CRLF: &str = r#"Term::Bytes(Data::Fixed(b"\r\n"))"#;

/// The terms of a pattern, or of data that a step `sends`.
pub(super) fn terms(terms: &[Term], sends: bool) -> impl Display {
    show(move |f| {
        f.write_str("&[")?;
        write_items(terms, sends, f)?;
        f.write_str("]")
    })
}

/// The terms of a group, and those of a header before its length, join the list that they stand in.
fn write_items(terms: &[Term], sends: bool, f: &mut Formatter<'_>) -> fmt::Result {
    for term in terms {
        let (open, close) = match (&term.kind, &term.capture) {
            (TermKind::Group(_), Some(_)) => ("Term::Open,", "Term::Close,"),
            (TermKind::Group(_), None) => ("", ""),
            (_, Some(_)) => ("Term::Capture(&", "),"),
            (_, None) => ("", ","),
        };
        if let TermKind::Headed(headed) = &term.kind {
            write_items(&headed.before, sends, f)?;
        }
        write!(f, "{open}{}{close}", show(|f| write_term(term, sends, f)))?;
    }
    Ok(())
}

/// Content that stands for any if it is left out.
fn content(content: Option<&[Term]>, sends: bool) -> impl Display {
    show(move |f| match content {
        Some(content) => terms(content, sends).fmt(f),
        None => f.write_str("&[Term::Rest]"),
    })
}

fn write_term(term: &Term, sends: bool, f: &mut Formatter<'_>) -> fmt::Result {
    match &term.kind {
        TermKind::NoCase(value) => write!(f, "Term::NoCase({})", data(value)),
        TermKind::Bytes(value) => write!(f, "Term::Bytes({})", data(value)),
        TermKind::Masked(expected, mask) => write!(f, "Term::Masked({}, {})", bytes(expected), bytes(mask)),
        TermKind::Int(format, value) => {
            write!(f, "Term::Int({}, {})", int(*format), optional(value.as_ref().map(number)))
        }
        TermKind::Frame(Frame::Ws { kind, code }, inner) => {
            let opcode: String = kind[..1].to_uppercase() + &kind[1..];
            let head: String =
                format!("opcode: Opcode::{opcode}, code: {}", optional(code.as_ref().map(number)));
            if sends {
                let inner = terms(inner.as_deref().unwrap_or_default(), true);
                return write!(f, "Outgoing::term(&Outgoing {{ {head}, content: {inner} }})");
            }
            let inner = content(inner.as_deref(), false);
            write!(
                f,
                "Incoming::term(&Incoming {{ {head}, content: {inner}, captured: {} }})",
                term.capture.is_some()
            )
        }
        TermKind::Frame(kind, inner) => write_frame(kind, &content(inner.as_deref(), sends), f),
        TermKind::Headed(headed) => {
            let header = terms(&headed.after, sends);
            let inner = content(headed.content.as_deref(), sends);
            write!(f, "Term::Headed({}, {header}, {inner})", length(&headed.frame))
        }
        TermKind::Group(inner) => write_items(inner, sends, f),
        TermKind::Take(count) => write!(f, "Term::Take({})", number(count)),
        TermKind::Until(delimiter) => write!(f, "Term::Until({})", data(delimiter)),
        TermKind::Json { value: Some(index), .. } if sends => write!(f, "Term::Value({index})"),
        TermKind::Json { value, including } => {
            write!(f, "Json::term(&Json {{ value: {}, including: {including} }})", optional(*value))
        }
        TermKind::Regex(regex) => {
            write!(f, "Regex::term({{ static REGEX: Regex = Regex::new({:?}); &REGEX }})", regex.pattern)
        }
        TermKind::Parse(index) => write!(f, "Term::Parse({index})"),
        TermKind::Request(request) => write!(
            f,
            "Request::term(&Request {{ first_line: {}, query: {}, headers: {}, form: {}, body: {}, \
             captured: {} }})",
            content(request.first_line.as_deref(), false),
            optional(request.query.as_ref().map(|query| headers(query, false))),
            headers(&request.headers, false),
            optional(request.form.as_ref().map(|form| headers(form, false))),
            optional((!request.is_head).then(|| content(request.body.as_deref(), false))),
            term.capture.is_some()
        ),
        TermKind::Response(response) => write!(
            f,
            "Response::term(&Response {{ status: {}, headers: {}, body: {}, is_json: {}, is_chunked: {} }})",
            number(&response.status),
            headers(&response.headers, true),
            terms(&response.body, true),
            response.is_json,
            response.is_chunked
        ),
        TermKind::Accept(own) => write!(f, "Accept::term(&Accept {{ headers: {} }})", headers(own, true)),
        TermKind::Rest | TermKind::Invalid => f.write_str("Term::Rest"),
    }
}

fn headers(headers: &[Header], sends: bool) -> impl Display {
    list(headers.iter(), move |Header { name, value, .. }, f| match value.as_deref() {
        Some(value) if sends => write!(f, "({}, {})", data(name), terms(value, true)),
        value => write!(f, "({}, {})", data(name), optional(value.map(|value| terms(value, false)))),
    })
}

fn write_frame(frame: &Frame, content: &dyn Display, f: &mut Formatter<'_>) -> fmt::Result {
    match frame {
        Frame::Line => write!(f, "Term::Frame(Frame::Line, {content})"),
        Frame::Netstring => write!(f, "Term::Frame(Frame::Netstring, {content})"),
        Frame::Prefixed { .. } => write!(f, "Term::Frame({}, {content})", length(frame)),
        Frame::Chunk => write!(
            f,
            "Term::Headed(Frame::Prefixed(Int::Text(16), Number::Fixed(0)), &[{CRLF}], {content}), {CRLF}"
        ),
        // It has been written as a term of its own.
        Frame::Ws { .. } => Ok(()),
        Frame::Decoded(index) => write!(f, "Term::Decode({index}, {content})"),
        Frame::Encoded(index) => write!(f, "Term::Encode({index}, {content})"),
    }
}

/// The length field of a `prefixed`.
fn length(frame: &Frame) -> impl Display {
    show(move |f| match frame {
        Frame::Prefixed { format, adjustment: Value::Arg(index), negated: true } => {
            write!(f, "Frame::Prefixed({}, Number::NegatedArg({index}))", int(*format))
        }
        Frame::Prefixed { format, adjustment: Value::Fixed(amount), negated: true } => {
            write!(f, "Frame::Prefixed({}, Number::Fixed(-{amount}))", int(*format))
        }
        Frame::Prefixed { format, adjustment, .. } => {
            write!(f, "Frame::Prefixed({}, {})", int(*format), number(adjustment))
        }
        _ => Ok(()),
    })
}

fn int(format: Int) -> impl Display {
    show(move |f| match format.name {
        "varint" => f.write_str("Int::Varint"),
        "vlq" => f.write_str("Int::Vlq"),
        "decimal" => f.write_str("Int::Text(10)"),
        "hexadecimal" => f.write_str("Int::Text(16)"),
        name => write!(
            f,
            "Int::Fixed {{ size: {}, signed: {}, big_endian: {} }}",
            format.bits / 8,
            format.is_signed(),
            !name.ends_with("le")
        ),
    })
}
