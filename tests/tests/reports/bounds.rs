//! Whatever the client sends and however large the script, a report is small and safe to print.

use std::io::Write;
use std::net::Shutdown;

use mock_runtime::{Failure, FailureKind, MockServer, mock_script, mock_server};
use mock_tests::{connect, expect, fails, mentions};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn is_unsafe(c: char) -> bool {
    let bidirectional =
        matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    bidirectional || matches!(c, '\u{2028}' | '\u{2029}') || (c.is_control() && c != '\n')
}

#[track_caller]
fn is_fit_to_print(failure: &Failure) {
    let report = failure.to_string();
    assert!(report.len() < 16 << 10, "{} bytes:\n{report}", report.len());
    for text in [&report, &failure.transcript().to_string()] {
        assert!(!text.contains(is_unsafe), "{text:?}");
        assert!(!text.contains("\nforged"), "a client began a line of its own:\n{text}");
    }
}

/// Random bytes, characters and terminal tricks, each repeated up to thousands of times.
fn hostile_bytes() -> impl Strategy<Value = Vec<u8>> {
    let tricks = [
        "\x1b[2J",
        "\r",
        "\nforged",
        "\x07\x08",
        "\x7f",
        "\u{85}\u{9b}",
        "\u{202e}",
        "\u{2067}",
        "\u{61c}",
        "\u{2028}",
        "\"\\",
        "plain words ",
    ];
    let piece = prop_oneof![
        vec(any::<u8>(), 1..24),
        any::<char>().prop_map(|c| c.to_string().into_bytes()),
        select(tricks.to_vec()).prop_map(|trick| trick.as_bytes().to_vec()),
    ];
    let run = (piece, prop_oneof![3 => 1..4_usize, 1 => 100..3000_usize])
        .prop_map(|(piece, times)| piece.repeat(times));
    vec(run, 1..6).prop_map(|runs| runs.concat())
}

fn failure_for(server: MockServer, request: &[u8]) -> Failure {
    let mut client = connect(&server);
    // The server may fail and close before it has everything.
    let _ = client.write_all(request).and_then(|()| client.shutdown(Shutdown::Write));
    server.try_verify().expect_err("no request satisfies the script")
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_bytes_against_any_step(bytes in hostile_bytes()) {
        let longer = [&bytes[..], &bytes[..]].concat();
        for server in [
            mock_server! { conn { recv "nothing like it"; } },
            mock_server! { conn { recv (longer); } },
            mock_server! { conn { } },
            mock_server! { conn { recv all @ .. if all.is_empty(); } },
            mock_server! { conn { recv { line "nothing like it"; netstring "nor this"; all @ .. if all.is_empty(); } } },
            mock_server! { max_buffer = 8; conn { recv all @ until "nothing like it"; send (all); } },
            mock_server! { conn { recv json { "nothing": "like it" }; } },
            mock_server! { conn { starttls; } },
        ] {
            is_fit_to_print(&failure_for(server, &bytes));
        }
    }

    #[test]
    fn any_bytes_by_way_of_a_capture(bytes in hostile_bytes()) {
        for server in [
            mock_server! { conn { recv all @ ..; code { panic!("who is {all}?") } } },
            mock_server! { conn { recv all @ ..; code { Err(String::from_utf8_lossy(&all))? } } },
            mock_server! { conn { recv all @ ..; timeout = 1ms; wait (String::from_utf8_lossy(&all)); } },
            mock_server! { conn { recv all @ ..; timeout = 1ms; signal (String::from_utf8_lossy(&all)); wait "another"; } },
        ] {
            is_fit_to_print(&failure_for(server, &bytes));
        }
    }

    #[test]
    fn any_text_in_json_keys_and_values(bytes in hostile_bytes()) {
        let text = String::from_utf8_lossy(&bytes);
        for value in [serde_json::json!({ "key": 1, &*text: 1 }), serde_json::json!({ "key": text })] {
            for server in [
                mock_server! { conn { recv json { "key": 1 }; } },
                mock_server! { conn { recv { json { "key": 1 }; json [1]; } } },
                mock_server! { conn { recv value @ json if value.is_null(); } },
            ] {
                is_fit_to_print(&failure_for(server, value.to_string().as_bytes()));
            }
        }
    }

    #[test]
    fn any_text_in_many_places_of_json(bytes in hostile_bytes()) {
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let object = |end: &str| {
            serde_json::Value::from_iter((0..12).map(|key| (format!("{key}{text}"), format!("{text}{end}"))))
        };
        let expected = object("{a}");
        let server = mock_server! { conn { recv { json (expected); json [1]; } } };
        is_fit_to_print(&failure_for(server, object("b").to_string().as_bytes()));
    }

    #[test]
    fn any_debug_text_of_a_parsers_value(bytes in hostile_bytes()) {
        for server in [
            mock_server! { conn { recv prefixed u32be all @ parse (raw) if all.0.is_empty(); } },
            mock_server! {
                conn {
                    recv {
                        prefixed u32be all @ parse (raw) if all.0.is_empty();
                        size @ u32be, all @ .. if all.is_empty() && size == 0;
                    }
                }
            },
        ] {
            let framed = [&(bytes.len() as u32).to_be_bytes()[..], &bytes].concat();
            is_fit_to_print(&failure_for(server, &framed));
        }
    }

    #[test]
    fn any_bytes_in_a_later_line_or_in_http_messages(bytes in hostile_bytes()) {
        let expected = [b"first\n", &bytes[..], b"a"].concat();
        let sent = [b"first\n", &bytes[..], b"b"].concat();
        is_fit_to_print(&failure_for(mock_server! { conn { recv (expected); } }, &sent));

        let line: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\n').take(150).collect();
        let message = [&line[..], b" HTTP/1.1\r\na: b\r\n\r\n", &bytes[..bytes.len().min(300)], b"\n"].concat();
        let server = mock_server! { conn { for _ in 0..30 { send (message); } recv "nothing like it"; } };
        is_fit_to_print(&failure_for(server, &message.repeat(30)));
    }
}

