//! Rust inside a script: variables, errors, panics and `conn`.

use std::error::Error;
use std::io::{self, Write};
use std::net::Shutdown;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use mock_runtime::FailureKind::{ClientClosed, Code};
use mock_runtime::{Conn, MockServer, mock_server, state};
use mock_tests::{await_disconnect, connect, exchange, expect, expect_eof, fails, fails_at, mentions, say};
use tokio::io::AsyncReadExt;
use tokio::sync::oneshot;

#[track_caller]
fn replies(server: MockServer, expected: &[&str]) {
    for reply in expected {
        assert_eq!(String::from_utf8(exchange(&server, "")).unwrap(), *reply);
    }
    server.verify();
}

#[track_caller]
fn code_fails(server: MockServer, step: &str, message: &str) {
    let _client = connect(&server);
    mentions(fails_at(server, Code, step), &[message]);
}

struct Unique(&'static str);

#[test]
fn several_blocks_read_one_variable_with_no_clone() {
    let word = Unique("hi");
    let server = mock_server! { conn { send (word.0); } conn * 2 { let word = &word; send (word.0), "!"; } };
    replies(server, &["hi", "hi!", "hi!"]);
}

#[test]
fn a_plain_block_may_mutate_and_consume_what_it_alone_uses() {
    let (sender, mut receiver) = oneshot::channel();
    let mut words = vec!["one"];
    let server = mock_server! {
        conn {
            code { words.push("two") }
            send (words.join(" "));
            code { sender.send(words).unwrap() }
        }
        conn {}
    };
    replies(server, &["one two", ""]);
    assert_eq!(receiver.try_recv().unwrap(), ["one", "two"]);
}

#[test]
fn blocks_pass_values_through_a_once_lock_or_a_mutex() {
    let (token, visits) = (OnceLock::new(), Mutex::new(0_u8));
    let server = mock_server! {
        conn { code { token.set("t0")?; } }
        conn * 2 {
            code { *visits.lock()? += 1; }
            send (token.get().unwrap()), (visits.lock().unwrap().to_string());
        }
    };
    replies(server, &["", "t01", "t02"]);
}

#[test]
fn a_copy_variable_stays_usable_and_the_rest_are_dropped_by_the_verdict() {
    let (number, shared) = (7, Arc::new("x"));
    let moved = shared.clone();
    replies(mock_server! { conn { send (*moved), (format!("{number}")); } }, &["x7"]);
    assert_eq!((number, Arc::strong_count(&shared)), (7, 1));
}

#[test]
fn an_expression_is_evaluated_when_its_step_begins_and_is_not_consumed() {
    let (calls, text) = (AtomicUsize::new(0), String::from("-"));
    let server = mock_server! {
        conn * 2 { send (calls.fetch_add(1, SeqCst).to_string()), (text); send (text); }
    };
    replies(server, &["0--", "1--"]);
}

#[test]
fn let_takes_patterns_types_await_and_the_question_mark() {
    let server = mock_server! {
        conn {
            let (a, Unique(b)) = ("a", Unique("b"));
            let n: u8 = async { "41" }.await.parse()?;
            let n = n + 1;
            if true { let a = "inner "; send (a); }
            send (a), (b), (n.to_string());
        }
    };
    replies(server, &["inner ab42"]);
}

#[test]
fn code_may_await_while_other_connections_run() {
    let (sender, receiver) = oneshot::channel();
    let server = mock_server! {
        conn { code { let word = receiver.await?; conn.send(word).await?; } }
        conn { code { tokio::task::yield_now().await; sender.send("relayed")?; } }
    };
    let mut first = connect(&server);
    let _second = connect(&server);
    expect(&mut first, "relayed");
    server.verify();
}

#[test]
fn a_panic_in_code_fails_that_step() {
    let server = mock_server! {
        conn {
            code {}
            code { assert_eq!(1 + 1, 3, "arithmetic"); }
        }
    };
    code_fails(server, "code { assert", "arithmetic");
}

#[test]
fn a_panic_with_any_payload_fails() {
    let server = mock_server! {
        conn {
            code { std::panic::panic_any(7) }
        }
    };
    code_fails(server, "code", "panic");
}

#[test]
fn a_panic_in_an_expression_fails_its_own_step() {
    let unset = OnceLock::<&str>::new();
    let server = mock_server! {
        conn {
            send "first";
            send (unset.get().expect("a reply"));
        }
    };
    code_fails(server, "send (unset", "a reply");
}

#[test]
fn the_question_mark_takes_any_error_that_is_display() {
    fn failing<E: std::fmt::Display + Send + Sync + 'static>(error: E) -> MockServer {
        mock_server! {
            conn {
                code { Err::<(), E>(error)?; }
            }
        }
    }
    code_fails(failing("plain text"), "code", "plain text");
    code_fails(failing(404), "code", "404");
    code_fails(failing(io::Error::other("from io")), "code", "from io");
    code_fails(failing(Box::<dyn Error + Send + Sync>::from("boxed")), "code", "boxed");
}

