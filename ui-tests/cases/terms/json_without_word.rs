use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send ws text { "a": 1 };
            serve { line { "a": 1 } => {} }
        }
    };
    server.verify();
}
