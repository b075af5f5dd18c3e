//! Frames that RFC 6455 forbids a client to send.

use mock_runtime::FailureKind::Mismatch;
use mock_tests::frames::{CLOSE, FIRST, LAST, PING, TEXT, close, frame};
use mock_tests::mentions;

#[test]
fn each_rules_the_pattern_out_and_the_report_says_why() {
    let after_fragment = |rest: &[u8]| [&frame(FIRST, "a"), rest].concat();
    let forbidden: [(Vec<u8>, &str); 17] = [
        (vec![TEXT, 0x01], "no mask"),
        (after_fragment(&[LAST, 0x01]), "no mask"),
        (vec![0xc1], "reserved bit RSV1"),
        (vec![0x91], "reserved bit"),
        (vec![0x83], "opcode 3 is reserved"),
        (vec![0x8b], "opcode 11 is reserved"),
        (vec![TEXT, 0xfe, 0, 125], "125 is not in its shortest form"),
        (vec![TEXT, 0xff, 0, 0, 0, 0, 0, 0, 0xff, 0xff], "65535 is not in its shortest form"),
        (vec![TEXT, 0xff, 0x80], "highest bit"),
        (vec![PING, 0xfe], "longer than 125"),
        (vec![0x09], "control frame is fragmented"),
        (vec![LAST], "no message to continue"),
        (after_fragment(&[TEXT]), "between the fragments"),
        (vec![CLOSE, 0x81], "one byte"),
        (frame(TEXT, b"a\xff"), "not UTF-8"),
        (after_fragment(&frame(LAST, b"\xc3")), "not UTF-8"),
        (close(1000, b"\xed\xa0\x80"), "not UTF-8"),
    ];
    for (bytes, why) in forbidden {
        for case in [case! { recv ws binary; }, case! { recv { ws text; ws ping; ws close; } }] {
            mentions(case.rejects(&bytes).play([&bytes[..]]).report(), &[why]);
        }
    }
}

#[test]
fn a_close_needs_a_code_that_may_be_sent() {
    let any = case! { recv ws close; };
    for code in [1000, 1003, 1007, 1011, 1014, 3000, 4999] {
        any.accepts(close(code, ""));
    }
    for code in [0, 999, 1004, 1005, 1006, 1015, 1016, 2999, 5000] {
        let bytes: Vec<u8> = close(code, "");
        mentions(any.fails(&bytes, Mismatch).play([&bytes[..]]).report(), &[&format!("close code {code}")]);
    }
}

#[test]
fn a_later_arm_can_take_such_a_frame() {
    case! { recv { ws text => { send "A"; } hex "81 01", take 1 => { send "B"; } } }
        .answers(b"\x81\x01a", "B");
}
