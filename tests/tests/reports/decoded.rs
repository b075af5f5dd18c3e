//! A report shows the decoded bytes that a pattern was matched against.

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::mock_server;

use crate::support::{provoke, snapshot};

fn upper(bytes: &[u8]) -> Result<Option<(Vec<u8>, usize)>, String> {
    Ok(bytes.iter().position(|&byte| byte == b';').map(|end| (bytes[..end].to_ascii_uppercase(), end + 1)))
}

#[test]
fn the_decoded_bytes_differ() {
    snapshot!(provoke(mock_server! { conn { recv decode (upper) "SET A"; } }, "set b;", Mismatch));
}

#[test]
fn no_arm_fits_the_decoded_bytes() {
    let server = mock_server! { conn { recv { decode (upper) "GET A"; decode (upper) ["SET A", ..]; } } };
    snapshot!(provoke(server, "set b 1;", Mismatch));
}

#[test]
fn a_value_of_the_query() {
    let server = mock_server! { conn { recv http "GET /find" query { "q": "a b" }; } };
    snapshot!(provoke(server, "GET /find?q=a+%1b HTTP/1.1\r\n\r\n", Mismatch));
}

#[test]
fn the_keys_of_a_form() {
    let server = mock_server! { conn { recv { http form { "user": .. }; http form { "debug": none }; } } };
    snapshot!(provoke(server, "POST / HTTP/1.1\r\ncontent-length: 7\r\n\r\ndebug=1", Mismatch));
}
