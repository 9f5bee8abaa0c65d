//! The caller's pointers, checked as far as that can be done.
//!
//! Each function trusts only this: a pointer that is aligned and not null leads to as much memory as its
//! type or its count says, until the exported function returns.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

use crate::result::{
    COHEAR_ERROR_DATA, COHEAR_ERROR_MISALIGNED, COHEAR_ERROR_NEWER, COHEAR_ERROR_NOT_FINITE,
    COHEAR_ERROR_NULL, COHEAR_ERROR_RANGE, COHEAR_ERROR_SHORT, CohearResult,
};

/// The start of `count` items. For none, any pointer will do.
pub fn checked<T>(pointer: *const T, count: usize) -> Result<NonNull<T>, CohearResult> {
    if count == 0 {
        return Ok(NonNull::dangling());
    }
    let start = NonNull::new(pointer.cast_mut()).ok_or(COHEAR_ERROR_NULL)?;
    let bytes = count.checked_mul(size_of::<T>()).filter(|&bytes| isize::try_from(bytes).is_ok());
    match bytes.and_then(|bytes| pointer.addr().checked_add(bytes)) {
        _ if !pointer.is_aligned() => Err(COHEAR_ERROR_MISALIGNED),
        None => Err(COHEAR_ERROR_RANGE),
        Some(_) => Ok(start),
    }
}

pub unsafe fn slice<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T], CohearResult> {
    // SAFETY: checked, and the caller vouches for the length.
    Ok(unsafe { std::slice::from_raw_parts(checked(pointer, count)?.as_ptr(), count) })
}

/// Its bytes as they are.
pub unsafe fn raw_text<'a>(pointer: *const c_char) -> Result<&'a CStr, CohearResult> {
    // SAFETY: not null, and the caller vouches for the 0 at its end.
    Ok(unsafe { CStr::from_ptr(checked(pointer, 1)?.as_ptr()) })
}

pub unsafe fn text<'a>(pointer: *const c_char) -> Result<&'a str, CohearResult> {
    raw_text(pointer)?.to_str().map_err(|_| COHEAR_ERROR_DATA)
}

/// A copy of a struct whose first field is its size, as a `u32`. Each has had one size so far. Once one
/// grows, its earlier sizes have to be taken too, with zeros for the rest.
pub unsafe fn sized<T: Copy>(pointer: *const T) -> Result<T, CohearResult> {
    let start = checked(pointer, 1)?;
    // SAFETY: checked, and every version of the struct has this field.
    match (unsafe { start.cast::<u32>().read() } as usize).cmp(&size_of::<T>()) {
        std::cmp::Ordering::Less => Err(COHEAR_ERROR_SHORT),
        std::cmp::Ordering::Greater => Err(COHEAR_ERROR_NEWER),
        // SAFETY: it says that it is whole.
        std::cmp::Ordering::Equal => Ok(unsafe { start.read() }),
    }
}

pub fn finite(value: f32) -> Result<f32, CohearResult> {
    if value.is_finite() { Ok(value) } else { Err(COHEAR_ERROR_NOT_FINITE) }
}

/// A copy of three finite numbers.
pub unsafe fn vector(pointer: *const f32) -> Result<[f32; 3], CohearResult> {
    let [x, y, z] = slice(pointer.cast::<[f32; 3]>(), 1)?[0];
    Ok([finite(x)?, finite(y)?, finite(z)?])
}

/// Where a result goes. It is checked before the work, so that an error changes nothing.
pub struct Output<T>(NonNull<T>);

impl<T> Output<T> {
    pub unsafe fn new(pointer: *mut T) -> Result<Self, CohearResult> {
        checked(pointer, 1).map(Self)
    }

    pub fn write(&self, value: T) {
        // SAFETY: checked in `new`, whose caller vouched for the memory.
        unsafe { self.0.write(value) }
    }
}

impl Output<[f32; 3]> {
    pub unsafe fn vector(pointer: *mut f32) -> Result<Self, CohearResult> {
        Self::new(pointer.cast())
    }
}
