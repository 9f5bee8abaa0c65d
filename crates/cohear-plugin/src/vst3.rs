//! Exports a plugin as a VST3, with a fault of the framework mended.
//!
//! nice-plug 0.4.2 gives a plugin the process mode of the host's call to `setupProcessing` before
//! the last. Playback after a bounce would count as offline, and the bounce as playback. Making
//! each such call twice mends it, and takes a factory of our own.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::sync::OnceLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorVtbl, ProcessSetup};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

/// Defines the entry points of a product's CLAP and VST3.
#[macro_export]
macro_rules! export {
    ($product:ty) => {
        nice_plug::nice_export_clap!($crate::Hosted<$product>);

        #[unsafe(export_name = "GetPluginFactory")]
        extern "system" fn vst3_factory() -> *mut std::ffi::c_void {
            $crate::vst3::factory::<$crate::Hosted<$product>>()
        }

        // Each system's hosts look for a pair of their own, and there is nothing to set up.
        $crate::export!(@hooks "ModuleEntry" "ModuleExit" "bundleEntry" "bundleExit" "InitDll" "ExitDll");
    };
    (@hooks $($name:literal)*) => {
        $(const _: () = {
            #[unsafe(export_name = $name)]
            extern "C" fn hook() -> bool {
                true
            }
        };)*
    };
}

/// A new `IPluginFactory`, for the host to own. A library holds one plugin, so `P` is always the same.
pub fn factory<P: Vst3Plugin>() -> *mut c_void {
    nice_plug::wrapper::setup_logger::<P>();
    let factory = ComWrapper::new(Factory::<P>(PluginInfo::for_plugin::<P>(), PhantomData));
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// The framework's table of functions for `IAudioProcessor`, and ours.
static TABLES: OnceLock<[IAudioProcessorVtbl; 2]> = OnceLock::new();

unsafe extern "system" fn set_up_twice(this: *mut IAudioProcessor, setup: *mut ProcessSetup) -> tresult {
    let Some([original, _]) = TABLES.get() else { return kInternalError };
    // SAFETY: the host's own call, passed on. It only stores what it is given.
    unsafe {
        (original.setupProcessing)(this, setup);
        (original.setupProcessing)(this, setup)
    }
}

struct Factory<P>(PluginInfo, PhantomData<P>);

impl<P> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers for the only class. `place` is null, or the host's room for the answer.
unsafe fn answer<T>(index: int32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: as the caller promises.
    unsafe { place.write(value) };
    kResultOk
}

impl<P: Vst3Plugin> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an id is 16 bytes.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid)
            || interface.is_null()
            || object.is_null()
        {
            return kInvalidArgument;
        }
        let instance = ComWrapper::new(Wrapper::<P>::new());
        let Some(processor) = instance.as_com_ref::<IAudioProcessor>().map(|processor| processor.as_ptr())
        else {
            return kInternalError;
        };
        // SAFETY: nobody else has the instance yet, and our table differs in one function of the same type.
        unsafe {
            let original = *(*processor).vtbl;
            let tables = TABLES.get_or_init(|| {
                [original, IAudioProcessorVtbl { setupProcessing: set_up_twice, ..original }]
            });
            (*processor).vtbl = &tables[1];
            (original.base.queryInterface)(processor.cast(), interface.cast(), object)
        }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
