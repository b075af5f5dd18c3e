use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send hex "0a" "0b";
            send line "a" line "b";
            send line ["a"] "b";
            recv "abc" line;
            send u8 1 2;
            send "0a0b" hex;
        }
    };
    server.verify();
}
