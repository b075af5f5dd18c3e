//! The parts `query` and `form`.

use mock_runtime::FailureKind::{Code, Mismatch};

use super::{chunked, post};

fn get(target: &str) -> String {
    format!("GET {target} HTTP/1.1\r\n\r\n")
}

fn form(body: &str) -> String {
    post(&format!("Content-Length: {}", body.len()), body)
}

#[test]
fn order_and_further_keys_do_not_matter_but_letter_case_does() {
    let in_query = case! {
        recv http "GET /find" query { "q": "a", "n": n @ decimal, "debug": none };
        send decimal (n);
    };
    let in_form =
        case! { recv http "POST /" form { "q": "a", "n": n @ decimal, "debug": none }; send decimal (n); };
    for right in ["q=a&n=7", "x&n=07&&q=a&Debug=1", "q=b&q=a&n=x&n=7&n=8"] {
        in_query.answers(get(&format!("/find?{right}")), "7");
        in_form.answers(form(right), "7");
    }
    for wrong in ["", "q=a", "Q=a&n=7", "q=A&n=7", "q=ab&n=7", "q=a&n=7&debug", "q=a&n=7&d%65bug=", "q=a;n=7"]
    {
        in_query.fails(get(&format!("/find?{wrong}")), Mismatch);
        in_form.fails(form(wrong), Mismatch);
    }
}

#[test]
fn keys_and_values_are_decoded_to_bytes() {
    let echo = case! { recv http query { "a b&": value @ .. }; send (value); };
    echo.answers(get("/?a+b%26=x+%2b%3D=%0d%0A%C3%a9"), "x +==\r\né")
        .answers(get("/?a%20b%26=%ff%zz%4?"), b"\xff%zz%4?")
        .accepts(get("/?a+b%26"));
    case! { recv http form { "a": json [1, "\n"] }; }.accepts(form("a=%5B1%2C+%22%5Cn%22%5D"));
}

#[test]
fn the_first_term_covers_the_method_and_the_path_alone() {
    case! { recv http ["GET /", rest @ ..] query {}; send (rest); }
        .answers(get("/a%20b?c?d"), "a%20b")
        .answers(get("/a"), "a");
    case! { recv http "GET /find" query { "debug": none }; }
        .accepts(get("/find"))
        .accepts(get("/find?"))
        .rejects("GET /fin?")
        .rejects("GET /finds")
        .rejects("GET /find?debug ");
}

#[test]
fn all_parts_capture_in_their_order() {
    let key: String = "k".to_owned();
    case! {
        recv request @ http [verb @ until " ", "/"]
            query { (key): a @ .. } headers { "h": b @ .. } form { (key): c @ .. };
        send (verb), (a), (b), (c), (request.uri().to_string()), (request.body());
    }
    .answers("PUT /?k=1 HTTP/1.1\nh: 2\ncontent-length: 3\n\nk=3", "PUT123/?k=1k=3");
}

#[test]
fn a_form_may_come_in_chunks_and_a_head_may_have_a_query() {
    case! { recv http form { "a": "b c" }; }.accepts(chunked("4\r\na=b%\r\n3\r\n20c\r\n0\r\n\r\n"));
    case! { recv http head "PUT /" query { "a": "1" }; recv "xy"; }
        .accepts("PUT /?a=1 HTTP/1.1\ncontent-length: 2\n\nxy");
}

#[test]
fn the_query_picks_the_arm() {
    case! {
        serve {
            http "GET /" query { "page": "2" } => { send "B"; }
            http "GET /" => { send "A"; }
            http "GET /" query {} => { send "C"; }
        }
    }
    .answers(get("/?page=2") + &get("/") + &get("/?page=3"), "BAC");
}

#[test]
fn a_value_from_rust_that_cannot_match_is_a_code_failure() {
    case! { recv http query { "a": u8 (256) }; }.fails("", Code);
    case! { recv http form { "a": take (-1) }; }.fails("", Code);
}
