//! The time series and the phase portrait, which several views show.

use leptos::prelude::*;
use trophic_core::Equilibria;
use trophic_views::Subject;
use trophic_views::explore::{FindEquilibria, LOG, MOST_STARTS, Trajectories, phase, time};

use crate::browser::now;
use crate::chart::{Chart, Drag, Spot};
use crate::pool::Priority;
use crate::session::Session;
use crate::widgets::{button, option_select, option_toggle, toggle, when};
use crate::work::{Status, Work};

/// Milliseconds that Play takes over the time span.
const PLAY_TIME: f64 = 10_000.0;

#[derive(Clone, Copy)]
pub struct Live {
    session: Session,
    pub paths: Work<Trajectories>,
    search: Work<FindEquilibria>,
    playing: RwSignal<bool>,
}

impl Live {
    pub fn new(session: Session) -> Self {
        // The window on show, and its epoch. It steers the next job without being a reason for one.
        let window = StoredValue::new((0, Vec::new()));
        let wanted = Memo::new(move |_| {
            session
                .subject
                .get()
                .map(|subject| session.read(|document| Trajectories::new(&subject, document)))
        });
        let paths = Work::single(session, Priority::Frame, move |_| {
            let (mut job, (epoch, last)) = (wanted.get()?, window.get_value());
            job.last_window = if epoch == session.epoch.get_untracked() { last } else { Vec::new() };
            Some(job)
        });
        Effect::new(move || {
            if let Some(done) = paths.latest() {
                window.set_value((session.epoch.get_untracked(), done.output.window.clone()));
            }
        });
        let search = Work::single(session, Priority::Background, |subject| {
            (subject.dimension() > 2).then(|| FindEquilibria::new(subject))
        });
        on_cleanup(move || _ = session.moment.try_set(None));
        Self { session, paths, search, playing: RwSignal::new(false) }
    }

    /// Reads the equilibria, or why there are none, from whichever job looks for them.
    pub fn with_equilibria<T>(
        self,
        read: impl FnOnce(&Subject, Result<&Equilibria, String>) -> T,
    ) -> Option<T> {
        let done = self.paths.latest()?;
        match (&done.output.equilibria, self.search.latest()) {
            (Some(found), _) => {
                Some(read(&done.subject, found.as_ref().map_err(|error| error.message.clone())))
            }
            (None, Some(found)) => Some(read(&found.subject, Ok(&found.output))),
            (None, None) => self.search.status.error.get().map(|error| read(&done.subject, Err(error))),
        }
    }

    pub fn search_status(self) -> Status {
        self.search.status
    }

    fn point_at(self, t: Option<f64>) {
        if self.playing.try_get_untracked() == Some(false) {
            self.session.moment.set(t);
        }
    }

    fn play_from(self, start: f64) {
        if self.playing.try_get_untracked() == Some(true) {
            let span = self.session.subject.get_untracked().map_or(0.0, |subject| subject.t_end);
            self.session.moment.set(Some(span * ((now() - start) / PLAY_TIME).fract()));
            request_animation_frame(move || self.play_from(start));
        }
    }

    fn add_start(self, point: [f64; 2]) {
        let Self { session, .. } = self;
        let start = session
            .subject
            .get_untracked()
            .and_then(|subject| phase::start_at(&subject, &session.options.get_untracked(), point));
        session.change("", |document| {
            document.starts.extend(start);
            document.starts.drain(..document.starts.len().saturating_sub(MOST_STARTS));
        });
    }

    fn dimension(self) -> usize {
        self.session.subject.with(|subject| subject.as_ref().map_or(0, |subject| subject.dimension()))
    }

