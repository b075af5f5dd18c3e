mock_server! {
    conn {
        recv "SUB";
        send "ok";
        // The server pushed this after a request on connection 2, so keep that order.
        wait "push 1 to connection 1";
        send "news";
        serve {}
    }
    conn {
        recv "PUB";
        signal "push 1 to connection 1";
        serve {}
    }
}
