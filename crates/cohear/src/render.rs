//! Sends one source through a processor into a file.

use std::path::Path;

use anyhow::Context;
use cohear_dsp::ambi::Speakers;
use cohear_dsp::{Ambi, Headphones, Processor, Setup};
use cohear_io::Preset;
use cohear_io::audio::{Depth, Writer, Written};

use crate::automated::Automated;
use crate::extras::Extras;
use crate::sink::Sink;
use crate::source::{Source, Stride, read_metadata};
use crate::{console, looping};

/// Files are read and written this many frames at a time, whatever the processor's block.
const STRIDE_FRAMES: usize = 16_384;
/// How much of a tail that never ends is written, unless `--tail` says.
const ENDLESS_TAIL_S: f32 = 30.0;

/// How a file is rendered.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Rendering {
    /// Frames handed to the processor at a time. The result does not depend on it
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: Option<u32>,
    /// Seconds to run on after the input [default: until the tail is 100 dB down]
    #[arg(long, value_name = "SECONDS", value_parser = parse_tail)]
    tail: Option<f32>,
    /// Make a seamless loop of the input's length, between its loop points if it has any
    #[arg(long = "loop", conflicts_with_all = ["tail", "impulse"])]
    loops: bool,
    #[command(flatten)]
    bits: Bits,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Bits {
    /// 16 or 24 for dithered integers, 32 for floats [default: 32]
    #[arg(long, value_parser = parse_bits)]
    bits: Option<Depth>,
}

fn parse_bits(text: &str) -> Result<Depth, &'static str> {
    match text {
        "16" => Ok(Depth::Int16),
        "24" => Ok(Depth::Int24),
        "32" => Ok(Depth::Float32),
        _ => Err("it takes 16, 24 or 32"),
    }
}

fn parse_tail(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=3600.0).contains(seconds)).ok_or("it takes 0 to 3600")
}

impl Bits {
    pub fn create(self, path: &Path, rate_hz: u32, channels: usize) -> cohear_io::Result<Writer> {
        Writer::create(path, rate_hz, channels, self.bits.unwrap_or_default())
    }
}

/// Completes a file, and warns if it is too loud.
pub fn finish(writer: Writer, path: &Path) -> anyhow::Result<()> {
    console::go_on()?;
    let Written { peak, clipped, .. } = writer.finish()?;
    let peak_db = 20.0 * peak.log10();
    if clipped > 0 {
        console::warn(
            path,
            format!(
                "{clipped} samples were clipped; lower the gain by {:.1} dB or use --bits 32",
                peak_db + 0.05
            ),
        );
    } else if peak_db > 0.005 {
        console::warn(
            path,
            format!("peaks at {peak_db:+.2} dBFS, which the floats hold but a player may clip"),
        );
    }
    Ok(())
}

impl Rendering {
    pub fn without_tail(self) -> Self {
        Self { tail: Some(0.0), ..self }
    }

