//! A plain variable is read once, unless the script could change or shadow it.

use std::sync::mpsc;
use std::time::Duration;

use mock_runtime::FailureKind::{Code, Mismatch};
use mock_runtime::{MockServer, Script, mock_script, mock_server};
use mock_tests::{PATIENCE, connect, exchange, expect, fails, fails_at, say};

#[track_caller]
fn answers(server: MockServer, request: &str, reply: &str) {
    assert_eq!(String::from_utf8(exchange(&server, request)).unwrap(), reply);
    server.verify();
}

fn borrowing(request: &str, reply: &[u8]) -> MockServer {
    mock_server! { conn { recv (request); send (reply); } }
}

#[test]
fn it_may_be_borrowed_and_is_still_there_afterwards() {
    let (request, reply) = (String::from("ask"), b"answer".to_vec());
    answers(borrowing(&request, &reply), &request, "answer");

    let server = borrowing(&request, &reply);
    let _client = say(&server, "asp");
    fails(server, Mismatch);
}

struct Case<'a> {
    words: (&'a str, (String, &'a [u8])),
    size: &'a usize,
    pause: &'a Duration,
    ending: &'a Script,
}

impl Case<'_> {
    fn server(&self) -> MockServer {
        mock_server! {
            conn {
                timeout = (PATIENCE);
                recv take (self.size), until (self.words.0);
                within (PATIENCE) { throttle (self.size) per (self.pause) { send u8 (self.size); } }
                signal (self.words.1.0);
                recv { wait (self.words.1.0) => { send (self.words.1.1); } }
                run (self.ending);
            }
        }
    }
}

#[test]
fn that_holds_for_field_paths_and_each_kind_of_value() {
    let (text, size, pause) = (String::from(";end"), 2, Duration::from_millis(1));
    let ending: Script = {
        let word: &str = &text[1..];
        mock_script! { send (word); }
    };
    let case =
        Case { words: (&text[..1], (text.clone(), b"-")), size: &size, pause: &pause, ending: &ending };
    answers(case.server(), "abc;", "\x02-end");
    answers(case.server(), ";;;", "\x02-end");
}

#[test]
fn it_is_read_when_the_macro_is_evaluated() {
    let mut reply = String::from("early");
    let server = mock_server! { conn { recv "?"; send (reply); } };
    reply.replace_range(.., "late");
    answers(server, "?", "early");
}

#[test]
fn it_may_stand_beside_rust_in_the_same_step_and_in_repeated_blocks() {
    let text = String::from("<>");
    let (open, close) = text.split_at(1);
    let server = mock_server! {
        conn * 2 {
            for round in 0..2 {
                recv { (open), n @ take 1 if n != "x" => { send (open), format!("{n}{round}"), (close); } }
            }
        }
    };
    assert_eq!(exchange(&server, "<a<b"), b"<a0><b1>");
    answers(server, "<c<d", "<c0><d1>");
}

#[test]
fn a_value_that_is_out_of_range_fails_only_at_its_step() {
    let (count, small) = (-1, 300);
    let start = || {
        mock_server! {
            conn {
                recv {
                    "a";
                    "b" => { recv take (count); }
                    "c" => {
                        send u8 (small);
                    }
                }
            }
        }
    };
    answers(start(), "a", "");
    let server = start();
    let _client = say(&server, "b");
    fails(server, Code);
    let server = start();
    let _client = say(&server, "c");
    fails_at(server, Code, "send u8");
}

#[test]
fn a_variable_that_the_script_changes_is_read_at_each_step() {
    let mut n: u8 = b'1';
    answers(mock_server! { conn { send u8 (n); code { n += 1; } send u8 (n); } }, "", "12");

    let mut text = String::from("a");
    answers(mock_server! { conn { send (text); let () = text.push('b'); send (text); } }, "", "aab");

    let mut pair: (u8, u8) = (b'1', 0);
    let server = mock_server! { conn { recv "a" if ({ pair.0 += 1; true }); send u8 (pair.0); } };
    answers(server, "a", "2");
}

#[test]
fn so_is_one_that_a_macro_of_the_users_changes_or_reads() {
    let mut n: u8 = b'1';
    macro_rules! bump {
        () => {
            n += 1
        };
    }
    answers(mock_server! { conn { send u8 (n); code { bump!(); } send u8 (n); } }, "", "12");
}

