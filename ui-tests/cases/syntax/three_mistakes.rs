use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recvv "HELLO";
            sleep 100;
            send hex "0g";
        }
    };
    server.verify();
}
