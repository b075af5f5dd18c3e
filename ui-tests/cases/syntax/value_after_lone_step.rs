use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            hang 5s;
            ignore line "PING";
            close 1000;
            reset after 1s;
        }
    };
    server.verify();
}
