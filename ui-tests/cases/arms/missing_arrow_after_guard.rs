use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve { n @ u8 if n > 1 { send "a"; } }
        }
    };
    server.verify();
}
