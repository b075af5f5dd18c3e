//! How the handle's methods give a failure, and what they say when they are misused.

use futures_executor::block_on;
use mock_runtime::FailureKind::{Mismatch, Timeout};
use mock_runtime::{HasAddress, MockServer, mock_server};
use mock_tests::{BRIEF, fails, mentions, panic_of, say};

fn expecting_a_greeting() -> MockServer {
    mock_server! { conn { recv "hello"; signal "greeted"; } }
}

#[test]
fn try_verify_async_gives_the_transcript_or_the_failure() {
    let server = expecting_a_greeting();
    let _client = say(&server, "hello");
    mentions(block_on(server.try_verify_async()).unwrap(), &["\"hello\""]);

    let server = expecting_a_greeting();
    let _client = say(&server, "howdy");
    assert_eq!(block_on(server.try_verify_async()).unwrap_err().kind(), Mismatch);
}

#[test]
fn try_wait_gives_the_failure_and_leaves_it_for_the_verdict() {
    let server = expecting_a_greeting();
    let _client = say(&server, "hello");
    server.try_wait("greeted").unwrap();
    server.verify();

    let server = expecting_a_greeting();
    let _client = say(&server, "howdy");
    assert_eq!(server.try_wait("greeted").unwrap_err().kind(), Mismatch);
    fails(server, Mismatch);

    let server = mock_server! { timeout = BRIEF; };
    assert_eq!(server.try_wait("never").unwrap_err().kind(), Timeout);
    fails(server, Timeout);
}

#[test]
fn a_panic_of_wait_async_names_the_line_of_the_call() {
    let server = expecting_a_greeting();
    let _client = say(&server, "howdy");
    let waiting = server.wait_async("greeted");
    let call: String = format!("`wait_async` was called at {}:{}:", file!(), line!() - 1);
    mentions(panic_of(|| block_on(waiting)), &["unexpected bytes", &call]);
    fails(server, Mismatch);
}

#[test]
fn url_turns_a_path_down_on_either_transport() {
    fn check<T: HasAddress>(server: &MockServer<T>) {
        assert_eq!(server.url("coap"), format!("coap://{}", server.addr()));
        mentions(panic_of(|| server.url("/users")), &["a scheme", r#"`server.url("http") + "/users"`"#]);
    }
    check(&mock_server! {});
    check(&mock_server! { transport = udp; });
}
