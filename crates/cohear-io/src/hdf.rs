//! The little of HDF5 that a SOFA file needs: text attributes, and arrays of numbers.

use std::io::Read;
use std::path::Path;

use hdf5_reader::error::Error;
use hdf5_reader::{Dataset, H5Type, Hdf5File};

use crate::error::Cause;

const MOST_MB: u64 = 1024;
/// Twice the densest public sets, of 16,020 directions and 2048 taps.
const MOST_VALUES: u64 = 1 << 27;

/// Deflate packs no tighter, so a small file cannot hold a large array, whatever it claims.
const MOST_VALUES_PER_BYTE: u64 = 1032 / 4;
const SIGNATURE: &[u8] = b"\x89HDF";
const SIGNED_WITHIN_BYTES: usize = 4096;

/// With the file's length in bytes.
pub struct Hdf(Hdf5File, u64);

impl Hdf {
    pub fn open(path: &Path) -> Result<Self, Cause> {
        // Looked at first, so that a long recording chosen by mistake is not read whole.
        let ((file, bytes), mut start) = (crate::file::open(path)?, Vec::new());
        file.take(SIGNED_WITHIN_BYTES as u64).read_to_end(&mut start)?;
        check_signature(&start)?;
        Ok(Self(Hdf5File::from_vec(crate::file::read_whole(path, MOST_MB)?)?, bytes))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Cause> {
        crate::file::check_length(bytes.len() as u64, MOST_MB)?;
        check_signature(&bytes[..bytes.len().min(SIGNED_WITHIN_BYTES)])?;
        Ok(Self(Hdf5File::from_vec(bytes.to_vec())?, bytes.len() as u64))
    }

    pub fn has(&self, variable: &str) -> bool {
        self.0.dataset(variable).is_ok()
    }

    /// An attribute of a variable, or without one of the file.
    pub fn text(&self, variable: Option<&str>, name: &str) -> Option<String> {
        let attribute = match variable {
            Some(variable) => self.0.dataset(variable).ok()?.attribute(name),
            None => self.0.root_group().ok()?.attribute(name),
        };
        attribute.ok()?.read_string().ok()
    }

    /// The sizes of a variable, unless it claims to be larger than the limit.
    pub fn shape(&self, variable: &str) -> Result<Vec<usize>, Cause> {
        let dataset = self.0.dataset(variable)?;
        match dataset.shape().iter().fold(1, |count: u64, &size| count.saturating_mul(size.max(1))) {
            count @ ..=MOST_VALUES if count > MOST_VALUES_PER_BYTE * self.1 => {
                Err(Cause::damaged(format!("it is too short for the {count} values of {variable}")))
            }
            ..=MOST_VALUES => Ok(dataset.shape().iter().map(|&size| size as usize).collect()),
            count => Err(Cause::TooLarge(format!("{MOST_VALUES} values, and {variable} has {count}"))),
        }
    }

    /// A variable of any usual type of number.
    pub fn values(&self, variable: &str) -> Result<Vec<f32>, Cause> {
        fn read<T: H5Type + Copy + Default>(
            dataset: &Dataset,
            count: usize,
            convert: fn(T) -> f32,
        ) -> Result<Vec<f32>, Error> {
            let mut values = vec![T::default(); count];
            dataset.read_into(&mut values).map(|()| values.into_iter().map(convert).collect())
        }
        let (count, dataset) = (self.shape(variable)?.iter().product(), self.0.dataset(variable)?);
        read(&dataset, count, |x: f64| x as f32).or_else(|error| {
            let floats = read(&dataset, count, |x: f32| x);
            floats
                .or_else(|_| read(&dataset, count, |x: i64| x as f32))
                .or_else(|_| read(&dataset, count, |x: i32| x as f32))
                .map_err(|_| error.into())
        })
    }
}

fn check_signature(start: &[u8]) -> Result<(), Error> {
    if start.chunks(512).any(|block| block.starts_with(SIGNATURE)) {
        Ok(())
    } else {
        Err(Error::InvalidMagic)
    }
}

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        match error {
            Error::InvalidMagic => Self::unsuitable("is not a SOFA file"),
            other => Self::damaged(other.to_string().replace(char::is_control, "?")),
        }
    }
}
