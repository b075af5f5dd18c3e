//! Words what is wrong with an HTTP request or response.

use super::cause::Advice;
use crate::report::description::{Description, Detail};
use crate::text::{excerpt, is_text};
use crate::wire::http::{Flaw, LONGEST, Limit, MOST_HEADERS, Misfit, Part, Stage, includes};
use crate::wire::{Difference, Reason};

/// The columns that a line of a request may take.
const LINE_WIDTH: usize = 200;
/// More lines than fit in a report.
const MOST_LINES: usize = 100;

fn header(name: &[u8]) -> String {
    format!("the header {}", excerpt(name, 60))
}

pub(super) fn part(part: &Part) -> String {
    match part {
        Part::FirstLine => "the first line".into(),
        Part::Header(name) => header(name),
        Part::Body => "the body".into(),
        Part::Query(key) => format!("the query's key {}", excerpt(key, 60)),
        Part::Form(key) => format!("the form's key {}", excerpt(key, 60)),
    }
}

pub(super) fn flaw(flaw: &Flaw) -> String {
    let malformed = |why: &str| format!("the request is malformed: {why}");
    let ambiguous = |why: &str| format!("the request's length is ambiguous: {why}");
    match flaw {
        Flaw::Differs(which, ..) => format!("{} differs", part(which)),
        Flaw::Missing(which) => format!("{} is missing", part(which)),
        Flaw::Unwanted(which) => format!("{} is there, but the pattern says `none`", part(which)),
        Flaw::Method => malformed("the first line begins with a method and one space"),
        Flaw::Target => malformed("the first line needs a target in visible UTF-8, a space and a version"),
        Flaw::Version => malformed("the version is neither HTTP/1.0 nor HTTP/1.1"),
        Flaw::LineEnding => malformed("a line ending was expected"),
        Flaw::HeaderName => malformed("a header begins with its name and `:`, with no space"),
        Flaw::HeaderValue => malformed("a header's value has a control character"),
        Flaw::FoldedHeader => malformed("a header's line begins with white space"),
        Flaw::BadLength => malformed("Content-Length is not a number of digits that fits in 64 bits"),
        Flaw::TwoLengths => ambiguous("Content-Length has different values"),
        Flaw::LengthAndEncoding => ambiguous("it has both Content-Length and Transfer-Encoding"),
        Flaw::EncodingInOldVersion => ambiguous("HTTP/1.0 has no Transfer-Encoding"),
        Flaw::NotChunkedLast => ambiguous("Transfer-Encoding must have `chunked` once, at its end"),
        Flaw::ChunkSize => malformed("a chunk begins with its size, in hexadecimal"),
        Flaw::ChunkLine => malformed("a chunk's size is followed by any extensions, and then CRLF"),
        Flaw::ChunkEnd => malformed("a chunk has as many bytes as its size says, and then CRLF"),
    }
}

pub(super) fn stage(stage: Stage) -> String {
    match stage {
        Stage::FirstLine => "the first line of a request, up to its LF".into(),
        Stage::Headers => "the rest of the headers, up to an empty line".into(),
        Stage::Body(length) => format!("the rest of a body whose Content-Length says {length} bytes"),
        Stage::Chunks => "the rest of a chunked body, up to a chunk of size 0".into(),
        Stage::Trailers => "the empty line that ends a chunked body".into(),
    }
}

/// What the client sent, to follow "connection 1 of 2".
pub(super) fn limit(limit: Limit) -> String {
    let what: String = match limit {
        Limit::FirstLine => format!("a first line of more than {LONGEST} bytes"),
        Limit::HeaderName => format!("a header name of more than {LONGEST} bytes"),
        Limit::Headers => format!("more than {MOST_HEADERS} headers or trailers"),
    };
    format!("sent {what}, which is the limit of `http`")
}

pub(super) fn misfit(misfit: &Misfit) -> String {
    match misfit {
        Misfit::Status(code) => format!("{code} is no HTTP status, which is from 100 to 999"),
        Misfit::Name(name) => format!("no header can have the name {}", excerpt(name, 60)),
        Misfit::LineBreak(name) => {
            format!("{} has a line break; to send a malformed response, use plain `send`", header(name))
        }
    }
}

