//! `send http`.

use mock_runtime::FailureKind::Code;
use mock_runtime::http::StatusCode;

#[test]
fn a_response_has_its_reason_its_headers_as_written_and_a_length() {
    case! {
        let (name, id) = ("X-Id", 7);
        send http 201 headers { "Location": ["/items/", decimal (id)], (name): "a", (name): "" }
            body json [1];
    }
    .answers(
        "",
        "HTTP/1.1 201 Created\r\nLocation: /items/7\r\nX-Id: a\r\nX-Id: \r\n\
         content-length: 3\r\n\r\n[1]",
    );
    case! { send http (StatusCode::NOT_FOUND), http (599) body ["a", line "b"]; }.answers(
        "",
        "HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\n\r\nHTTP/1.1 599 \r\ncontent-length: 4\r\n\r\nab\r\n",
    );
}

#[test]
fn some_statuses_get_no_length() {
    case! { send http 100, http 204, http 304 body "x"; }.answers(
        "",
        "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 204 No Content\r\n\r\nHTTP/1.1 304 Not Modified\r\n\r\nx",
    );
}

#[test]
fn the_scripts_own_framing_is_left_alone() {
    case! { send http 200 headers { "Content-Length": "9" } body "ab"; }
        .answers("", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab");
    case! { send http 200 headers { ("TRANSFER-ENCODING"): "chunked" } body "ab"; }
        .answers("", "HTTP/1.1 200 OK\r\nTRANSFER-ENCODING: chunked\r\n\r\nab");
}

#[test]
fn a_line_break_or_a_wrong_status_from_rust_is_a_code_failure() {
    case! { send http 200 headers { "a": ("1\r\nb: 2") }; }.fails("", Code);
    case! { send http 200 headers { ("a\n"): "1" }; }.fails("", Code);
    case! { send http (99); }.fails("", Code);
    case! { send http (65_736); }.fails("", Code);
}

#[test]
fn macro_calls_and_plain_variables_are_values_in_both_directions() {
    let (route, status, name) = (String::from("GET /a"), 202, String::from("x-id"));
    case! {
        recv http head (route) headers { (name): id @ decimal, concat!("x-", "b"): ::std::format!("{}", 1) };
        send http (status) headers { (name): decimal (id) } body ::std::format!("{}", 2);
    }
    .answers(
        "GET /a HTTP/1.1\r\nX-Id: 07\r\nX-B: 1\r\n\r\n",
        "HTTP/1.1 202 Accepted\r\nx-id: 7\r\ncontent-length: 1\r\n\r\n2",
    );
    assert_eq!(route + &name, "GET /ax-id");
}

#[test]
fn a_success_that_opens_a_tunnel_has_no_length() {
    const CONNECT: &str = "CONNECT db.test:443 HTTP/1.1\r\n\r\n";
    const OPEN: &str = "HTTP/1.1 200 OK\r\n\r\n";
    const EMPTY: &str = "HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n";
    for case in [
        case! { recv http; send http 200; },
        case! { recv http head; sleep 1ms; run (mock_runtime::mock_script! { send http (100 + 100); }); },
        case! { serve { http ["CONNECT ", ..] if false; request @ http if request.body().is_empty() => { send http 200; } } },
    ] {
        case.answers(CONNECT, OPEN).answers("GET / HTTP/1.1\r\n\r\n", EMPTY);
    }
    case! { recv http; send http 200; recv http; send http 200; }
        .answers(format!("{CONNECT}GET / HTTP/1.1\r\n\r\n"), format!("{OPEN}{EMPTY}"));
    case! { recv http; send http 403; }
        .answers(CONNECT, "HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n");
    case! { recv http; send http 200 headers { "content-length": "0" }; }.answers(CONNECT, EMPTY);
}
