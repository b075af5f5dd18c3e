//! `MOCK_SERVER_TIMEOUT` and `MOCK_SERVER_TRACE`.

use mock_runtime::FailureKind::{MissingConnection, Timeout};
use mock_runtime::mock_server;
use mock_tests::{connect, exchange, fails, mentions};

use mock_tests::child::{Child, Run};

fn with(variable: &str, value: &str, body: impl FnOnce()) -> Option<Run> {
    Child { variables: &[(variable, value)], ..Child::UNCAPTURED }.run(body)
}

#[test]
fn the_default_timeout_is_two_seconds() {
    let body = || mentions(fails(mock_server! { conn {} }, MissingConnection), &["for 2s"]);
    Child::default().run(body).map(Run::passed);
}

#[test]
fn the_variable_replaces_the_default_timeout() {
    for spelling in ["30ms", "0.03s", "30_000us", "30000µs", "0.0005m"] {
        let run = with("MOCK_SERVER_TIMEOUT", spelling, || {
            let server = mock_server! { conn { recv "HELLO"; } };
            let _client = connect(&server);
            mentions(fails(server, Timeout), &["after 30ms"]);
        });
        run.map(Run::passed);
    }
}

#[test]
fn a_timeout_in_the_script_wins_over_the_variable() {
    let body = || mentions(fails(mock_server! { timeout = 20ms; conn {} }, MissingConnection), &["20ms"]);
    with("MOCK_SERVER_TIMEOUT", "5s", body).map(Run::passed);
}

#[test]
fn a_bad_timeout_is_named_at_the_line_of_the_macro() {
    for value in ["30", "soon", "-1s", "5 days", "1.2.3s"] {
        let Some(run) = with("MOCK_SERVER_TIMEOUT", value, || drop(mock_server! {})) else { return };
        let place = format!("panicked at {}:{}", file!(), line!() - 1);
        mentions(run.failed().stderr, &["MOCK_SERVER_TIMEOUT", &format!("{value:?}"), "`30s`", &place]);
    }
}

#[test]
fn the_trace_prints_the_conversation_escaped_as_it_happens() {
    let run = with("MOCK_SERVER_TRACE", "1", || {
        let server = mock_server! { conn { recv line; send "the answer"; } };
        exchange(&server, "a question in \x1b[31mred\n");
        eprintln!("the test goes on");
        server.verify();
    });
    let Some(run) = run.map(Run::passed) else { return };
    let pieces = [r#""a question in \x1b[31mred\n""#, "the answer", "the test goes on"];
    mentions(&run.stderr, &pieces);
    assert!(pieces.map(|piece| run.stderr.find(piece)).is_sorted(), "{}", run.stderr);
}

#[test]
fn a_trace_of_zero_is_off() {
    let run = with("MOCK_SERVER_TRACE", "0", || {
        exchange(&mock_server! { conn { send "unseen"; } }, "");
    });
    let Some(run) = run else { return };
    assert_eq!(run.passed().stderr, "");
}
