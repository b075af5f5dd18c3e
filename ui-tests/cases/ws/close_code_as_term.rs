use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv ws close code @ u16be;
            recv ws close u16be;
            send ws close u16be 1000;
        }
    };
    server.verify();
}
