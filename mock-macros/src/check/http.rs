//! HTTP requests that can never match, and responses that cannot be written.

use crate::error::{Error, Errors};
use crate::tree::{Frame, Header, Request, Term, TermKind, Value, ungrouped};

pub(super) fn request(request: &Request, errors: &mut Errors) {
    let head = request.first_line.iter().chain(request.headers.iter().flat_map(|header| &header.value));
    let mut is_sound: bool = true;
    for term in head.filter_map(|terms| line_break(terms)) {
        let fix: &str = "`http` takes the line endings itself, so remove it";
        errors.add(term.extent, format!("a line break can never match in a first line or a header; {fix}"));
        is_sound = false;
    }
    if is_sound {
        first_line(request.first_line.as_deref().unwrap_or_default(), errors);
        for (position, header) in request.headers.iter().enumerate() {
            wanted_header(header, &request.headers[..position], errors);
        }
    }
    let terms: Vec<&Term> = ungrouped(request.first_line.as_deref().unwrap_or_default());
    let has_mark = |term: &&&Term| literal(term).is_some_and(|bytes| bytes.contains(&b'?'));
    if let (Some(term), Some(_)) = (terms.iter().find(has_mark), &request.query) {
        errors.add(
            term.extent,
            "beside `query`, this covers the method and the path alone; move what follows the `?` into \
             `query { .. }`",
        );
    }
    for pairs in request.query.iter().chain(&request.form) {
        for (position, pair) in pairs.iter().enumerate() {
            contradiction(pair, &pairs[..position], "key", <[u8]>::eq, errors);
        }
    }
}

pub(super) fn sent_headers(headers: &[Header], errors: &mut Errors) {
    let message: &str =
        "a header cannot have a line break; remove it, or write a malformed response with plain `send`";
    for header in headers {
        if matches!(&header.name, Value::Fixed(name) if has_line_break(name)) {
            errors.add(header.extent, message);
        }
        if let Some(term) = header.value.as_deref().and_then(line_break) {
            errors.add(term.extent, message);
        }
    }
}

fn has_line_break(bytes: &[u8]) -> bool {
    bytes.contains(&b'\r') || bytes.contains(&b'\n')
}

/// The first term that spells out a line break.
fn line_break(terms: &[Term]) -> Option<&Term> {
    terms.iter().find_map(|term| match &term.kind {
        TermKind::Frame(Frame::Line | Frame::Chunk, _)
        | TermKind::Request(_)
        | TermKind::Response(_)
        | TermKind::Accept(_) => Some(term),
        TermKind::Frame(frame, _) if frame.is_coded() => None,
        TermKind::Until(Value::Fixed(bytes)) | TermKind::Masked(bytes, _) => {
            has_line_break(bytes).then_some(term)
        }
        kind if literal(term).is_none() => kind.inner().into_iter().find_map(line_break),
        _ => literal(term).is_some_and(has_line_break).then_some(term),
    })
}

fn literal(term: &Term) -> Option<&[u8]> {
    match &term.kind {
        TermKind::Bytes(Value::Fixed(bytes)) | TermKind::NoCase(Value::Fixed(bytes)) => Some(bytes),
        _ => None,
    }
}

fn first_line(terms: &[Term], errors: &mut Errors) {
    let terms: Vec<&Term> = ungrouped(terms);
    let Some(first) = terms.first() else { return };
    let start: Vec<u8> = terms.iter().map_while(|term| literal(term)).flatten().copied().collect();
    let is_whole: bool = terms.iter().all(|term| literal(term).is_some());
    let spaces: usize =
        terms.iter().filter_map(|term| literal(term)).flatten().filter(|byte| **byte == b' ').count();
    let message: &str = match start.iter().position(|byte| !is_token(*byte)) {
        _ if spaces > 1 => {
            "this matches the method, one space and the target; leave out the version, as in `\"GET /path\"`"
        }
        Some(at) if at == 0 || start[at] != b' ' => {
            "the first line begins with the method and a space: write `\"GET /path\"`, or \
             `[until \" \", \"/path\"]` for any method"
        }
        at if is_whole && at.is_none_or(|at| at + 1 == start.len()) => {
            "this must cover the target too: write `\"GET /path\"`, or `[\"GET \", ..]` for any target"
        }
        _ => return,
    };
    errors.add(first.extent, message);
}

/// Whether a method or a header's name can have this byte.
fn is_token(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte)
}

fn wanted_header(header: &Header, earlier: &[Header], errors: &mut Errors) {
    let value: Vec<&Term> = ungrouped(header.value.as_deref().unwrap_or_default());
    let is_blank = |byte: Option<&u8>| matches!(byte, Some(b' ' | b'\t'));
    let leading = value.first().filter(|term| is_blank(literal(term).and_then(<[u8]>::first)));
    let trailing = value.last().filter(|term| is_blank(literal(term).and_then(<[u8]>::last)));
    if let Some(term) = leading.or(trailing) {
        errors.add(
            term.extent,
            "white space around a header's value is dropped before it is matched; remove it",
        );
    }
    let Value::Fixed(name) = &header.name else { return };
    if name.is_empty() || !name.iter().copied().all(is_token) {
        errors.add(
            header.extent,
            "no header can have this name; write it with no `:` and no space, as in `\"host\"`",
        );
    }
    contradiction(header, earlier, "header", <[u8]>::eq_ignore_ascii_case, errors);
}

fn contradiction(
    header: &Header,
    earlier: &[Header],
    what: &str,
    agree: fn(&[u8], &[u8]) -> bool,
    errors: &mut Errors,
) {
    let Value::Fixed(name) = &header.name else { return };
    let contradicts = |other: &&Header| {
        other.value.is_some() != header.value.is_some()
            && matches!(&other.name, Value::Fixed(other) if agree(other, name))
    };
    if let Some(other) = earlier.iter().find(contradicts) {
        let message: String =
            format!("a {what} cannot both have a value and be `none`; remove one of the two");
        errors.push(Error::new(header.extent, message).because(other.extent, "it is also named here"));
    }
}
