//! Shows each HTTP message of a conversation by its first line and its body.

use super::transcript::Event;
use crate::text::{count, excerpt, printable};

const FIRST_LINE_WIDTH: usize = 120;
const BODY_WIDTH: usize = 200;
/// Escapes can make a row four times as long as its bytes.
const ROW_LIMIT: usize = 560;

/// The events as they are to be displayed. Those that fit in `width` columns stay as they are.
pub(super) fn without_headers(events: Vec<Event>, width: usize) -> Vec<Event> {
    let mut rows: Vec<Event> = Vec::new();
    for event in events {
        let mut rest: &[u8] = event.bytes();
        if rest.len() <= width || !begins_message(rest) {
            rows.push(event);
            continue;
        }
        while begins_message(rest) {
            rows.push(event.captioned(take_message(&mut rest)));
        }
        rows.extend((!rest.is_empty()).then(|| event.with_bytes(rest)));
    }
    rows
}

fn begins_message(mut bytes: &[u8]) -> bool {
    let line: &[u8] = take_line(&mut bytes);
    line.starts_with(b"HTTP/1.") || line.ends_with(b" HTTP/1.1") || line.ends_with(b" HTTP/1.0")
}

/// Takes a line off the bytes, and gives it without its ending.
fn take_line<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let (line, rest) = bytes.split_at(memchr::memchr(b'\n', bytes).map_or(bytes.len(), |found| found + 1));
    *bytes = rest;
    line.trim_ascii_end()
}

/// Takes a message off the bytes, and spells it.
fn take_message(bytes: &mut &[u8]) -> String {
    let mut row: String = excerpt(take_line(bytes), FIRST_LINE_WIDTH);
    let headers: Vec<&[u8]> =
        std::iter::repeat_with(|| take_line(bytes)).take_while(|line| !line.is_empty()).collect();
    if !headers.is_empty() {
        row += &format!(" ({} not shown)", count(headers.len(), "header"));
    }
    let length: usize =
        headers.into_iter().find_map(content_length).unwrap_or_else(|| unframed_length(bytes));
    let (body, rest) = bytes.split_at(length.min(bytes.len()));
    *bytes = rest;
    if !body.is_empty() {
        row += &format!(" {}", excerpt(body, BODY_WIDTH));
    }
    printable(&row, ROW_LIMIT)
}

fn content_length(header: &[u8]) -> Option<usize> {
    let (name, value) = str::from_utf8(header).ok()?.split_once(':')?;
    value.trim().parse().ok().filter(|_| name.eq_ignore_ascii_case("content-length"))
}

/// A body with no length runs up to the next message.
fn unframed_length(bytes: &[u8]) -> usize {
    let mut rest: &[u8] = bytes;
    while !rest.is_empty() && !begins_message(rest) {
        take_line(&mut rest);
    }
    bytes.len() - rest.len()
}
