use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            always { evry 1s => { send "!"; } }
            always every 1s { send "!"; }
            heartbeat 1s { send "!"; }
        }
    };
    server.verify();
}
