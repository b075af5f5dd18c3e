//! Scripts that a user's `macro_rules!` builds.

use std::time::Duration;

use fixture_library::{greeting_server, mock_script, mock_server};

use crate::{fails_at, line_of, passes};

#[test]
fn steps_pass_through_with_their_variables_and_conn() {
    let suffix = "!";
    let server = greeting_server! {
        recv name @ line;
        code { conn.send(format!("{name}{suffix}")).await?; }
        send u8 (conn.index());
    };
    passes(server, "tester\r\n", "+OK ready\r\ntester!\0");
}

#[test]
fn a_failure_in_a_passed_step_points_at_the_macros_caller() {
    let server = greeting_server! {
        recv line "QUIT";
    };
    let (file, line) = fails_at(server, "STAY\r\n");
    assert_eq!(
        (&*file, line),
        ("tests/crates/user/tests/suite/macros.rs", line_of("QUIT", include_str!("macros.rs")))
    );
}

#[test]
fn a_literal_fragment_is_that_literal() {
    macro_rules! framed {
        ($request:literal, $pause:literal, $digits:literal, $size:literal) => {
            mock_server! { conn { recv $request, take $size; sleep $pause; send hex $digits, u8 $size; } }
        };
    }
    passes(framed!("GET", 1ms, "6f 6b", 2), "GET..", "ok\x02");
}

#[test]
fn an_expression_fragment_is_its_literal_or_else_a_rust_value() {
    macro_rules! reply {
        ($pause:expr, $count:expr, $digits:expr, $data:expr) => {
            mock_server! {
                timeout = $pause * 30_000;
                conn * $count { recv take $count; sleep $pause; send hex $digits, $data, u8 $count; }
            }
        };
    }
    let (pause, word) = (Duration::from_millis(1), "abc");
    passes(reply!(pause, 1, "21", "literal"), "?", "!literal\x01");
    passes(reply!(pause + pause, 3 - 2, "21", word.to_uppercase()), "?", "!ABC\x01");
}

#[test]
fn repetitions_build_arms_and_identifiers_name_captures() {
    macro_rules! commands {
        ($argument:ident: $($verb:literal => $answer:expr),*) => {
            mock_script! { serve { $(line [$verb, $argument @ ..] => { send $answer; })* line "QUIT" => { break; } } }
        };
    }
    let script = commands!(text: "ECHO " => text, "SIZE " => text.len().to_string());
    passes(mock_server! { conn { run (script); } }, "ECHO hi\nSIZE four\nQUIT\n", "hi4");
}

#[test]
fn the_macros_own_rust_and_its_callers_both_see_conn_but_not_each_others_variables() {
    macro_rules! wrapped {
        ($value:expr, $block:block) => {
            mock_server! {
                conn {
                    let mark = "inner";
                    code { conn.send(mark).await?; }
                    send $value;
                    code $block
                }
            }
        };
    }
    let mark = "outer";
    passes(wrapped!(conn.index().to_string(), { conn.send(mark).await? }), "", "inner0outer");
}

#[no_implicit_prelude]
mod without_a_prelude {
    #[test]
    fn a_script_needs_no_name_to_be_in_scope() {
        let server = ::fixture_library::mock_server! {
            conn { for _ in 0..2 { recv { word @ line => { send (word); } } } }
        };
        ::std::assert_eq!(crate::converse(&server, b"a\nb\n").0, "ab");
        let _ = server.verify();
    }
}
