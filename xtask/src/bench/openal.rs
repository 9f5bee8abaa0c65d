//! Runs OpenAL Soft through its loopback device, with HRTF on and one EAX reverb.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};

use anyhow::{Context, Result, ensure};
use libloading::Library;

type Handle = *mut c_void;

// From al.h, alc.h, alext.h and efx.h.
const FREQUENCY: c_int = 0x1007;
const MONO_SOURCES: c_int = 0x1010;
const FORMAT_CHANNELS: c_int = 0x1990;
const FORMAT_TYPE: c_int = 0x1991;
const STEREO: c_int = 0x1501;
const FLOAT: c_int = 0x1406;
const HRTF: c_int = 0x1992;
const MONO_FLOAT32: c_int = 0x10010;
const POSITION: c_int = 0x1004;
const VELOCITY: c_int = 0x1006;
const LOOPING: c_int = 0x1007;
const BUFFER: c_int = 0x1009;
const SOURCE_STATE: c_int = 0x1010;
const PLAYING: c_int = 0x1012;
const SEND: c_int = 0x20006;
const EFFECT_TYPE: c_int = 0x8001;
const EAX_REVERB: c_int = 0x8000;
const SLOT_EFFECT: c_int = 1;
const VERSION: c_int = 0xB002;

/// Calls a function of the library, whose arguments are given with their types.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $type:ty),*) $(-> $result:ty)?) => {
        // SAFETY: the types are those of OpenAL's headers, and every pointer is to memory that outlives the call.
        unsafe { $library.get::<unsafe extern "C" fn($($type),*) $(-> $result)?>(stringify!($name).as_bytes())?($($argument),*) }
    };
}

/// Only one can be open at a time.
pub struct OpenAl {
    pub version: String,
    library: Library,
    device: Handle,
    context: Handle,
    sources: Vec<c_uint>,
    interleaved: Vec<f32>,
    set_vector: unsafe extern "C" fn(c_uint, c_int, f32, f32, f32),
    render: unsafe extern "C" fn(Handle, *mut f32, c_int),
}

impl OpenAl {
    /// Each sound loops in a source of its own.
    pub fn new(sounds: &[Vec<f32>], rate_hz: u32) -> Result<Self> {
        // SAFETY: loading it only sets up its own state.
        let library = unsafe { Library::new("libopenal.so.1") }.context("not installed")?;
        let device = call!(library, alcLoopbackOpenDeviceSOFT(std::ptr::null() => *const c_char) -> Handle);
        ensure!(!device.is_null(), "it has no loopback device");
        let (rate_hz, count) = (rate_hz as c_int, sounds.len() as c_int);
        let attributes = [
            FORMAT_CHANNELS,
            STEREO,
            FORMAT_TYPE,
            FLOAT,
            FREQUENCY,
            rate_hz,
            HRTF,
            1,
            MONO_SOURCES,
            count,
            0,
        ];
        let context =
            call!(library, alcCreateContext(device => Handle, attributes.as_ptr() => *const c_int) -> Handle);
        call!(library, alcMakeContextCurrent(context => Handle) -> c_char);
        let mut answer = 0;
        call!(library, alcGetIntegerv(device => Handle, HRTF => c_int, 1 => c_int, &raw mut answer => *mut c_int));
        ensure!(answer == 1, "its HRTF is not on");

        let (mut effect, mut slot, mut sources) = (0, 0, vec![0; sounds.len()]);
        call!(library, alGenEffects(1 => c_int, &raw mut effect => *mut c_uint));
        call!(library, alEffecti(effect => c_uint, EFFECT_TYPE => c_int, EAX_REVERB => c_int));
        call!(library, alGenAuxiliaryEffectSlots(1 => c_int, &raw mut slot => *mut c_uint));
        call!(library, alAuxiliaryEffectSloti(slot => c_uint, SLOT_EFFECT => c_int, effect as c_int => c_int));
        call!(library, alGenSources(count => c_int, sources.as_mut_ptr() => *mut c_uint));
        for (sound, &source) in sounds.iter().zip(&sources) {
            let (mut buffer, bytes) = (0, size_of_val(&sound[..]) as c_int);
            call!(library, alGenBuffers(1 => c_int, &raw mut buffer => *mut c_uint));
            call!(library, alBufferData(buffer => c_uint, MONO_FLOAT32 => c_int, sound.as_ptr() => *const f32, bytes => c_int, rate_hz => c_int));
            call!(library, alSourcei(source => c_uint, BUFFER => c_int, buffer as c_int => c_int));
            call!(library, alSourcei(source => c_uint, LOOPING => c_int, 1 => c_int));
            call!(library, alSource3i(source => c_uint, SEND => c_int, slot as c_int => c_int, 0 => c_int, 0 => c_int));
            call!(library, alSourcePlay(source => c_uint));
            call!(library, alGetSourcei(source => c_uint, SOURCE_STATE => c_int, &raw mut answer => *mut c_int));
            ensure!(answer == PLAYING, "a source does not play");
        }
        let error = call!(library, alGetError() -> c_int);
        ensure!(error == 0, "it gave the error {error:#x}");
        let version = call!(library, alGetString(VERSION => c_int) -> *const c_char);
        // SAFETY: with a context the version is a static string, and the two types are those of the headers.
        let (version, set_vector, render) = unsafe {
            (CStr::from_ptr(version), *library.get(b"alSource3f")?, *library.get(b"alcRenderSamplesSOFT")?)
        };
        let version = version.to_string_lossy().rsplit(' ').next().unwrap_or_default().to_owned();
        Ok(Self { version, library, device, context, sources, interleaved: Vec::new(), set_vector, render })
    }

    /// From the listener, in Cohear's axes.
    pub fn place(&mut self, source: usize, position_m: [f32; 3], velocity_m_per_s: [f32; 3]) {
        for (what, [x, y, z]) in [(POSITION, position_m), (VELOCITY, velocity_m_per_s)] {
            // SAFETY: the context is current, and the source is its own.
            unsafe { (self.set_vector)(self.sources[source], what, -y, z, -x) };
        }
    }

    /// Gives the two ears, interleaved.
    pub fn render(&mut self, frames: usize) -> &[f32] {
        self.interleaved.resize(2 * frames, 0.0);
        // SAFETY: there is room for so many frames of two floats.
        unsafe { (self.render)(self.device, self.interleaved.as_mut_ptr(), frames as c_int) };
        &self.interleaved
    }

    fn close(&mut self) -> Result<()> {
        call!(self.library, alcMakeContextCurrent(std::ptr::null_mut() => Handle) -> c_char);
        call!(self.library, alcDestroyContext(self.context => Handle));
        call!(self.library, alcCloseDevice(self.device => Handle) -> c_char);
        Ok(())
    }
}

impl Drop for OpenAl {
    fn drop(&mut self) {
        self.close().ok();
    }
}
