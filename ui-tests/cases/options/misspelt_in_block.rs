use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            timout = 5s;
        }
    };
    server.verify();
}
