use std::{dbg as json, env, vec};

use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recvv json { "a": 1 };
            send (json!("a")), env!("CARGO_PKG_NAME"), vec![1];
        }
    };
    server.verify();
    let server = mock_server! {
        conn {
            recvv json { "a": 1 };
            send (vec), (env::args().count().to_string());
        }
    };
    server.verify();
}
