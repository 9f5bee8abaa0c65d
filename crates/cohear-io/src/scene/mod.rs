//! Scene files: where each sound and the listener are, and when.

mod document;
mod movement;

use std::path::{Path, PathBuf};

use cohear_dsp::head::direction;
use cohear_dsp::scene::{Listener, Source};

use crate::error::{Cause, Result, at};
use crate::text::one_line;
use document::Document;
pub use document::LONGEST_S;
use movement::{GAIN, Movement, PITCH, Who, YAW};

const MOST_MB: u64 = 4;
/// The least gain of a path, which fades a source right out.
const SILENT_DB: f32 = -60.0;

/// A scene as its file describes it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneFile {
    /// Its length, if that is stated.
    pub seconds: Option<f64>,
    /// The listener.
    pub listener: Placement,
    /// From 1 to 4096.
    pub sounds: Vec<Sound>,
}

/// One source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// Its audio.
    pub file: PathBuf,
    /// When it starts.
    pub start_s: f64,
    /// Whether it plays again and again.
    pub loops: bool,
    /// Where it is. It has all three coordinates.
    pub placement: Placement,
    gain_db: f32,
    directivity: Option<f32>,
}

/// A place and a turn, which a path may change over time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placement {
    fixed: movement::Terms,
    movement: Option<Movement>,
}

impl SceneFile {
    /// Reads a file and its paths. It names other files relative to itself.
    pub fn read(path: &Path) -> Result<Self> {
        let document = at(path, || Document::parse(&crate::text::read(path, MOST_MB)?))?;
        // Names written on Windows have backslashes, and may be in any case.
        let find = |name: &str, who: &str| {
            let folder = path.parent().unwrap_or(Path::new(""));
            let found =
                [name, &name.replace('\\', "/")].map(|name| crate::file::in_any_case(folder, name.as_ref()));
            let missing =
                || Cause::unsuitable(format!("{who}: there is no file {:?}", one_line(name))).at(path);
            found.into_iter().flatten().next().ok_or_else(missing)
        };
        let placement =
            |at: Option<[f32; 3]>, angles: [Option<f32>; 3], name: &Option<String>, kind: Who, who: &str| {
                let movement =
                    name.as_ref().map(|name| Movement::read(find(name, who)?, kind)).transpose()?;
                let ([x, y, z], [yaw, pitch, roll]) = (at.map_or([None; 3], |at| at.map(Some)), angles);
                Ok(Placement { fixed: [x, y, z, yaw, pitch, roll, None], movement })
            };
        let sound = |(number, source): (usize, &document::Source)| {
            let who = format!("source {number}");
            let placement =
                placement(source.at, [source.yaw, source.pitch, None], &source.path, Who::Source, &who)?;
            if let Some(axis) = placement.terms(0.0)[..3].iter().position(Option::is_none) {
                let why = format!(
                    "{who} has no {}; give it \"at\", or a \"path\" with x, y and z",
                    ["x", "y", "z"][axis]
                );
                return Err(Cause::unsuitable(why).at(path));
            }
            Ok(Sound {
                file: find(&source.file, &who)?,
                start_s: source.start,
                loops: source.loops,
                placement,
                gain_db: source.gain,
                directivity: source.directivity,
            })
        };
        let listener = &document.listener;
        let angles = [listener.yaw, listener.pitch, listener.roll];
        Ok(Self {
            seconds: document.seconds,
            listener: placement(listener.at, angles, &listener.path, Who::Listener, "the listener")?,
            sounds: (1..).zip(&document.sources).map(sound).collect::<Result<_>>()?,
        })
    }

    /// The listener's, and then each source's.
    pub fn placements(&self) -> impl Iterator<Item = &Placement> + Clone {
        [&self.listener].into_iter().chain(self.sounds.iter().map(|sound| &sound.placement))
    }
}

impl Sound {
    /// At a time from the start of the scene.
    pub fn source_at(&self, time_s: f64) -> Source {
        let terms = self.placement.terms(time_s);
        let [yaw, pitch] = [YAW, PITCH].map(|term| terms[term]);
        Source {
            position_m: [0, 1, 2].map(|axis| terms[axis].unwrap_or_default()),
            direction: yaw.or(pitch).map(|_| direction(yaw.unwrap_or_default(), pitch.unwrap_or_default())),
            directivity: self.directivity,
            gain_db: self.gain_db
                + terms[GAIN].map_or(0.0, |db| if db > SILENT_DB { db } else { f32::NEG_INFINITY }),
        }
    }
}

impl Placement {
    fn terms(&self, time_s: f64) -> movement::Terms {
        let moving = self.movement.as_ref().map(|movement| movement.at(time_s)).unwrap_or_default();
        std::array::from_fn(|term| moving[term].or(self.fixed[term]))
    }

    /// At a time from the start of the scene. What it leaves open is as in `usual`.
    pub fn listener_at(&self, time_s: f64, usual: &Listener) -> Listener {
        let terms = self.terms(time_s);
        Listener {
            position_m: [0, 1, 2].map(|axis| terms[axis].unwrap_or(usual.position_m[axis])),
            degrees: [0, 1, 2].map(|axis| terms[YAW + axis].unwrap_or(usual.degrees[axis])),
        }
    }

    /// Whether any coordinate is given.
    pub fn has_position(&self) -> bool {
        self.terms(0.0)[..3].iter().any(Option::is_some)
    }

    /// Its path's file, and what was read from it.
    pub fn path(&self) -> Option<(&Path, &crate::automation::Automation)> {
        self.movement.as_ref().map(|movement| (movement.file.as_path(), &movement.automation))
    }
}
