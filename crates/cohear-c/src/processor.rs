//! Reverb, Headphones, Room and Ambi, running.

use cohear_dsp::Param;
use cohear_dsp::reverb::TEMPOS_BPM;

use crate::boundary::{Named, coded, explained};
use crate::buffers::{Buffers, Scratch};
use crate::exclusive::Exclusive;
use crate::handle::{self, Handle, NewHandle};
use crate::kind::Running;
use crate::param::checked_index;
use crate::pointer::{self, Output};
use crate::preset::CohearPreset;
use crate::result::{COHEAR_ERROR_RANGE, CohearMessage, CohearResult};
use crate::setup::CohearSetup;

/// One of the four processors.
pub struct CohearProcessor {
    params: &'static [Param],
    input_channels: usize,
    output_channels: usize,
    running: Exclusive<(Box<dyn Running>, Scratch)>,
}

impl Handle for CohearProcessor {
    const TAG: [u8; 4] = *b"CoPr";
}

impl CohearProcessor {
    fn with<T>(&self, work: impl FnOnce(&mut dyn Running) -> T) -> Result<T, CohearResult> {
        self.running.with(|(running, _)| work(running.as_mut()))
    }

    fn process(&self, input: &Buffers, output: &Buffers) -> Result<(), CohearResult> {
        output.check_apart_or_in_place(input)?;
        self.running.with(|(running, scratch)| {
            scratch.for_each_piece(output.frames(), |first, piece| {
                input.read(first, piece);
                running.process(piece);
                output.write(first, piece);
            });
        })
    }
}

/// A processor of the preset's kind, ready for its first sample. A Room whose preset has a mesh and no
/// level bakes here, on this thread alone.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_new(
    preset: *const CohearPreset,
    setup: *const CohearSetup,
    processor: *mut *mut CohearProcessor,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let processor = NewHandle::at(processor).named("processor")?;
        let (preset, setup) = (handle::get(preset).named("preset")?, pointer::sized(setup).named("setup")?);
        let (kind, preset) = (preset.kind, preset.snapshot());
        let (setup, output_channels) = setup.checked(kind.number, &preset)?;
        let input_channels = setup.input_channels();
        let scratch = Scratch::new(input_channels.max(output_channels));
        let running = Exclusive::new(((kind.start)(setup, &preset.values, &preset.assets), scratch));
        processor.give(CohearProcessor { params: kind.params, input_channels, output_channels, running });
        Ok(Vec::new())
    })
}

/// Thread: any but the audio thread, once that has done with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_free(processor: *mut CohearProcessor) {
    handle::free(processor);
}

/// How many channels it writes.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_output_channels(
    processor: *const CohearProcessor,
    channels: *mut u32,
) -> CohearResult {
    coded(|| {
        Output::new(channels)?.write(handle::get(processor)?.output_channels as u32);
        Ok(())
    })
}

/// Sets a parameter, held to its range. The change is smoothed, unless nothing has been processed since
/// the start or a reset.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_set(
    processor: *mut CohearProcessor,
    index: u32,
    value: f32,
) -> CohearResult {
    coded(|| {
        let processor = handle::get(processor)?;
        let (index, value) = (checked_index(processor.params, index)?, pointer::finite(value)?);
        processor.with(|running| running.set(index, value))
    })
}

/// Gives the tempo that Reverb's predelay_sync follows, in quarter notes per minute: 1 to 1000.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_set_tempo(
    processor: *mut CohearProcessor,
    bpm: f32,
) -> CohearResult {
    coded(|| {
        if !TEMPOS_BPM.contains(&pointer::finite(bpm)?) {
            return Err(COHEAR_ERROR_RANGE);
        }
        handle::get(processor)?.with(|running| running.set_tempo(bpm))
    })
}

/// Forgets all sound, and keeps the settings.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_reset(processor: *mut CohearProcessor) -> CohearResult {
    coded(|| handle::get(processor)?.with(|running| running.reset()))
}

/// How far the output lags the input.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_latency(
    processor: *const CohearProcessor,
    frames: *mut usize,
) -> CohearResult {
    coded(|| {
        Output::new(frames)?.write(handle::get(processor)?.with(|running| running.latency_frames())?);
        Ok(())
    })
}

/// How long the output goes on after the input ends, besides the latency. SIZE_MAX is for ever.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_tail(
    processor: *const CohearProcessor,
    frames: *mut usize,
) -> CohearResult {
    coded(|| {
        Output::new(frames)?
            .write(handle::get(processor)?.with(|running| running.tail_frames())?.unwrap_or(usize::MAX));
        Ok(())
    })
}

/// Processes any number of frames, with a buffer for each channel. The counts are those of the setup. An
/// output may be the very buffer of an input. The sound does not depend on how it is cut into calls, and a
/// sample that is not finite counts as silence.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_process(
    processor: *mut CohearProcessor,
    inputs: *const *const f32,
    input_count: usize,
    outputs: *const *mut f32,
    output_count: usize,
    frames: usize,
) -> CohearResult {
    coded(|| {
        let processor = handle::get(processor)?;
        processor.process(
            &Buffers::planar(inputs, input_count, processor.input_channels, frames)?,
            &Buffers::planar(outputs.cast(), output_count, processor.output_channels, frames)?,
        )
    })
}

/// The same with interleaved buffers, and the number of floats that each has room for. They may be one
/// buffer if as many channels go in as come out.
/// Thread: the audio thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_processor_process_interleaved(
    processor: *mut CohearProcessor,
    input: *const f32,
    input_samples: usize,
    output: *mut f32,
    output_samples: usize,
    frames: usize,
) -> CohearResult {
    coded(|| {
        let processor = handle::get(processor)?;
        processor.process(
            &Buffers::interleaved(input, input_samples, processor.input_channels, frames)?,
            &Buffers::interleaved(output, output_samples, processor.output_channels, frames)?,
        )
    })
}
