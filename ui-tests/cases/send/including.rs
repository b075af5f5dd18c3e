use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send json including { "id": 1 };
        }
    };
    server.verify();
}