/// The lines of a request's head, and the start of what follows them.
pub(super) fn request(bytes: &[u8]) -> String {
    let mut lines: Vec<String> = Vec::new();
    let mut rest: &[u8] = bytes.trim_ascii_start();
    while !rest.is_empty() && lines.len() < MOST_LINES {
        let end: usize = memchr::memchr(b'\n', rest).map_or(rest.len(), |found| found + 1);
        let line: &[u8] = rest[..end].trim_ascii_end();
        rest = &rest[end..];
        if line.is_empty() {
            lines.extend((!rest.is_empty()).then(|| plain(rest)).map(|body| format!("\n{body}")));
            break;
        }
        lines.push(plain(line));
    }
    lines.join("\n")
}

/// The start of some bytes with no quotes or escapes, if they are text. A report escapes what is left.
fn plain(bytes: &[u8]) -> String {
    let shown: &[u8] = &bytes[..bytes.len().min(LINE_WIDTH)];
    if !is_text(shown) {
        return excerpt(bytes, LINE_WIDTH);
    }
    let more: &str = if shown.len() < bytes.len() { "..." } else { "" };
    String::from_utf8_lossy(shown).replace("\r\n", "\n").trim_end_matches('\n').to_owned() + more
}

/// Fits what is said of a difference in one part to a report that also shows the request.
pub(super) fn refine(mut text: Description, part: &Part, difference: &Difference) -> Description {
    // Decoded bytes are not in the request.
    if difference.mismatch.part().is_none() {
        text.details.retain(|detail| !matches!(detail, Detail::Message(_)));
    }
    let advice: Advice = wildcard_in_path(difference).or_else(|| query_in_first_line(difference));
    text.suspect(advice.filter(|_| matches!(part, Part::FirstLine)))
}

/// For a segment that is spelt as in a router: `{id}`, `:id`, `<id>` or `*`.
fn wildcard_in_path(Difference { mismatch, bytes, base }: &Difference) -> Advice {
    let Reason::Expected(literal) = &mismatch.reason else { return None };
    (bytes.get(..mismatch.at - base)?.ends_with(b"/") && b"{:<*".contains(literal.rest.first()?)).then_some(
        "a path has no wildcards; to take any text there, write `[\"GET /users/\", id @ ..]`, or \
         `[\"GET /users/\", id @ until \"/\", \"posts\"]` if more follows",
    )
}

/// For a first line that would match if its query were compared by key.
fn query_in_first_line(Difference { mismatch, bytes, base }: &Difference) -> Advice {
    let mark: usize = memchr::memchr(b'?', bytes)?;
    let rest: &[u8] = match &mismatch.reason {
        Reason::Expected(literal) => &literal.rest,
        Reason::Surplus | Reason::Regex => &[],
        _ => return None,
    };
    let expected: Vec<u8> = [bytes[..mismatch.at - base].get(mark..)?, rest].concat();
    match &expected[..] {
        [] => Some(
            "the query counts as part of the first line; after the path, add `query { }` to allow any, or \
             `query { \"key\": \"value\" }` to check one",
        ),
        [b'?', query @ ..] if includes(&bytes[mark + 1..], query) => Some(
            "the query differs only in order, encoding or further keys; end the first line before its `?`, and \
             add `query { \"key\": \"value\" }` with each key that matters",
        ),
        _ => None,
    }
}

/// For a message of which more was needed.
pub(super) fn awaits_continue(message: &[u8]) -> Advice {
    let mut lines = message.trim_ascii_start().split_inclusive(|&byte| byte == b'\n');
    let is_asking = |line: &[u8]| {
        line.split_at_checked("expect:".len()).is_some_and(|(name, value)| {
            name.eq_ignore_ascii_case(b"expect:") && value.trim_ascii().eq_ignore_ascii_case(b"100-continue")
        })
    };
    let is_empty = |line: &[u8]| matches!(line, b"\n" | b"\r\n");
    let has_asked: bool = lines.clone().any(is_asking);
    let ends_with_head: bool = lines.any(is_empty) && lines.next().is_none();
    (has_asked && ends_with_head).then_some(
        "the client waits for `100 Continue` before it sends the body: put `head` after `http`, answer with \
         `send http 100;`, and then receive the body in a step of its own, such as `recv take (length);`",
    )
}
