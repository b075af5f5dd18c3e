use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http form { "a": "b", "A": none, "a": none };
        }
    };
    server.verify();
}
