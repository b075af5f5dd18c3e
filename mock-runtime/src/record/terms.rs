//! Spells a turn as terms, with `\n` where they wrap.

use super::byte::{Byte, Computed, masked, runs};
use super::literals::{TEXT_WIDTH, binary, string, strings};
use crate::text::is_text;

/// The one variable that a script binds.
const FILE_VARIABLE: &str = "turn_bytes";

/// The terms of each line of text, and then of any binary rest.
pub(super) fn inline(turn: &[Byte]) -> Vec<String> {
    let shown: Vec<u8> = masked(turn);
    let all_text: bool = is_text(&shown);
    let mut rest: &[Byte] = turn;
    let mut parts: Vec<String> = Vec::new();
    for text in shown.split_inclusive(|&byte| byte == b'\n') {
        // Headers stay lines in front of a binary body.
        if !(all_text || (text.ends_with(b"\r\n") && is_text(text))) {
            parts.push(terms(rest, |bytes, _| binary(bytes)).join(",\n"));
            break;
        }
        parts.push(line(&rest[..text.len()]));
        rest = &rest[text.len()..];
    }
    parts
}

/// The terms of a turn whose masked bytes are in `file`, and any step that must come before them.
pub(super) fn from_file(turn: &[Byte], file: &str) -> (Option<String>, String) {
    let include: String = format!("include_bytes!({})", string(file));
    if turn.iter().all(Byte::is_literal) {
        return (None, include);
    }
    let slice = |bytes: &[u8], at: usize| vec![format!("(&{FILE_VARIABLE}[{at}..{}])", at + bytes.len())];
    (Some(format!("let {FILE_VARIABLE}: &[u8] = {include};")), terms(turn, slice).join(",\n"))
}

fn line(bytes: &[Byte]) -> String {
    let text = |bytes: &[Byte]| terms(bytes, |bytes, _| strings(bytes));
    let may_break =
        |byte: &Byte| matches!(byte, Byte::Literal(b'\r') | Byte::Secret { may_break_line: true });
    let content: Option<&[Byte]> = bytes.strip_suffix(&b"\r\n".map(Byte::Literal));
    match content.filter(|content| !content.iter().any(may_break)).map(text).as_deref() {
        None => join(&text(bytes), ""),
        Some([]) => "line \"\"".to_owned(),
        Some([term]) => format!("line {term}"),
        Some(terms) => format!("line [{}]", join(terms, "      ")),
    }
}

/// `literals` gets each run of literal bytes, and its offset.
fn terms(bytes: &[Byte], literals: impl Fn(&[u8], usize) -> Vec<String>) -> Vec<String> {
    let mut terms: Vec<String> = Vec::new();
    let mut start: usize = 0;
    for run in runs(bytes) {
        match run[0] {
            Byte::Literal(_) => terms.extend(literals(&masked(run), start).into_iter().map(without_warning)),
            Byte::Secret { .. } => terms.push(format!("take {}", run.len())),
            Byte::Computed { text, index, .. } => terms.push(computed(text, index.into(), run)),
        }
        start += run.len();
    }
    terms
}

/// The macro warns of a string that seems to interpolate a variable, unless it is in parentheses.
fn without_warning(literal: String) -> String {
    if literal.contains(&format!("{{{FILE_VARIABLE}")) { format!("({literal})") } else { literal }
}

/// A turn may hold only a part of the text, from `start` on.
fn computed(text: Computed, start: usize, run: &[Byte]) -> String {
    let value: &str = match text {
        Computed::Address => "conn.local_addr().to_string()",
        Computed::Port => "conn.local_addr().port().to_string()",
    };
    match (start, matches!(run.last(), Some(Byte::Computed { is_last: true, .. }))) {
        (0, true) => format!("({value})"),
        (_, true) => format!("({value}[{start}..].to_owned())"),
        (_, false) => format!("({value}[{start}..{}].to_owned())", start + run.len()),
    }
}

/// On one line if they fit, or else on one each.
fn join(terms: &[String], indent: &str) -> String {
    let fits: bool = terms.iter().map(String::len).sum::<usize>() <= TEXT_WIDTH;
    terms.join(&if fits { ", ".to_owned() } else { format!(",\n{indent}") })
}
