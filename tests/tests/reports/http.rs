//! A report names the part of a request that differs, and shows the request.

use mock_runtime::FailureKind::{BufferLimit, ClientClosed, Code, Mismatch, Timeout};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::{fails, mentions, say};

use crate::support::{provoke, snapshot};

const REQUEST: &str = "POST /items HTTP/1.1\r\nHost: example.com\r\nAuthorization: Basic abc\r\n\
                       Content-Length: 12\r\n\r\n{\"name\":\"b\"}";

#[test]
fn the_first_line() {
    snapshot!(provoke(mock_server! { conn { recv http "POST /item"; } }, REQUEST, Mismatch));
}

#[test]
fn a_header() {
    let server = mock_server! { conn { recv http headers { "authorization": ["Bearer ", ..] }; } };
    snapshot!(provoke(server, REQUEST, Mismatch));
}

#[test]
fn a_missing_header() {
    snapshot!(provoke(mock_server! { conn { recv http headers { "accept": .. }; } }, REQUEST, Mismatch));
}

#[test]
fn the_body() {
    snapshot!(provoke(mock_server! { conn { recv http body json { "name": "a" }; } }, REQUEST, Mismatch));
}

#[test]
fn the_length_of_the_body() {
    snapshot!(provoke(mock_server! { conn { recv http body "name=a"; } }, REQUEST, Mismatch));
}

#[test]
fn no_arm_fits() {
    let server = mock_server! {
        conn {
            serve {
                http "GET /health";
                http "POST /items" headers { "authorization": none };
                http "POST /items" body json including { "name": "a" };
            }
        }
    };
    snapshot!(provoke(server, REQUEST, Mismatch));
}

#[test]
fn a_malformed_request() {
    let request: &str = "GET / HTTP/1.1\r\nHost : example.com\r\n\r\n";
    snapshot!(provoke(mock_server! { conn { recv http; } }, request, Mismatch));
}

#[test]
fn an_ambiguous_length() {
    let request: &str = "POST / HTTP/1.1\r\nContent-Length: 3\r\nTransfer-Encoding: chunked\r\n\r\n";
    snapshot!(provoke(mock_server! { conn { recv http; } }, request, Mismatch));
}

#[test]
fn a_client_that_waits_for_100_continue() {
    let server = mock_server! { conn { wait "sent"; timeout = 20ms; recv http; } };
    snapshot!(provoke(
        server,
        "PUT / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n",
        Timeout
    ));
}

#[test]
fn a_client_that_gave_up_on_100_continue_is_explained_in_every_step_that_receives() {
    let count_hints = |script: &Script, request: &str| {
        let server = mock_server! { conn { run (script); } };
        drop(say(&server, request));
        fails(server, ClientClosed).to_string().matches("`send http 100;`").count()
    };
    for script in [
        mock_script! { recv http; },
        mock_script! { recv { http "GET /"; http "PUT /"; } },
        mock_script! { unordered { http "PUT /"; http ["PUT ", ..]; } },
        mock_script! { serve { http "PUT /"; http ["PUT ", ..]; } },
    ] {
        for (request, hints) in [
            ("PUT / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n", 1),
            ("\r\nPUT / HTTP/1.1\nexpect:100-Continue \nTransfer-Encoding: chunked\n\n", 1),
            ("PUT / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\na\r\n\r\n", 0),
            ("PUT / HTTP/1.1\r\nExpect: 100-continue\r\n", 0),
            ("PUT / HTTP/1.1\r\nContent-Length: 9\r\n\r\n", 0),
        ] {
            assert_eq!(count_hints(&script, request), hints, "{script:?} on {request:?}");
        }
    }
}

#[test]
fn a_line_break_from_rust() {
    let server = mock_server! { conn { send http 302 headers { "location": ("/a\n") }; } };
    snapshot!(provoke(server, "", Code));
}

#[test]
fn a_limit_is_named() {
    let request: String = format!("GET / HTTP/1.1\r\n{}", "a: 1\r\n".repeat(4097));
    mentions(
        provoke(mock_server! { conn { recv http; } }, request, BufferLimit),
        &["more than 4096 headers"],
    );
}

#[test]
fn a_request_is_shown_escaped_and_cut_short() {
    let filler: String = format!("a: {}\r\n", "\u{202e}".repeat(60)).repeat(8);
    let request: String = format!("GET / HTTP/1.1\r\nb: \x1b[2J\r\n{filler}");
    let report: String = provoke(mock_server! { conn { recv http; } }, request, Mismatch).to_string();
    assert!(report.len() < 16 << 10 && !report.contains(['\x1b', '\u{202e}']), "{report}");
}