#[test]
fn an_error_in_let_fails_that_step() {
    let server = mock_server! {
        conn {
            let number: u8 = "many".parse()?;
            send u8 (number);
        }
    };
    code_fails(server, "let", "invalid digit");
}

#[test]
fn an_error_that_code_ends_with_or_returns_is_not_lost() {
    let server = mock_server! {
        conn {
            code { "many".parse::<u8>() }
        }
    };
    code_fails(server, "code", "invalid digit");

    let server = mock_server! {
        conn {
            code { if conn.index() == 0 { return Err("refused".into()); } }
        }
    };
    code_fails(server, "code", "refused");
}

#[test]
fn return_leaves_only_its_code_block() {
    let server = mock_server! {
        conn {
            code {
                if conn.index() == 0 { return; }
                conn.send("skipped").await?;
            }
            send "next";
        }
    };
    replies(server, &["next"]);
}

#[test]
fn leaving_the_script_early_from_rust_fails() {
    let nothing: Option<&str> = None;
    let server = mock_server! {
        conn {
            let Some(word) = nothing else { return Ok(()) };
            send (word);
        }
    };
    code_fails(server, "let", "early");

    let server = mock_server! {
        conn {
            send (match nothing { Some(word) => word, None => return Ok(()) });
        }
    };
    code_fails(server, "send", "early");
}

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("dropped the bomb");
    }
}

#[test]
fn a_panic_while_variables_are_dropped_fails() {
    let captured = Bomb;
    for server in [
        mock_server! { conn { let _local = Bomb; send "a"; } },
        mock_server! { conn { let _local = Bomb; close; } },
        mock_server! { conn { let _local = Bomb; hang; } },
        mock_server! { conn { code { let _ = &captured; } } },
    ] {
        let _client = connect(&server);
        mentions(fails(server, Code), &["dropped the bomb"]);
    }
}

#[test]
fn a_panic_in_drop_does_not_replace_the_first_failure() {
    let server = mock_server! { conn { let _local = Bomb; recv "more"; } };
    drop(connect(&server));
    fails(server, ClientClosed);
}

#[test]
fn ignoring_an_error_from_conn_cannot_hide_a_failure() {
    let server = mock_server! {
        conn { code { let _ = conn.recv_with(|_| Ok::<Option<((), usize)>, &str>(None)).await; } }
    };
    drop(connect(&server));
    fails(server, ClientClosed);
}

#[test]
fn conn_knows_its_index_and_both_addresses() {
    let server = mock_server! {
        conn {}
        conn * 2 { send (format!("{} {} {}", conn.index(), conn.local_addr(), conn.peer_addr())); }
    };
    await_disconnect(&mut connect(&server));
    for index in 1..=2 {
        let mut client = connect(&server);
        let expected = format!("{index} {} {}", server.addr(), client.local_addr().unwrap());
        expect(&mut client, expected);
    }
    server.verify();
}

async fn greet(conn: &mut Conn) -> io::Result<()> {
    conn.send("hello").await
}

async fn listen(conn: &mut Conn<state::ReceiveOnly>) -> io::Result<u8> {
    conn.read_u8().await
}

async fn answer(conn: &mut Conn<state::SendOnly>) -> io::Result<()> {
    conn.send("bye").await
}

#[test]
fn the_type_of_conn_follows_the_state_of_the_script() {
    let server = mock_server! {
        conn { code { greet(conn).await? } shutdown; code { assert_eq!(listen(conn).await?, b'!') } }
        conn { recv eof; code { answer(conn).await? } shutdown; code { let _: &mut Conn<state::Closed> = conn; } }
    };
    let mut first = connect(&server);
    expect(&mut first, "hello");
    expect_eof(&mut first);
    first.write_all(b"!").unwrap();
    let mut second = say(&server, "");
    second.shutdown(Shutdown::Write).unwrap();
    expect(&mut second, "bye");
    server.verify();
}

#[test]
fn a_send_after_shutdown_on_one_path_only_fails_when_that_path_is_taken() {
    let script = |half_close: bool| {
        mock_server! {
            conn {
                if half_close { shutdown; }
                code { greet(conn).await? }
            }
        }
    };
    replies(script(false), &["hello"]);
    code_fails(script(true), "code", "shutdown");
}
