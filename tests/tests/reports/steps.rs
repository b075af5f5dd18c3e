//! Advice about the shape of a script: when it is given, and that following it works.

use std::io::{self, Write};
use std::net::TcpStream;

use mock_runtime::Conn;
use mock_runtime::FailureKind::{ClientClosed, Timeout};
use mock_tests::{connect, expect, fails, mentions, say};
use tokio::io::AsyncBufReadExt;

use crate::support::{impatient, omits, passes, provoke, server};

const HEARTBEAT: &str = "`always { every 10ms => { send DATA; } }` and then `serve {";
const MORE_TIME: &str = "raise `timeout =`";

#[test]
fn a_heartbeat_made_of_a_loop_leads_to_always() {
    let looping = server!(timeout = 20ms; loop { within 10ms { serve { "ping"; } } else { send "beat"; } });
    drop(connect(&looping));
    let failure = fails(looping, Timeout);
    mentions(&failure, &[HEARTBEAT]);
    omits(&failure, &[MORE_TIME]);

    let receiving = server!(loop { within 10ms { recv "ping"; } else { send "beat"; } });
    drop(connect(&receiving));
    mentions(fails(receiving, ClientClosed), &[HEARTBEAT]);

    let followed = server!(always { every 10ms => { send "beat"; } } serve { "ping"; });
    expect(&mut say(&followed, "ping"), "beatbeat");
    followed.verify();
}

#[test]
fn a_loop_that_retries_or_sends_nothing_is_no_heartbeat() {
    for server in [
        server!(loop { within 10ms { recv "ack"; break; } else { send "again"; } }),
        server!(loop { within 10ms { recv "ping"; } else {} }),
        server!(within 10ms { recv "ping"; } else { send "late"; recv "ping"; }),
    ] {
        drop(connect(&server));
        omits(fails(server, ClientClosed), &["help:"]);
    }
}

#[test]
fn a_loop_around_a_serve_is_needless() {
    mentions(provoke(impatient!(loop { serve { "ping"; } }), "ping", Timeout), &["remove the loop"]);
    passes(server!(serve { "ping"; }), "pingping");
}

#[test]
fn a_loop_that_meets_a_close_leads_to_serve() {
    let looping = server!(loop { recv "ping"; send "pong"; });
    expect(&mut say(&looping, "ping"), "pong");
    mentions(fails(looping, ClientClosed), &["`serve { PATTERN => { steps } }`"]);

    let followed = server!(serve { "ping" => { send "pong"; } });
    expect(&mut say(&followed, "ping"), "pong");
    followed.verify();
}

#[test]
fn an_endless_loop_leads_to_a_deadline_with_an_else() {
    mentions(provoke(impatient!(loop { sleep 1ms; }), "", Timeout), &["`within` and an empty `else {}`"]);
    passes(server!(timeout = 20ms; within 50ms { loop { sleep 1ms; } } else {}), "");
}

async fn library(conn: &mut Conn) -> io::Result<()> {
    while conn.read_line(&mut String::new()).await? > 0 {
        conn.send("ok").await?;
    }
    Ok(())
}

#[test]
fn a_library_in_code_leads_to_serve_code() {
    let failure = provoke(impatient!(code { library(conn).await?; }), "ask\n", Timeout);
    mentions(&failure, &["write `serve code` in place of `code`"]);
    omits(&failure, &[MORE_TIME]);
    passes(server!(serve code { library(conn).await?; }), "ask\n");
}

#[test]
fn serve_code_is_not_named_for_a_client_that_owes_bytes() {
    let never = |_: &[u8]| Ok::<Option<((), usize)>, String>(None);
    for (server, request) in [
        (impatient!(code { library(conn).await?; }), ""),
        (impatient!(code { conn.recv_with(never).await?; }), "half"),
        (impatient!(recv "a"; recv "b"), "a"),
    ] {
        let failure = provoke(server, request, Timeout);
        mentions(&failure, &[MORE_TIME]);
        omits(&failure, &["serve code"]);
    }
}

#[test]
fn a_standing_arm_that_is_in_the_way_is_lifted_for_one_step() {
    let failure = provoke(impatient!(always { "ping"; } recv "ping"; recv "bye"), "ping", Timeout);
    mentions(failure, &["put `always {}` before this step and the standing arms again after it"]);

    let followed = server!(always { "ping"; } always {} recv "ping"; always { "ping"; } recv "bye");
    let mut client: TcpStream = say(&followed, "ping");
    client.write_all(b"pingbye").unwrap();
    followed.verify();
}
