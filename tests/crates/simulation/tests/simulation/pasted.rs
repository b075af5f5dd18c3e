//! A place to paste a case that the simulation has printed, to run it alone. The one here shows the form.

#![allow(unused_imports, reason = "a pasted case may need any of them")]

use std::future::ready;

use mock_runtime::{mock_script, mock_server};
use tokio::time::sleep;

use crate::compiled::ms;
use crate::failures::Failures;
use crate::outcome::Outcome;
use crate::player::play;
use crate::timeline::Action::*;

#[track_caller]
fn assert_allowed(outcome: Outcome, allowed: &[&str]) {
    assert!(allowed.contains(&outcome.to_string().as_str()), "{outcome}");
}

#[tokio::test(start_paused = true)]
async fn a_reply_after_a_jump_of_the_clock_is_late() {
    let f0 = mock_script! { recv line ("C"); };
    let f1 = mock_script! { within (ms(200)) { run (f0); } };
    let failures = Failures::default();
    let server = mock_server! {
        transport = memory; capacity = 32; on_error = failures.hook(); timeout = (ms(200)); deadline = (ms(0));
        conn * (1) { run (f1); }
    };
    let timeline = [Connect { client: 0, patience: 0 }, Advance(400), Write { client: 0, text: "C\n" }];
    let allowed = ["0 connected at 0, Timeout at 400"];
    assert_allowed(play(server, &failures, &timeline).await, &allowed);
}
