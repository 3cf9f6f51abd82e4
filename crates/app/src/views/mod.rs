//! The views, one to a tab.

mod bifurcations;
mod equilibria;
mod explore;
mod trajectories;

use leptos::prelude::*;

use crate::session::Session;
use crate::widgets::live;

pub struct View {
    pub id: &'static str,
    pub title: &'static str,
    build: fn(Session) -> AnyView,
}

pub const VIEWS: &[View] = &[
    View { id: "explore", title: "Explore", build: explore::view },
    View { id: "bifurcations", title: "Bifurcations", build: bifurcations::view },
];

fn chosen(session: Session) -> Memo<usize> {
    Memo::new(move |_| {
        session.read(|document| VIEWS.iter().position(|view| view.id == document.view)).unwrap_or(0)
    })
}

pub fn tabs(session: Session) -> AnyView {
    let chosen = chosen(session);
    let tab = |(index, view): (usize, &'static View)| {
        let open = move |_| session.change("", |document| document.view = view.id.to_owned());
        view! { <button type="button" aria-current=move || (chosen.get() == index).then_some("page") on:click=open>{view.title}</button> }
    };
    view! { <nav class="tabs" aria-label="Views">{VIEWS.iter().enumerate().map(tab).collect::<Vec<_>>()}</nav> }.into_any()
}

pub fn current(session: Session) -> AnyView {
    let chosen = chosen(session);
    live(move || {
        let View { id, build, .. } = VIEWS[chosen.get()];
        view! { <div class="view" data-view=id>{untrack(|| build(session))}</div> }.into_any()
    })
}
