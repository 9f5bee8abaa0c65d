//! The parameters of Headphones, and their places in the list.
//!
//! Ids, ranges and places are released: add to the end, and change nothing.

use crate::param::Scale::{Circle, Linear};
use crate::param::{Param, places};

pub(super) const PARAMS: &[Param] = &[
    Param::choice("mode", "Mode", "", &["natural", "speakers"])
        .help("Natural keeps the tone. Speakers plays the mix as two loudspeakers would, tone and all."),
    Param::number("amount", "Amount", "%", [0.0, 100.0, 100.0], 1, Linear)
        .help("From the input as it is to the full effect."),
    Param::number("stage", "Stage", "°", [0.0, 60.0, 90.0], 1, Linear)
        .help("The angle at which a hard-panned source is heard."),
    Param::number("speaker_angle", "Speakers", "°", [0.0, 30.0, 90.0], 1, Linear)
        .help("How far each virtual loudspeaker stands from the centre."),
    Param::number("ambience", "Ambience", "dB", [-24.0, 0.0, 9.0], 1, Linear)
        .help("Level of the mix's diffuse part."),
    Param::number("width", "Width", "%", [0.0, 100.0, 200.0], 1, Linear)
        .help("Of the ambience: 0 % is narrowest, 100 % is the head in a real room, 200 % is uncorrelated."),
    Param::choice("solo", "Solo", "", &["off", "coherent", "diffuse"])
        .help("Plays one part of the mix alone."),
    Param::number("room", "Room Amount", "%", [0.0, 0.0, 100.0], 1, Linear)
        .help("Adds a room, to move the sound out of the head. At 100 % it is as loud as the mix."),
    Param::switch("eq", "EQ").on().help("Applies the headphone correction, if one is loaded."),
    Param::number("gain", "Output", "dB", [-36.0, 0.0, 12.0], 1, Linear).help("Level of the whole output."),
    Param::switch("match_loudness", "Fair Bypass")
        .on()
        .help("Plays the bypassed input as loud as the processed sound."),
    Param::switch("monitor_only", "Monitor Only")
        .help("Leaves the sound untouched when the host bounces offline."),
    Param::switch("bypass", "Bypass").help("Passes the input, with the same latency."),
    Param::number("yaw", "Yaw", "°", [-180.0, 0.0, 180.0], 1, Circle)
        .help("Positive turns the listener left."),
    Param::number("pitch", "Pitch", "°", [-90.0, 0.0, 90.0], 1, Linear).help("Positive looks up."),
    Param::number("roll", "Roll", "°", [-180.0, 0.0, 180.0], 1, Circle)
        .help("Positive lowers the right ear."),
];

places!(
    MODE,
    AMOUNT,
    STAGE,
    SPEAKER_ANGLE,
    AMBIENCE,
    WIDTH,
    SOLO,
    ROOM,
    EQ,
    GAIN,
    MATCH_LOUDNESS,
    MONITOR_ONLY,
    BYPASS,
    YAW,
    PITCH,
    ROLL
);
