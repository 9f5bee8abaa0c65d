//! A stand-in for a head tracker, written from the OSC 1.0 specification.

use std::net::UdpSocket;

/// A port on the loopback address that nobody holds.
pub fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").and_then(|socket| socket.local_addr()).expect("there is a loopback").port()
}

/// Sends a message of floats to a port on the loopback address.
pub fn send(port: u16, address: &str, numbers: &[f32]) {
    let mut packet = Vec::new();
    for text in [address, &format!(",{}", "f".repeat(numbers.len()))] {
        packet.extend(text.bytes().chain(std::iter::repeat_n(0, 4 - text.len() % 4)));
    }
    packet.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
    let sent = UdpSocket::bind("127.0.0.1:0").and_then(|socket| socket.send_to(&packet, ("127.0.0.1", port)));
    sent.expect("there is a loopback");
}
