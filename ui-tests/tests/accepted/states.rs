//! A step is rejected only if it is wrong on every path. Each of these has a path on which it is right.

use std::hint::black_box;

use mock_runtime::state::{Closed, ReceiveOnly, SendOnly};
use mock_runtime::{Conn, mock_script};

use crate::accepts;

fn perhaps() -> bool {
    black_box(false)
}

#[test]
fn tls_may_start_in_a_loop_or_a_branch() {
    accepts! { serve { line "STARTTLS" => { send line "220 go"; starttls; } line "NOOP"; } }
    accepts! { loop { recv { "on" => { starttls; } "off" => { stoptls; } } } }
    accepts! { if perhaps() { starttls; } stoptls; }
    accepts! { if perhaps() { starttls; } starttls; }
    accepts! { starttls; stoptls; starttls; close unclean; }
    accepts! { for _ in 0..2 { starttls; recv eof clean; stoptls; recv line; } }
}

#[test]
fn one_branch_may_shut_down_or_see_eof() {
    accepts! { if perhaps() { shutdown; } send "a"; }
    accepts! { recv { "a" => { shutdown; } "b" => {} } send "a"; }
    accepts! { recv { eof => {} "a" => {} } recv "b"; }
    accepts! { while perhaps() { shutdown; } send "a"; }
    accepts! { serve { "a" => { shutdown; } } send "a"; }
}

#[test]
fn the_other_direction_stays_open() {
    accepts! { shutdown; recv line; recv eof; close; }
    accepts! { recv eof; send "a"; shutdown; drain; }
    accepts! { recv eof; recv { after 1s => {} wait "go" => {} } }
}

#[test]
fn one_branch_may_end_the_script() {
    accepts! { if perhaps() { close; } send "a"; }
    accepts! { if perhaps() { reset; } else if perhaps() { hang; } send "a"; }
    accepts! { recv { "a" => { drain; } _ => {} } send "a"; }
    accepts! { for _ in 0..black_box(0) { close; } send "a"; }
    accepts! { serve { "a" => { close; } } send "a"; }
}

#[test]
fn a_loop_may_be_left_in_many_ways() {
    accepts! { loop { recv { "a" => { break; } "b" => { continue; } } } send "a"; }
    accepts! { loop { within 1s { recv line; if perhaps() { break; } } } send "a"; }
    accepts! { loop { unordered { "a" => { break; } "b"; } } send "a"; }
    accepts! { loop { send "a"; } signal "the client has left"; }
    accepts! { loop { recv n @ u8; let 1 = n else { break }; } send "a"; }
}

#[test]
fn nothing_is_known_around_a_fragment() {
    let fragment = mock_script! { stoptls; starttls; };
    accepts! { starttls; run (fragment); starttls; stoptls; }
    let _ = mock_script! { inject read (std::io::ErrorKind::Interrupted); reset; };
}

#[test]
fn the_type_of_conn_follows_every_path() {
    accepts! {
        if perhaps() { shutdown; }
        code { let _: &mut Conn = conn; }
        shutdown;
        code { let _: &mut Conn<ReceiveOnly> = conn; }
        recv eof;
        code { let _: &mut Conn<Closed> = conn; }
    }
    accepts! { recv { eof => { code { let _: &mut Conn<SendOnly> = conn; } } } }
}

#[test]
fn an_arm_that_can_be_taken_is_not_shadowed() {
    accepts! { recv { "GETSET"; "GET"; } }
    accepts! { recv { line "GET"; line "GETSET"; line ["GET", ..]; line; } }
    accepts! { recv { "GET" if perhaps() => {} "GET" => {} } }
    accepts! { recv { eof clean => {} eof => {} } }
    accepts! { unordered { "a"; "a"; } }
}
