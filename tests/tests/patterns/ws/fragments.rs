//! Messages in fragments, and the control frames between those.

use mock_runtime::FailureKind::{ClientClosed, Mismatch, Timeout, UnexpectedData};
use mock_tests::frames::{CLOSE, FIRST, LAST, MIDDLE, PING, PONG, TEXT, frame, frames};

use crate::case::Case;

fn echo() -> Case {
    case! {
        serve {
            ws binary => { send "B"; }
            ws text "abc" => { send "T"; }
            text @ ws text => { send "<", (text), ">"; }
            data @ ws ping => { send "(", (data), ")"; }
            ws pong => { send "O"; }
            ws close => { send "C"; }
        }
    }
}

#[test]
fn fragments_are_joined_even_inside_a_character() {
    echo()
        .answers(frames(&[(FIRST, "a"), (MIDDLE, ""), (MIDDLE, "bc"), (LAST, "")]), "T")
        .answers(frames(&[(FIRST, ""), (LAST, "")]), "<>")
        .answers([frame(FIRST, b"\xc3"), frame(LAST, b"\xa9")].concat(), "<é>")
        .answers([frame(0x02, b"\xff"), frame(LAST, b"\xff")].concat(), "B");
}

#[test]
fn a_control_frame_between_them_comes_first() {
    echo()
        .answers(
            frames(&[(FIRST, "a"), (PING, "1"), (PONG, ""), (MIDDLE, "b"), (PING, "2"), (LAST, "c")]),
            "(1)O(2)T",
        )
        .answers(
            frames(&[(FIRST, "x"), (PING, ""), (LAST, "y"), (FIRST, "z"), (PING, "3"), (LAST, "")]),
            "()<xy>(3)<z>",
        );
    let input: Vec<u8> = frames(&[(FIRST, "a"), (PING, ""), (LAST, "b")]);
    case! { recv ws ping; recv ws text "ab"; }.accepts(&input);
    case! { recv ws text "ab"; recv ws ping; }.fails(&input, Mismatch);
}

#[test]
fn it_is_offered_before_the_message_is_whole() {
    let played = echo().play([&frames(&[(FIRST, "a"), (PING, "1")])[..]]);
    assert_eq!((played.kind(), &played.reply[..]), (Some(Timeout), &b"(1)"[..]));
}

#[test]
fn no_pattern_is_ruled_out_by_a_message_that_is_not_whole() {
    for case in [case! { recv ws ping; }, case! { recv ws binary; }, case! { recv ws text "x"; }] {
        case.awaits_more(frames(&[(FIRST, "a"), (MIDDLE, "b")]))
            .rejects(frames(&[(FIRST, "a"), (LAST, "b")]));
    }
}

#[test]
fn the_unfinished_message_stays_pending() {
    let input: Vec<u8> = frames(&[(FIRST, "a"), (PING, "")]);
    case! { recv ws ping; }.fails(&input, UnexpectedData);
    case! { recv ws ping; quiet 1ms; }.fails(&input, UnexpectedData);
    echo().closing().fails(&input, ClientClosed);
    let first: Vec<u8> = frame(FIRST, "a");
    case! { recv ws ping; recv (first); recv ws text "b"; }.accepts([input, frame(TEXT, "b")].concat());
}

#[test]
fn a_close_discards_it() {
    echo()
        .answers(frames(&[(FIRST, "a"), (PING, ""), (CLOSE, "")]), "()C")
        .answers(frames(&[(FIRST, "a"), (CLOSE, ""), (TEXT, "b")]), "C<b>")
        .fails(frames(&[(FIRST, "a"), (CLOSE, ""), (LAST, "b")]), Mismatch);
}

#[test]
fn a_throttle_or_an_abandoned_step_loses_nothing() {
    let input: Vec<u8> = frames(&[(FIRST, "a"), (PING, ""), (MIDDLE, "b"), (PING, ""), (LAST, "c")]);
    case! { recv ws ping; throttle 4 per 1us { recv ws ping; recv ws text "abc"; } }.accepts(&input);
    let late = case! { within 1500us { recv ws ping; recv ws text "x"; } else { recv ws text "ab"; } };
    let pieces: [Vec<u8>; 4] =
        [frames(&[(FIRST, "a"), (PING, "")]), frame(MIDDLE, ""), frame(MIDDLE, ""), frame(LAST, "b")];
    let played = late.play(pieces.iter().map(Vec::as_slice));
    assert_eq!(played.kind(), None, "{}", played.report());
}
