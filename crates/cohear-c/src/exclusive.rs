//! A value for one thread at a time, which refuses a second in place of making it wait.

use std::cell::UnsafeCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::result::{COHEAR_ERROR_BUSY, COHEAR_ERROR_INTERNAL, COHEAR_OK, CohearResult};

/// Not a `Mutex`, whose first use allocates on some systems.
pub struct Exclusive<T> {
    /// What a call would get now.
    state: AtomicI32,
    value: UnsafeCell<T>,
}

// SAFETY: `with` lets one thread at a time reach the value.
unsafe impl<T: Send> Sync for Exclusive<T> {}

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Self { state: COHEAR_OK.into(), value: value.into() }
    }

    /// After a panic the value may be half changed, so it is never used again.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Result<R, CohearResult> {
        self.state.compare_exchange(COHEAR_OK, COHEAR_ERROR_BUSY, Acquire, Relaxed)?;
        // SAFETY: no other call gets past the line above until the store below.
        let value = unsafe { &mut *self.value.get() };
        let done = catch_unwind(AssertUnwindSafe(|| work(value))).map_err(|_| COHEAR_ERROR_INTERNAL);
        self.state.store(*done.as_ref().err().unwrap_or(&COHEAR_OK), Release);
        done
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::boundary::{coded, explained};
    use crate::result::CohearMessage;

    #[test]
    fn a_second_call_is_refused_while_the_first_lasts() {
        let number = Exclusive::new(1);
        assert_eq!(number.with(|_| number.with(|_| ())), Ok(Err(COHEAR_ERROR_BUSY)));
        assert_eq!(number.with(|number| *number), Ok(1));
    }

    #[test]
    fn a_panic_becomes_an_error_and_its_value_is_not_used_again() {
        let number = Exclusive::new(1);
        assert_eq!(coded(|| number.with(|_| panic!("on purpose"))), COHEAR_ERROR_INTERNAL);
        assert_eq!(number.with(|number| *number), Err(COHEAR_ERROR_INTERNAL));
        assert_eq!(coded(|| panic!("on purpose")), COHEAR_ERROR_INTERNAL);

        let mut message = CohearMessage { text: [1; _] };
        // SAFETY: the message is whole.
        let code = unsafe { explained(&mut message, || panic!("on purpose {}", "é".repeat(3000))) };
        let bytes = message.text.map(|byte| byte.to_ne_bytes()[0]);
        let text = std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap();
        assert!(code == COHEAR_ERROR_INTERNAL && text.contains("on purpose é"), "{text}");
    }
}
