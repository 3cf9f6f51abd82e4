//! Jobs as reactive values: say what to compute, and read what has arrived.

use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use trophic_views::Subject;
use trophic_views::jobs::{Job, Registered, decode, encode};

use crate::pool::{self, Priority};
use crate::session::Session;

/// A result, with the job and the model that it belongs to: the page may have moved on since.
pub struct Done<J: Job> {
    pub subject: Arc<Subject>,
    pub job: J,
    pub output: J::Output,
}

/// Which batch is wanted, which is on show, and how much of that has arrived.
#[derive(Clone, Copy, Default, PartialEq)]
struct Tally {
    wanted: u32,
    shown: u32,
    size: usize,
    arrived: usize,
}

#[derive(Clone, Copy)]
pub struct Status {
    tally: RwSignal<Tally>,
    pub error: RwSignal<Option<String>>,
}

impl Status {
    /// The share of the work that is done, or `None` when nothing is outstanding.
    pub fn progress(self) -> Option<f64> {
        let Tally { wanted, shown, size, arrived } = self.tally.get();
        if wanted == shown { (arrived < size).then(|| arrived as f64 / size as f64) } else { Some(0.0) }
    }

    pub fn is_busy(self) -> bool {
        self.progress().is_some()
    }

    /// Notes a reply, and returns whether it is the first of its batch; `None` if it comes too late.
    fn arrive(self, batch: u32) -> Option<bool> {
        let mut tally = self.tally.try_get_untracked().filter(|tally| batch >= tally.shown)?;
        let first = std::mem::replace(&mut tally.shown, batch) != batch;
        tally.arrived = if first { 1 } else { tally.arrived + 1 };
        self.tally.set(tally);
        Some(first)
    }
}

pub struct Work<J: Job> {
    results: RwSignal<Vec<(usize, Arc<Done<J>>)>>,
    pub status: Status,
}

impl<J: Job> Clone for Work<J> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<J: Job> Copy for Work<J> {}

impl<J: Registered> Work<J> {
    /// Runs the jobs that `plan` returns, again whenever it returns others.
    pub fn batch(
        session: Session,
        priority: Priority,
        plan: impl Fn(&Subject) -> Vec<J> + Send + Sync + 'static,
    ) -> Self {
        let status = Status {
            tally: RwSignal::new(Tally { wanted: 1, ..Tally::default() }),
            error: RwSignal::new(None),
        };
        let (results, channel) = (RwSignal::new(Vec::new()), pool::open_channel());
        let jobs = Memo::new(move |_| session.subject.get().map_or_else(Vec::new, |subject| plan(&subject)));
        Effect::new(move || {
            let (jobs, batch) = (jobs.get(), status.tally.get_untracked().wanted + 1);
            status.tally.update(|tally| *tally = Tally { wanted: batch, size: jobs.len(), ..*tally });
            if jobs.is_empty() {
                status.arrive(batch);
                status.error.set(None);
                results.set(Vec::new());
            }
            let (messages, subject) = (jobs.iter().map(encode).collect(), session.subject.get_untracked());
            let deliver = move |index: usize, reply: &[u8]| {
                let (Some(first), Some(subject)) = (status.arrive(batch), subject.clone()) else { return };
                let done = decode::<J>(reply)
                    .map(|output| Arc::new(Done { subject, job: jobs[index].clone(), output }));
                if first || done.is_err() {
                    status.error.set(done.as_ref().err().map(|error| error.message.clone()));
                }
                results.update(|results| {
                    results.retain(|_| !first);
                    let place = results.partition_point(|(other, _)| *other < index);
                    results.splice(place..place, done.ok().map(|done| (index, done)));
                });
            };
            pool::submit(channel, priority, messages, Rc::new(deliver));
        });
        on_cleanup(move || pool::submit(channel, priority, Vec::new(), Rc::new(|_, _| {})));
        Self { results, status }
    }

    pub fn single(
        session: Session,
        priority: Priority,
        plan: impl Fn(&Subject) -> Option<J> + Send + Sync + 'static,
    ) -> Self {
        Self::batch(session, priority, move |subject| plan(subject).into_iter().collect())
    }

    pub fn latest(self) -> Option<Arc<Done<J>>> {
        self.results.with(|results| results.first().map(|(_, done)| done.clone()))
    }

    /// What has arrived of the batch on show, in the order of its jobs.
    pub fn parts(self) -> Vec<Arc<Done<J>>> {
        self.results.with(|results| results.iter().map(|(_, done)| done.clone()).collect())
    }
}