    /// The output is lined up with the input, and runs on until the tail has died unless it is a loop.
    pub fn render<P: Processor>(
        self,
        preset: &Preset,
        mut source: Source,
        output: &Path,
        extras: &Extras,
    ) -> anyhow::Result<()> {
        let (rate_hz, input_channels, _) = source.shape();
        let name = source.path().unwrap_or(output);
        let speakers =
            (P::ID == Ambi::ID).then(|| Speakers::chosen(preset.values.as_slice(), &preset.assets));
        let (output_channels, channel_mask) =
            speakers.flatten().map_or((2, 0), |speakers| (speakers.channels(), speakers.channel_mask()));
        let bed = if P::ID == Headphones::ID { source.bed()? } else { None };
        let setup = if speakers.is_some() || bed.is_some() {
            Setup::multichannel(rate_hz as f32, input_channels, output_channels)
        } else {
            Setup::new(rate_hz as f32, input_channels)
        };
        let setup = setup.with_context(|| name.display().to_string())?.with_bed(bed);
        let mut processor = P::new(setup, &preset.values, &preset.assets);
        if let Some(bpm) = extras.tempo_bpm {
            processor.set_tempo(bpm);
        }
        let block_frames = self.block.map_or(STRIDE_FRAMES, |frames| frames as usize);
        let engine = Automated::new(processor, extras.automation, rate_hz, block_frames);

        let mut metadata = source.path().map(read_metadata).transpose()?.unwrap_or_default();
        let mut writer = self.bits.create(output, rate_hz, output_channels)?;
        writer.set_channel_mask(channel_mask);
        let mut sink = Sink::new(writer, output_channels, extras.shows_true_peak);
        let broken_samples = if self.loops {
            let input = source.read_to_end(output_channels)?;
            metadata.fit_loops(input.read).iter().for_each(|change| console::warn(name, change));
            let parts = looping::render(engine, &input.channels, output_channels, metadata.loops(), name)?;
            sink.writer.keep_metadata(metadata, input_channels)?;
            sink.due_frames = input.read;
            parts.iter().try_for_each(|part| sink.write(part, 0..part[0].len()))?;
            input.broken_samples
        } else {
            if !metadata.loops().is_empty() {
                console::note(name, "has loop points, which are kept; add --loop to make the loop seamless");
            }
            sink.writer.keep_metadata(metadata, input_channels)?;
            self.stream(engine, &mut source, &mut sink, output)?
        };

        source.warn();
        if broken_samples > 0 {
            console::warn(
                name,
                format!("{broken_samples} samples are not numbers or are above +40 dBFS, and were silenced"),
            );
        }
        let Some(peak_db) = sink.true_peak.map(|meter| 20.0 * meter.peak.log10()) else {
            return finish(sink.writer, output);
        };
        console::go_on()?;
        sink.writer.finish()?;
        if peak_db > 0.05 {
            console::warn(
                output,
                format!("would clip, with a true peak of {peak_db:+.1} dBTP; lower the gain by that much"),
            );
        }
        console::print(format_args!("{}: true peak {peak_db:+.1} dBTP", output.display()))
    }

    /// Gives the number of broken samples in the input.
    fn stream<P: Processor>(
        self,
        mut engine: Automated<P>,
        source: &mut Source,
        sink: &mut Sink,
        output: &Path,
    ) -> anyhow::Result<usize> {
        let (rate_hz, input_channels, stated_frames) = source.shape();
        let frames_in = |seconds: f32| (f64::from(seconds) * f64::from(rate_hz)).round() as usize;
        let tail_frames = self.tail.map(frames_in).or(engine.processor.tail_frames()).unwrap_or_else(|| {
            console::warn(output, format!("freeze is on from the start, so no reverb builds up; the tail is cut at {ENDLESS_TAIL_S} s"));
            frames_in(ENDLESS_TAIL_S)
        });
        sink.due_frames = if self.tail.is_some() { tail_frames } else { 0 };
        let bar = console::progress(
            source.path().unwrap_or(output),
            stated_frames.saturating_add(tail_frames as u64),
        );
        let latency_frames = engine.processor.latency_frames();
        let (mut to_skip, mut to_flush, mut broken_samples) =
            (latency_frames, latency_frames + tail_frames, 0);
        let stride_frames = STRIDE_FRAMES.next_multiple_of(engine.block_frames);
        source.ahead(input_channels.max(sink.channels), stride_frames, |strides| {
            for stride in strides {
                console::go_on()?;
                let Stride { mut channels, read, broken_samples: broken } = stride?;
                broken_samples += broken;
                let frames = channels[0].len().min(read + to_flush);
                if frames == 0 {
                    break;
                }
                to_flush -= frames - read;
                engine.process(&mut channels, frames, |time_s| time_s);
                bar.set_position(engine.frames_done);

                let start = to_skip.min(frames);
                (to_skip, sink.due_frames) = (to_skip - start, sink.due_frames + read);
                sink.write(&channels, start..frames)?;
            }
            Ok(broken_samples)
        })
    }
}
