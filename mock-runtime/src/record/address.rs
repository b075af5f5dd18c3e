//! Finds the recorder's own address and port, where a side said them as text.

use std::net::SocketAddr;
use std::ops::Range;

use memchr::memmem;

use super::byte::{Byte, Computed};

/// Marks them in `bytes`, which is `stream` after redaction. Its turns begin at `turns`. Returns whether
/// there were any.
pub(super) fn mark_address(bytes: &mut [Byte], stream: &[u8], turns: &[usize], address: SocketAddr) -> bool {
    let mut is_found: bool = false;
    for (text, written) in
        [(Computed::Address, address.to_string()), (Computed::Port, address.port().to_string())]
    {
        for start in memmem::find_iter(stream, &written) {
            let found: Range<usize> = start..start + written.len();
            let is_literal: bool =
                bytes[found.clone()].iter().copied().eq(written.bytes().map(Byte::Literal));
            if is_literal && !is_in_longer_number(stream, turns, &found) {
                is_found = true;
                for (index, byte) in (0..).zip(&mut bytes[found]) {
                    *byte = Byte::Computed { text, index, is_last: usize::from(index) + 1 == written.len() };
                }
            }
        }
    }
    is_found
}

/// Digits in an earlier or later turn are another message's.
pub(super) fn is_in_longer_number(stream: &[u8], turns: &[usize], found: &Range<usize>) -> bool {
    let first: usize = turns[turns.partition_point(|&turn| turn <= found.start) - 1];
    let end: usize = *turns.get(turns.partition_point(|&turn| turn < found.end)).unwrap_or(&stream.len());
    matches!(stream[first..found.start], [.., b'0'..=b'9'] | [.., b'0'..=b'9', b'.'])
        || matches!(stream[found.end..end], [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}
