//! The Rust in standing arms, and the new words as names.

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::{exchange, fails, fails_at, say};

const LIMIT: u8 = 5;

struct Word(String);

fn word(bytes: &[u8]) -> Result<Option<(Word, usize)>, std::str::Utf8Error> {
    let Some(end) = bytes.iter().position(|&byte| byte == b';') else { return Ok(None) };
    Ok(Some((Word(str::from_utf8(&bytes[..end])?.to_owned()), end + 1)))
}

fn shout(word: Word) -> String {
    word.0.to_uppercase()
}

#[test]
fn guards_and_values_use_captures_functions_and_constants() {
    let server = || {
        mock_server! {
            conn {
                always {
                    "#", n @ u8 if n < LIMIT => { send decimal (n + 1), " "; }
                    line ["ECHO ", text @ ..] => { send (text), format!("/{} ", text.len()); }
                }
                recv line "END";
            }
        }
    };
    let right = server();
    assert_eq!(exchange(&right, "#\x04ECHO hi\nEND\n"), b"5 hi/2 ");
    right.verify();

    let wrong = server();
    let _client = say(&wrong, "#\x05");
    fails(wrong, Mismatch);
}

#[test]
fn a_parsers_value_reaches_the_guard_and_each_send() {
    let server = mock_server! {
        conn {
            always { found @ parse (word) if found.0 != "end" => { send (found.0), " "; send (shout(found)); } }
            recv "end;";
        }
    };
    assert_eq!(exchange(&server, "hi;end;"), b"hi HI");
    server.verify();
}

#[test]
fn plain_variables_are_copied_and_outlast_their_fragment() {
    fn answering(request: &str, reply: serde_json::Value, name: String) -> Script {
        mock_script! { always { line (request) => { send json (reply); signal (name); } } }
    }
    let suffix = String::from("!");
    let server = mock_server! {
        conn {
            run (answering(&String::from("PING"), serde_json::json!([1]), "pinged".into()));
            wait "pinged";
            always { "?" => { send (suffix); } }
            recv "end";
            send (suffix.into_bytes());
        }
    };
    let mut client = say(&server, "PING\n");
    mock_tests::expect(&mut client, "[1]");
    std::io::Write::write_all(&mut client, b"?end").unwrap();
    mock_tests::expect(&mut client, "!!");
    server.verify();
}

#[test]
fn an_error_or_a_panic_is_blamed_on_the_arm() {
    for (request, step) in [("x\n", "send decimal"), ("\n", "n @ line")] {
        let server = mock_server! {
            conn {
                always {
                    n @ line if n[0] != 0 => {
                        send decimal (n.parse::<u8>()?);
                    }
                }
                serve {}
            }
        };
        let _client = say(&server, request);
        fails_at(server, Code, step);
    }
}

#[test]
fn the_new_words_are_still_names_and_macros() {
    macro_rules! every {
        () => {
            "e"
        };
    }
    macro_rules! always {
        () => {
            "a"
        };
    }
    let server = mock_server! {
        conn { recv { every!(); } recv { every @ take 1, always @ take 1 => { send (every), (always), always!(); } } }
    };
    assert_eq!(exchange(&server, "exy"), b"xya");
    server.verify();
}
