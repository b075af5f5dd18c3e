//! Fragments that give a value.

use std::cell::Cell;

use mock_runtime::FailureKind::Code;
use mock_runtime::{Capture, Script, mock_script, mock_server};
use mock_tests::{connect, exchange, fails};

fn subscribe(subject: &str) -> Script<Capture> {
    mock_script! { recv line ["SUB ", (subject), " ", id @ ..]; (id) }
}

#[test]
fn run_captures_the_value_on_each_connection() {
    let plain = subscribe("b");
    let server = mock_server! {
        conn * 2 { run first @ (subscribe("a")); run second @ (plain); send (first), format!(" {second}"); }
    };
    assert_eq!(exchange(&server, "SUB a 1\nSUB b 2\n"), b"1 2");
    assert_eq!(exchange(&server, "SUB a 3\nSUB b 4\n"), b"3 4");
    server.verify();
}

#[test]
fn a_value_may_be_dropped_passed_on_or_made_by_a_macro() {
    let plain = subscribe("a");
    let unit: Script = mock_script! { run (plain); run (subscribe("a")); };
    let pair = mock_script! { run id @ (subscribe("b")); (id.parse::<usize>()? + conn.index()) };
    let text: Script<String> = mock_script! { run n @ (pair); format!("<{n}>") };
    let not_sync: Script<Cell<u8>> = mock_script! { (Cell::new(7)) };
    let server = mock_server! {
        conn { run nothing @ (unit); let () = nothing; run text @ (text); run cell @ (not_sync); send (text), decimal (cell.get()); }
    };
    assert_eq!(exchange(&server, "SUB a 1\nSUB a 2\nSUB b 3\n"), b"<3>7");
    server.verify();
}

#[test]
fn a_fragment_that_ends_the_script_gives_none() {
    let script = mock_script! { recv { "quit" => { close; } "more"; } ("value") };
    let server = mock_server! { conn * 2 { run value @ (script); send (value); } };
    assert_eq!(exchange(&server, "quit"), b"");
    assert_eq!(exchange(&server, "more"), b"value");
    server.verify();
}

#[test]
fn an_error_in_the_value_is_a_failure() {
    let server = mock_server! { conn { run _number @ (mock_script! { ("x".parse::<u8>()?) }); } };
    let _client = connect(&server);
    fails(server, Code);
}

#[test]
fn let_still_calls_a_function_named_run() {
    fn run(text: &str) -> usize {
        text.len()
    }
    let server = mock_server! { conn { let length = run ("abc"); send decimal (length); } };
    assert_eq!(exchange(&server, ""), b"3");
    server.verify();
}