/// Its `Debug` escapes nothing.
struct Raw(String);

impl std::fmt::Debug for Raw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

fn raw(bytes: &[u8]) -> Result<Option<(Raw, usize)>, String> {
    Ok(Some((Raw(String::from_utf8_lossy(bytes).into()), bytes.len())))
}

/// Doubles a list of tokens once for each `x`, and hands it to a macro.
macro_rules! doubled {
    ($then:ident [] $($tokens:tt)*) => { $then!($($tokens)*) };
    ($then:ident [x $($more:tt)*] $($tokens:tt)*) => { doubled!($then [$($more)*] $($tokens)* $($tokens)*) };
}

#[test]
fn hundreds_of_arms_with_long_descriptions() {
    let wanted = "\u{202e}".repeat(500);
    macro_rules! choice {
        ($($arms:tt)*) => { mock_server! { conn { recv { $($arms)* } } } };
    }
    let server = doubled!(choice [x x x x x x x x]
        /// A description that goes on, and on, and on, and on, and on, and on, and on, and on, and on,
        /// and on, and on, and on, and on, and on, and on, and on, and on, and on, and on, and on.
        line (wanted);
    );
    let failure = failure_for(server, "\x1b".repeat(5000).as_bytes());
    is_fit_to_print(&failure);
    mentions(failure, &["more", "conversation"]);
}

#[test]
fn hundreds_of_stalled_connections() {
    let noise = "some words\x1b".repeat(1000);
    let server = mock_server! { timeout = 30s; conn * 150 { send (noise); timeout = 20ms; wait "never"; } };
    let mut clients: Vec<_> = (0..150).map(|_| connect(&server)).collect();
    expect(&mut clients[149], "some words");
    is_fit_to_print(&fails(server, FailureKind::Timeout));
}

#[test]
fn everything_long_at_once() {
    let noise = "\u{202e}\u{10ffff}".repeat(2000);
    let inner = mock_script! {
        for _ in 0..200 { send "nine word\x01nine word\x01nine word\x01nine word\x01nine word\x01nine word\x01nine word\x01"; }
        /// A description that goes on, and on, and on, and on, and on, and on, and on, and on, and on,
        /// and on, and on, and on, and on, and on, and on, and on, and on, and on, and on, and on.
        code { Err(format!("{noise}\n").repeat(100))? }
    };
    let nested = (0..50).fold(inner, |inner, _| mock_script! { run (inner); });
    let server = mock_server! { on_error = |failure| panic!("{failure}"); conn { run (nested); } };
    is_fit_to_print(&failure_for(server, b""));
}
