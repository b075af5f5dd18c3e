//! Bytes that follow no format never panic a matcher, and are refused promptly.

use mock_runtime::FailureKind::{BufferLimit, ClientClosed, Mismatch};
use proptest::prelude::*;
use proptest::sample::select;

use super::splits::subjects;
use super::{pieces, seeded, sizes, telling_byte};
use crate::case::Case;

const MAX_BUFFER: usize = 2048;

/// A pattern, the start of a message, and bytes whose endless repetition after it can never match.
fn endless() -> Vec<(Case, &'static [u8], &'static [u8])> {
    vec![
        (case! { recv line; }, b"", b"a\r"),
        (case! { recv _kept @ until "\r\n"; }, b"", b"\n\n\r\r."),
        (case! { recv netstring; }, b"", b"9"),
        (case! { recv netstring; }, b"", b"0"),
        (case! { recv netstring; }, b"3:", b"a"),
        (case! { recv varint; }, b"", b"\x80"),
        (case! { recv prefixed vlq; }, b"", b"\xff"),
        (case! { recv prefixed i32le; }, b"", b"\xff"),
        (case! { recv prefixed u64be; }, b"", b"\x7f"),
        (case! { recv prefixed u8 netstring; }, b"\x20", b"1"),
        (case! { recv json; }, b"", b"["),
        (case! { recv json; }, b"", b" "),
        (case! { recv json; }, b"[", b"1,"),
        (case! { recv json; }, b"[", b"1"),
        (case! { recv json; }, b"{\"", b"\\\""),
        (case! { recv line json; }, b"", b"{\"a\":"),
        (case! { recv regex "(a|b)*c"; }, b"", b"ab"),
        (case! { recv decimal, ";"; }, b"", b"0"),
        (case! { recv hexadecimal, ";"; }, b"", b"f"),
        (case! { recv prefixed [decimal, ":"]; }, b"", b"0"),
        (case! { recv prefixed [u8, until ":"]; }, b"", b"a"),
        (case! { recv _all @ ["a", until ":"]; }, b"", b"a"),
        (case! { recv http; }, b"", b"\r\n"),
        (case! { recv http; }, b"GET /", b"a"),
        (case! { recv http; }, b"GET / HTTP/1.1\r\n", b"a: b\r\n"),
        (case! { recv http; }, b"GET / HTTP/1.1\r\na:", b" "),
        (case! { recv http; }, b"PUT / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n", b"1\r\na\r\n"),
        (case! { recv http; }, b"PUT / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n1", b";a"),
        (case! { recv decode (crate::coded::unmirror); }, b"", b"a"),
        (case! { recv http query { "a": .. }; }, b"GET /?", b"b&"),
        (case! { recv ws text; }, b"\x01\x80\0\0\0\0", b"\0\x80\0\0\0\0"),
        (case! { recv ws text; }, b"\x81", b"\xff\x7f"),
        (case! { serve { line "a"; until "!"; } }, b"", b"a"),
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn arbitrary_bytes_pass_or_fail_as_the_clients_fault(
        input in prop::collection::vec(telling_byte(), 0..40),
        sizes in sizes(),
        max_buffer in select(&[1, 7, MAX_BUFFER, usize::MAX][..]),
    ) {
        for (case, _) in subjects() {
            let played = case.max_buffer(max_buffer).closing().play(pieces(&input, &sizes));
            let expected = matches!(played.kind(), None | Some(Mismatch | BufferLimit | ClientClosed));
            prop_assert!(expected && !played.waited, "{}", played.report());
        }
    }

    #[test]
    fn an_endless_message_is_refused_within_the_buffer_limit(
        which in 0..endless().len(),
        size in 16..200_usize,
    ) {
        let (case, start, unit) = endless().swap_remove(which);
        let input = [start, &unit.repeat(8 * MAX_BUFFER)].concat();
        let mut written = 0;
        let pieces = input.chunks(size).inspect(|piece| written += piece.len());
        let played = case.max_buffer(MAX_BUFFER).play(pieces);
        let refused = matches!(played.kind(), Some(Mismatch | BufferLimit));
        prop_assert!(refused && !played.waited, "{}", played.report());
        // The client learns of the close a write or two late.
        prop_assert!(written <= MAX_BUFFER + 3 * size, "the server took {written} bytes");
    }
}
