//! Spells bytes as literals. All that comes out is escaped, so no byte can become code.
//!
//! Each literal stays on one line, because rustfmt may indent the lines of a macro anew.

use crate::text::{escape, hex};

pub(super) const TEXT_WIDTH: usize = 80;
const HEX_ROW: usize = 16;
/// Fewer visible characters than this among binary data are more likely chance than text.
const SHORTEST_TEXT: usize = 4;

/// String literals of a line's width each, or byte strings if the bytes are not UTF-8.
pub(super) fn strings(bytes: &[u8]) -> Vec<String> {
    match str::from_utf8(bytes) {
        Ok(text) => wrap("", text.chars().map(escape_char)),
        Err(_) => wrap("b", bytes.chunks(1).map(escape)),
    }
}

/// One string literal, however long.
pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.chars().map(escape_char).collect::<String>())
}

/// Rows of hex, with strings for the text among them.
pub(super) fn binary(bytes: &[u8]) -> Vec<String> {
    let mut literals: Vec<String> = Vec::new();
    let mut spelled: usize = 0;
    let mut chunk_start: usize = 0;
    for chunk in bytes.utf8_chunks() {
        let mut start: usize = chunk_start;
        for piece in chunk.valid().split_inclusive(|c| !is_readable(c)) {
            let text: &str = piece.trim_end_matches(|c| !is_readable(c));
            if text.chars().filter(|c| !c.is_control()).count() >= SHORTEST_TEXT {
                literals.extend(hex_rows(&bytes[spelled..start]).chain(strings(text.as_bytes())));
                spelled = start + text.len();
            }
            start += piece.len();
        }
        chunk_start = start + chunk.invalid().len();
    }
    literals.extend(hex_rows(&bytes[spelled..]));
    literals
}

fn is_readable(c: char) -> bool {
    "\t\r\n\"'\\".contains(c) || c.escape_debug().len() == 1
}

fn hex_rows(bytes: &[u8]) -> impl Iterator<Item = String> {
    bytes.chunks(HEX_ROW).map(|row| format!("hex \"{}\"", hex(row)))
}

fn escape_char(c: char) -> String {
    // `escape_debug` covers what is invisible or reorders text, which rustc rejects in a literal.
    if c.is_ascii() { escape(&[c as u8]) } else { c.escape_debug().to_string() }
}

fn wrap(prefix: &str, characters: impl Iterator<Item = String>) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for character in characters {
        match rows.last_mut() {
            Some(row) if row.len() < TEXT_WIDTH => *row += &character,
            _ => rows.push(character),
        }
    }
    rows.into_iter().map(|row| format!("{prefix}\"{row}\"")).collect()
}
