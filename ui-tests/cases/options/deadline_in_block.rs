use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            deadline = 30s;
            deadline (limit);
        }
    };
    server.verify();
}
