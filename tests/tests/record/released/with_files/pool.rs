mock_server! {
    conn {
        recv "one";
        send "one";
        serve {}
    }
    conn {
        recv "two";
        send "two";
        serve {}
    }
}
