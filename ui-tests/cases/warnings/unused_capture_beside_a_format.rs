#![deny(unused_variables)]

use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv first @ line, second @ json;
            send format!("{first}");
        }
    };
    server.verify();
}
