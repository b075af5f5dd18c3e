//! Recordings in the second format, which may have side files. Nothing rewrites those in `released/with_files/`.

use std::io::Write;
use std::net::TcpStream;

use mock_runtime::{FailureKind, mock_server};
use mock_tests::{await_disconnect, expect, expect_eof, fails, say};

/// Both turns of this upload are in files, with every kind of line ending.
fn document() -> String {
    "one\r\ntwo\nthree\r".repeat(400)
}

#[test]
fn one_with_side_files_a_secret_and_its_address_passes() {
    let server = include!("released/with_files/upload.rs");
    let mut client = say(&server, format!("PUT {} letmein\r\n{}", server.addr(), document()));
    expect(&mut client, document());
    expect_eof(&mut client);
    server.verify();
}

#[test]
fn it_fails_another_upload() {
    let server = include!("released/with_files/upload.rs");
    let mut client =
        say(&server, format!("PUT {} letmein\r\n{}", server.addr(), document().replace("\r\n", "\n")));
    await_disconnect(&mut client);
    fails(server, FailureKind::Mismatch);
}

#[test]
fn one_with_a_push_passes() {
    let server = include!("released/with_files/push.rs");
    let mut subscriber = say(&server, "SUB");
    expect(&mut subscriber, "ok");
    let _publisher = say(&server, "PUB");
    expect(&mut subscriber, "news");
    server.verify();
}

#[test]
fn one_with_connections_side_by_side_passes() {
    let server = include!("released/with_files/pool.rs");
    let mut streams = [(); 2].map(|()| TcpStream::connect(server.addr()).unwrap());
    for (stream, word) in streams.iter_mut().zip(["one", "two"]).rev() {
        stream.write_all(word.as_bytes()).unwrap();
        expect(stream, word);
    }
    server.verify();
}
