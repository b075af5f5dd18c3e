use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            let reply = "+OK".to_owned()
            send line (reply);
        }
    };
    server.verify();
}
