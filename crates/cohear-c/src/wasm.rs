//! Memory for a JavaScript caller, which has no `malloc` of its own.

use std::alloc::Layout;
use std::ffi::c_void;

const ALIGNMENT: usize = 16;

fn layout(bytes: usize) -> Option<Layout> {
    Layout::from_size_align(bytes.max(1), ALIGNMENT).ok()
}

/// Zeroed memory that is aligned to 16 bytes, or NULL if there is none left.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_alloc(bytes: usize) -> *mut c_void {
    // SAFETY: the layout is not empty.
    layout(bytes).map_or(std::ptr::null_mut(), |layout| unsafe { std::alloc::alloc_zeroed(layout) }.cast())
}

/// Frees it, given the same number of bytes.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_dealloc(memory: *mut c_void, bytes: usize) {
    if let Some(layout) = layout(bytes).filter(|_| !memory.is_null()) {
        // SAFETY: the caller vouches that `cohear_alloc` gave it, for this layout.
        unsafe { std::alloc::dealloc(memory.cast(), layout) };
    }
}
