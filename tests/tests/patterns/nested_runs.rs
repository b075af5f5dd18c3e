//! Scripts that are built up in a loop, so that each `run` is inside another.

use mock_runtime::FailureKind::{Code, Timeout};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::child::Child;
use mock_tests::{PATIENCE, connect, exchange, fails, mentions};

use crate::case::{Case, Played};

/// Ways to put one more row after a script.
const WRAPPERS: [fn(Script, usize) -> Script; 4] = [
    |inner, row| mock_script! { run (inner); send decimal (row), ";"; },
    |inner, row| mock_script! { run (inner); send format!("{row};"); },
    |inner, row| mock_script! { run (inner.clone()); send decimal (row), ";"; },
    |inner, row| mock_script! { within 1h { run (inner); } else {} send decimal (row), ";"; },
];

fn nested(wrap: fn(Script, usize) -> Script, depth: usize) -> Script {
    (0..depth).fold(mock_script! { recv "go"; }, wrap)
}

/// A stack that overflows ends the process, and must take no other test with it.
fn alone(test: impl FnOnce()) {
    Child::default().run(test).map(|run| run.passed());
}

#[test]
fn a_thousand_deep_work_in_memory_and_on_sockets() {
    alone(|| {
        let rows: String = (0..1000).map(|row| format!("{row};")).collect();
        for wrap in WRAPPERS {
            let script: Script = nested(wrap, 1000);
            let played: Played = Case::new(script.clone()).play([&b"go"[..]]);
            assert_eq!((played.kind(), &played.reply[..]), (None, rows.as_bytes()));

            let server = mock_server! { timeout = PATIENCE; conn { run (script); } };
            assert_eq!(exchange(&server, "go"), rows.as_bytes());
            server.verify();
        }
    });
}

#[test]
fn the_deepest_that_is_allowed_can_time_out_or_panic() {
    alone(|| {
        for &wrap in &WRAPPERS[..3] {
            // The server's own `run` is one more.
            assert_eq!(Case::new(nested(wrap, 4095)).play([]).kind(), Some(Timeout));
        }
        let panicking: Script = (0..4095).fold(mock_script! { code { panic!("deep down") } }, WRAPPERS[1]);
        mentions(Case::new(panicking).play([]).report(), &["deep down"]);
    });
}

#[test]
fn steps_that_are_abandoned_may_be_deep_too() {
    alone(|| {
        let deep: Script = nested(WRAPPERS[1], 4000);
        let played: Played = case! { within 1s { run (deep); } else { send "late"; } }.play([]);
        assert_eq!((played.kind(), &played.reply[..]), (None, &b"late"[..]));
    });
}

#[test]
fn far_deeper_is_a_failure_that_names_the_limit() {
    alone(|| {
        for &wrap in &WRAPPERS[..3] {
            let played: Played = Case::new(nested(wrap, 100_000)).play([]);
            assert_eq!(played.kind(), Some(Code));
            mentions(played.report(), &["more than 4096 deep"]);
        }
    });
}

#[test]
fn so_is_a_script_that_runs_itself() {
    fn endless() -> Script {
        mock_script! { run (endless()); }
    }
    alone(|| {
        let server = mock_server! { conn { run (endless()); } };
        let _client = connect(&server);
        fails(server, Code);
    });
}
