use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send prefixed u16be { "a", "b" };
        }
    };
    server.verify();
}
