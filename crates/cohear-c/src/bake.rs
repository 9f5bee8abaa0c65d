//! The slow work on a mesh, on the caller's threads or on ours.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, RwLock};

use cohear_dsp::room::{Bake, Transport};

use crate::boundary::{Failure, Named, coded, explained};
use crate::handle::{self, Handle, NewHandle};
use crate::level::CohearLevel;
use crate::pointer::Output;
use crate::preset::CohearPreset;
use crate::result::{
    COHEAR_ERROR_CANCELLED, COHEAR_ERROR_INTERNAL, COHEAR_ERROR_NO_MESH, CohearMessage, CohearResult,
};

/// The tracing of a mesh, under way.
pub struct CohearBake {
    /// Workers share it. Finishing takes it, and so waits for them.
    bake: RwLock<Option<Bake>>,
    baked: OnceLock<Arc<Transport>>,
    is_cancelled: AtomicBool,
}

impl Handle for CohearBake {
    const TAG: [u8; 4] = *b"CoBa";
}

impl CohearBake {
    fn new(preset: &CohearPreset) -> Result<Self, CohearResult> {
        let preset = preset.of_room()?.snapshot();
        preset.assets.mesh.as_ref().ok_or(COHEAR_ERROR_NO_MESH)?;
        let bake = Bake::needed(&preset.values, &preset.assets);
        let baked =
            preset.assets.transport.filter(|_| bake.is_none()).map(OnceLock::from).unwrap_or_default();
        Ok(Self { bake: bake.into(), baked, is_cancelled: false.into() })
    }

    /// Gives nothing once it has been finished.
    fn with<T>(&self, work: impl FnOnce(&Bake) -> T) -> Result<Option<T>, CohearResult> {
        Ok(self.bake.read().map_err(|_| COHEAR_ERROR_INTERNAL)?.as_ref().map(work))
    }

    fn work(&self) -> Result<(), CohearResult> {
        self.with(Bake::work)?;
        if self.is_cancelled.load(Relaxed) { Err(COHEAR_ERROR_CANCELLED) } else { Ok(()) }
    }

    /// Hands the level over, and gives the notes on it.
    fn finish(&self, level: NewHandle<CohearLevel>) -> Result<Vec<String>, Failure> {
        self.work()?;
        let mut bake = self.bake.write().map_err(|_| COHEAR_ERROR_INTERNAL)?;
        if let Some(transport) = bake.take().and_then(Bake::finish) {
            self.baked.get_or_init(|| transport);
        }
        let is_cancelled = self.is_cancelled.load(Relaxed);
        let transport = self.baked.get().ok_or(if is_cancelled {
            COHEAR_ERROR_CANCELLED
        } else {
            COHEAR_ERROR_INTERNAL
        })?;
        level.give(CohearLevel(transport.clone()));
        let note = "mesh: has no floor with room above it, so it does not reverberate; see its unit and its upward axis";
        Ok((transport.probe_count() == 0).then(|| note.to_owned()).into_iter().collect())
    }
}

/// Bakes the mesh of a preset of Room, with that preset's materials, decay and furnishing, and returns when
/// it is done. It uses up to `threads` threads, the caller's among them, and at most one for each core. With
/// 0 it uses every core. The result does not depend on their number.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_bake(
    preset: *const CohearPreset,
    threads: u32,
    level: *mut *mut CohearLevel,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let level = NewHandle::at(level).named("level")?;
        let bake = Arc::new(handle::get(preset).and_then(CohearBake::new).named("preset")?);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let count = if threads == 0 { cores } else { cores.min(threads as usize) };
        // Where a thread cannot be started, the others do its share.
        let start = |bake: Arc<CohearBake>| std::thread::Builder::new().spawn(move || bake.work()).ok();
        let helpers: Vec<_> = (1..count).filter_map(|_| start(bake.clone())).collect();
        let worked = coded(|| bake.work());
        let joined: Vec<_> = helpers.into_iter().map(|helper| helper.join()).collect();
        if worked == COHEAR_ERROR_INTERNAL || joined.iter().any(Result::is_err) {
            return Err(COHEAR_ERROR_INTERNAL.into());
        }
        bake.finish(level)
    })
}

/// The same bake for threads of the caller's own. This is quick, and starts no work.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_new(
    preset: *const CohearPreset,
    bake: *mut *mut CohearBake,
) -> CohearResult {
    coded(|| {
        NewHandle::at(bake)?.give(CohearBake::new(handle::get(preset)?)?);
        Ok(())
    })
}

/// Takes part in the work, until none is left to start or it is cancelled.
/// Thread: any but the audio thread, and any number at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_work(bake: *mut CohearBake) -> CohearResult {
    coded(|| handle::get(bake)?.work())
}

/// How far it has come, from 0 to 1.
/// Thread: any but the audio thread, also while others work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_progress(bake: *const CohearBake, share: *mut f32) -> CohearResult {
    coded(|| {
        Output::new(share)?.write(handle::get(bake)?.with(Bake::progress)?.unwrap_or(1.0));
        Ok(())
    })
}

/// Makes every thread return soon, with COHEAR_ERROR_CANCELLED. Free the bake only once they have.
/// Thread: any but the audio thread, also while others work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_cancel(bake: *mut CohearBake) -> CohearResult {
    coded(|| {
        let bake = handle::get(bake)?;
        bake.is_cancelled.store(true, Relaxed);
        bake.with(Bake::cancel).map(drop)
    })
}

/// Does what work is left, waits for the other threads, and gives the level.
/// Thread: any but the audio thread, also while others work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_finish(
    bake: *mut CohearBake,
    level: *mut *mut CohearLevel,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let level = NewHandle::at(level).named("level")?;
        handle::get(bake).named("bake")?.finish(level)
    })
}

/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_bake_free(bake: *mut CohearBake) {
    handle::free(bake);
}
