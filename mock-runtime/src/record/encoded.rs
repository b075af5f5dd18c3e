//! Finds and decodes whatever could be base64.

use std::ops::Range;

use base64::Engine;
use base64::alphabet::{STANDARD, URL_SAFE};
use base64::engine::general_purpose::{GeneralPurpose, GeneralPurposeConfig, NO_PAD};

/// Other text may stick to the end of a run, so its last bits can be anything.
const LENIENT: GeneralPurposeConfig = NO_PAD.with_decode_allow_trailing_bits(true);
/// Each with a table of the bytes that are its digits.
static ALPHABETS: [(GeneralPurpose, [bool; 256]); 2] = [
    (GeneralPurpose::new(&STANDARD, LENIENT), digits(*b"+/")),
    (GeneralPurpose::new(&URL_SAFE, LENIENT), digits(*b"-_")),
];

/// Letters, numbers and these `symbols`.
const fn digits(symbols: [u8; 2]) -> [bool; 256] {
    let mut is_digit: [bool; 256] = [false; 256];
    let mut byte: u8 = 0;
    while byte.is_ascii() {
        is_digit[byte as usize] = byte.is_ascii_alphanumeric() || byte == symbols[0] || byte == symbols[1];
        byte += 1;
    }
    is_digit
}

/// Calls `visit` with each way to read a run: what it decodes to, and where it is, with its padding and
/// any line breaks. Runs too short for `least` bytes are left out.
pub(super) fn for_each_run(stream: &[u8], least: usize, mut visit: impl FnMut(&[u8], Range<usize>)) {
    let fewest_digits: usize = least * 4 / 3;
    for (engine, is_digit) in &ALPHABETS {
        let mut end: usize = 0;
        while end < stream.len() {
            let start: usize = end;
            end = end_of_run(stream, start, is_digit);
            if end - start >= fewest_digits {
                let padding: usize = stream[end..].iter().take(2).take_while(|&&byte| byte == b'=').count();
                for (skipped, decoded) in decodings(engine, &stream[start..end]) {
                    visit(&decoded, start + skipped..end + padding);
                }
            }
            end += 1;
        }
    }
}

/// Other text may stick to the start of a run, as the `+` of a Redis reply does, so up to 3 digits are skipped.
fn decodings(engine: &GeneralPurpose, run: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    let mut digits: Vec<u8> = run.to_vec();
    digits.retain(|byte| !matches!(byte, b'\r' | b'\n'));
    (0..4).filter_map(move |skipped| {
        let rest: &[u8] = digits.get(skipped..)?;
        // One digit alone is less than a byte.
        Some((skipped, engine.decode(&rest[..rest.len() - usize::from(rest.len() % 4 == 1)]).ok()?))
    })
}

/// This sees every byte in a build that is not optimized, so it is a plain loop over a table.
fn end_of_run(stream: &[u8], mut start: usize, is_digit: &[bool; 256]) -> usize {
    loop {
        let mut end: usize = start;
        while end < stream.len() && is_digit[stream[end] as usize] {
            end += 1;
        }
        if !matches!(end - start, 60 | 64 | 72 | 76) || (start > 0 && stream[start - 1] != b'\n') {
            return end;
        }
        // A whole line, of a width at which PEM, MIME and their like wrap.
        start = match stream[end..] {
            [b'\r', b'\n', ..] => end + 2,
            [b'\n', ..] => end + 1,
            _ => return end,
        };
    }
}
