use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            loop { recv line "PING"; }
            send "BYE";
        }
    };
    server.verify();
}
