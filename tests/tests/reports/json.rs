//! A report lists the places where JSON differs.

use mock_runtime::FailureKind::Mismatch;
use mock_tests::frames::{TEXT, frame};
use mock_tests::mentions;
use serde_json::json;

use crate::support::{omits, provoke, request, server};

#[test]
fn each_place_is_listed_and_the_text_is_shown_once() {
    let text: &str = r#"{"a":2,"b":[1],"marker":null}"#;
    let places = [
        "differs   at $.a: expected 1, received 2\n",
        "differs   at $.b[1]: expected \"x\", received nothing\n",
        "differs   at $.marker: expected nothing, received null\n",
    ];
    let report: String = provoke(server!(recv json { "a": 1, "b": [1, "x"] }), text, Mismatch).to_string();
    mentions(&report, &places);
    assert_eq!(report.matches("marker\\\"").count(), 1, "{report}");
    for (server, message) in [
        (server!(recv http json { "a": 1, "b": [1, "x"] }), request("PUT /", text).into_bytes()),
        (server!(recv ws text json { "a": 1, "b": [1, "x"] }), frame(TEXT, text)),
        (
            server!(serve { line "QUIT"; line json { "a": 1, "b": [1, "x"] }; }),
            format!("{text}\n").into_bytes(),
        ),
    ] {
        let failure = provoke(server, message, Mismatch);
        mentions(&failure, &places);
        omits(&failure, &["message   \"", "further places"]);
    }
}

#[test]
fn ten_places_are_the_most() {
    for (length, has_more) in [(10, false), (11, true)] {
        let server = server!(recv json (vec![0; length]));
        let report: String = provoke(server, json!(vec![1; length]).to_string(), Mismatch).to_string();
        assert_eq!(report.matches("differs   at").count(), 10, "{report}");
        assert_eq!(report.contains("further places"), has_more, "{report}");
    }
}

#[test]
fn long_strings_are_shown_where_they_differ() {
    let start: String = "é".repeat(500);
    let sent: String = json!({ "text": format!("{start} blue") }).to_string();
    let failure = provoke(server!(recv json { "text": format!("{start} red") }), sent, Mismatch);
    mentions(failure, &["expected  ...éé", "é red\"\n", "é blue\"\n", "message   \"{"]);
}
