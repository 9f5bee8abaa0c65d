//! The parameters of Room: their list, their places in it, and the settings that they make.
//!
//! Ids, ranges and places are released: add to the end, and change nothing.

use crate::model::geometry::Vector;
use crate::model::materials::NAMES;
use crate::param::Param;
use crate::param::Scale::{Circle, Fine, Linear, Ratio};
use crate::param::common::{Algorithm, output_gain, pitch, roll, tail, yaw};
use crate::param::settings::{Stepped, settings};

const fn side(id: &'static str, name: &'static str, default: f32) -> Param {
    Param::number(id, name, "m", [1.0, default, 100.0], 2, Ratio)
}

const fn position(id: &'static str, name: &'static str, default: f32, beyond: &'static str) -> Param {
    Param::number(id, name, "m", [0.0, default, 100.0], 4, Fine).overflowing_into(beyond)
}

const fn beyond(id: &'static str, name: &'static str) -> Param {
    Param::number(id, name, "m", [0.0, 0.0, 910.0], 3, Linear)
        .help("Is added to the position, to reach past 100 m.")
}

const fn angle(id: &'static str, name: &'static str) -> Param {
    Param::number(id, name, "°", [-180.0, 0.0, 180.0], 1, Circle)
}

const fn surface(id: &'static str, name: &'static str) -> Param {
    Param::choice(id, name, "", &NAMES)
}

const fn trim(id: &'static str, name: &'static str) -> Param {
    Param::number(id, name, "dB", [-60.0, 0.0, 6.0], 1, Linear)
}

settings! {
    pub struct RoomSettings {
        is_traced: bool as ENGINE =
            Param::choice("engine", "Engine", "", &["dual", "traced"])
                .help("For a box. Dual keeps its first echoes distinct, and traced blends more of them into the tail.");
        size_m: [f32; 3] as LENGTH, WIDTH, HEIGHT =
            side("length", "Length", 8.0).help("Of the box, along x."),
            side("width", "Width", 5.0).help("Of the box, along y."),
            side("height", "Height", 3.0).help("Of the box, along z.");
        decay_s: Stepped as DECAY =
            Param::number("decay", "Decay", "s", [0.0, 0.0, 30.0], 3, Fine)
                .help("0 follows the materials. A time scales their absorption to reach it, from 0.1 s up.");
        furnishing_percent: f32 as FURNISHING =
            Param::number("furnishing", "Furnishing", "%", [0.0, 0.0, 100.0], 1, Linear)
                .help("Scatters the reflections, as things in a room do, and hands their energy to the tail.");
        air: f32 as AIR =
            Param::switch("air", "Air").on().help("Lets the air absorb treble.");
        source_m: [f32; 3] as SOURCE_X, SOURCE_Y, SOURCE_Z =
            position("source_x", "Source X", 5.4, "source_x_beyond").help("From a floor corner, along the length."),
            position("source_y", "Source Y", 3.1, "source_y_beyond").help("From that corner, to the left."),
            position("source_z", "Source Z", 1.4, "source_z_beyond").help("Above the floor.");
        directivity: f32 as DIRECTIVITY =
            Param::number("directivity", "Directivity", "", [1.0, 1.0, 20.0], 2, Ratio)
                .help("The source's factor Q: 1 is omnidirectional, 2 a voice, 3 a cardioid.");
        source_turn_degrees: f32 as SOURCE_TURN =
            angle("source_turn", "Turn")
                .help("Turns the source away from the listener. Positive is to its left.");
        spread_m: f32 as SPREAD =
            Param::number("spread", "Spread", "m", [0.0, 1.0, 10.0], 2, Fine)
                .help("The distance between the two sides of a stereo input.");
        listener_m: [f32; 3] as LISTENER_X, LISTENER_Y, LISTENER_Z =
            position("listener_x", "Listener X", 2.6, "listener_x_beyond").help("From a floor corner, along the length."),
            position("listener_y", "Listener Y", 2.2, "listener_y_beyond").help("From that corner, to the left."),
            position("listener_z", "Listener Z", 1.6, "listener_z_beyond").help("Above the floor.");
        head_degrees: [f32; 3] as YAW, PITCH, ROLL =
            yaw().help("At 0 the listener faces along x. Positive turns left."), pitch(), roll();
        has_doppler: bool as DOPPLER =
            Param::switch("doppler", "Doppler")
                .on()
                .help("Sound takes time to arrive, so movement bends its pitch. Off, it arrives at once.");
        materials: [usize; 6] as BACK_WALL, FRONT_WALL, RIGHT_WALL, LEFT_WALL, FLOOR, CEILING =
            surface("back_wall", "Back").help("The material of the wall at x = 0."),
            surface("front_wall", "Front").help("The material of the wall at the far end of x."),
            surface("right_wall", "Right").help("The material of the wall at y = 0."),
            surface("left_wall", "Left").help("The material of the wall at the far end of y."),
            surface("floor", "Floor").help("The material of the floor."),
            surface("ceiling", "Ceiling").help("The material of the ceiling.");
        direct_db: f32 as DIRECT_LEVEL =
            trim("direct_level", "Direct").help("Trims the direct sound. Off at -60 dB.");
        early_db: f32 as EARLY_LEVEL =
            trim("early_level", "Early").help("Trims the early reflections. Off at -60 dB.");
        late_db: f32 as LATE_LEVEL =
            trim("late_level", "Late").help("Trims the tail. Off at -60 dB.");
        mix_percent: f32 as MIX =
            Param::number("mix", "Mix", "%", [0.0, 100.0, 100.0], 1, Linear)
                .help("From the input alone to the room alone.");
        gain_db: f32 as GAIN =
            output_gain(18.0).help("Level of the room. At 0 dB, a source 1 m away has the input's level.");
        bypass: f32 as BYPASS =
            Param::switch("bypass", "Bypass").help("Passes the input unchanged, and empties the room.");
        algorithm: Algorithm as TAIL =
            tail().help("Classic gives a box the tail and the early sound of format 1, and takes less CPU.");
        near_field: f32 as NEAR_FIELD =
            Param::switch("near_field", "Near Field")
                .on()
                .help("Gives a source nearer than 1 m the larger difference between the ears that it has.");
        transmission: f32 as TRANSMISSION =
            Param::switch("transmission", "Through Walls")
                .on()
                .help("Lets sound through a mesh's walls, by the mass that their material suggests.");
        source_beyond_m: [f32; 3] as SOURCE_X_BEYOND, SOURCE_Y_BEYOND, SOURCE_Z_BEYOND =
            beyond("source_x_beyond", "Source X Beyond"),
            beyond("source_y_beyond", "Source Y Beyond"),
            beyond("source_z_beyond", "Source Z Beyond");
        listener_beyond_m: [f32; 3] as LISTENER_X_BEYOND, LISTENER_Y_BEYOND, LISTENER_Z_BEYOND =
            beyond("listener_x_beyond", "Listener X Beyond"),
            beyond("listener_y_beyond", "Listener Y Beyond"),
            beyond("listener_z_beyond", "Listener Z Beyond");
    }
}

impl RoomSettings {
    /// The source and the listener, where they are asked to be.
    pub fn ends(&self) -> [Vector; 2] {
        [(self.source_m, self.source_beyond_m), (self.listener_m, self.listener_beyond_m)]
            .map(|(at, beyond)| Vector::from(at) + Vector::from(beyond))
    }
}
