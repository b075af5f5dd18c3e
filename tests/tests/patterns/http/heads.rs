//! First lines, headers and the capture.

use mock_runtime::Capture;
use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::http::{Request, Version};

use super::post;

#[test]
fn the_first_line_is_the_method_a_space_and_the_target() {
    case! { recv http "GET /a?b=1"; }
        .accepts("GET /a?b=1 HTTP/1.1\r\n\r\n")
        .accepts("\r\n\nGET /a?b=1 HTTP/1.0\nHost: x\n\n")
        .rejects("P")
        .rejects("GET /a ")
        .rejects("GET /a?b=12")
        .awaits_more("GET /a?b=1 HTTP/1.1\r\n\r");
    case! { recv http [method @ until " ", "/items/", id @ decimal]; send (method), decimal (id); }
        .answers("PURGE /items/07 HTTP/1.1\r\n\r\n", "PURGE7");
}

#[test]
fn a_malformed_head_fails_at_its_first_wrong_byte() {
    let case = case! { recv http; };
    for start in ["\x16", " ", "\rx", "GE(", "GET  ", "GET /\x01", "GET /\r", "GET / X", "GET / HTTP/2"] {
        case.rejects(start);
    }
    case.rejects("GET / HTTP/1.2")
        .rejects("GET / HTTP/1.1 ")
        .rejects("GET / HTTP/1.1\rx")
        .rejects(b"GET /\xff ");
    for header in [":", " ", "a ", "a\r", "a: \0", "a: b\x7f", "a: b\rx", "a: b\r\n\t", "\rx"] {
        case.rejects(format!("GET / HTTP/1.1\r\n{header}"));
    }
}

#[test]
fn the_case_and_order_of_headers_and_further_ones_do_not_matter() {
    case! { recv http headers { "Accept": "*/*", "x-empty": "", }; }
        .accepts(post("X-EMPTY:  \r\nOther: 1\r\naccept:\t*/* ", ""))
        .rejects(post("accept: */*", ""))
        .rejects(post("x-empty:\r\naccept: */*, a", ""))
        .rejects(post("x-empty: 1\r\naccept: */*", ""));
    let many: String = (0..40).map(|number| format!("h{number}: {number}\r\n")).collect();
    case! { recv http headers { "h15": "15", "h16": "16", "h39": "39" }; }.accepts(post(many.trim_end(), ""));
}

#[test]
fn the_first_header_that_fits_is_captured() {
    case! {
        let name = "via";
        recv http headers { (name): [host @ until ":", port @ decimal], "via": first @ .. };
        send (host), decimal (port), (first);
    }
    .answers(post("Via: a:x\r\nVia: b:1\r\nVia: c:2", ""), "b1a:x");
    case! { recv http regex r"GET /(?<n>\d)" headers { "a": regex "(?<m>.)b" }; send (n), (m); }
        .answers("GET /1 HTTP/1.1\r\na: xa\r\na: yb\r\n\r\n", "1y");
    case! { recv http headers { ("via:"): none }; }.fails("", Code);
}

#[test]
fn none_fails_as_soon_as_the_name_has_come() {
    case! { recv http headers { "cookie": none }; }
        .accepts(post("Cookies: 1", ""))
        .rejects("GET / HTTP/1.1\r\nA: 1\r\nCOOKIE:")
        .fails(post("cookie:", ""), Mismatch);
}

#[test]
fn a_wrong_header_does_not_wait_for_the_body() {
    case! { recv http headers { "a": "1" }; }.rejects(post("a: 2\r\ncontent-length: 99999999999", ""));
}

#[test]
fn the_capture_is_a_request_of_the_crate_http() {
    case! {
        recv request @ http if request.version() == Version::HTTP_10;
        let request: Request<Capture> = request;
        send (request.method().as_str()), (request.uri().query().unwrap()), (request.body());
        for value in request.headers().get_all("a") { send (value); }
    }
    .answers("M-1 /?q HTTP/1.0\r\nA: 1\r\nContent-Length: 2\r\na: é\r\n\r\nhi", "M-1qhi1é");
}

#[test]
fn capturing_never_changes_the_verdict() {
    for (target, uri) in [
        ("*", "*"),
        ("example.com:443", "example.com:443"),
        ("http://example.com/a", "http://example.com/a"),
        ("/a<b>`?c=\"", "/a%3Cb%3E%60?c=%22"),
        ("no/slash", "/no/slash"),
        ("http://[", "/http://%5B"),
    ] {
        let request = format!("!#$%&'*+-.^_`|~ {target} HTTP/1.1\r\n!#$%&'*+-.^_`|~: \t~\r\n\r\n");
        case! { recv http; }.accepts(&request);
        case! { recv request @ http; send (request.uri().to_string()); }.answers(&request, uri);
    }
    let long = format!("GET /{} HTTP/1.1\r\n\r\n", "<".repeat(30_000));
    case! { recv request @ http if request.uri().path().starts_with("/%3C"); }.accepts(long);
}

#[test]
fn an_absolute_target_keeps_its_parts_whatever_its_path_and_query_hold() {
    let parts = case! {
        recv request @ http;
        let uri = request.uri();
        send format!("{:?} {:?} {} {:?}", uri.scheme_str(), uri.authority(), uri.path(), uri.query());
    };
    for (target, expected) in [
        ("http://shop.test/find?q=\"tea\"", r#"Some("http") Some(shop.test) /find Some("q=%22tea%22")"#),
        ("https://u@[::1]:8/<a>", r#"Some("https") Some(u@[::1]:8) /%3Ca%3E None"#),
        ("ws://h?<", r#"Some("ws") Some(h) / Some("%3C")"#),
        ("/go?to=http://h/<", r#"None None /go Some("to=http://h/%3C")"#),
        ("http://<h>/a", "None None /http://%3Ch%3E/a None"),
    ] {
        parts.answers(format!("GET {target} HTTP/1.1\r\n\r\n"), expected);
    }
    let long = format!("GET http://h/{} HTTP/1.1\r\n\r\n", "<".repeat(30_000));
    case! { recv request @ http if request.uri().host() == Some("h"); }.accepts(long);
}

#[test]
fn requests_work_in_arms_and_frames_and_beside_other_terms() {
    case! {
        serve {
            http "GET /a" headers { "x": n @ decimal } if n > 1 => { send "A"; }
            http "GET /a" => { send "B"; }
            line "PING" => { send "C"; }
            "<", prefixed u8 http path @ ["PUT ", ..], ">" => { send (path); }
        }
    }
    .answers("GET /a HTTP/1.1\nx:2\n\nGET /a HTTP/1.1\nx:1\n\nPING\n<\x10PUT / HTTP/1.1\n\n>", "ABCPUT /")
    .rejects("<\x10PUT / HTTP/1.1\r\n")
    .rejects("GET /b");
    case! { unordered { http "GET /a" => { send "A"; } http "GET /b" => { send "B"; } } }
        .answers("GET /b HTTP/1.1\n\nGET /a HTTP/1.1\n\n", "BA");
}
