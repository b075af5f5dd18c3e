use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send "a" * 3;
        }
    };
    server.verify();
}
