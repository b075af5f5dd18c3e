//! Fixtures for a mailbox protocol, as a project would share them between its crates.
#![deny(warnings, clippy::pedantic)]

pub use mocks::{Capture, FailureKind, MockServer, OnTimeout, Script, mock_script, mock_server};

pub mod every_step;

/// Expects this user to log in.
pub fn login(user: &str) -> Script {
    let user = user.to_owned();
    mock_script! {
        recv line ["USER ", (user)];
        send line "+OK";
    }
}

/// Answers `NOOP` from here on, whenever it comes.
pub fn keep_alive(reply: &str) -> Script {
    mock_script! {
        always { line ["NOOP", tag @ ..] if tag.len() < 4 => { send line [(reply), (tag)]; } }
    }
}

/// Expects a folder to be selected, and gives its name.
pub fn select() -> Script<Capture> {
    mock_script! {
        recv line ["SELECT ", folder @ ..];
        (folder)
    }
}

/// A server for one session, in which `user` logs in and is told how many messages wait.
pub fn mailbox(user: &str, messages: usize) -> MockServer {
    let login = login(user);
    mock_server! {
        conn {
            run (login);
            recv line "STAT";
            send line ["+OK ", (messages.to_string())];
        }
    }
}

/// Before edition 2021, `hex` needs no space.
#[rustfmt::skip]
pub fn hello() -> MockServer {
    mock_server! { conn < recv"HELLO"; sleep 1ms; send hex"0a 0b"; > }
}

/// A server that greets, and then runs the caller's steps.
#[macro_export]
macro_rules! greeting_server {
    ($($steps:tt)*) => {
        $crate::mock_server! { conn { send line "+OK ready"; $($steps)* } }
    };
}
