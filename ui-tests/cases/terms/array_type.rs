use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv len @ u8;
            recv [u8; len];
            recv id @ [u8; 4];
            recv prefixed u8 [_; 2];
            recv [0; 4];
            send [u8; len];
        }
    };
    server.verify();
}
