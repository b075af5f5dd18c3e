//! The terms `decode` and `encode`.

use std::borrow::Cow;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use mock_runtime::FailureKind::{BufferLimit, Code, Mismatch};
use mock_runtime::mock_server;

type Decoded = Result<Option<(Vec<u8>, usize)>, &'static str>;

/// Takes all up to a `;`, and gives it backwards.
pub(crate) fn unmirror(bytes: &[u8]) -> Decoded {
    match bytes.iter().position(|byte| b";!".contains(byte)) {
        Some(end) if bytes[end] == b';' => Ok(Some((bytes[..end].iter().rev().copied().collect(), end + 1))),
        Some(_) => Err("no `!` may come"),
        None => Ok(None),
    }
}

pub(crate) fn mirror(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().rev().chain(b";").copied().collect()
}

fn unbase64(text: &[u8]) -> Result<Option<(Vec<u8>, usize)>, base64::DecodeError> {
    Ok(Some((BASE64_STANDARD.decode(text)?, text.len())))
}

fn to_base64(data: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(data)
}

#[test]
fn the_pattern_covers_the_decoded_bytes() {
    case! { recv all @ decode (unmirror) ["a", n @ u8]; recv "."; send (all), u8 (n); }
        .answers("ba;.", "abb")
        .rejects("bc;")
        .rejects("cba;")
        .rejects("a;")
        .rejects("b!")
        .awaits_more("ba");
}

#[test]
fn with_no_pattern_any_value_matches() {
    case! { recv text @ decode (unmirror); send (text); }.answers("cba;", "abc").accepts(";");
}

#[test]
fn a_frame_gives_the_parser_its_whole_content() {
    case! { recv line decode (unbase64) [line "a", line "b"]; }
        .accepts("YQpiCg==\r\n")
        .fails("YQpjCg==\r\n", Mismatch)
        .fails("YQpi?\r\n", Mismatch);
    case! { recv netstring decode (unmirror) "ab"; }
        .accepts("3:ba;,")
        .fails("4:ba;;,", Mismatch)
        .fails("2:ba,", Mismatch);
    case! {
        recv http headers { "a": decode (unbase64) "\n" } body decode (unmirror) json including { "a": 1 };
    }
    .accepts("PUT / HTTP/1.1\na: Cg==\ncontent-length: 8\n\n}1:\"a\"{;")
    .fails("PUT / HTTP/1.1\na: Cg==\ncontent-length: 8\n\n}2:\"a\"{;", Mismatch);
}

#[test]
fn decoders_and_encoders_nest() {
    case! {
        recv decode (unmirror) decode (unbase64) text @ ..;
        send encode (mirror) encode (to_base64) ["<", (text), ">"], "!";
    }
    .answers("==QY;", "+EGP;!");
}

#[test]
fn an_arm_that_does_not_fit_leaves_the_bytes_to_the_next() {
    case! {
        serve {
            decode (unmirror) prefixed u32be => { send "A"; }
            decode (unmirror) [n @ u8, ..] if n == b'x' => { send "B"; }
            until "!" => { send "C"; }
        }
    }
    .answers("\0\0\0\0;zzzx;a!", "ABC");
}

#[test]
fn any_function_that_gives_bytes_will_do() {
    fn borrowed(bytes: &[u8]) -> Cow<'_, [u8]> {
        bytes[1..].into()
    }
    let key: u8 = 1;
    let shift = move |bytes: &[u8]| bytes.iter().map(|byte| byte + key).collect::<Vec<u8>>();
    case! {
        recv decode (|bytes| Ok::<_, String>(Some(([bytes[0] + 1], 1)))) "b";
        send encode (|bytes| [bytes.len() as u8]) "abc", encode (shift) "a", encode (shift) "b";
        send encode (borrowed) "-d", encode (<[u8]>::trim_ascii) " e ", encode (mirror) "";
    }
    .answers("a", "\x03bcde;");
}

#[test]
fn the_parser_sees_white_space_after_json() {
    case! { recv json; recv decode (unmirror) "a "; }.accepts("{} a;");
}

#[test]
fn a_panic_or_a_false_count_is_a_code_failure() {
    case! { send encode (|_| -> Vec<u8> { panic!("no") }) "a"; }.fails("", Code);
    case! { recv decode (|_| Ok::<_, String>(Some(("a", 9)))); }.fails("a", Code);
    case! { recv decode (unmirror) u8 (256); }.fails("", Code);
}

#[test]
fn the_encoded_bytes_are_held_up_to_the_limit() {
    case! { recv decode (unmirror); }.max_buffer(4).accepts("abc;").fails("abcd;", BufferLimit);
}

#[test]
fn a_datagram_is_decoded_whole() {
    for (datagram, kind) in [("ba;", None), ("ba;;", Some(Mismatch))] {
        let server = mock_server! { transport = udp; conn { recv decode (unmirror) "ab"; } };
        let client = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
        client.send_to(datagram.as_bytes(), server.addr()).unwrap();
        assert_eq!(server.try_verify().err().map(|failure| failure.kind()), kind);
    }
}

#[test]
fn the_new_words_are_still_names_and_macros() {
    macro_rules! encode {
        () => {
            "e"
        };
    }
    mod chunk {
        pub(super) use std::concat;
    }
    mod ws {
        pub(super) use std::concat;
    }
    case! {
        recv decode @ take 1, ws @ take 1, chunk @ take 1, http query @ .. body form @ ..;
        send (decode), (ws), (chunk), (query), (form), encode!(), chunk::concat!("f"), ws :: concat!("g");
    }
    .answers("abcGET / HTTP/1.1\n\n", "abcGET /efg");
}

#[test]
fn a_standing_arm_can_decode_and_encode() {
    case! {
        always {
            decode (unmirror) ["?", id @ ..] => { send encode (mirror) ["=", (id)], encode (to_base64) (id); }
        }
        recv decode (unmirror) "ab";
    }
    .answers("1?;ba;", "1=;MQ==");
}
