//! Scripts that the build script wrote.

use fixture_library::{Script, mock_script, mock_server};

use crate::{fails_at, passes};

include!(concat!(env!("OUT_DIR"), "/exchanges.rs"));

#[test]
fn they_play_the_rows_of_the_data_file() {
    let server = mock_server! { conn { run (noop()); run (capabilities()); } };
    passes(server, "NOOP\r\nCAPA\r\n", "+OK\r\n-ERR \"none\" to \\list\r\n");
}

#[test]
fn a_failure_points_into_the_generated_file() {
    let (file, line) = fails_at(mock_server! { conn { run (capabilities()); } }, "NOOP\r\n");
    assert!(file.ends_with("/out/exchanges.rs"), "{file}");
    assert_eq!(line, 2);
}
