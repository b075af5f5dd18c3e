use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send line "HELLO {}", name;
        }
    };
    server.verify();
}
