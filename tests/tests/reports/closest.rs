//! When no arm fits, a report leads with the one that nearly does.

use mock_runtime::FailureKind::{Mismatch, MissingMessage};
use mock_runtime::MockServer;
use mock_tests::frames::{TEXT, frame};
use mock_tests::{fails, mentions, say};

use crate::support::{omits, provoke, request, server};

/// The part of the report before the list of arms.
#[track_caller]
fn lead(server: MockServer, request: impl AsRef<[u8]>) -> String {
    let report: String = provoke(server, request, Mismatch).to_string();
    report[..report.find("| ^").expect("the arms are listed")].to_owned()
}

fn api() -> MockServer {
    server! {
        serve {
            http "GET /health";
            http "GET /items/12345";
            http "DELETE /users";
            http "PUT /limits" headers { "x-key": "secret" };
            http "POST /items" json { "op": "drop", "id": 1, "force": true };
            http "POST /items" json { "op": "add", "id": 1 };
        }
    }
}

#[test]
fn of_http_arms_it_is_the_one_whose_parts_fit_furthest() {
    for (request, pieces) in [
        (
            request("GET /items/123456", ""),
            ["`http \"GET /items/12345\"`", "\"GET /items/12345\"", "\"GET /items/123456\""],
        ),
        (request("GET /users", ""), ["`http \"DELETE /users\"`", "\"DELETE /users\"", "\"GET /users\""]),
        (
            request("POST /items", r#"{"op":"add","id":2}"#),
            ["`http \"POST /items\" json { \"op\": \"add\"", "1", "2"],
        ),
        (
            "PUT /limits HTTP/1.1\r\nX-Key: second\r\n\r\n".into(),
            ["`http \"PUT /limits\"", "\"secret\"", "\"second\""],
        ),
    ] {
        let [arm, expected, received] = pieces;
        mentions(
            lead(api(), request),
            &[
                &format!("closest   {arm}"),
                &format!("expected  {expected}\n"),
                &format!("received  {received}\n"),
            ],
        );
    }
    omits(provoke(api(), request("GET /items/123456", ""), Mismatch), &["its part"]);
}

#[test]
fn so_it_is_for_lines_json_and_websocket_messages() {
    mentions(
        lead(server!(recv { line "PING"; line "GET"; }), "GET k\n"),
        &["`line \"GET\"`", "expected  \"GET\""],
    );
    let json = server!(recv { json { "a": 1, "b": 1 }; json { "a": 2, "b": 2 }; });
    mentions(lead(json, r#"{"a":2,"b":3}"#), &["path      $.b\nexpected  2\nreceived  3"]);
    let websocket = server!(recv { ws ping; ws text "stop"; ws text "subscribe a"; });
    mentions(
        lead(websocket, frame(TEXT, "subscribe b")),
        &["expected  \"subscribe a\"", "ws text \"subscribe b\""],
    );
}

#[test]
fn no_arm_is_called_closest_if_none_is_near_or_one_matches() {
    omits(lead(server!(recv { "A"; "B"; }), "C"), &["closest ", "expected  "]);
    let used_up = server!(serve { http "GET /me" times 1; http "GET /more"; });
    omits(lead(used_up, request("GET /me", "").repeat(2)), &["closest ", "expected  "]);
}

#[test]
fn an_arm_below_its_count_is_quoted_once() {
    let server = server!(serve { "ping" times 2; "pong" times 1; });
    drop(say(&server, "ping"));
    let report: String = fails(server, MissingMessage).to_string();
    assert_eq!(
        ["\"ping\" times 2", "\"pong\" times 1", "-->"].map(|piece| report.matches(piece).count()),
        [1; 3],
        "{report}"
    );
}
