use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send f32be 1.5;
        }
    };
    server.verify();
}
