//! Lines expected and received bytes up around a mark.

use crate::text::{escape, hex, is_text, printable, quoted};

/// So many letters in a row among binary are worth reading as text too.
const WORD: usize = 4;
/// How much of one line of a text is shown on each side of the mark.
const AROUND_IN_LINE: usize = 100;

/// Expected and received bytes from the same offset of a message.
#[derive(Clone)]
pub(super) struct Comparison {
    /// The offset in the message at which both excerpts begin.
    pub(super) start: usize,
    pub(super) expected: Option<Vec<u8>>,
    pub(super) received: Vec<u8>,
    /// The offset in the message to point at, and what to say there.
    pub(super) mark: usize,
    pub(super) remark: String,
    /// How many lines of the expected text come before that of the mark.
    pub(super) lines: usize,
}

impl Comparison {
    /// Labels, and texts that line up when they begin in one column.
    pub(super) fn rows(&self) -> Vec<(&'static str, String)> {
        let Self { start, expected, received, mark, remark, lines } = self;
        let as_text = is_text(received) && expected.as_deref().is_none_or(is_text);
        let is_one_line: bool = as_text && *lines > 0;
        let (before, after) = match (is_one_line, as_text) {
            (true, _) => (AROUND_IN_LINE, AROUND_IN_LINE),
            (_, true) => (40, 40),
            _ => (12, 10),
        };
        let (open, spell): (&str, fn(&[u8]) -> String) =
            if as_text { ("\"", escape) } else { ("hex \"", hex) };
        let at = mark.saturating_sub(*start).min(received.len());
        let line_start: Option<usize> = memchr::memrchr(b'\n', &received[..at]).filter(|_| is_one_line);
        let from: usize = at.saturating_sub(before).max(line_start.map_or(0, |found| found + 1));
        let lead = if start + from > 0 { "..." } else { "" };
        let window = |bytes: &[u8]| {
            let line_end: Option<usize> = memchr::memchr(b'\n', &bytes[at..]).filter(|_| is_one_line);
            let end: usize = if is_one_line { at + after } else { from + before + after };
            from..end.min(line_end.map_or(bytes.len(), |found| at + found + 1))
        };
        let row = |bytes: &[u8]| {
            let trail = if window(bytes).end < bytes.len() { "..." } else { "" };
            format!("{lead}{open}{}\"{trail}", spell(&bytes[window(bytes)]))
        };

        let mut rows = Vec::from_iter(expected.as_deref().map(|expected| ("expected", row(expected))));
        if received.is_empty() && *start == 0 {
            rows.push(("received", "nothing".to_owned()));
            return rows;
        }
        rows.push(("received", row(received)));
        if !remark.is_empty() {
            let gap = usize::from(!as_text && at > from);
            let column = lead.len() + open.len() + spell(&received[from..at]).len() + gap;
            let line: String = if is_one_line { format!(", in line {}", lines + 1) } else { String::new() };
            rows.push(("", format!("{:column$}^ {}{line}", "", printable(remark, 300))));
        }
        let shown = &received[window(received)];
        if !as_text && shown.windows(WORD).any(|run| run.iter().all(u8::is_ascii_alphabetic)) {
            rows.push(("as text", format!("{lead}{}", quoted(shown))));
        }
        rows
    }
}