#[test]
fn a_name_that_the_script_binds_has_the_scripts_value() {
    let x: &str = "o";
    answers(mock_server! { conn { send (x); let x = "l"; send (x); } }, "", "ol");
    answers(mock_server! { conn { for x in ["1", "2"] { send (x); } send (x); } }, "", "12o");
    answers(mock_server! { conn { if let Some(x) = Some("i") { send (x); } send (x); } }, "", "io");
    answers(mock_server! { conn { send (x); recv x @ take 1; send (x); } }, "c", "oc");
    answers(mock_server! { conn { recv { x @ "a" => { send (x); } } send (x); } }, "a", "ao");
    answers(mock_server! { conn { within 1h { recv r#x @ take 1; send (x); } send (r#x); } }, "c", "co");
    answers(mock_server! { conn { recv regex "(?<x>.);"; send (x); } }, "r;", "r");
    answers(mock_server! { conn { recv x @ take 1; recv (x), x @ take 1; send (x); } }, "aab", "b");
}

#[test]
fn equal_names_from_different_macros_stay_different() {
    macro_rules! captures_its_own {
        ($value:expr) => {
            mock_server! { conn { recv x @ take 1; send (x), $value; } }
        };
    }
    macro_rules! has_its_own {
        ($name:ident) => {{
            let (x, n) = ("inner", b'!');
            mock_server! { conn { recv $name @ take 1; send (x), ($name), u8 (n); } }
        }};
    }
    macro_rules! sends_both {
        ($value:expr) => {{
            let x: &str = "inner";
            mock_server! { conn { send (x), $value; } }
        }};
    }
    let x: &str = "outer";
    answers(captures_its_own!(x), "c", "couter");
    answers(has_its_own!(x), "c", "innerc!");
    answers(sends_both!(x), "", "innerouter");
}

#[test]
fn each_connection_round_and_fragment_echoes_its_own_capture() {
    let inner: Script = mock_script! { recv id @ take 1; send (id); };
    let server = mock_server! {
        conn * 2 {
            serve {
                "#", size @ u8 => { recv id @ take (size); run (inner); send u8 (size), (id); }
            }
        }
    };
    let (mut first, mut second) = (say(&server, "#\x02ab"), say(&server, "#\x01cd"));
    expect(&mut second, "d\x01c");
    std::io::Write::write_all(&mut first, b"e#\x01fg").unwrap();
    expect(&mut first, "e\x02abg\x01f");
    server.verify();
}

#[test]
fn a_capture_that_rust_also_reads_is_a_variable() {
    answers(mock_server! { conn { recv x @ take 1; send (x), format!("{x:>2}"); } }, "a", "a a");
    let server = mock_server! { conn { recv n @ u8; let n = usize::from(n); send format!("{:n$}", 1); } };
    answers(server, "\x02", " 1");
    answers(mock_server! { conn { recv a @ take 1, b @ take 1 if b == "b"; send (a); } }, "ab", "a");
}

#[test]
fn a_reference_moves_the_value_in() {
    struct Payload(mpsc::Sender<()>);
    impl AsRef<[u8]> for Payload {
        fn as_ref(&self) -> &[u8] {
            self.0.send(()).unwrap();
            b"data"
        }
    }
    let (reads, seen) = mpsc::channel();
    let payload = Payload(reads);
    let server = mock_server! { conn { send (&payload); } };
    assert!(seen.try_recv().is_err());
    expect(&mut connect(&server), "data");
    server.verify();
    assert_eq!(seen.iter().count(), 1);
}

#[test]
fn a_capture_is_text_if_it_is_utf8() {
    let start = || mock_server! { conn { recv id @ line; send json { "id": id }, (id.as_str()?); } };
    answers(start(), "é\n", "{\"id\":\"é\"}é");
    let server = start();
    let _client = say(&server, b"\xff\n");
    mock_tests::mentions(fails(server, Code), &["is not UTF-8"]);

    let server = mock_server! { conn { recv id @ line; code { id.as_str()?; } } };
    let _client = say(&server, b"\xff\n");
    fails(server, Code);
}
