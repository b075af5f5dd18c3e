//! A script with only values and guards is a plain closure, and means the same as it does in `async` code.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::{MockServer, mock_script, mock_server};
use mock_tests::{exchange, expect, fails, mentions, say};

/// The server as a closure, and with a step that makes it `async` code.
macro_rules! both {
    ({ $($setup:tt)* } $($steps:tt)*) => {
        [
            { $($setup)* mock_server! { conn * 1..=1 { $($steps)* } } },
            { $($setup)* mock_server! { conn * 1..=1 { code {} $($steps)* } } },
        ]
    };
}

fn answer(servers: [MockServer; 2], request: &str, reply: &str) {
    for server in servers {
        assert_eq!(String::from_utf8_lossy(&exchange(&server, request)), reply);
        server.verify();
    }
}

#[test]
fn each_name_means_the_capture_that_is_in_scope() {
    let servers = both! {
        { let word = String::from("test"); }
        send format!("{word} ");
        recv word @ line;
        recv { word @ line if word != "skip" => { send format!("{word} "); } }
        send format!("{word} "), (word), decimal (word.len());
    };
    answer(servers, "outer\ninner\n", "test inner outer outer5");
}

#[test]
fn a_capture_that_a_macro_makes_does_not_hide_the_callers_variable() {
    macro_rules! echoing {
        ($reply:expr) => {
            mock_server! { conn { recv id @ line; send format!("{id} "), ($reply); } }
        };
    }
    let id = String::from("mine");
    let consuming = echoing!(id.into_bytes());
    let id = "mine";
    answer([consuming, echoing!(format!("{id}"))], "theirs\n", "theirs mine");
}

#[test]
fn values_run_when_their_step_begins_and_those_of_unordered_only_once() {
    let servers = both! {
        { let count = AtomicUsize::new(0); let next = move || count.fetch_add(1, SeqCst); }
        unordered { decimal (next()), ";"; "x" => { send decimal (next()); } }
        serve { "end" => { break; } decimal (next()), ";" => { send decimal (next()); } }
    };
    answer(servers, "x0;2;4;end", "135");
}

#[test]
fn plain_and_evaluated_values_keep_their_order() {
    let servers = both! {
        { let (first, last) = ("<", ">"); }
        recv n @ u8, text @ line;
        send (first), format!("{n}"), (text), u8 (n + 1), (last);
    };
    answer(servers, "Aab\n", "<65abB>");
}

#[test]
fn json_and_requests_are_captured_with_their_types() {
    let servers = both! {
        {}
        recv request @ http ["POST ", ..] body call @ json if request.uri() == "/sum";
        send json { "id": call["id"], "via": request.method().as_str() };
    };
    let request = "POST /sum HTTP/1.1\r\nContent-Length: 8\r\n\r\n{\"id\":7}";
    answer(servers, request, r#"{"id":7,"via":"POST"}"#);
}

#[test]
fn errors_panics_and_false_guards_are_reported_alike() {
    let servers = || both! { {} recv n @ line if n.len() < 3; send decimal (100 / n.parse::<u32>()?); };
    for (request, kind, words) in
        [("x\n", Code, "invalid digit"), ("0\n", Code, "divide by zero"), ("1234\n", Mismatch, "1234")]
    {
        let reports = servers().map(|server| {
            let _client = say(&server, request);
            let failure = fails(server, kind);
            mentions(&failure, &[words]);
            failure.to_string().lines().take(5).collect::<String>()
        });
        assert_eq!(reports[0], reports[1]);
    }
}

#[test]
fn a_variable_moves_in_and_lives_until_the_server_stops() {
    let word = Arc::new("hi");
    let watch = Arc::downgrade(&word);
    let server = mock_server! { conn { send format!("{word}"); } };
    assert_eq!(exchange(&server, ""), b"hi");
    assert_eq!(watch.strong_count(), 1);
    server.verify();
    assert_eq!(watch.strong_count(), 0);
}

#[test]
fn a_failure_drops_the_variables_before_the_verdict_is_asked_for() {
    let (sender, receiver) = mpsc::channel::<()>();
    let server = mock_server! { conn { recv "a"; send format!("{sender:?}"); } };
    let _client = say(&server, "b");
    assert_eq!(receiver.recv_timeout(mock_tests::PATIENCE), Err(mpsc::RecvTimeoutError::Disconnected));
    fails(server, Mismatch);
}

#[test]
fn a_value_may_still_consume_or_change_a_variable() {
    let (text, owned, mut items) = (String::from("a"), String::from("b"), vec!["d", "c"]);
    let make = move || owned;
    let server = mock_server! { conn { send (text + "-"), (make()), (items.pop().unwrap()); } };
    assert_eq!(exchange(&server, ""), b"a-bc");
    server.verify();
}

#[test]
fn each_connection_and_each_run_has_its_own_captures() {
    let inner = mock_script! { recv name @ line; send format!("({name})"); };
    let server =
        mock_server! { conn * 2 { recv name @ line; send "?"; run (inner); send format!("{name}"); } };
    let mut clients = [say(&server, "a\n"), say(&server, "b\n")];
    clients.iter_mut().for_each(|client| expect(client, "?"));
    for (client, reply) in clients.iter_mut().zip(["(x)a", "(x)b"]) {
        client.write_all(b"x\n").unwrap();
        expect(client, reply);
    }
    server.verify();
}

#[test]
fn values_that_were_abandoned_halfway_reach_no_later_step() {
    let later = "right";
    let server = mock_server! {
        conn { within 10ms { send format!("not {later}"), (std::future::pending::<&str>().await); } else { send (later); } }
    };
    assert_eq!(exchange(&server, ""), b"right");
    server.verify();
}
