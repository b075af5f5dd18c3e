//! Data after a response that raises no warning.

#![deny(deprecated)]

use mock_runtime::mock_server;

#[test]
fn data_may_follow_a_response_that_does_not_exclude_it() {
    let name: &str = "content-length";
    let server = mock_server! {
        conn * any {
            send http 200, http 200, "HTTP/1.1 200 OK\r\n\r\n";
            send http 200;
            send line "HTTP/1.0 200 OK", http 200, format!("HTTP/1.1 {}", 200);
            send http 101, "a", http 204, "a", http (101), "a";
            send http 200 body "a", "b", http 200 json [1], "b";
            send http 200 chunked, chunk "a";
            send http 200 headers { "Content-Length": "1" }, "a", http 200 headers { (name): "1" }, "a";
            send http 401, ws accept;
            send http 200;
            recv "a";
            send "b";
        }
    };
    server.verify();
}

#[test]
fn data_may_follow_the_opening_of_a_tunnel() {
    let server = mock_server! {
        conn * any {
            recv {
                http ["CONNECT ", ..] => { send http 200, "220 ready\r\n"; }
                http head format!("CONNECT {}", 1) => { send http 200; send "a"; }
            }
            within 1s { send http 200; send "a"; }
        }
    };
    server.verify();
}
