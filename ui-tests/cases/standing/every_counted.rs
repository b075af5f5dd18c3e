use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            always { every 1s times 2 => { send "!"; } }
        }
    };
    server.verify();
}
