//! `max_buffer` bounds a message, with its fragments joined.

use mock_runtime::FailureKind::BufferLimit;
use mock_tests::frames::{BINARY, FIRST, LAST, MIDDLE, PING, TEXT, frame};

#[test]
fn the_content_counts_and_the_headers_do_not() {
    let case = case! { serve { ws ping; ws text; } }.max_buffer(20);
    let in_pieces = |count: usize| {
        [
            frame(FIRST, "a"),
            [frame(PING, "123"), frame(MIDDLE, "a")].concat().repeat(count - 1),
            frame(LAST, ""),
        ]
        .concat()
    };
    case.accepts(frame(TEXT, [b'a'; 20])).accepts(in_pieces(20));
    case.fails(frame(TEXT, [b'a'; 21]), BufferLimit).fails(in_pieces(21), BufferLimit);
}

#[test]
fn a_false_length_is_refused_before_its_content_comes() {
    case! { recv ws binary; }
        .fails([BINARY, 0xff, 0x7f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff], BufferLimit);
    case! { recv ws binary; }
        .max_buffer(usize::MAX)
        .awaits_more([BINARY, 0xff, 0x7f, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5]);
}

#[test]
fn empty_fragments_cannot_go_on_for_ever() {
    let empty = |count: usize| [frame(FIRST, "a"), frame(MIDDLE, "").repeat(count), frame(LAST, "")].concat();
    case! { recv ws text; }.max_buffer(60).accepts(empty(10)).fails(empty(11), BufferLimit);
}
