mock_server! {
    // Any recorded length that covers the port is for one of 5 digits.
    conn {
        let turn_bytes: &[u8] = include_bytes!("upload.rs.1.bin");
        recv (&turn_bytes[0..4]),
             (conn.local_addr().to_string()),
             (&turn_bytes[19..20]),
             take 7,
             (&turn_bytes[27..6029]);
        send include_bytes!("upload.rs.2.bin");
        close;
    }
}
