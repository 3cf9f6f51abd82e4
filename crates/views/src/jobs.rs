//! Work for a worker. Page and worker run the same build, so a job and its result cross as compact bytes.

use serde::Serialize;
use serde::de::DeserializeOwned;
use trophic_core::{Error, Result};

use crate::{bifurcations, explore};

pub trait Job: Serialize + DeserializeOwned + Clone + PartialEq + Send + Sync + 'static {
    type Output: Serialize + DeserializeOwned + Send + Sync + 'static;

    fn run(&self) -> Result<Self::Output>;
}

/// A job that workers know by name.
pub trait Registered: Job {
    const NAME: &str;
}

macro_rules! register {
    ($($job:ty),* $(,)?) => {
        $(impl Registered for $job {
            const NAME: &str = stringify!($job);
        })*

        /// Runs an encoded job, and returns its encoded result.
        pub fn serve(message: &[u8]) -> Vec<u8> {
            match postcard::take_from_bytes::<&str>(message) {
                $(Ok((<$job>::NAME, job)) => answer::<$job>(job),)*
                _ => Vec::new(),
            }
        }
    };
}

register![
    explore::Trajectories,
    explore::FindEquilibria,
    explore::Fate,
    bifurcations::Branches,
    bifurcations::Oscillations
];

fn answer<J: Job>(job: &[u8]) -> Vec<u8> {
    let result = postcard::from_bytes::<J>(job).map(|job| job.run());
    result.and_then(|result| postcard::to_allocvec(&result)).unwrap_or_default()
}

pub fn encode<J: Registered>(job: &J) -> Vec<u8> {
    postcard::to_allocvec(&(J::NAME, job)).unwrap_or_default()
}

/// An empty reply is from a worker that died.
pub fn decode<J: Job>(reply: &[u8]) -> Result<J::Output> {
    postcard::from_bytes(reply).unwrap_or_else(|_| {
        Err(Error::limit(
            "The computation stopped unexpectedly, perhaps for lack of memory. Change a value to retry.",
        ))
    })
}
