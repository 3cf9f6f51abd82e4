//! The Bifurcations view.

use std::sync::Arc;

use leptos::prelude::*;
use trophic_figure::{Mapping, number};
use trophic_views::bifurcations::events::{self, Event};
use trophic_views::bifurcations::{Branches, LOG, Oscillations, PARAMETER, Swept, VARIABLE, diagram};

use super::trajectories::Live;
use crate::chart::{Chart, Drag, Spot};
use crate::pool::Priority;
use crate::session::Session;
use crate::widgets::{
    button, facts, headline, live, notes, option_select, option_toggle, parameter_choices, variable_choices,
};
use crate::work::Work;

/// Pixels either side of the mark within which a drag takes hold of it.
const REACH: f64 = 16.0;

/// Gives a chart whose horizontal axis is the swept parameter a mark that shows and sets its value.
pub fn with_value_mark(session: Session, chart: Chart) -> Chart {
    let parameter =
        move || session.subject.get()?.chosen_parameter(&session.options.read(), PARAMETER).cloned();
    let set = move |spot: Spot| {
        let [low, high] = spot.mapping.x.range;
        let step = trophic_figure::round_step((high - low) / 2000.0);
        let value =
            trophic_views::words::editable(((spot.data()[0].clamp(low, high)) / step).round() * step).parse();
        untrack(parameter)
            .zip(value.ok())
            .into_iter()
            .for_each(|(parameter, value)| session.set_parameter(&parameter.name, value));
    };
    let is_on_mark = move |spot: Spot| {
        parameter().is_some_and(|it| (spot.mapping.pixel([it.value, 1.0])[0] - spot.pixel[0]).abs() < REACH)
    };
    Chart {
        overlay: Some(Callback::new(move |mapping: Arc<Mapping>| {
            parameter()
                .map_or_else(Vec::new, |parameter| diagram::present_value(&parameter, mapping.y.value(1.0)))
        })),
        readout: Some(Callback::new(move |spot: Option<Spot>| {
            let (spot, parameter) = spot.zip(parameter())?;
            let [x, y] = spot.data();
            Some(format!(
                "{} = {}\u{2003}{} = {}",
                parameter.symbol,
                number(x, 4),
                spot.mapping.y.label,
                number(y, 3)
            ))
        })),
        on_tap: Some(Callback::new(set)),
        drag: Some(Drag {
            grabs: Callback::new(is_on_mark),
            moves: Callback::new(move |(spot, _)| set(spot)),
        }),
        hint: Signal::stored("Click, or drag the line, to set the parameter."),
        ..chart
    }
}

/// The selects for the swept parameter and for the variable shown against it.
pub fn axis_selects(session: Session, figures: &'static [&'static str]) -> AnyView {
    let parameter = option_select(session, "Vary", PARAMETER, figures, |subject, options| {
        let chosen = subject.chosen_parameter(options, PARAMETER).map(|parameter| parameter.name.clone());
        (parameter_choices(&subject.model.parameters), chosen.unwrap_or_default())
    });
    let variable = option_select(session, "Show", VARIABLE, figures, |subject, options| {
        let variables = &subject.model.variables;
        (variable_choices(variables), variables[diagram::shown_variable(subject, options)].name.clone())
    });
    (parameter, variable).into_any()
}

fn event_row(session: Session, parameter: String, event: Event) -> AnyView {
    let Event { title, value, place, meaning, details } = event;
    view! {
        <details class="row">
            <summary>
                <span class="sign" data-sign=title></span>
                <span>{title}</span>
                <span class="numbers">{place}</span>
                <span>{meaning}</span>
            </summary>
            <div class="working">{facts(details)}{button("Go to this value", move || session.set_parameter(&parameter, value))}</div>
        </details>
    }
    .into_any()
}

pub fn view(session: Session) -> AnyView {
    let swept = move |subject: &trophic_views::Subject| {
        session.read(|document| Swept::new(subject, document, diagram::ID))
    };
    let branches =
        Work::single(session, Priority::Background, move |subject| swept(subject).map(Branches::new));
    let swings = Work::batch(session, Priority::Background, move |subject| {
        swept(subject).iter().flat_map(Oscillations::in_parts).collect()
    });

    let figure = move || {
        let (found, parts, options) = (branches.latest(), swings.parts(), session.options.get());
        let (subject, swept) = match (&found, parts.first()) {
            (Some(done), _) => (&done.subject, &done.job.0),
            (None, Some(part)) if branches.status.error.read().is_some() => (&part.subject, &part.job.swept),
            _ => return None,
        };
        // Oscillations are drawn only over the branches of the same values.
        let belongs = |other: &Swept| {
            Branches::new(other.clone()) == Branches::new(Swept { range: other.range, ..swept.clone() })
        };
        let runs: Vec<_> =
            parts.iter().filter(|part| belongs(&part.job.swept)).map(|part| &part.output).collect();
        Some(diagram::figure(subject, &options, swept, found.as_ref().map(|done| &done.output), &runs))
    };
    let chart = Chart {
        refinement: Some(swings.status),
        ..Chart::new(diagram::ID, "Bifurcation diagram", branches.status, figure)
    };
    let sentence = Signal::derive(move || match (branches.latest(), branches.status.error.get()) {
        (Some(done), _) => events::headline(&done.subject, &done.job.0, &done.output),
        (None, Some(reason)) => reason,
        (None, None) if branches.status.is_busy() => String::new(),
        (None, None) => "This model has no parameter to vary. Give a number a name, as in r = 1.".to_owned(),
    });
    let listed = Memo::new(move |_| {
        branches.latest().map(|done| {
            (done.job.0.parameter.clone(), events::events(&done.subject, &done.job.0, &done.output))
        })
    });
    let rows = live(move || {
        let (parameter, events) = listed.get().unwrap_or_default();
        events
            .into_iter()
            .map(|event| event_row(session, parameter.clone(), event))
            .collect::<Vec<_>>()
            .into_any()
    });
    view! {
        {headline(branches.status, sentence)}
        <div class="choices">{axis_selects(session, &[diagram::ID])}</div>
        <div class="figures lead">
            {with_value_mark(session, chart).view(session, option_toggle(session, "Log", LOG, &[diagram::ID]))}
            {Live::new(session).time_series()}
        </div>
        <section class="listing" data-figure="events">
            <div class="bar"><h2>"Bifurcations"</h2></div>
            {rows}
            {notes(move || branches.latest().map(|done| events::cautions(&done.subject, &done.job.0, &done.output)).unwrap_or_default())}
        </section>
    }
    .into_any()
}
