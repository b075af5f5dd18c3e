//! `serve in order` and `recv in order`.

use mock_runtime::FailureKind::{Mismatch, MissingMessage};
use mock_runtime::{MockServer, mock_server};
use mock_tests::{BRIEF, PATIENCE, expect, fails, mentions, say};

fn refreshing(timeout: std::time::Duration) -> MockServer {
    mock_server! {
        timeout = timeout;
        conn * any {
            serve in order {
                line "GET" times 1.. => { send "401"; }
                line "HEALTH" => { send "200"; }
                line "HINT" times ..=1 => { send "103"; }
                line "REFRESH" times 1 => { send "204"; }
                line "GET" times 1 => { send "200"; }
            }
        }
    }
}

/// Sends each request on a connection of its own.
fn ask(server: &MockServer, exchanges: &[(&str, &str)]) {
    for (request, reply) in exchanges {
        expect(&mut say(server, format!("{request}\n")), reply);
    }
}

#[test]
fn counted_arms_take_their_turns_on_whichever_connections() {
    let server = refreshing(PATIENCE);
    ask(
        &server,
        &[
            ("HEALTH", "200"),
            ("GET", "401"),
            ("GET", "401"),
            ("REFRESH", "204"),
            ("HEALTH", "200"),
            ("GET", "200"),
        ],
    );
    server.verify();
}

#[test]
fn the_report_names_the_arm_that_came_too_early_and_the_one_that_was_due() {
    let server = refreshing(PATIENCE);
    ask(&server, &[("REFRESH", "")]);
    mentions(
        fails(server, Mismatch),
        &["line \"REFRESH\" times 1", "came too early; `line \"GET\" times 1..` on line"],
    );
}

#[test]
fn and_the_one_that_came_too_late() {
    let server = refreshing(PATIENCE);
    ask(&server, &[("GET", "401"), ("REFRESH", "204"), ("HINT", "")]);
    mentions(
        fails(server, Mismatch),
        &["came too late, after `line \"REFRESH\" times 1`", "`line \"GET\" times 1` on line", "was due"],
    );
}

#[test]
fn a_turn_that_never_comes_is_missing() {
    let server = refreshing(BRIEF);
    let _client = say(&server, "GET\nREFRESH\n");
    fails(server, MissingMessage);
}

#[test]
fn recv_takes_one_turn_and_keeps_its_order_apart_from_others() {
    let server = mock_server! {
        conn * 2 {
            recv in order {
                "?" times 1 => { recv in order { "a" times 1 => { send "A"; } "b" times 0..; } }
                "?" times 1 => { send "second"; }
            }
        }
    };
    expect(&mut say(&server, "?a"), "A");
    expect(&mut say(&server, "?"), "second");
    server.verify();
}
