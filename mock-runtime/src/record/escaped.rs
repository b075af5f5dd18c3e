//! Finds and decodes text that is percent-encoded, or escaped as in JSON.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escaping {
    Percent,
    /// The same, where `+` is a space.
    Form,
    Json,
}

/// Text without its escapes.
#[derive(Default)]
pub(super) struct Unescaped {
    pub(super) bytes: Vec<u8>,
    /// For each of those, where its spelling stands in the escaped text.
    sources: Vec<Range<usize>>,
}

impl Unescaped {
    /// Where the spelling of these bytes stands. The range must not be empty.
    pub(super) fn source(&self, bytes: &Range<usize>) -> Range<usize> {
        self.sources[bytes.start].start..self.sources[bytes.end - 1].end
    }
}

impl Escaping {
    /// Calls `visit` with each stretch of at least `least` bytes that has an escape. Control bytes separate stretches.
    pub(super) fn for_each_stretch(self, text: &[u8], least: usize, mut visit: impl FnMut(&Unescaped)) {
        let mut end: usize = 0;
        while let Some(found) = memchr::memchr(self.marker(), &text[end..]).map(|found| end + found) {
            if self.read_escape(&text[found..]).is_none() {
                end = found + 1;
                continue;
            }
            let start: usize =
                text[..found].iter().rposition(u8::is_ascii_control).map_or(0, |before| before + 1);
            end =
                text[found..].iter().position(u8::is_ascii_control).map_or(text.len(), |after| found + after);
            if end - start >= least {
                visit(&self.unescape(&text[..end], start));
            }
        }
    }

    /// The byte that sets it apart from plain text. A form with no `+` is only percent-encoded.
    fn marker(self) -> u8 {
        match self {
            Self::Percent => b'%',
            Self::Form => b'+',
            Self::Json => b'\\',
        }
    }

    fn unescape(self, text: &[u8], mut at: usize) -> Unescaped {
        let mut unescaped = Unescaped::default();
        while at < text.len() {
            let length: usize = match self.read_escape(&text[at..]) {
                Some((bytes, length)) => {
                    unescaped.bytes.extend(bytes);
                    length
                }
                None => {
                    unescaped.bytes.push(text[at]);
                    1
                }
            };
            unescaped.sources.resize(unescaped.bytes.len(), at..at + length);
            at += length;
        }
        unescaped
    }

    /// What the escape at the start of `text` stands for, and its length.
    fn read_escape(self, text: &[u8]) -> Option<(Vec<u8>, usize)> {
        match (self, text) {
            (Self::Form, [b'+', ..]) => Some((vec![b' '], 1)),
            (Self::Form | Self::Percent, [b'%', rest @ ..]) => {
                Some((vec![hex_number(rest.get(..2)?)? as u8], 3))
            }
            (Self::Json, [b'\\', b'u', ..]) => {
                let unit = |at: usize| hex_number(text.get(at..at + 6)?.strip_prefix(b"\\u")?);
                let first: char = char::decode_utf16([unit(0)?, unit(6).unwrap_or(0)]).next()?.ok()?;
                Some((first.to_string().into_bytes(), 6 * first.len_utf16()))
            }
            (Self::Json, [b'\\', letter, ..]) => {
                let position: usize = b"\"\\/bfnrt".iter().position(|known| known == letter)?;
                Some((vec![b"\"\\/\x08\x0c\n\r\t"[position]], 2))
            }
            _ => None,
        }
    }
}

fn hex_number(digits: &[u8]) -> Option<u16> {
    digits
        .iter()
        .try_fold(0, |number: u16, &digit| Some(number << 4 | char::from(digit).to_digit(16)? as u16))
}
