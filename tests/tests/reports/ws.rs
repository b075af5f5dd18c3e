//! A report shows WebSocket messages unmasked and by kind.

use std::io::Write;

use mock_runtime::FailureKind::{BufferLimit, Code, Mismatch, Timeout, UnexpectedData};
use mock_runtime::{EventKind, mock_server};
use mock_tests::frames::{BINARY, FIRST, LAST, PING, TEXT, UPGRADE, close, frame, frames};
use mock_tests::{bytes_of, expect, fails, mentions, say};

use crate::support::{provoke, snapshot};

#[test]
fn the_content_differs() {
    let server = mock_server! {
        conn { recv http; send ws accept, ws text "hi"; recv ws ping; recv ws text "subscribe b"; }
    };
    let messages: Vec<u8> = frames(&[(FIRST, "subsc"), (PING, "1"), (LAST, "ribe \x1b")]);
    snapshot!(provoke(server, [UPGRADE.as_bytes(), &messages].concat(), Mismatch));
}

#[test]
fn the_kind_differs() {
    snapshot!(provoke(mock_server! { conn { recv ws text; } }, frame(PING, [1, 2]), Mismatch));
}

#[test]
fn no_arm_fits_a_close() {
    let server = mock_server! { conn { recv { ws text; ws close 1000; ws close 1001 "later"; } } };
    snapshot!(provoke(server, close(1001, "restart"), Mismatch));
}

#[test]
fn a_forbidden_frame() {
    snapshot!(provoke(mock_server! { conn { recv ws text; } }, b"\x81\x02hi", Mismatch));
}

#[test]
fn text_that_is_not_utf8() {
    snapshot!(provoke(mock_server! { conn { recv ws text; } }, frame(TEXT, b"a caf\xe9 au lait"), Mismatch));
}

#[test]
fn a_missing_handshake() {
    snapshot!(provoke(mock_server! { conn { recv ws text; } }, UPGRADE, Mismatch));
}

#[test]
fn no_valid_upgrade() {
    snapshot!(provoke(
        mock_server! { conn { recv http; send ws accept; } },
        UPGRADE.replace("13", "8"),
        Mismatch
    ));
}

#[test]
fn no_request_to_accept() {
    snapshot!(provoke(mock_server! { conn { send ws accept; } }, "", Code));
}

#[test]
fn an_unfinished_message() {
    let server = mock_server! { timeout = 20ms; conn { wait "sent"; recv ws text; } };
    snapshot!(provoke(server, frame(FIRST, "half"), Timeout));
}

#[test]
fn every_failure_that_shows_pending_bytes_unmasks_them() {
    let input: Vec<u8> = frames(&[(TEXT, "one"), (TEXT, "two")]);
    let guarded = mock_server! { conn { recv text @ ws text if text.is_empty(); } };
    mentions(provoke(guarded, &input, Mismatch), &["received  ws text \"one\"\n", "text = \"one\""]);
    mentions(
        provoke(mock_server! { conn { recv ws text; } }, &input, UnexpectedData),
        &["received  ws text \"two\""],
    );
    let small = mock_server! { max_buffer = 2; conn { recv ws text; } };
    mentions(provoke(small, &input, BufferLimit), &["announced 3 bytes", "received  ws text \"one\""]);
}

#[test]
fn the_transcript_displays_messages_and_keeps_the_bytes() {
    let server = mock_server! { conn { recv ws binary; send ws close 1000 "bye"; recv ws close; } };
    let input: Vec<u8> = [frame(BINARY, [1, 2]), close(1000, "")].concat();
    let _client = say(&server, &input);
    let transcript = server.verify();
    mentions(
        &transcript,
        &["client  ws binary hex \"01 02\"\n", "server  ws close 1000 \"bye\"\n", "client  ws close 1000\n"],
    );
    assert_eq!(bytes_of(&transcript, EventKind::Received), input);
}

#[test]
fn long_messages_and_long_conversations_stay_readable_and_bounded() {
    let server = mock_server! { conn { serve { ws text ["a", ..] => { send ws text "k"; } } } };
    let mut client = say(&server, frame(TEXT, "a".repeat(100_000)));
    expect(&mut client, b"\x81\x01k");
    for round in 0..200 {
        client.write_all(&frame(TEXT, format!("a{round}"))).unwrap();
        expect(&mut client, b"\x81\x01k");
    }
    client.write_all(&frame(TEXT, "b").repeat(700)).unwrap();
    let failure = fails(server, Mismatch);
    mentions(&failure, &["aaa\"... (99928 more bytes)\n", "client  ws text \"b\""]);
    mentions(failure.transcript(), &["client  ws text \"a199\""]);
    assert!(failure.to_string().len() < 16 * 1024 && !failure.to_string().contains("hex"), "{failure}");
}
