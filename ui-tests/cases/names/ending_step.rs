use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            hangup;
            send "BYE", close;
            send "BYE", flush;
            wait eof;
            reject;
        }
    };
    server.verify();
}
