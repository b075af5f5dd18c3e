//! Finds the start of a TLS handshake.

use memchr::memmem;

use super::conversation::{Conversation, Party};

/// The type of a handshake record, and the major version.
const RECORD: [u8; 2] = [0x16, 3];

pub(super) fn has_handshake(conversation: &Conversation) -> bool {
    let stream: &[u8] = conversation.stream(Party::Client);
    let turns: Vec<usize> = conversation.turn_starts(Party::Client);
    memmem::find_iter(stream, &RECORD).any(|start| match &stream[start + RECORD.len()..] {
        // A record that holds a ClientHello. Inside a turn, data has too many chances to look like this.
        [0..=4, high, low, body @ ..] if body.first() == Some(&1) => {
            turns.binary_search(&start).is_ok() || lengths_agree(u16::from_be_bytes([*high, *low]), body)
        }
        _ => false,
    })
}

/// Whether `body` begins a ClientHello that fills its record, or goes on in the next.
fn lengths_agree(record: u16, body: &[u8]) -> bool {
    let [_, 0, high, low, 3, 0..=4, ..] = *body else { return false };
    let record: usize = record.into();
    let hello: usize = 4 + usize::from(u16::from_be_bytes([high, low]));
    hello == record || (hello > record && body.get(record..).is_some_and(|next| next.starts_with(&RECORD)))
}
