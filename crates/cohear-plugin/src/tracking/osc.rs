//! What head trackers send, and what instances tell each other.

use cohear_dsp::head::Orientation;
use rosc::{OscMessage, OscPacket, OscType};

/// Asks whoever holds the port for its [`Report`]s.
pub const FOLLOW: &str = "/cohear/follow";
pub const RECENTRE: &str = "/cohear/recentre";
const REPORT: &str = "/cohear/report";

/// All that the holder of a port knows. Angles are Cohear's yaw, pitch and roll.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub degrees: [f32; 3],
    /// What counts as straight ahead.
    pub centre_degrees: [f32; 3],
    /// Changes with each message from a tracker.
    pub count: u16,
    pub hears_network: bool,
}

#[derive(Debug, PartialEq)]
pub enum Message {
    /// New angles, for those that it gives.
    Turn([Option<f32>; 3]),
    Follow,
    Recentre,
    Report(Report),
}

/// The messages in a packet that make sense. All else is passed over.
pub fn read(packet: &[u8]) -> Vec<Message> {
    let (mut messages, mut packets) =
        (Vec::new(), Vec::from_iter(rosc::decoder::decode_udp(packet).map(|read| read.1)));
    while let Some(packet) = packets.pop() {
        match packet {
            OscPacket::Message(message) => messages.extend(understand(&message)),
            OscPacket::Bundle(bundle) => packets.extend(bundle.content.into_iter().rev()),
        }
    }
    messages
}

fn understand(OscMessage { addr, args }: &OscMessage) -> Option<Message> {
    let number = |arg: &OscType| match *arg {
        OscType::Float(x) => Some(x),
        OscType::Double(x) => Some(x as f32),
        OscType::Int(x) => Some(x as f32),
        OscType::Long(x) => Some(x as f32),
        _ => None,
    };
    let numbers: Vec<f32> =
        args.iter().map(|arg| number(arg).filter(|x| x.is_finite())).collect::<Option<_>>()?;
    let whole = |turn: Orientation| Message::Turn(turn.degrees().map(Some));
    Some(match (addr.as_str(), &numbers[..]) {
        // SPARTA turns the head, by the right-hand rule, so its pitch looks down.
        ("/ypr", &[yaw, pitch, roll]) => Message::Turn([yaw, -pitch, roll].map(Some)),
        ("/yaw", &[yaw]) => Message::Turn([Some(yaw), None, None]),
        ("/pitch", &[pitch]) => Message::Turn([None, Some(-pitch), None]),
        ("/roll", &[roll]) => Message::Turn([None, None, Some(roll)]),
        ("/quaternion", &[w, x, y, z]) => whole(Orientation::from_quaternion([w, x, y, z])?),
        // IEM turns the scene, which is the opposite.
        ("/SceneRotator/ypr", &[yaw, pitch, roll]) => {
            whole(Orientation::from_degrees([yaw, -pitch, roll]).inverse())
        }
        ("/SceneRotator/quaternions", &[w, x, y, z]) => {
            whole(Orientation::from_quaternion([w, x, y, z])?.inverse())
        }
        ("/bridge/quat", &[w, right, up, back]) => {
            whole(Orientation::from_quaternion([w, -back, -right, up])?)
        }
        (FOLLOW, []) => Message::Follow,
        (RECENTRE, []) => Message::Recentre,
        (REPORT, &[a, b, c, d, e, f, count, network]) => Message::Report(Report {
            degrees: [a, b, c],
            centre_degrees: [d, e, f],
            count: count as u16,
            hears_network: network > 0.0,
        }),
        _ => return None,
    })
}

pub fn packet(address: &str, numbers: &[f32]) -> Vec<u8> {
    let message =
        OscMessage { addr: address.to_owned(), args: numbers.iter().copied().map(OscType::Float).collect() };
    rosc::encoder::encode(&OscPacket::Message(message)).unwrap_or_default()
}

impl Report {
    pub fn packet(&self) -> Vec<u8> {
        packet(
            REPORT,
            &[&self.degrees[..], &self.centre_degrees, &[self.count.into(), self.hears_network.into()]]
                .concat(),
        )
    }
}

#[cfg(test)]
mod tests {
    use cohear_dsp::Random;

    use super::*;

    #[test]
    fn each_convention_gives_the_same_head() {
        let (sine, cosine) = 15_f32.to_radians().sin_cos();
        for (address, numbers, wanted) in [
            ("/ypr", &[30.0, 20.0, 10.0][..], [30.0, -20.0, 10.0]),
            ("/quaternion", &[cosine, 0.0, 0.0, sine], [30.0, 0.0, 0.0]),
            ("/quaternion", &[2.0 * cosine, 0.0, 2.0 * sine, 0.0], [0.0, -30.0, 0.0]),
            ("/SceneRotator/ypr", &[-30.0, 0.0, 0.0], [30.0, 0.0, 0.0]),
            ("/SceneRotator/ypr", &[0.0, 30.0, 0.0], [0.0, 30.0, 0.0]),
            ("/SceneRotator/quaternions", &[cosine, -sine, 0.0, 0.0], [0.0, 0.0, 30.0]),
            ("/bridge/quat", &[cosine, 0.0, sine, 0.0], [30.0, 0.0, 0.0]),
            ("/bridge/quat", &[cosine, sine, 0.0, 0.0], [0.0, 30.0, 0.0]),
            ("/bridge/quat", &[cosine, 0.0, 0.0, -sine], [0.0, 0.0, 30.0]),
        ] {
            let [Message::Turn(got)] = read(&packet(address, numbers))[..] else { panic!("{address}") };
            assert!(got.iter().zip(wanted).all(|(a, b)| (a.unwrap() - b).abs() < 0.01), "{address}: {got:?}");
        }
    }

    #[test]
    fn a_scrambled_packet_gives_finite_angles_or_none() {
        let (mut random, message) = (Random::new(1), packet("/quaternion", &[0.5; 4]));
        let bundle = [b"#bundle\0", &[0; 8][..], &(message.len() as u32).to_be_bytes(), &message].concat();
        assert_eq!(read(&bundle).len(), 1);
        for _ in 0..100_000 {
            let (mut bytes, mut below) =
                (bundle.clone(), |end: usize| (random.uniform() * end as f32) as usize);
            (0..=below(3)).for_each(|_| bytes[below(bundle.len())] = below(256) as u8);
            bytes.truncate(below(4 * bundle.len()));
            for message in read(&bytes) {
                assert!(
                    matches!(message, Message::Turn(angles) if angles.iter().flatten().all(|x| x.is_finite()))
                );
            }
        }
    }
}
