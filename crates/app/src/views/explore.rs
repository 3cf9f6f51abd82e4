//! The Explore view.

use leptos::prelude::*;
use trophic_views::explore::{Fate, fate, time};

use super::equilibria;
use super::trajectories::Live;
use crate::pool::Priority;
use crate::session::Session;
use crate::widgets::{headline, notes};
use crate::work::Work;

pub fn view(session: Session) -> AnyView {
    let live = Live::new(session);
    let long_run = Work::single(session, Priority::Background, |subject| Some(Fate(subject.request.clone())));
    let sentence = Signal::derive(move || {
        let Some(done) = long_run.latest() else { return long_run.status.error.get().unwrap_or_default() };
        let say = |found| fate::in_words(&done.subject, &done.output, found);
        let with_others = live.with_equilibria(|subject, found| {
            fate::in_words(
                &done.subject,
                &done.output,
                found.ok().filter(|_| subject.request.params == done.subject.request.params),
            )
        });
        with_others.unwrap_or_else(|| say(None))
    });
    let early_end =
        move || live.paths.latest().and_then(|done| time::early_end(&done.subject, &done.output.runs[0]));
    view! {
        {headline(long_run.status, sentence)}
        <div class="figures">{live.time_series()}{live.phase_portrait()}</div>
        {notes(move || early_end().into_iter().collect())}
        {equilibria::table(live)}
    }
    .into_any()
}
