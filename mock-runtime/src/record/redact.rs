//! Finds secrets in all that one side said, whatever the reads and turns that it came in.

use memchr::memmem::Finder;

/// A side's stream with `*` for each byte of a secret.
pub(super) struct Redacted {
    pub(super) bytes: Vec<u8>,
    /// Which of the bytes stand for a secret.
    pub(super) hidden: Vec<bool>,
}

pub(super) fn redact(stream: &[u8], secrets: &[Vec<u8>]) -> Redacted {
    let mut redacted = Redacted { bytes: stream.to_vec(), hidden: vec![false; stream.len()] };
    for secret in secrets.iter().filter(|secret| !secret.is_empty()) {
        let (finder, mut from) = (Finder::new(secret), 0);
        while let Some(start) = finder.find(&stream[from..]).map(|found| from + found) {
            redacted.bytes[start..start + secret.len()].fill(b'*');
            redacted.hidden[start..start + secret.len()].fill(true);
            // Occurrences may overlap.
            from = start + 1;
        }
    }
    redacted
}
