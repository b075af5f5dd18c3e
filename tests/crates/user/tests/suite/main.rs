//! Scripts that come from another crate, a build script or a macro, under the strictest lints.
#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic, unused_qualifications, unused_results)]

#[allow(unreachable_pub, reason = "the library exports these")]
#[path = "../../../library/src/every_step.rs"]
mod every_step;
mod generated;
mod library;
mod macros;

use std::io::{Read, Write};
use std::net::TcpStream;

use fixture_library::{MockServer, OnTimeout, mock_script, mock_server};

/// Sends the request, and returns the reply along with the client, which stays connected.
fn converse(server: &MockServer, request: &[u8]) -> (String, TcpStream) {
    let (mut client, mut reply) = (TcpStream::connect(server.addr()).unwrap(), Vec::new());
    client.write_all(request).unwrap();
    // A server that fails may reset the connection.
    let _ = client.read_to_end(&mut reply);
    (String::from_utf8(reply).unwrap(), client)
}

#[track_caller]
fn passes(server: MockServer, request: impl AsRef<[u8]>, reply: impl AsRef<[u8]>) {
    let (received, _client) = converse(&server, request.as_ref());
    drop(server.verify());
    assert_eq!(received, String::from_utf8_lossy(reply.as_ref()));
}

/// The file and line of the step that the request fails.
#[track_caller]
fn fails_at(server: MockServer, request: &str) -> (String, u32) {
    drop(converse(&server, request.as_bytes()));
    let failure = server.try_verify().unwrap_err();
    assert_eq!(failure.kind(), fixture_library::FailureKind::Mismatch, "{failure}");
    let (file, line) = (failure.file().unwrap(), failure.line().unwrap());
    assert!(failure.to_string().contains(&format!("{file}:{line}:")), "{failure}");
    (file.replace('\\', "/"), line)
}

/// The number of the first line that holds this text.
fn line_of(text: &str, source: &str) -> u32 {
    (1..).zip(source.lines()).find(|(_, line)| line.contains(text)).unwrap().0
}

#[test]
fn every_step_works_among_shadowed_names_in_both_editions() {
    for server in [every_step::server, fixture_library::every_step::server] {
        passes(server(), every_step::REQUEST, every_step::REPLY);
    }
}
