//! An empty line before a request is ignored, by section 2.2 of RFC 9112. So it begins no message.

use mock_runtime::FailureKind::{ClientClosed, Mismatch, UnexpectedData};

use super::post;

/// A request as some old clients send it, with a line ending that its length does not count.
fn padded() -> String {
    post("Content-Length: 1", "7\r\n")
}

#[test]
fn it_leaves_a_serve_idle() {
    for case in [
        case! { serve { http "GET /"; http "POST /" => { send "!"; } } },
        case! { serve { http head => { recv take 1; send "!"; } } },
        case! { recv http; send "!"; serve {} },
    ] {
        case.answers(padded(), "!").closing().answers(padded() + "\n", "!");
    }
    case! { serve { http => { send "!"; } } }
        .accepts("\r\n")
        .answers(padded().repeat(2), "!!")
        .closing()
        .fails(padded() + "P", ClientClosed);
}

#[test]
fn it_is_never_unexpected_after_a_request() {
    case! { recv http; }.accepts(padded()).fails(padded() + " ", UnexpectedData);
    case! { recv http; quiet 1ms; }.accepts(padded());
    case! { recv http; recv eof; }.closing().accepts(padded());
    case! { recv http; recv { http; eof => { send "end"; } } }.closing().answers(padded(), "end");
}

#[test]
fn any_other_pattern_sees_it() {
    case! { recv http; recv rest @ take 2; send (rest); }.answers(padded(), "\r\n");
    case! { recv http; recv { line "" => { send "empty"; } http; } }.answers(padded(), "empty");
    case! { recv { http; _ => { recv rest @ take 3; send (rest); } } }.answers("\r\n\0", "\r\n\0");
    case! { recv http; recv "next"; }.fails(padded() + "next", Mismatch);
}

#[test]
fn after_a_head_it_is_the_body() {
    case! { recv http head; }.fails(post("Content-Length: 2", "\r\n"), UnexpectedData);
}
