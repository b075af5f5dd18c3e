use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send line "+OK POP3 ready"
            recv line "QUIT";
        }
    };
    server.verify();
}
