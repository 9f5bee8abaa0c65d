//! A scene's half for the audio thread, and the making of both halves.

use std::ops::Range;

use cohear_dsp::scene::{self, Scene, SourceId};

use crate::boundary::{Failure, Named, coded, explained};
use crate::buffers::{Buffers, Scratch, span};
use crate::control::{CohearControl, CohearSourceId, code_of};
use crate::exclusive::Exclusive;
use crate::handle::{self, Handle, NewHandle};
use crate::pointer::{self, Output};
use crate::preset::CohearPreset;
use crate::result::{COHEAR_ERROR_OVERLAP, CohearMessage, CohearResult};

/// What stays fixed for the life of a scene.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CohearSceneSetup {
    /// sizeof(CohearSceneSetup).
    pub size: u32,
    /// From 1000 to 1536000.
    pub rate_hz: f32,
    /// How many it holds at once, from 1 to 256.
    pub most_sources: u32,
    /// 0 for two ears, or 1 to 3 for AmbiX of that order.
    pub ambix_order: u32,
}

/// Many sources and one listener in a box or a level: the half for the audio thread.
pub struct CohearScene {
    output_channels: usize,
    running: Exclusive<(Scene, Scratch)>,
}

impl Handle for CohearScene {
    const TAG: [u8; 4] = *b"CoSc";
}

/// The caller's lists of sources and of their sound, checked.
struct Inputs<'a> {
    ids: &'a [CohearSourceId],
    starts: &'a [*const f32],
}

impl Inputs<'_> {
    unsafe fn new(
        ids: *const CohearSourceId,
        inputs: *const *const f32,
        count: usize,
        output: &Buffers,
    ) -> Result<Self, CohearResult> {
        let (ids, starts) = (pointer::slice(ids, count)?, pointer::slice(inputs, count)?);
        starts.iter().try_for_each(|&start| pointer::checked(start, output.frames()).map(drop))?;
        let lists = [span(ids.as_ptr(), count), span(starts.as_ptr(), count)];
        output.check_apart(starts.iter().map(|&start| span(start, output.frames())).chain(lists))?;
        Ok(Self { ids, starts })
    }

    unsafe fn piece(&self, frames: Range<usize>) -> impl Iterator<Item = (SourceId, &[f32])> + Clone {
        self.ids.iter().zip(self.starts).map(move |(&id, start)| {
            // SAFETY: checked in `new`, where no output overlapped it. The caller keeps within the frames.
            (SourceId::from_bits(id), unsafe {
                std::slice::from_raw_parts(start.add(frames.start), frames.len())
            })
        })
    }
}

impl CohearScene {
    unsafe fn process(&self, inputs: &Inputs, output: &Buffers) -> Result<(), CohearResult> {
        self.running.with(|(scene, scratch)| {
            scratch.for_each_piece(output.frames(), |first, piece| {
                scene.process(inputs.piece(first..first + piece[0].len()), piece);
                output.write(first, piece);
            });
        })
    }
}

/// Makes both halves of a scene, from a preset of Room. It has no sources yet, and the preset's listener.
/// If the preset has a mesh and no level, it bakes here, on this thread alone.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_scene_new(
    preset: *const CohearPreset,
    setup: *const CohearSceneSetup,
    scene: *mut *mut CohearScene,
    control: *mut *mut CohearControl,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let is_one_place = scene.addr() == control.addr();
        let (scene, control) = (NewHandle::at(scene), NewHandle::at(control));
        let (scene, control) = (scene.named("scene")?, control.named("control")?);
        if is_one_place {
            return Err(COHEAR_ERROR_OVERLAP.into());
        }
        let preset = handle::get(preset).and_then(CohearPreset::of_room).named("preset")?.snapshot();
        let setup = pointer::sized(setup).named("setup")?;
        let output = match setup.ambix_order as usize {
            0 => scene::Output::Binaural,
            order => scene::Output::Ambix { order },
        };
        let rate_hz = pointer::finite(setup.rate_hz).named("rate_hz")?;
        let halves = Scene::new(rate_hz, setup.most_sources as usize, output, &preset.values, &preset.assets)
            .map_err(|error| Failure::new(code_of(&error), format!("setup: {error}")))?;
        let output_channels = halves.0.channels();
        scene.give(CohearScene {
            output_channels,
            running: Exclusive::new((halves.0, Scratch::new(output_channels))),
        });
        control.give(CohearControl(Exclusive::new(halves.1)));
        Ok(Vec::new())
    })
}

/// Thread: any but the audio thread, once that has done with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_scene_free(scene: *mut CohearScene) {
    handle::free(scene);
}

/// How many channels it writes: 2, or 4, 9 or 16 of AmbiX.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_scene_output_channels(
    scene: *const CohearScene,
    channels: *mut u32,
) -> CohearResult {
    coded(|| {
        Output::new(channels)?.write(handle::get(scene)?.output_channels as u32);
        Ok(())
    })
}

/// Plays any number of frames into a buffer for each channel. `inputs[n]` is the mono sound of the source
/// `ids[n]`. A source that is left out is silent, and an id that is not in the scene is passed over. No
/// output may overlap an input.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_scene_process(
    scene: *mut CohearScene,
    ids: *const CohearSourceId,
    inputs: *const *const f32,
    input_count: usize,
    outputs: *const *mut f32,
    output_count: usize,
    frames: usize,
) -> CohearResult {
    coded(|| {
        let scene = handle::get(scene)?;
        let output = Buffers::planar(outputs.cast(), output_count, scene.output_channels, frames)?;
        scene.process(&Inputs::new(ids, inputs, input_count, &output)?, &output)
    })
}

/// The same into an interleaved buffer that has room for `output_samples` floats.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_scene_process_interleaved(
    scene: *mut CohearScene,
    ids: *const CohearSourceId,
    inputs: *const *const f32,
    input_count: usize,
    output: *mut f32,
    output_samples: usize,
    frames: usize,
) -> CohearResult {
    coded(|| {
        let scene = handle::get(scene)?;
        let output = Buffers::interleaved(output, output_samples, scene.output_channels, frames)?;
        scene.process(&Inputs::new(ids, inputs, input_count, &output)?, &output)
    })
}
