//! Recognises the usual mistakes in the bytes of a failure. Each function gives its advice, if it applies.

use crate::text::is_text;
use crate::wire::{Int, Mismatch, Reason};

pub(super) type Advice = Option<&'static str>;

pub(super) fn client_hello(message: &[u8]) -> Advice {
    // A handshake record of any TLS version, whose first message is of type 1.
    matches!(message, [0x16, 0x03, 0..=4, _, _, 0x01, ..]).then_some(
        "the client sent a TLS ClientHello where plain text was expected: put `starttls;` before the step \
         that receives it, or turn the client's TLS off",
    )
}

/// Both arguments begin at the first difference.
pub(super) fn other_line_ending(expected: &[u8], received: &[u8]) -> Advice {
    match (expected, received) {
        ([b'\r', b'\n', ..], [b'\n', ..]) => Some(
            "the client ends its line with LF where the script expects CRLF; the term `line` accepts both",
        ),
        ([b'\n', ..], [b'\r', b'\n', ..]) => Some(
            "the client ends its line with CRLF where the script expects LF; the term `line` accepts both",
        ),
        _ => None,
    }
}

/// Both arguments begin at the first difference.
pub(super) fn other_letter_case(expected: &[u8], received: &[u8]) -> Advice {
    let received: &[u8] = received.get(..expected.len())?;
    (received != expected && received.eq_ignore_ascii_case(expected)).then_some(
        "only the letter case differs; to accept any, put `nocase` before the text, as in `nocase \"quit\"`",
    )
}

/// For a message in which `delimiter` has not been found from `start` on.
pub(super) fn overlapping_delimiter(delimiter: &[u8], message: &[u8], start: usize) -> Advice {
    let reach: usize = delimiter.len() - 1;
    let around: &[u8] = message.get(start.saturating_sub(reach)..message.len().min(start + reach))?;
    memchr::memmem::find(around, delimiter).map(|_| {
        "the delimiter has come, but it overlaps the term before `until`, which took its first bytes; leave \
         those out of that term, as in `\"GET / HTTP/1.1\", until \"\\r\\n\\r\\n\"`"
    })
}

/// For a message in which `delimiter` has not been found.
pub(super) fn delimiter_without_cr(delimiter: &[u8], message: &[u8]) -> Advice {
    let is_bare = |at: usize| at == 0 || message[at - 1] != b'\r';
    (delimiter.ends_with(b"\r\n") && is_text(message) && memchr::memchr_iter(b'\n', message).any(is_bare))
        .then_some(
            "the client ends its line with LF where the script expects CRLF; leave each `\\r` out of the delimiter",
        )
}

/// For a line that lacks nothing else.
pub(super) fn no_line_ending(line: &[u8]) -> Advice {
    (!matches!(line, [] | [.., b'\n']) && is_text(line)).then_some(
        "the client sent no line ending, and `line` waits for an LF; if none is meant to come, leave \
         `line` out, and put `take` or `until` in place of any `..`",
    )
}

/// For a message that is wrong from its first byte.
pub(super) fn leftover_line_ending(message: &[u8]) -> Advice {
    (matches!(message, [b'\n', ..] | [b'\r', b'\n', ..]) && is_text(message)).then_some(
        "if this line ending is left over from the message before, receive that message with `line`",
    )
}

/// For a length field in `message` that promised too much.
pub(super) fn text_as_length(promised: u128, message: &[u8]) -> Advice {
    let big = promised.to_be_bytes();
    let little = promised.to_le_bytes();
    let width = big.len() - promised.leading_zeros() as usize / 8;
    let is_words = |field: &[u8]| {
        field.iter().all(|byte| (b' '..=b'~').contains(byte))
            && memchr::memmem::find(message, field).is_some()
    };
    (width >= 4 && (is_words(&big[big.len() - width..]) || is_words(&little[..width]))).then_some(
        "this looks like text that was read as a length: the client may speak another protocol, or be out \
         of step with the script",
    )
}

/// For a mismatch of the step or arm that has this `source`.
pub(super) fn placeholder(source: &str, mismatch: &Mismatch) -> Option<String> {
    match &mismatch.reason {
        Reason::Expected(literal) => placeholder_at_start(&literal.rest),
        // A wrong length fails before the text is compared.
        Reason::FalseLength(..) | Reason::FalseRest(..) if !source.contains("format!") => {
            (0..source.len()).find_map(|at| placeholder_at_start(&source.as_bytes()[at..]))
        }
        _ => placeholder(source, &mismatch.part()?.mismatch),
    }
}

/// For expected text, from its first difference on.
pub(super) fn placeholder_at_start(expected: &[u8]) -> Option<String> {
    let (inside, _) = expected.strip_prefix(b"{")?.utf8_chunks().next()?.valid().split_once('}')?;
    let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
    let is_name: bool =
        name.starts_with(|c: char| !c.is_numeric()) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    (is_name && format.chars().all(|c| c.is_ascii_digit() || "<^>#.?xX".contains(c))).then(|| {
        format!("nothing is interpolated into a string; if `{name}` is a variable, put the string in `format!(..)`")
    })
}

/// For a `line` that ended before its content did. Both arguments begin at the first difference.
pub(super) fn line_ending_in_value(expected: &[u8], received: &[u8]) -> Advice {
    let is_at_ending = |bytes: &[u8]| matches!(bytes, [b'\n', ..] | [b'\r', b'\n', ..]);
    ((is_at_ending(expected) || expected == b"\r") && is_at_ending(received)).then_some(
        "the value holds a line ending, and `line` expects one more after it: trim the value, or leave \
         `line` out",
    )
}

/// Both arguments begin at the same offset, which is where the expected text does.
pub(super) fn text_for_hex(expected: &[u8], received: &[u8]) -> Advice {
    let text: String = str::from_utf8(expected).ok()?.replace("0x", "");
    let groups = text.split(|c: char| c.is_ascii_whitespace() || ":,-_".contains(c));
    let mut bytes: Vec<u8> = Vec::new();
    for pair in groups.flat_map(|group| group.as_bytes().chunks(2)) {
        let digit = |index: usize| char::from(*pair.get(index)?).to_digit(16);
        bytes.push((digit(0)? * 16 + digit(1)?) as u8);
    }
    (!bytes.is_empty() && received.starts_with(&bytes))
        .then_some("the client sent the bytes that this text spells, so `hex` is missing before the string")
}

/// For an integer that should have been `wanted`, with the bytes from its start on.
pub(super) fn other_byte_order(format: Int, wanted: i128, received: &[u8]) -> Option<String> {
    let (other, value) = format.read_swapped(received)?;
    (value == wanted).then(|| format!("the byte order differs: `{other}` would match"))
}

/// For a `..` outside a frame, with the last bytes that it has matched.
pub(super) fn waits_for_eof(message: &[u8]) -> Advice {
    Some(match message.split_last()? {
        (b'\n', line) if !line.contains(&b'\n') => {
            "outside a frame, `..` waits for EOF; for the rest of a line, write `line [\"text\", ..]`"
        }
        _ => {
            "outside a frame, `..` waits for EOF; if the client stays connected, use `take`, `until` or a \
             frame"
        }
    })
}