    pub fn time_series(self) -> AnyView {
        let Self { session, paths, playing, .. } = self;
        let chart = Chart {
            overlay: Some(Callback::new(move |_| {
                paths
                    .latest()
                    .zip(session.moment.get())
                    .map_or_else(Vec::new, |(done, t)| time::moment(&done.subject, &done.output, t))
            })),
            readout: Some(Callback::new(move |_| {
                paths
                    .latest()
                    .zip(session.moment.get())
                    .and_then(|(done, t)| time::readout(&done.subject, &done.output, t))
            })),
            on_hover: Some(Callback::new(move |spot: Option<Spot>| {
                self.point_at(spot.map(|spot| spot.data()[0]))
            })),
            on_tap: Some(Callback::new(move |spot: Spot| {
                let (height, log) = (spot.data()[1], session.options.get_untracked().is_on(LOG));
                if untrack(|| self.dimension()) == 1 {
                    self.add_start([if log { 10f64.powf(height) } else { height }, 0.0]);
                }
            })),
            ..Chart::new(time::ID, "Time series", paths.status, move || {
                paths.latest().map(|done| time::figure(&done.subject, &done.output))
            })
        };
        let play = Callback::new(move |on: bool| {
            playing.set(on);
            if on { self.play_from(now()) } else { session.moment.set(None) }
        });
        chart.view(
            session,
            (
                toggle("Play", playing.into(), play),
                option_toggle(session, "Log", LOG, &[time::ID, phase::ID]),
            )
                .into_any(),
        )
    }

    pub fn phase_portrait(self) -> AnyView {
        let Self { session, paths, .. } = self;
        let axes = Memo::new(move |_| {
            session.subject.get().map_or(0, |subject| phase::shown(&subject, &session.options.read()).len())
        });
        let projected = move || {
            paths.latest().map(|done| {
                (phase::Projection::of(&done.subject, &session.options.read(), &done.output), done)
            })
        };
        let figure = move || {
            let (done, options) = (paths.latest()?, session.options.get());
            let draw =
                |found: Option<&Equilibria>| phase::figure(&done.subject, &options, &done.output, found);
            Some(self.with_equilibria(|_, found| draw(found.ok())).unwrap_or_else(|| draw(None)))
        };
        let turn = move |(_, [right, down]): (Spot, [f64; 2])| {
            session.change("camera", |document| {
                let camera = phase::camera(&document.options).turned(0.5 * right, 0.5 * down);
                document.options.set(phase::CAMERA[0], camera.azimuth);
                document.options.set(phase::CAMERA[1], camera.elevation);
            });
        };
        let chart = Chart {
            title: Signal::derive(move || if axes.get() == 1 { "Phase line" } else { "Phase portrait" }),
            hint: Signal::derive(move || {
                if axes.get() == 3 { "Drag to turn." } else { "Click to start a trajectory." }
            }),
            overlay: Some(Callback::new(move |_| {
                let moment = session.moment.get().and_then(|t| {
                    projected().map(|(projection, done)| phase::moment(&projection, &done.output, t))
                });
                moment.unwrap_or_default()
            })),
            readout: Some(Callback::new(move |spot: Option<Spot>| {
                phase::readout(&*session.subject.get()?, &session.options.read(), spot?.data())
            })),
            on_hover: Some(Callback::new(move |spot: Option<Spot>| {
                self.point_at(spot.and_then(|spot| {
                    let (projection, done) = untrack(projected)?;
                    phase::nearest_time(&projection, &done.output.runs[0], spot.pixel, |point| {
                        spot.mapping.pixel(point)
                    })
                }));
            })),
            on_tap: Some(Callback::new(move |spot: Spot| self.add_start(spot.data()))),
            drag: Some(Drag { grabs: Callback::new(move |_| axes.get() == 3), moves: Callback::new(turn) }),
            ..Chart::new(phase::ID, "", paths.status, figure)
        };
        let axis_select = move |k: usize| {
            option_select(
                session,
                ["Across", "Up or back", "Third axis"][k],
                phase::AXES[k],
                &[phase::ID],
                move |subject, options| {
                    let mut choices: Vec<_> = subject
                        .model
                        .variables
                        .iter()
                        .map(|it| (it.name.clone(), it.symbol.clone()))
                        .collect();
                    choices.extend((k == 2).then(|| (phase::FLAT.to_owned(), "2D".to_owned())));
                    let chosen = phase::shown(subject, options)
                        .get(k)
                        .map_or(phase::FLAT.to_owned(), |&i| choices[i].0.clone());
                    (choices, chosen)
                },
            )
        };
        let clear = move || button("Clear", move || session.change("", |document| document.starts.clear()));
        let tools = (
            when(move || session.read(|document| !document.starts.is_empty()), clear),
            when(
                move || self.dimension() > 2,
                move || (0..3).map(axis_select).collect::<Vec<_>>().into_any(),
            ),
        );
        chart.view(session, tools.into_any())
    }
}
