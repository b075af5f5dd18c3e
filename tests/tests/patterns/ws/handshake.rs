//! `ws accept`.

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::mock_script;
use mock_tests::frames::{TEXT, UPGRADE, frame};
use mock_tests::mentions;

const STATUS: &str = "HTTP/1.1 101 Switching Protocols\r\n";
const HEADERS: &str =
    "upgrade: websocket\r\nconnection: Upgrade\r\nsec-websocket-accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n\r\n";

#[test]
fn it_answers_the_last_request_and_agrees_to_nothing() {
    let offers: String = UPGRADE
        .replace("Host", "Sec-WebSocket-Extensions: permessage-deflate\r\nSec-WebSocket-Protocol: a\r\nHost");
    let lenient: String = UPGRADE
        .replace("Connection: Upgrade", "connection: keep-alive\r\nCONNECTION: a , upgrade")
        .replace("websocket\r\n", "WebSocket \n");
    for case in [
        case! { recv http; send ws accept; },
        case! { recv http head "GET /feed"; run (mock_script! { send ws accept; }); },
        case! { recv { http if false; http => { send ws accept; } } },
    ] {
        for request in [UPGRADE, &offers, &format!("\r\n{lenient}")] {
            case.answers(request, [STATUS, HEADERS].concat());
        }
    }
    case! { recv http; recv http; send ws accept; }
        .answers(format!("GET / HTTP/1.1\r\n\r\n{UPGRADE}"), [STATUS, HEADERS].concat())
        .fails(format!("{UPGRADE}GET / HTTP/1.1\r\n\r\n"), Mismatch);
}

#[test]
fn the_scripts_own_headers_are_added_or_replace_the_usual_ones() {
    case! {
        recv http;
        send ws accept headers { "sec-websocket-protocol": "chat" }, ws text "a";
        recv ws text;
    }
    .answers(
        [UPGRADE.as_bytes(), &frame(TEXT, "")].concat(),
        [STATUS.as_bytes(), b"sec-websocket-protocol: chat\r\n", HEADERS.as_bytes(), b"\x81\x01a"].concat(),
    );
    case! { recv http; send ws accept headers { "Sec-WebSocket-Accept": "x" }; }.answers(
        UPGRADE,
        format!("{STATUS}Sec-WebSocket-Accept: x\r\nupgrade: websocket\r\nconnection: Upgrade\r\n\r\n"),
    );
    case! { recv http; send ws accept headers { "a": ("\n") }; }.fails(UPGRADE, Code);
}

#[test]
fn a_request_that_is_no_upgrade_is_a_mismatch_that_says_why() {
    let case = case! { recv http; send ws accept; };
    for (right, wrong, why) in [
        ("GET", "POST", "not GET"),
        ("HTTP/1.1", "HTTP/1.0", "HTTP/1.0, and"),
        ("Host", "Hast", "Host is missing"),
        ("Upgrade: websocket", "A: b", "Upgrade is missing"),
        ("Upgrade: websocket", "Upgrade: websockets", "does not list `websocket`"),
        ("Connection: Upgrade", "Connection: close", "does not list `Upgrade`"),
        ("-Key", "-Kay", "Key is missing"),
        ("ZQ==", "ZWU=", "not 16 bytes"),
        ("ZQ==", "Z!==", "not 16 bytes"),
        ("Host", "Sec-WebSocket-Key: a\r\nHost", "more than once"),
        ("-Version", "-Vision", "Version is missing"),
        ("13", "8", "not 13"),
    ] {
        let request: String = UPGRADE.replace(right, wrong);
        mentions(case.fails(&request, Mismatch).play([request.as_bytes()]).report(), &[why]);
    }
}

#[test]
fn with_no_request_it_is_a_code_failure() {
    case! { recv until "\r\n\r\n"; send ws accept; }.fails(UPGRADE, Code);
}
