//! Reports of arms and guards.

use mock_runtime::FailureKind::{ClientClosed, Mismatch, Timeout};
use mock_runtime::mock_server;
use mock_tests::{fails, say};

use crate::support::{provoke, snapshot};

#[test]
fn no_arm_fits() {
    let server = mock_server! {
        conn {
            recv {
                line "QUIT" => { close; }
                /// the usual case
                line ["SET key ", ..] => { send line "OK"; }
                line command @ .. if command.len() < 4 => {}
                eof => {}
            }
        }
    };
    snapshot!(provoke(server, "SET kee 1\r\n", Mismatch));
}

#[test]
fn a_false_guard() {
    let server = mock_server! { conn { recv line ["SIZE ", size @ ..] if size.len() < 4; } };
    snapshot!(provoke(server, "SIZE 10000\r\n", Mismatch));
}

#[test]
fn unordered_with_arms_missing() {
    let server = mock_server! {
        conn {
            wait "sent";
            timeout = 20ms;
            unordered {
                line ["Host: ", ..];
                line "Accept: */*";
                line ["Authorization: ", ..];
            }
        }
    };
    snapshot!(provoke(server, "Accept: */*\r\n", Timeout));
}

#[test]
fn unordered_with_an_arm_repeated() {
    let server = mock_server! {
        conn {
            unordered {
                line "SUBSCRIBE a";
                line "SUBSCRIBE b";
            }
        }
    };
    snapshot!(provoke(server, "SUBSCRIBE a\r\nSUBSCRIBE a\r\n", Mismatch));
}

#[test]
fn serve_that_never_reaches_its_break() {
    let server = mock_server! {
        conn {
            serve {
                line "PING";
                line "QUIT" => { break; }
            }
        }
    };
    drop(say(&server, "PING\r\n"));
    snapshot!(fails(server, ClientClosed));
}
