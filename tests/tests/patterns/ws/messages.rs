//! Whole messages, in both directions.

use mock_runtime::FailureKind::{Code, Mismatch, UnexpectedData};
use mock_runtime::mock_server;
use mock_tests::frames::{BINARY, CLOSE, FIRST, PING, PONG, TEXT, close, frame, frames};
use mock_tests::{exchange, payload};

use crate::coded::{mirror, unmirror};

#[test]
fn each_kind_matches_only_itself() {
    let cases = [
        (TEXT, case! { recv ws text; }),
        (BINARY, case! { recv ws binary; }),
        (PING, case! { recv ws ping; }),
        (PONG, case! { recv ws pong; }),
        (CLOSE, case! { recv ws close; }),
    ];
    for (own, case) in &cases {
        // As the start of a close, these two bytes are the code 3105.
        case.accepts(frame(*own, "")).accepts(frame(*own, "\x0c!")).awaits_more([*own]);
        for (other, _) in cases.iter().filter(|(other, _)| other != own) {
            case.rejects(frame(*other, "\x0c!"));
        }
    }
}

#[test]
fn the_content_is_covered_as_a_frames_is() {
    case! { recv all @ ws text ["a", n @ decimal]; send ws binary [(all), u8 (n)]; }
        .answers(frame(TEXT, "a12"), b"\x82\x04a12\x0c")
        .rejects(frame(TEXT, "b12"))
        .rejects(frame(TEXT, "a12x"))
        .rejects(frame(TEXT, "a"));
    case! { recv ws text call @ json including { "op": "sum" }; send ws text json { "id": call["id"] }; }
        .answers(frame(TEXT, r#"{"id":7,"op":"sum"} "#), b"\x81\x08{\"id\":7}")
        .rejects(frame(TEXT, r#"{"op":"max"}"#));
    case! { recv ws binary decode (unmirror) [1, 2]; send ws binary encode (mirror) [1, 2]; }
        .answers(frame(BINARY, b"\x02\x01;"), b"\x82\x03\x02\x01;");
    case! { recv ws binary prefixed u64be; }.rejects(frame(BINARY, [0xff; 8]));
}

#[test]
fn each_size_of_length_is_read_and_sent_in_its_shortest_form() {
    let heads: [(usize, &[u8]); 6] = [
        (0, b"\x82\0"),
        (125, b"\x82\x7d"),
        (126, b"\x82\x7e\0\x7e"),
        (65_535, b"\x82\x7e\xff\xff"),
        (65_536, b"\x82\x7f\0\0\0\0\0\x01\0\0"),
        (65_541, b"\x82\x7f\0\0\0\0\0\x01\0\x05"),
    ];
    for (size, head) in heads {
        let content: Vec<u8> = payload(size);
        case! { recv ws binary (content); }.accepts(frame(BINARY, &content));
        let server = mock_server! { conn { send ws binary (content); } };
        assert!(exchange(&server, "") == [head, &content].concat(), "at {size} bytes");
        server.verify();
    }
}

#[test]
fn with_no_content_none_is_sent_and_text_goes_unchecked() {
    case! { send ws text, ws binary, ws ping, ws pong, ws close, ws text b"\xff", ws pong ::std::vec![1]; }
        .answers("", b"\x81\0\x82\0\x89\0\x8a\0\x88\0\x81\x01\xff\x8a\x01\x01");
}

#[test]
fn what_a_close_leaves_out_may_be_anything() {
    let code: u16 = 4000;
    case! { recv reason @ ws close; send (reason); }
        .answers(close(1001, "bye"), "bye")
        .accepts(frame(CLOSE, ""));
    case! { recv ws close 1000; }
        .accepts(close(1000, ""))
        .accepts(close(1000, "bye"))
        .rejects(close(1001, ""))
        .rejects(frame(CLOSE, ""));
    case! { recv ws close (code) ["b", rest @ ..]; send ws close (code) (rest), ws close 1005; }
        .answers(close(4000, "bye"), b"\x88\x04\x0f\xa0ye\x88\x02\x03\xed")
        .rejects(close(4000, ""))
        .rejects(close(4001, "bye"));
}

#[test]
fn a_control_frame_from_rust_must_fit() {
    case! { send ws ping (vec![0; 125]); }.answers("", [&[0x89, 125][..], &[0; 125]].concat());
    case! { send ws ping (vec![0; 126]); }.fails("", Code);
    case! { send ws close 1000 ("a".repeat(124)); }.fails("", Code);
    case! { send ws close (65_536); }.fails("", Code);
    case! { recv ws pong (vec![0; 126]); }.fails("", Code);
    case! { recv ws close (-1); }.fails("", Code);
}

#[test]
fn nothing_is_answered_or_skipped_by_itself() {
    case! { recv ws text; }
        .rejects(frame(PING, ""))
        .fails(frames(&[(TEXT, ""), (CLOSE, "")]), UnexpectedData);
    case! { recv ws ping; recv ws close; }.accepts(frames(&[(PING, "a"), (CLOSE, "")]));
}

#[test]
fn arms_choose_by_kind_content_and_guard() {
    case! {
        unordered { ws text "a" => { send "A"; } ws binary => { send "B"; } }
        serve {
            text @ ws text if text.len() > 1 => { send (text); }
            ws text => { send "-"; }
            ws close 1000 => { send "C"; }
            ws close => { send "D"; }
        }
    }
    .answers(frames(&[(BINARY, ""), (TEXT, "a"), (TEXT, "xy"), (TEXT, "x"), (CLOSE, "")]), "BAxy-D");
}

#[test]
fn a_datagram_is_one_message() {
    let cut_short: Vec<u8> = frames(&[(FIRST, "a"), (PING, "")]);
    for (datagram, kind) in [(frame(PING, ""), None), (cut_short, Some(Mismatch))] {
        let server = mock_server! { transport = udp; conn { recv ws ping; } };
        let client = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
        client.send_to(&datagram, server.addr()).unwrap();
        assert_eq!(server.try_verify().err().map(|failure| failure.kind()), kind);
    }
}
