#![deny(deprecated)]
#![allow(unused_variables)]

use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            let count = 1;
            send u8 (count);
            code { let count = 2; }
            code { let used = 3; println!("{used}"); let _kept = 4; }
            send u8 (count);
        }
    };
    server.verify();
}
