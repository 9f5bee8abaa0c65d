//! Values that the caller holds by an opaque pointer.

use crate::boundary::coded;
use crate::pointer::{self, Output};
use crate::result::{COHEAR_ERROR_HANDLE, CohearResult};

/// What a handle points to. Languages that see all handles as one type mix them up, which the tag tells.
#[repr(C)]
struct Tagged<T> {
    tag: [u8; 4],
    value: T,
}

/// Calls come from any thread and get only a shared reference.
pub trait Handle: Send + Sync + Sized {
    const TAG: [u8; 4];
}

pub unsafe fn get<'a, T: Handle>(handle: *const T) -> Result<&'a T, CohearResult> {
    if pointer::slice(handle.cast::<u32>(), 1)?[0].to_ne_bytes() != T::TAG {
        return Err(COHEAR_ERROR_HANDLE);
    }
    // SAFETY: the tag says that `NewHandle::give` made it, and the caller that it has not been freed.
    Ok(unsafe { &(*handle.cast::<Tagged<T>>()).value })
}

/// The same where NULL has a meaning.
pub unsafe fn optional<'a, T: Handle>(handle: *const T) -> Result<Option<&'a T>, CohearResult> {
    if handle.is_null() { Ok(None) } else { get(handle).map(Some) }
}

/// Anything but a handle of this type is left alone.
pub unsafe fn free<T: Handle>(handle: *mut T) {
    coded(|| {
        get(handle)?;
        // SAFETY: `NewHandle::give` boxed it, and the caller has made its last call.
        drop(unsafe { Box::from_raw(handle.cast::<Tagged<T>>()) });
        Ok(())
    });
}

/// Where a new handle goes. It holds NULL until then.
pub struct NewHandle<T>(Output<*mut T>);

impl<T: Handle> NewHandle<T> {
    pub unsafe fn at(pointer: *mut *mut T) -> Result<Self, CohearResult> {
        let output = Output::new(pointer)?;
        output.write(std::ptr::null_mut());
        Ok(Self(output))
    }

    pub fn give(self, value: T) {
        self.0.write(Box::into_raw(Box::new(Tagged { tag: T::TAG, value })).cast());
    }
}
