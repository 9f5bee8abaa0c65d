//! The parameters of Ambi: their list, their places in it, and the settings that they make.
//!
//! Ids, ranges and places are released: add to the end, and change nothing.

use super::harmonics::Format;
use super::method::Method;
use crate::param::Param;
use crate::param::Scale::Linear;
use crate::param::common::{output_gain, pitch, roll, yaw};
use crate::param::settings::settings;

settings! {
    pub struct AmbiSettings {
        method: Method as METHOD =
            Param::choice("method", "Method", "", &["magls", "coherence", "covariance", "dirac"])
                .default_choice(Method::Covariance as usize)
                .help("Magls and coherence are fixed filters. Covariance and dirac follow the sound.");
        format: Format as FORMAT =
            Param::choice("format", "Format", "", &Format::NAMES)
                .help("The order and levels of the input's channels.");
        order: usize as ORDER =
            Param::choice("order", "Order", "", &["auto", "1", "2", "3", "4"])
                .help("For magls and covariance. Auto takes every order that has sound, up to the fifth.");
        output: usize as OUTPUT =
            Param::choice(
                "output",
                "Listen On",
                "",
                &["binaural", "stereo", "quad", "5.0", "7.0.4", "sphere", "file"],
            )
            .help("Headphones, or a layout of loudspeakers. Those always use dirac.");
        head_degrees: [f32; 3] as YAW, PITCH, ROLL = yaw(), pitch(), roll();
        pattern: f32 as PATTERN =
            Param::number("pattern", "Pattern", "", [0.0, 1.5, 2.0], 2, Linear)
                .help("Of dirac's virtual microphones: 0 is omnidirectional, 1 a cardioid, 2 a figure of eight.");
        ambience_db: f32 as AMBIENCE =
            Param::number("ambience", "Ambience", "dB", [-24.0, 0.0, 9.0], 1, Linear)
                .help("Level of dirac's diffuse part.");
        decorrelator: usize as DECORRELATOR =
            Param::choice("decorrelator", "Decorrelator", "", &["delays", "network"])
                .help("A delay for each band, or a short reverberation that is denser and less clear.");
        gain_db: f32 as GAIN = output_gain(18.0);
        bypass: f32 as BYPASS =
            Param::switch("bypass", "Bypass").help("Passes every channel, with the same latency.");
        head_locked: usize as HEAD_LOCKED =
            Param::choice("head_locked", "Head-Locked", "", &["auto", "off", "5-6", "10-11", "17-18", "26-27", "37-38"])
                .help("The channels of a stereo pair that goes straight to the ears. Auto takes the last two if the rest make a whole order.");
        microphones: usize as MICROPHONES =
            Param::choice("microphones", "Microphones", "", &["aimed", "speakers"])
                .default_choice(1)
                .help("Dirac takes a source from one microphone that is aimed at it, or from each loudspeaker's own.");
        has_short_delays: bool as SHORT_DELAYS =
            Param::switch("short_delays", "Short Delays").on()
                .help("Keeps the decorrelator's delays within 10 ms, so that dry speech stays dry.");
    }
}
