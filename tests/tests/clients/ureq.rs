//! ureq: HTTP/1.1.

use std::io::ErrorKind;

use mock_runtime::{FailureKind, MockServer, mock_server};
use mock_tests::{PATIENCE, fails, mentions};
use ureq::{Agent, Error};

pub(crate) fn agent() -> Agent {
    // The default is whatever proxy the environment names.
    Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE)).build().into()
}

fn get(agent: &Agent, server: &MockServer, path: &str) -> Result<String, Error> {
    agent.get(server.url("http") + path).call()?.body_mut().read_to_string()
}

#[test]
fn one_connection_is_kept_alive_for_every_request() {
    let server = mock_server! {
        conn { serve { http ["GET /", name @ ..] times 3 => { send http 200 body (name); } } }
    };
    let agent = agent();
    for name in ["one", "two", "three"] {
        assert_eq!(get(&agent, &server, &format!("/{name}")).unwrap(), name);
    }
    server.verify();
}

fn expecting_headers() -> MockServer {
    mock_server! {
        conn {
            recv line "POST /notes HTTP/1.1";
            unordered {
                line ["host: ", (conn.local_addr().to_string())];
                line ["user-agent: ureq/", ..];
                line "accept: */*";
                line "content-length: 5";
                line "x-first: 1";
                line "x-second: 2";
            }
            recv line "", "hello";
            send line "HTTP/1.1 204 No Content", line "";
        }
    }
}

fn post(server: &MockServer, headers: &[(&str, &str)]) -> Result<u16, Error> {
    let request = agent().post(server.url("http") + "/notes");
    let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
    Ok(request.send("hello")?.status().as_u16())
}

#[test]
fn headers_come_in_any_order() {
    for headers in [[("x-first", "1"), ("x-second", "2")], [("x-second", "2"), ("x-first", "1")]] {
        let server = expecting_headers();
        assert_eq!(post(&server, &headers).unwrap(), 204);
        server.verify();
    }
}

#[test]
fn a_missing_header_fails_the_verdict() {
    let server = expecting_headers();
    post(&server, &[("x-first", "1")]).unwrap_err();
    mentions(fails(server, FailureKind::Mismatch), &["x-second: 2"]);
}

fn chunked(is_complete: bool) -> MockServer {
    mock_server! {
        conn {
            recv http "GET /";
            send http 200 headers { "transfer-encoding": "chunked" };
            for chunk in ["a reply ", "that comes in chunks"] {
                send prefixed [hexadecimal, "\r\n"] (chunk), "\r\n";
            }
            if is_complete { send line "0", line ""; }
        }
    }
}

#[test]
fn a_chunked_reply_is_put_together() {
    let server = chunked(true);
    assert_eq!(get(&agent(), &server, "/").unwrap(), "a reply that comes in chunks");
    server.verify();
}

#[test]
fn a_chunked_reply_without_its_last_chunk_is_an_unexpected_eof() {
    let server = chunked(false);
    let error = get(&agent(), &server, "/").unwrap_err();
    assert!(matches!(&error, Error::Io(cause) if cause.kind() == ErrorKind::UnexpectedEof), "{error:?}");
    server.verify();
}

#[test]
fn a_reply_in_another_protocol_is_a_protocol_error() {
    let server = mock_server! { conn { recv http; send line "-ERR unknown command", line ""; } };
    let error = get(&agent(), &server, "/").unwrap_err();
    assert!(matches!(error, Error::Protocol(_)), "{error:?}");
    server.verify();
}
