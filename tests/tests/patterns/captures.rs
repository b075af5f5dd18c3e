//! `name @ term`, `Capture` and guards.

use std::sync::mpsc;

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::{Capture, mock_server};
use mock_tests::exchange;

fn captured(bytes: &[u8]) -> Capture {
    let (sender, receiver) = mpsc::channel();
    let count = bytes.len();
    let server = mock_server! { conn { recv all @ take (count); code { sender.send(all)?; } } };
    exchange(&server, bytes);
    server.verify();
    receiver.recv().unwrap()
}

#[test]
fn a_capture_is_a_slice_of_bytes_that_can_be_cloned() {
    let capture = captured(b"a\xff");
    let copy = capture.clone();
    drop(capture);
    assert_eq!((&*copy, copy.as_ref(), copy.len()), (&b"a\xff"[..], &b"a\xff"[..], 2));
}

#[test]
fn a_capture_displays_lossily_and_debugs_escaped() {
    let capture = captured(b"\xc3\xa9\xff\"\r\n\x1b");
    assert_eq!(capture.to_string(), "\u{e9}\u{fffd}\"\r\n\x1b");
    assert_eq!(format!("{:?}", captured(b"a\xff\"\r\n\x1b")), r#""a\xff\"\r\n\x1b""#);
}

#[test]
fn a_capture_compares_with_strings_and_byte_strings() {
    let capture = captured(b"ab");
    assert_eq!(capture, "ab");
    assert_eq!("ab", capture);
    assert_eq!(capture, String::from("ab"));
    assert_eq!(capture, b"ab");
    assert_eq!(capture, &b"ab"[..]);
    assert_eq!(capture, b"ab".to_vec());
    assert_eq!(capture, captured(b"ab"));
    assert_ne!(capture, "a");
    assert_ne!(capture, b"abc");
    assert_ne!(captured(b"\xff"), "\u{fffd}");
}

#[test]
fn a_capture_parses_or_gives_an_error() {
    assert_eq!(captured(b"-12").parse::<i8>(), Ok(-12));
    assert!(captured(b"300").parse::<u8>().is_err());
    assert!(captured(b"1\xff").parse::<u8>().is_err());
    case! { recv size @ line; recv body @ take (size.parse::<usize>()?); send (body); }
        .answers("2\nab", "ab")
        .fails("two\n", Code);
}

#[test]
fn literals_and_expressions_can_be_captured() {
    case! { recv a @ "a", b @ hex "62 ??", c @ ("c"); send (c), (b), (a); }.answers("ab!c", "cb!a");
}

#[test]
fn a_frame_captures_its_content_without_its_framing() {
    case! { recv a @ line "a", b @ netstring "b", c @ prefixed u16be + 2 "c"; send (a), (b), (c); }
        .answers("a\r\n1:b,\0\x03c", "abc");
}

#[test]
fn a_word_before_the_at_sign_is_a_name_even_if_the_language_uses_it() {
    case! {
        recv line @ line, take @ take 1, u8 @ u8, eof @ take 1;
        recv { after @ line => { send (line), (take), u8 (u8), (eof), (after); } }
        recv eof @ take 1;
        recv { wait @ take 1 => { send (eof), (wait); } }
        recv line send @ ..;
        send (send);
    }
    .answers("a\nbcde\nfgh\n", "abcdefgh");
}

#[test]
fn a_capture_is_in_scope_from_the_next_step_to_the_closing_brace() {
    case! {
        let word = "outer";
        if true {
            recv (word), word @ line;
            send (word);
        }
        recv { word @ line => { send (word); } }
        send (word);
    }
    .answers("outer1\n2\n", "12outer");
}

#[test]
fn a_guard_sees_the_captures_and_fails_the_step_when_false() {
    let most = 3;
    case! { recv n @ u8, word @ line if n < most && word != "no"; send (word); }
        .answers("\x02yes\n", "yes")
        .rejects("\x03yes\n")
        .rejects("\x02no\n");
}

#[test]
fn a_guard_needs_no_capture() {
    case! { recv "a" if conn.index() == 0; }.accepts("a");
    case! { recv "a" if conn.index() == 1; }.fails("a", Mismatch);
}

#[test]
fn an_error_or_panic_in_a_guard_is_a_code_failure() {
    case! { recv n @ line if n.parse::<u8>()? > 1; }.accepts("2\n").fails("1\n", Mismatch).fails("x\n", Code);
    case! { recv { n @ line if n[0] == b'a' => {} } }.accepts("a\n").fails("\n", Code);
}

#[test]
fn a_test_can_make_a_capture_of_its_own() {
    assert_eq!(Capture::from("é"), captured("é".as_bytes()));
    assert_eq!(Capture::from(&b"\xff\0"[..]), captured(b"\xff\0"));
    assert_eq!(Capture::from(vec![1, 2]), captured(&[1, 2]));
}
