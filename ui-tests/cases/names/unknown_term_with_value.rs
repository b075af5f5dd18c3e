use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv len @ u16be, body @ bytes (len);
            recv len @ u16be, body @ bytes(len);
            recv blob (len);
            send text (reply);
            send reply_to(1);
        }
    };
    server.verify();
}
