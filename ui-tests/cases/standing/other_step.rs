use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            always { "?" => { sleep 1s; } }
        }
    };
    server.verify();
}
