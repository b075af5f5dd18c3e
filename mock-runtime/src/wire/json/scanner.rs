//! Finds where a JSON text ends, and has an unfinished one checked at a cost linear in its length.

use super::floats::is_in_number;
use super::syntax::{DEEPEST, reject_bad_start};
use crate::text::is_json_space;
use crate::wire::outcome::{Halt, View};

/// A check within one long string, number or run of white space parses all of it again. Each look and
/// each new byte earns some bytes of that.
const CREDIT_AT_START: usize = 64 * 1024;
const CREDIT_PER_LOOK: usize = 64;

/// The brackets that are open.
#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: u32,
    /// A bit for each, innermost lowest, which is set for an object.
    objects: u128,
}

impl Nesting {
    /// A short text that leaves a parser just after a value inside these brackets.
    fn stand_in(self) -> Vec<u8> {
        let opening = |level| if self.objects >> level & 1 == 1 { "{\"\":" } else { "[" };
        (0..self.depth).rev().map(opening).chain((self.depth > 0).then_some("0")).collect::<String>().into()
    }
}

/// Follows brackets, commas and strings, and nothing else. Offsets count from the value's first byte.
#[derive(Default)]
pub(super) struct Scanner {
    fills_frame: bool,
    scanned: usize,
    nesting: Nesting,
    in_string: bool,
    escaped: bool,
    /// The end of the last `\u` escape, which serde_json judges only once all four digits are there.
    escape_end: usize,
    last_comma: (usize, Nesting),
    /// A comma up to which the text is known to be good, or else its start.
    checked: (usize, Nesting),
    /// More has come than the middle of a token. Good text has only so much of that between two commas.
    has_news: bool,
    credit: usize,
}

impl Scanner {
    pub(super) fn new(fills_frame: bool) -> Self {
        Self { fills_frame, credit: CREDIT_AT_START, ..Self::default() }
    }

    /// The length of the text that begins at `start`, once it is complete or too deep to go on.
    pub(super) fn advance(&mut self, start: usize, view: &View<'_>) -> Result<usize, Halt> {
        let text = view.from(start);
        if self.fills_frame && view.closed {
            return Ok(text.len());
        }
        self.credit += CREDIT_PER_LOOK + (text.len() - self.scanned);
        let end = match text[0] {
            _ if self.fills_frame => self.follow(text),
            b'{' | b'[' | b'"' => self.follow(text),
            b't' | b'n' => text.get(.."true".len()).map(<[u8]>::len),
            b'f' => text.get(.."false".len()).map(<[u8]>::len),
            _ => self.end_of_number(text).or(view.closed.then_some(text.len())),
        };
        if let Some(end) = end {
            return Ok(end);
        }
        self.scanned = text.len();
        let (from, nesting) = self.checked;
        if std::mem::take(&mut self.has_news) || view.decisive || self.credit >= text.len() - from {
            self.credit = self.credit.saturating_sub(text.len() - from);
            if reject_bad_start(0, &[&nesting.stand_in(), &text[from..]].concat()).is_err() {
                // Only the real text gives the right offset.
                reject_bad_start(start, text)?;
            }
            self.checked = self.last_comma;
        }
        Err(Halt::NeedMore)
    }

    fn end_of_number(&self, text: &[u8]) -> Option<usize> {
        (self.scanned.max(1)..text.len()).find(|&at| !is_in_number(text[at]))
    }

    fn follow(&mut self, text: &[u8]) -> Option<usize> {
        while self.scanned < text.len() {
            if self.in_string && !self.escaped {
                // A line break is how a text that was cut short usually goes on.
                self.scanned += memchr::memchr3(b'"', b'\\', b'\n', &text[self.scanned..])?;
            }
            let at: usize = self.scanned;
            let Nesting { depth, objects } = self.nesting;
            self.scanned += 1;
            match text[at] {
                byte if self.escaped => {
                    if byte == b'u' {
                        self.escape_end = self.scanned + 4;
                    }
                    self.escaped = false;
                    continue;
                }
                b'\\' if self.in_string => {
                    self.escaped = true;
                    continue;
                }
                b'0'..=b'9' if at > 0 && text[at - 1].is_ascii_digit() => continue,
                byte if !self.in_string && is_json_space(byte) => continue,
                b'"' => self.in_string = !self.in_string,
                b',' if at >= self.escape_end => self.last_comma = (at, self.nesting),
                b'{' => self.nesting = Nesting { depth: depth + 1, objects: objects << 1 | 1 },
                b'[' => self.nesting = Nesting { depth: depth + 1, objects: objects << 1 },
                b'}' | b']' => {
                    self.nesting = Nesting { depth: depth.saturating_sub(1), objects: objects >> 1 }
                }
                _ => {}
            }
            self.has_news = true;
            let is_complete = self.nesting.depth == 0 && !self.in_string && !self.fills_frame;
            if is_complete || self.nesting.depth > DEEPEST {
                return Some(self.scanned);
            }
        }
        None
    }
}
