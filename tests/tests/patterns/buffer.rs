//! What streams through, and what `max_buffer` bounds.

use mock_runtime::FailureKind::{BufferLimit, Mismatch};
use mock_runtime::mock_server;
use mock_tests::{PATIENCE, fails, say};

const LONG: usize = 100_000;

#[test]
fn literals_and_uncaptured_terms_stream_past_the_limit() {
    let long = "x".repeat(LONG);
    case! { recv "0123456789", hex "?? 31 32 33 34 35"; }.max_buffer(4).accepts("0123456789012345");
    case! { recv ("x".repeat(LONG)), "."; }
        .max_buffer(4)
        .accepts(format!("{long}."))
        .rejects(format!("{long}x"));
    case! { recv take (LONG), last @ take 1; send (last); }.max_buffer(4).answers(format!("{long}."), ".");
    case! { recv until "<the end>", line "a"; }.max_buffer(4).accepts(format!("{long}<the <the end>a\n"));
    case! { recv ..; }.max_buffer(4).closing().accepts(&long);
}

#[test]
fn a_guard_does_not_stop_a_pattern_from_streaming() {
    let case = case! { recv until "=", n @ u8 if n == b'1'; }.max_buffer(4);
    case.accepts("x".repeat(LONG) + "=1").rejects("x".repeat(LONG) + "=2");
}

#[test]
fn a_held_match_may_be_as_long_as_the_limit_and_no_longer() {
    let held = [
        (case! { recv line; }, "abcdef\r\n"),
        (case! { recv line "abcdefg"; }, "abcdefg\n"),
        (case! { recv netstring; }, "5:abcde,"),
        (case! { recv prefixed u16be; }, "\0\x06abcdef"),
        (case! { recv _kept @ take 8; }, "abcdefgh"),
        (case! { recv _kept @ until "gh"; }, "abcdefgh"),
        (case! { recv _kept @ ..; }.closing(), "abcdefgh"),
        (case! { recv json; }, "[1,2,34]"),
        (case! { recv regex ".*h"; }, "abcdefgh"),
        (case! { recv { "abcd", until "h"; } }, "abcdefgh"),
        (case! { serve { take 8; } }, "abcdefgh"),
    ];
    for (case, input) in held {
        case.max_buffer(8).accepts(input);
        case.max_buffer(7).fails(input, BufferLimit);
    }
}

#[test]
fn the_limit_is_on_one_match_and_not_on_what_has_arrived() {
    case! { serve { line; } }.max_buffer(4).accepts("abc\n".repeat(500));
    case! { for _ in 0..500 { recv line; } }.max_buffer(4).accepts("abc\n".repeat(500));
}

#[test]
fn a_length_that_promises_too_much_is_refused_before_its_content() {
    case! { recv prefixed u32be; }.fails([0xff; 4], BufferLimit);
    case! { recv prefixed u64le - 9; }.fails([0xff; 8], BufferLimit);
    case! { recv prefixed u64be; }.max_buffer(usize::MAX).fails([0xff; 8], BufferLimit);
    case! { recv prefixed varint; }.fails([0xff, 0xff, 0xff, 0x7f], BufferLimit);
    case! { recv netstring; }
        .fails("9999999", BufferLimit)
        .max_buffer(usize::MAX)
        .fails("9".repeat(60), BufferLimit);
    case! { recv line prefixed u32be; }.fails([0xff; 4], BufferLimit);
    case! { recv { prefixed u32be; } }.fails([0xff; 4], BufferLimit);
    case! { recv n @ u32be; recv _body @ take (n); }.fails([0xff; 4], BufferLimit);
}

#[test]
fn a_wrong_byte_counts_only_if_it_lies_within_the_limit() {
    case! { recv line regex "a*"; }.max_buffer(4).fails("aaabaaaa\n", Mismatch).fails("aaaab\n", BufferLimit);
    case! { recv json; }.max_buffer(4).fails("[1,x,2,3]", Mismatch).fails("[1,2x]", BufferLimit);
}

#[test]
fn the_default_limit_is_64_mib() {
    let announce = |length: u32| {
        let server = mock_server! { timeout = PATIENCE; conn { recv prefixed u32be + 4 ["a", ..]; } };
        (say(&server, [&length.to_be_bytes()[..], b"b"].concat()), server)
    };
    fails(announce(64 << 20).1, Mismatch);
    fails(announce((64 << 20) + 1).1, BufferLimit);
}
