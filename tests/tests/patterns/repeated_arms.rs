//! Arms that a `macro_rules!` repeats are alike in every way, and still have a count each.

use mock_runtime::FailureKind::{Mismatch, MissingMessage};
use mock_runtime::{MockServer, mock_server};
use mock_tests::{BRIEF, exchange, fails, say};

macro_rules! in_blocks {
    ($($reply:literal)*) => {
        mock_server! { $(conn { recv { line "GET" times 1 => { send $reply; } } })* }
    };
}

#[test]
fn in_blocks_of_their_own() {
    let server: MockServer = in_blocks!("a" "a" "b");
    assert_eq!([(); 3].map(|()| exchange(&server, "GET\n")), [b"a", b"a", b"b"]);
    server.verify();
}

#[test]
fn and_their_bounds_hold_for_each() {
    macro_rules! serving {
        ($timeout:expr; $($pause:tt)*) => {
            mock_server! { timeout = $timeout; $(conn { serve { line "GET" times 1; } sleep $pause; })* }
        };
    }
    let server: MockServer = serving!(mock_tests::PATIENCE; 1ms 1ms);
    let _clients = (say(&server, "GET\n"), say(&server, "GET\nGET\n"));
    fails(server, Mismatch);

    let server: MockServer = serving!(BRIEF; 1ms 1ms);
    let _clients = (say(&server, ""), say(&server, "GET\n"));
    fails(server, MissingMessage);
}
