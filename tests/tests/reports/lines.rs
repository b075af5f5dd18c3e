//! A difference in a text of many lines is shown by its line.

use std::io::Write;

use mock_runtime::FailureKind::{ClientClosed, Mismatch};
use mock_tests::frames::{TEXT, frame};
use mock_tests::{eventually, fails, mentions, say};

use crate::support::{omits, provoke, request, server};

fn text(lines: usize) -> String {
    (1..=lines)
        .map(|number| format!("this row has a start that is rather a long way from its number, {number}.\n"))
        .collect()
}

const EXPECTED: &str =
    "expected  ...\"this row has a start that is rather a long way from its number, 40.\\n\"...\n";

#[test]
fn the_line_is_numbered_and_shown_whole() {
    let right: String = text(60);
    let wrong: String = right.replace(" 40.", " XL.");
    for (server, message) in [
        (server!(recv(right)), wrong.clone().into_bytes()),
        (server!(recv { "other"; (right); }), wrong.clone().into_bytes()),
        (server!(recv http body (right)), request("PUT /", &wrong).into_bytes()),
        (server!(recv ws text (right)), frame(TEXT, &wrong)),
    ] {
        let received =
            "received  ...\"this row has a start that is rather a long way from its number, XL.\\n\"...\n";
        mentions(provoke(server, message, Mismatch), &[EXPECTED, received, ", in line 40\n"]);
    }
}

#[test]
fn a_body_of_another_length_is_compared_as_far_as_it_has_come() {
    let right: String = text(9);
    let sent: String = request("PUT /", &right.replace(" 7.", " seven."));
    mentions(provoke(server!(recv http body (right)), sent, Mismatch), &["number, seven.", ", in line 7\n"]);
}

#[test]
fn lines_that_have_streamed_through_still_count() {
    let right: String = text(5000);
    let server = server!(recv(right));
    let mut client = say(&server, text(3999));
    eventually(|| {
        server.transcript().events().last().is_some_and(|event| event.bytes().ends_with(b"3999.\n"))
    });
    client.write_all(b"this cow").unwrap();
    mentions(fails(server, Mismatch), &["received  ...\"this cow\"", ", in line 4000\n"]);
}

#[test]
fn a_text_that_stops_early_names_the_line_too() {
    let right: String = text(60);
    let server = server!(recv(right));
    drop(say(&server, text(39) + "this"));
    mentions(fails(server, ClientClosed), &[EXPECTED, ", in line 40\n"]);
}

#[test]
fn binary_data_and_a_first_line_have_no_number() {
    omits(provoke(server!(recv hex "00 0a 01 0a 02"), [0, 10, 1, 10, 3], Mismatch), &["in line"]);
    omits(provoke(server!(recv "one\ntwo\n"), "once\n", Mismatch), &["in line"]);
}
