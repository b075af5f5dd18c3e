use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve {
                line => { send line "-ERR"; }
                line "QUIT" => { close; }
            }
        }
    };
    server.verify();
}
