//! `line`, `netstring` and `prefixed`, alone and nested.

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::mock_server;
use mock_tests::exchange;

#[test]
fn a_line_is_sent_with_crlf() {
    on_the_wire!("a\r\n\r\nbc\r\n" => line "a", line "", line ["b", ("c")]);
}

#[test]
fn a_line_is_received_up_to_lf_with_one_cr_dropped() {
    case! { recv text @ line; send "<", (text), ">"; }
        .answers("a\n", "<a>")
        .answers("a\r\n", "<a>")
        .answers("a\r\r\n", "<a\r>")
        .answers("\ra\rb\n", "<\ra\rb>")
        .answers("\n", "<>");
}

#[test]
fn an_unfinished_last_line_never_matches() {
    case! { recv line; }.awaits_more("").awaits_more("abc").awaits_more("abc\r");
    case! { recv line "abc"; }.awaits_more("abc").awaits_more("abc\r");
}

#[test]
fn a_wrong_line_fails_before_its_end() {
    case! { recv line "abc"; }
        .rejects("x")
        .rejects("ab\n")
        .rejects("ab\r")
        .rejects("abcd")
        .rejects("abc\r\r");
    case! { recv line ""; }.accepts("\n").rejects(" ");
    case! { recv line [until " ", "b"]; }.rejects("a c").rejects("ab\n");
    case! { recv line take 2; }.accepts("a\r\r\n").rejects("a\r\n").rejects("abc");
}

#[test]
fn a_netstring_is_its_length_a_colon_its_content_and_a_comma() {
    on_the_wire!("5:hello,0:,12:hello world!," => netstring "hello", netstring "", netstring ["hello ", "world!"]);
    case! { recv content @ netstring; send (content); }.answers("4:1:,\n,", "1:,\n").answers("0:,", "");
}

#[test]
fn a_malformed_netstring_fails_at_once() {
    let case = case! { recv netstring; };
    for input in [":", "x", "-", "+", " ", "01", "00", "1x", "1,", "1:ab", "0:;"] {
        case.rejects(input);
    }
}

#[test]
fn a_netstring_of_the_wrong_length_fails_at_the_digit_that_shows_it() {
    case! { recv netstring "hello world!"; }
        .rejects("2")
        .rejects("1:")
        .rejects("13")
        .rejects("120")
        .rejects("12:j");
    case! { recv netstring ["ab", ..]; }.accepts("10:ab34567890,").rejects("0").rejects("1:");
}

#[test]
fn a_prefix_may_have_any_integer_format() {
    on_the_wire!(b"\x02ab\0\x02ab\x02\0ab" => prefixed u8 "ab", prefixed u16be "ab", prefixed i16le "ab");
    on_the_wire!(b"\0\0\x01a\x01\0\0\0a" => prefixed u24be "a", prefixed u32le "a");
    on_the_wire!(b"\0\0\0\0\0\0\0\0" => prefixed u64be "");
    on_the_wire!([&[0x80, 1][..], &[7; 128]].concat() => prefixed varint ([7; 128]));
    on_the_wire!([&[0x81, 0][..], &[7; 128]].concat() => prefixed vlq ([7; 128]));
}

#[test]
fn a_prefix_may_hold_more_or_less_than_the_length() {
    on_the_wire!(b"Q\0\0\0\x06a\0" => "Q", prefixed u32be + 4 "a\0");
    on_the_wire!(b"\x02\0\0\x07ab" => prefixed u24le - 1 [u8 7, "ab"]);
    on_the_wire!(b"\x04ab\x01ab" => prefixed u8 + (2) "ab", prefixed u8 - (1) "ab");
    case! { recv body @ prefixed u32be + 4; send (body); }
        .answers(b"\0\0\0\x05a", "a")
        .answers([0, 0, 0, 4], "");
}

