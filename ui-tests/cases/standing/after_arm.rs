use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            always { after 1s => { send "!"; } }
        }
    };
    server.verify();
}
