//! What the conversation in a report shows, and what it says of the rest.

use std::io::Write;

use mock_runtime::FailureKind::Mismatch;
use mock_tests::child::Child;
use mock_tests::{fails, mentions, say};

use crate::support::{omits, passes, provoke, request, server};

#[test]
fn each_http_message_has_its_first_line_and_its_body() {
    let server = server! {
        recv http;
        recv http;
        send http 201 headers { "location": "/items/7" } json { "id": 7 };
        signal "answered";
        recv "QUIT";
    };
    let mut client = say(&server, request("POST /items", "name=a") + &request("GET /items", ""));
    server.wait("answered");
    client.write_all(b"STAY").unwrap();
    let failure = fails(server, Mismatch);
    let rows = [
        "client  \"POST /items HTTP/1.1\" (3 headers not shown) \"name=a\"\n",
        "client  \"GET /items HTTP/1.1\" (3 headers not shown)\n",
        "server  \"HTTP/1.1 201 Created\" (3 headers not shown) \"{\\\"id\\\":7}\"\n",
        "`MOCK_SERVER_TRACE=1`",
    ];
    mentions(&failure, &rows);
    omits(&failure, &["User-Agent"]);
}

#[test]
fn a_chunked_body_ends_where_the_next_message_begins() {
    let chunked: &str = "PUT /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n";
    let failure =
        provoke(server!(recv http; recv "QUIT"), chunked.to_owned() + &request("GET /b", ""), Mismatch);
    mentions(
        failure,
        &["(1 header not shown) \"2\\r\\nhi\\r\\n0\\r\\n\\r\\n\"\n", "client  \"GET /b HTTP/1.1\" ("],
    );
}

#[test]
fn the_trace_is_named_only_if_something_is_cut() {
    mentions(provoke(server!(recv "a"), "b".repeat(100), Mismatch), &["MOCK_SERVER_TRACE"]);
    omits(
        provoke(server!(recv "a"), "GET / HTTP/1.1\r\nHost: a\r\n\r\n", Mismatch),
        &["MOCK_SERVER_TRACE", "not shown"],
    );
}

#[test]
fn the_trace_cuts_nothing() {
    let body: String = "a".repeat(2000) + "\x1b the end";
    let child = Child { variables: &[("MOCK_SERVER_TRACE", "1")], ..Child::UNCAPTURED };
    let Some(run) = child.run(|| passes(server!(recv http), request("PUT /", &body))) else { return };
    let trace: String = run.passed().stderr;
    mentions(&trace, &["User-Agent", "\\x1b the end\""]);
    omits(&trace, &["more byte", "\x1b"]);
}

#[cfg(all(target_os = "linux", not(mock_portable), not(feature = "wine")))]
mod a_reset {
    use std::io::Read;

    use mock_runtime::{MockServer, Transcript};
    use mock_tests::connect;

    use super::*;

    const SIZE: usize = 1 << 20;

    /// How much a client gets that begins to read at the signal.
    fn read_late(server: MockServer, is_over_by_then: bool) -> (usize, Transcript) {
        let mut client = connect(&server);
        server.wait("sent");
        if is_over_by_then {
            mock_tests::eventually(|| client.peer_addr().is_err());
        }
        let mut received: Vec<u8> = Vec::new();
        client.read_to_end(&mut received).unwrap_err();
        (received.len(), server.verify())
    }

    #[test]
    fn says_how_much_it_destroys() {
        let run = Child::UNCAPTURED.run(|| {
            let (received, transcript) = read_late(server!(send (vec![0; SIZE]); signal "sent"; reset), true);
            let text: String = transcript.to_string();
            let lost: usize =
                text.split("resets, and loses ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
            // What the client has but has not yet acknowledged counts as lost.
            assert!((SIZE - received..=SIZE).contains(&lost) && received < SIZE, "{received} came:\n{text}");
        });
        let Some(run) = run else { return };
        mentions(
            run.passed().stderr,
            &["mock server: connection 1 at", "had not left", "`flush;` before `reset;`"],
        );
    }

    #[test]
    fn says_nothing_after_a_flush_or_a_small_send() {
        let (received, transcript) =
            read_late(server!(send (vec![0; SIZE]); signal "sent"; flush; reset), false);
        assert_eq!(received, SIZE);
        omits(transcript, &["flush"]);
        omits(read_late(server!(send (vec![0; 4000]); signal "sent"; reset), true).1, &["flush"]);
    }
}
