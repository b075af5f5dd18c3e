use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve {
                "a" * 2 => {}
                "b" twice => {}
            }
        }
    };
    server.verify();
}
