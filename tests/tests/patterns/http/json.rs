//! `json` as a part of a request or a response.

use mock_runtime::FailureKind::Mismatch;

use super::post;

fn with_body(body: &str) -> String {
    post(&format!("Content-Length: {}", body.len()), body)
}

#[test]
fn in_a_pattern_it_is_short_for_body_json() {
    let value = serde_json::json!({ "a": 1 });
    for case in [
        case! { recv http json { "a": 1 }; },
        case! { recv http "POST /" json including { "a": 1 }; },
        case! { recv http .. query {} json (value); },
        case! { recv http ["POST ", ..] headers { "cookie": none } body @ json if body["a"] == 1; },
        case! { recv http body @ json including {} if body["a"] == 1; },
    ] {
        case.accepts(with_body(r#"{ "a": 1 }"#)).fails(with_body(r#"{"a":2}"#), Mismatch);
    }
    case! { recv http "POST /" json; }.accepts(with_body("1")).fails(with_body("a"), Mismatch);
    case! { recv http json [1, 2]; }.accepts(with_body("[1,2]")).fails(with_body("\x01\x02"), Mismatch);
}

#[test]
fn after_a_frame_it_is_still_the_content() {
    case! { recv http body line json [1]; }.accepts(with_body("[1]\n")).fails(with_body("[1]"), Mismatch);
    case! { send http 200 body line json [1]; }
        .answers("", "HTTP/1.1 200 OK\r\ncontent-length: 5\r\n\r\n[1]\r\n");
}

#[test]
fn a_response_gets_a_content_type_unless_it_names_one() {
    case! { send http 201 headers { "a": "b" } json { "id": 1 }; }.answers(
        "",
        "HTTP/1.1 201 Created\r\na: b\r\ncontent-type: application/json\r\n\
         content-length: 8\r\n\r\n{\"id\":1}",
    );
    for case in [
        case! { send http 200 headers { "Content-Type": "a/b" } json [1]; },
        case! { send http (200) headers { ("Content-Type"): "a/b" } json (vec![1]); },
    ] {
        case.answers("", "HTTP/1.1 200 OK\r\nContent-Type: a/b\r\ncontent-length: 3\r\n\r\n[1]");
    }
}
