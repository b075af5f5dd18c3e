use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv take 4 * 1024;
            send u8 1 + 2;
            send "a" + "b";
        }
    };
    server.verify();
}