#[test]
fn a_negative_length_is_a_mismatch() {
    case! { recv prefixed i32be; }.rejects([0x80]);
    case! { recv prefixed i16le; }.rejects([0xff, 0xff]);
    case! { recv prefixed u32be + 4; }.rejects([0, 0, 0, 3]);
}

#[test]
fn a_false_length_fails_before_the_content() {
    case! { recv prefixed u16be "abc"; }.rejects([1]).rejects([0, 2]).rejects([0, 4]).rejects("\0\x03x");
    case! { recv prefixed u8 [u16be, take 2]; }.accepts("\x04abcd").rejects([3]).rejects([5]);
    case! { recv prefixed u8 ["ab", ..]; }.accepts("\x02ab").rejects([1]);
}

#[test]
fn a_pattern_must_cover_the_whole_frame() {
    case! { recv prefixed u8 [until " ", "b"]; }
        .accepts("\x03a b")
        .rejects("\x09a ")
        .fails("\x02ab", Mismatch);
    case! { recv netstring line "a"; }.accepts("2:a\n,").accepts("3:a\r\n,").rejects("3:a\n");
}

#[test]
fn a_term_never_looks_past_its_frame() {
    case! { recv prefixed u8 until "!", ..; }.fails("\x02ab!", Mismatch);
    case! { recv line [take 3], ..; }.fails("a\nbc\n", Mismatch);
    case! { recv prefixed u8 [rest @ ..], "!"; send (rest); }.answers("\x02a!!", "a!");
}

#[test]
fn frames_nest() {
    on_the_wire!(b"\0\x0a7:\x01ab\r\n\0\0," => prefixed u16be netstring [line [prefixed u8 "a", "b"], u16le 0]);
    case! { recv all @ netstring [first @ prefixed u8, line second @ netstring]; send (first), (second), (all); }
        .answers("7:\x01a1:b,\n,", "ab\x01a1:b,\n");
}

#[test]
fn a_wrong_byte_fails_inside_unfinished_frames() {
    case! { recv prefixed u16be netstring [line ["GET ", ..], ..]; }.rejects("\0\x6799:GEX");
}

#[test]
fn an_inner_length_that_contradicts_the_outer_one_fails_at_once() {
    case! { recv prefixed u8 prefixed u8; }.accepts("\x03\x02ab").rejects([9, 9]).rejects([9, 7]);
    case! { recv prefixed u8 [prefixed u8, u16be]; }.rejects([9, 7]).rejects([9, 5]);
    case! { recv prefixed u8 netstring; }.accepts("\x052:ab,").rejects("\x097").rejects("\x095:");
    case! { recv line prefixed u8; }.rejects("\x05ab\n");
}

#[test]
fn content_that_does_not_fit_its_length_field_is_a_code_failure() {
    on_the_wire!([255; 256] => prefixed u8 ([255; 255]));
    case! { send prefixed u8 ([0; 256]); }.fails("", Code);
    case! { send prefixed i8 + 1 ([0; 127]); }.fails("", Code);
    case! { send prefixed u8 - 1 (""); }.fails("", Code);
    case! { recv prefixed u8 ([0; 256]); }.fails("", Code);
    case! { recv prefixed u8 - 1 (""); }.fails("", Code);
}

#[test]
fn tags_and_ids_are_echoed_from_inside_and_outside_frames() {
    let server = mock_server! {
        conn {
            recv line [tag @ until " ", "LOGIN ", ..];
            send line [(tag), " OK welcome"];

            recv id @ u16be, hex "0000", prefixed u16be [hex "01 03", ..];
            send u16be (id), hex "0000", prefixed u16be hex "01 03 02 002a";
        }
    };
    let reply = exchange(&server, b"a7 LOGIN me secret\r\n\x12\x34\0\0\0\x06\x01\x03\0\0\0\x01");
    assert_eq!(reply, b"a7 OK welcome\r\n\x12\x34\0\0\0\x05\x01\x03\x02\0\x2a");
    server.verify();
}
