//! A VST3 host for what pedalboard cannot do: empty blocks, a transport, bounces and editors.

mod objects;

use std::collections::HashMap;
use std::ops::Range;
use std::ptr::null_mut;

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::{Host, MOST_FRAMES, target_folder};
use crate::signal::Audio;
use objects::{Change, Changes, Frame, Stream, lend};

/// One instance of a plugin from `cargo xtask bundle`.
pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    frame: ComWrapper<Frame>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    component: ComPtr<IComponent>,
    ids: HashMap<String, ParamID>,
    changes: Vec<ComWrapper<Change>>,
    /// While it is active.
    setup: Option<ProcessSetup>,
    position: Option<i64>,
}

/// Calls a method that has to succeed.
macro_rules! call {
    ($object:expr, $method:ident($($argument:expr),*)) => {{
        // SAFETY: the object is alive, and what is lent to it outlasts the call.
        let result = unsafe { $object.$method($($argument),*) };
        ensure!(result == kResultOk, "{} gave {result}", stringify!($method));
    }};
}

/// For the interface's plain structures, for which zero is null or nothing.
fn blank<T: Copy>() -> T {
    // SAFETY: as above.
    unsafe { std::mem::zeroed() }
}

/// The library stays loaded, as in most hosts.
fn factory(name: &str) -> Result<ComPtr<IPluginFactory>> {
    let path = format!("bundled/{name}.vst3/Contents/{}-linux/{name}.so", std::env::consts::ARCH);
    // SAFETY: the library is our own, and these are the entry points that the format lays down.
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(target_folder().join(path))?));
        ensure!(library.get::<extern "C" fn(*mut ()) -> bool>(b"ModuleEntry")?(null_mut()));
        let get = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
        ComPtr::from_raw(get()).context("no factory")
    }
}

impl Vst3 {
    fn stop(&mut self) -> Result<()> {
        if self.setup.take().is_some() {
            call!(self.processor, setProcessing(0));
            call!(self.component, setActive(0));
        }
        Ok(())
    }
}

impl Host for Vst3 {
    const IS_CLAP: bool = false;

    fn load(name: &str) -> Result<Self> {
        let (factory, mut class, mut object) = (factory(name)?, blank::<PClassInfo>(), null_mut());
        call!(factory, getClassInfo(0, &mut class));
        call!(factory, createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object));
        // SAFETY: it is of the interface that was asked for, and ours to own.
        let component = unsafe { ComPtr::<IComponent>::from_raw(object.cast()) }.context("no instance")?;
        call!(component, initialize(null_mut()));
        let (controller, mut ids) =
            (component.cast::<IEditController>().context("no controller")?, HashMap::new());
        // SAFETY: the controller is alive.
        for index in 0..unsafe { controller.getParameterCount() } {
            let mut info = blank::<ParameterInfo>();
            call!(controller, getParameterInfo(index, &mut info));
            ids.insert(
                String::from_utf16_lossy(info.title.split(|&unit| unit == 0).next().unwrap_or(&[])),
                info.id,
            );
        }
        let (processor, frame) =
            (component.cast().context("no processor")?, ComWrapper::new(Frame::default()));
        Ok(Self {
            view: None,
            frame,
            processor,
            controller,
            component,
            ids,
            changes: Vec::new(),
            setup: None,
            position: None,
        })
    }

    fn start_as(&mut self, rate_hz: f64, input_channels: u32, is_offline: bool) -> Result<()> {
        self.stop()?;
        let [mut inputs, mut outputs] = [input_channels, input_channels.max(2)].map(|count| (1 << count) - 1);
        call!(self.processor, setBusArrangements(&mut inputs, 1, &mut outputs, 1));
        let setup = self.setup.insert(ProcessSetup {
            processMode: if is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as i32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            maxSamplesPerBlock: MOST_FRAMES as i32,
            sampleRate: rate_hz,
        });
        call!(self.processor, setupProcessing(setup));
        call!(self.component, setActive(1));
        call!(self.processor, setProcessing(1));
        Ok(())
    }

    fn place(&mut self, frame: u32, name: &str, share: f64) {
        self.changes.push(ComWrapper::new(Change { id: self.ids[name], frame: frame as i32, share }));
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream(Default::default()));
        call!(self.component, getState(lend(&stream)));
        Ok(stream.0.take().into_inner())
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream(std::io::Cursor::new(state.to_vec()).into()));
        call!(self.component, setState(lend(&stream)));
        Ok(())
    }

    fn reset(&mut self) {
        // SAFETY: the processor is alive.
        let _ = unsafe { [0, 1].map(|state| self.processor.setProcessing(state)) };
    }

    fn locate(&mut self, frame: i64) {
        self.position = Some(frame);
    }

    fn process(&mut self, input: &mut Audio, output: &mut Audio, frames: Range<usize>) -> Result<()> {
        let setup = self.setup.context("it is not active")?;
        let mut pointers = [input, output].map(|audio| {
            audio.iter_mut().map(|channel| channel[frames.clone()].as_mut_ptr()).collect::<Vec<_>>()
        });
        let [mut inputs, mut outputs] = pointers.each_mut().map(|channels| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let mut context = ProcessContext {
            state: self.position.map_or(0, |_| ProcessContext_::StatesAndFlags_::kPlaying),
            sampleRate: setup.sampleRate,
            projectTimeSamples: self.position.unwrap_or(0),
            ..blank()
        };
        let changes = ComWrapper::new(Changes(std::mem::take(&mut self.changes)));
        let mut data = ProcessData {
            processMode: setup.processMode,
            symbolicSampleSize: setup.symbolicSampleSize,
            numSamples: frames.len() as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut inputs,
            outputs: &mut outputs,
            inputParameterChanges: lend(&changes),
            processContext: &mut context,
            ..blank()
        };
        call!(self.processor, process(&mut data));
        self.position = self.position.map(|frame| frame + frames.len() as i64);
        Ok(())
    }

    fn open_editor(&mut self, x11_window: u32) -> Result<()> {
        // SAFETY: the controller is alive, and the view is ours to own.
        let view = unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) };
        let view = self.view.insert(view.context("no editor")?);
        call!(view, setFrame(lend(&self.frame)));
        call!(view, attached(x11_window as usize as *mut _, kPlatformTypeX11EmbedWindowID));
        Ok(())
    }

    fn idle(&mut self) {
        let handlers = self.frame.0.borrow().clone();
        for (handler, file) in handlers {
            // SAFETY: the handler is alive, and its file does not block.
            unsafe { Linux::IEventHandlerTrait::onFDIsSet(&handler, file) };
        }
    }

    fn close_editor(&mut self) {
        // SAFETY: the view is alive.
        self.view.take().map(|view| unsafe { [view.removed(), view.setFrame(null_mut())] });
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.close_editor();
        let _ = self.stop();
        // SAFETY: the component is alive.
        unsafe { self.component.terminate() };
    }
}
