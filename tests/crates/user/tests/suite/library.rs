//! Scripts and servers from another crate, and the macros that it re-exports.

use fixture_library::{hello, login, mailbox, mock_server};

use crate::{fails_at, line_of, passes};

const LIBRARY: &str = include_str!("../../../library/src/lib.rs");

#[test]
fn a_whole_server_takes_parameters() {
    passes(mailbox("tester", 3), "USER tester\r\nSTAT\r\n", "+OK\r\n+OK 3\r\n");
    passes(mailbox("other", 0), "USER other\r\nSTAT\r\n", "+OK\r\n+OK 0\r\n");
}

#[test]
fn its_script_mixes_with_this_crates_own_rust() {
    let server = mock_server! { conn { run (login("tester")); code { conn.send("mine").await?; } } };
    passes(server, "USER tester\r\n", "+OK\r\nmine");
}

#[test]
fn a_failure_points_into_the_librarys_file() {
    let file = "tests/crates/library/src/lib.rs".to_owned();
    let in_its_script = fails_at(mock_server! { conn { run (login("tester")); } }, "USER other\r\n");
    assert_eq!(in_its_script, (file.clone(), line_of("recv line [\"USER \"", LIBRARY)));

    let in_its_server = fails_at(mailbox("tester", 3), "USER tester\r\nLIST\r\n");
    assert_eq!(in_its_server, (file, line_of("recv line \"STAT\"", LIBRARY)));
}

#[test]
fn edition_2018_may_write_hex_without_a_space() {
    passes(hello(), "HELLO", [0x0a, 0x0b]);
}

#[test]
fn a_keep_alive_and_a_value_come_from_the_library() {
    let server = || {
        mock_server! {
            conn { run (fixture_library::keep_alive("+OK")); run folder @ (fixture_library::select()); send (folder); }
        }
    };
    passes(server(), "NOOP 1\r\nSELECT inbox\r\n", "+OK 1\r\ninbox");
    assert!(fails_at(server(), "NOOP 1234\r\n").0.ends_with("library/src/lib.rs"));
}
