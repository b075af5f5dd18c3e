//! `if`, `for`, `while`, `loop`, `break` and `continue`.

use std::sync::atomic::{AtomicBool, Ordering};

use mock_runtime::FailureKind::{Code, Timeout};
use mock_runtime::mock_server;
use mock_tests::{PATIENCE, connect, exchange, expect, fails};

#[test]
fn if_takes_one_branch() {
    case! {
        recv n @ u8;
        if n == 0 { send "zero"; } else if n < 10 { recv "!"; send "small"; } else { send "large"; }
        if n == 10 { send "!"; }
        send ".";
    }
    .answers([0], "zero.")
    .answers("\x01!", "small.")
    .answers([10], "large!.")
    .rejects("\x01?");
}

#[test]
fn conditions_may_bind_with_let() {
    case! {
        recv text @ line;
        if let Ok(n) = text.parse::<u8>() { send u8 (n); } else { send "?"; }
        let mut stack = vec!["b", "a"];
        while let Some(top) = stack.pop() { send (top); }
    }
    .answers("7\n", "\x07ab")
    .answers("x\n", "?ab");
}

#[test]
fn a_condition_with_braces_goes_in_parentheses() {
    case! { recv n @ u8; if (match n { 1 | 3 => true, _ => n > 9 }) { send "yes"; } }
        .answers([3], "yes")
        .answers([2], "");
}

#[test]
fn a_branch_may_end_the_script() {
    case! { recv n @ u8; if n == 0 { send "bye"; close; } send "on"; }.answers([0], "bye").answers([1], "on");
}

#[test]
fn for_runs_once_for_each_item() {
    let pairs = [("a", 1), ("b", 2)];
    case! { for (key, value) in pairs { recv line (key); send u8 (value); } }
        .answers("a\nb\n", [1, 2])
        .rejects("a\na")
        .awaits_more("a\n");
    case! { recv n @ u8; for _ in 0..n { send "x"; } send "."; }.answers([0], ".").answers([3], "xxx.");
}

#[test]
fn while_tests_its_condition_before_each_round() {
    case! { recv n @ u8; let mut left = n; while left > 0 { recv step @ u8; code { left -= step; } } send "."; }
        .answers([0], ".")
        .answers([5, 2, 3], ".")
        .awaits_more([5, 2]);
}

#[test]
fn loop_runs_until_break() {
    let plain = case! {
        loop { recv { line "." => { break; } line "#" => { continue; } line; } send "+"; }
        send ".";
    };
    let with_rust = case! {
        loop { recv l @ line; if l == "." { break; } if l == "#" { continue; } send "+"; }
        send ".";
    };
    for case in [plain, with_rust] {
        case.answers("a\n#\nb\n.\n", "++.").answers(".\n", ".").awaits_more("a\n");
    }
}

#[test]
fn break_and_continue_belong_to_the_innermost_loop() {
    case! {
        loop {
            loop { recv { "," => { break; } "a" => { continue; } } }
            send "+";
            recv { "." => { break; } _ => {} }
        }
    }
    .answers("aa,a,,.", "+++");
    case! {
        for i in 0..3 {
            for j in 0..9 { if j == i { continue; } if j == 3 { break; } send u8 (j); }
            send "|";
        }
    }
    .answers("", "\x01\x02|\0\x02|\0\x01|");
}

#[test]
fn steps_with_no_rust_can_leave_a_loop_that_has_some() {
    case! { for i in 0..9 { recv { "s" => { continue; } "." => { break; } "n"; } send u8 (i); } send "."; }
        .answers("nsn.", "\0\x02.");
}

#[test]
fn break_leaves_the_deadlines_inside_its_loop_behind() {
    let plain = case! { loop { within 1m { recv "a"; break; } } recv "b"; };
    let with_rust = case! { loop { within 1m { recv ("a"); break; } } recv "b"; };
    for case in [plain, with_rust] {
        case.accepts("ab").fails("a", Timeout);
    }
}

#[test]
fn an_error_or_panic_in_a_condition_or_iterator_is_a_code_failure() {
    case! { recv n @ line; if n.parse::<bool>()? { send "+"; } }.answers("true\n", "+").fails("1\n", Code);
    case! { recv n @ u8; for _ in (0..2).map(|i| 1 / (n - i)) { send "+"; } }
        .answers([2], "++")
        .fails([1], Code);
}

#[test]
fn a_loop_that_only_sends_ends_when_the_client_has_left() {
    let plain = mock_server! { timeout = PATIENCE; conn { loop { send "x"; } signal "left"; } };
    let with_rust =
        mock_server! { timeout = PATIENCE; conn { while conn.index() == 0 { send ("x"); } signal "left"; } };
    for server in [plain, with_rust] {
        expect(&mut connect(&server), "xxx");
        server.wait("left");
        server.verify();
    }
}

#[test]
fn a_busy_loop_yields_to_other_connections_and_timers() {
    let done = AtomicBool::new(false);
    let server = mock_server! {
        timeout = PATIENCE;
        conn { while !done.load(Ordering::Relaxed) {} send "while"; }
        conn { for _ in (0..).take_while(|_: &u64| !done.load(Ordering::Relaxed)) {} send "for"; }
        conn { sleep 5ms; code { done.store(true, Ordering::Relaxed); } }
    };
    let mut busy = [connect(&server), connect(&server)];
    exchange(&server, "");
    expect(&mut busy[0], "while");
    expect(&mut busy[1], "for");
    server.verify();
}

#[test]
fn no_loop_can_hang_the_verdict() {
    let servers = [
        mock_server! { timeout = 50ms; conn { loop {} } },
        mock_server! { timeout = 50ms; conn { loop { code {} } } },
        mock_server! { timeout = 50ms; conn { loop { sleep 1ms; } } },
        mock_server! { timeout = 50ms; conn { loop { send "x"; } } },
        mock_server! { timeout = 50ms; conn { loop { recv { _ => {} } } } },
        mock_server! { timeout = 50ms; conn { loop { serve {} } } },
        mock_server! { timeout = 50ms; conn { loop { loop { break; } } } },
        mock_server! { timeout = 50ms; conn { while conn.index() == 0 { recv (""); } } },
        mock_server! { timeout = 50ms; conn { serve { "a" => { break; } after 1ms => {} } } },
    ];
    for server in servers {
        let _client = connect(&server);
        fails(server, Timeout);
    }
}
