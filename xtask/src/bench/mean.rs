//! The time per frame: beside the peers, in other blocks, and once the input has stopped.

use anyhow::Result;

use super::material::{FRAMES, Material};
use super::subject::Subject;
use super::turns::{Runner, quantile, spread, take_turns};
use super::{BLOCK, RATE_HZ, convolver, ladspa, print_header};

const ZITA: &str = "zita-rev1";
const BLOCKS: [usize; 3] = [32, BLOCK, 1024];

/// The peers and then the subjects, at one rate and block size.
struct Field {
    peers: Vec<(String, Runner)>,
    subjects: Vec<Runner>,
}

impl Field {
    fn new(subjects: &[Subject], material: &Material, rate_hz: u32, block: usize) -> Result<Self> {
        let mut peers = Vec::new();
        for (name, package, file, label) in [
            (ZITA, "rev-plugins", "zita-reverbs.so", "zita-reverb"),
            ("bs2b", "bs2b-ladspa", "bs2b.so", "bs2b"),
        ] {
            match ladspa::load(file, label, rate_hz) {
                Ok(process) => peers.push((name.to_owned(), Runner::new(process, material.audio(2), block))),
                Err(why) => println!("Skipped {name} (Debian's {package}): {why}"),
            }
        }
        if subjects.iter().any(|subject| subject.preset.assets.room.is_some()) {
            let (runner, [head, tail]) = convolver::fastest(material, rate_hz, block)?;
            peers.push((format!("fft-convolver, {head} and {tail}"), runner));
        }
        let runner = |subject: &Subject| {
            Ok(Runner::new(subject.playing(rate_hz)?, material.audio(subject.channels), block))
        };
        Ok(Self { peers, subjects: subjects.iter().map(runner).collect::<Result<_>>()? })
    }

    fn runners(&mut self) -> impl Iterator<Item = &mut Runner> {
        self.peers.iter_mut().map(|peer| &mut peer.1).chain(&mut self.subjects)
    }

    fn peer_of(&self, subject: &Subject) -> Option<&(String, Runner)> {
        let start = if subject.preset.assets.room.is_some() { "fft" } else { ZITA };
        self.peers.iter().find(|peer| peer.0.starts_with(start))
    }
}

pub fn print(subjects: &[Subject], material: &Material) -> Result<()> {
    let mut field = Field::new(subjects, material, RATE_HZ, BLOCK)?;
    take_turns(field.runners())?;
    print_header(&["", "ns per frame", "Over its peer", "Peer"]);
    for (name, runner) in &field.peers {
        println!("| {name} | {} | | |", spread(&runner.times_ns, 1));
    }
    for (subject, runner) in subjects.iter().zip(&field.subjects) {
        let (ratio, peer) = field
            .peer_of(subject)
            .map(|(name, peer)| (spread(&runner.over(peer), 2), &name[..]))
            .unwrap_or_default();
        let peer = peer.split(',').next().unwrap_or_default();
        println!("| {} | {} | {ratio} | {peer} |", subject.name, spread(&runner.times_ns, 1));
    }
    Ok(())
}

pub fn print_blocks(subjects: &[Subject], material: &Material) -> Result<()> {
    let cases = [RATE_HZ, 2 * RATE_HZ].into_iter().flat_map(|rate_hz| BLOCKS.map(|block| (rate_hz, block)));
    let mut fields = cases
        .map(|(rate_hz, block)| Field::new(subjects, material, rate_hz, block))
        .collect::<Result<Vec<_>>>()?;
    take_turns(fields.iter_mut().flat_map(Field::runners))?;
    print_header(&[
        "Over its peer",
        "48 kHz: 32",
        "128",
        "1024",
        "96 kHz: 32",
        "128",
        "1024",
        "32 over 1024, at 48 kHz",
    ]);
    for (n, subject) in subjects.iter().enumerate() {
        let ratio = |field: &Field| {
            field
                .peer_of(subject)
                .map(|(_, peer)| format!("{:.2}", quantile(&field.subjects[n].over(peer), 0.5)))
                .unwrap_or_default()
        };
        let ratios: Vec<String> = fields.iter().map(ratio).collect();
        let small = spread(&fields[0].subjects[n].over(&fields[2].subjects[n]), 2);
        println!("| {} | {} | {small} |", subject.name, ratios.join(" | "));
    }
    Ok(())
}

/// The tail is timed turn by turn from the end of the input down to silence, and its slowest counts.
pub fn print_quiet(subjects: &[Subject], material: &Material) -> Result<()> {
    const TAIL_TURNS: usize = 16;
    print_header(&["Over loud input", "The tail at its slowest", "Idle"]);
    for subject in subjects {
        let (sound, silence) = (material.audio(subject.channels), vec![vec![0.0; FRAMES]; subject.channels]);
        let runner = || anyhow::Ok(Runner::new(subject.at_rest(RATE_HZ)?, sound.clone(), BLOCK));
        let (mut busy, mut quiet, mut tail) = (runner()?, runner()?, vec![Vec::new(); TAIL_TURNS]);
        for _ in 0..9 {
            quiet.input.clone_from(&sound);
            quiet.turn_ns()?;
            quiet.input.clone_from(&silence);
            for ratios in &mut tail {
                ratios.push(quiet.turn_ns()? / busy.turn_ns()?);
            }
        }
        take_turns([&mut busy, &mut quiet])?;
        let slowest = tail.iter().map(|ratios| quantile(ratios, 0.5)).fold(0.0, f64::max);
        println!("| {} | {slowest:.2} | {} |", subject.name, spread(&quiet.over(&busy), 3));
    }
    Ok(())
}
