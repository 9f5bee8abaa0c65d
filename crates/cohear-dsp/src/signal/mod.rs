//! Vectors, delays, filters, transforms and glides. Nothing here knows any acoustics.

pub mod bands;
pub mod block_clock;
pub mod complex;
pub mod critical_bands;
pub mod delay;
pub mod delay_pair;
pub mod denormals;
pub mod exponential;
pub mod filter;
pub mod fourier;
pub mod glide;
pub mod harmonics;
pub mod prediction;
pub mod primes;
pub mod random;
pub mod resample;
pub mod response;
pub mod sanitise;
#[cfg(test)]
pub mod sign_search;
pub mod simd;
pub mod sounds;
pub mod stft;
pub mod true_peak;
