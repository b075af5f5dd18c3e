#![deny(deprecated)]

use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send ws text, "hi";
            send ws close 1000, "bye";
            send ws ping, b"\x01\x01a", ws text "a", "raw";
        }
    };
    server.verify();
}
