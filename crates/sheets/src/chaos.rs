//! The Chaos view: an orbit diagram over its largest exponent, and the spectrum and a section at the present values.

use serde::{Deserialize, Serialize};
use trophic_core::{
    self as core, Lyapunov, OrbitDiagram, OrbitOptions, Request, Section, SectionOptions, StopReason,
};
use trophic_figure::{Axis, Dash, Figure, Ink, Key, Layer, Marker, Point, Shape, Stroke, extent, number};
use trophic_views::sheet::{Block, Control, Plate};
use trophic_views::words::list;
use trophic_views::{Subject, Table};

use crate::desk::{Arrived, Desk};
use crate::job;
use crate::swept::{Swept, shown_variable};

const ORBIT: &str = "orbit";
const EXPONENT: &str = "exponent";
const SECTION: &str = "section";
const CROSSED: &str = "section.variable";
const VALUES: usize = 1000;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Orbits(Swept, OrbitOptions);
job!(Orbits -> OrbitDiagram, |it| {
    // A model with jumps has no exponents, but still has maxima.
    let mut plain = it.1.clone();
    plain.lyapunov = false;
    core::orbit_diagram(&it.0.request, &it.1).or_else(|_| core::orbit_diagram(&it.0.request, &plain))
});

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Spectrum(Request, f64);
job!(Spectrum -> Lyapunov, |it| core::lyapunov(&it.0, None, Some(it.1)));

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Crossings(Request, SectionOptions);
job!(Crossings -> Section, |it| core::poincare(&it.0, &it.1));

pub fn sheet(desk: &Desk) -> Vec<Block> {
    let subject = &desk.subject;
    let spectra =
        desk.stream([10.0, 150.0].map(|spans| Spectrum(subject.request.clone(), spans * subject.t_end)));
    let mut blocks = vec![spectra.headline(spectra.last().map(verdict))];
    blocks.extend(Swept::new(desk, ORBIT).map_or_else(Vec::new, |swept| orbit_blocks(desk, &swept)));
    let spectrum =
        desk.plate("spectrum", "Lyapunov spectrum", &spectra, spectra.last().map(convergence), || {
            spectra.last().map(spectrum_table)
        });
    blocks.push(Block::group("figures", vec![spectrum.into(), section_plate(desk).into()]));
    blocks
}

fn verdict(found: &Lyapunov) -> String {
    let (largest, error) = (found.exponents[0], found.errors[0]);
    let value = format!("{} ± {}", number(largest, 3), number(error, 1));
    let folds = largest * (found.stop.t - found.times[0]);
    match () {
        _ if largest > 3.0 * error && folds > 12.0 => {
            format!(
                "Chaos: nearby starts part at the rate {value}, on an attractor of dimension about {}.",
                number(found.kaplan_yorke, 3)
            )
        }
        _ if largest < -3.0 * error && folds < -12.0 => {
            format!("No chaos here: nearby starts converge, at the rate {value}.")
        }
        _ => format!("No sign of chaos here: the largest exponent, {value}, cannot be told from zero."),
    }
}

fn orbit_blocks(desk: &Desk, wanted: &Swept) -> Vec<Block> {
    let (subject, i) = (&desk.subject, shown_variable(desk));
    let job = |values: Vec<f64>| {
        let mut options = OrbitOptions::default();
        (options.parameter, options.values) = (wanted.parameter.clone(), values);
        (options.variable, options.lyapunov) =
            (Some(subject.model.variables[i].name.clone()), desk.shows(EXPONENT));
        (options.t_end, options.work) = (Some(10.0 * subject.t_end), Some(40_000_000));
        let mut swept = wanted.clone();
        swept.request.rtol = Some(1e-7);
        Orbits(swept, options)
    };
    let is_shown = desk.shows(ORBIT) || desk.shows(EXPONENT);
    let orbits = desk.stream(wanted.interleaved(VALUES, 25).into_iter().filter(|_| is_shown).map(job));
    let has_any = !orbits.parts.is_empty();
    let (maxima, exponent) = (
        has_any.then(|| orbit_figure(subject, wanted, i, &orbits)),
        has_any.then(|| exponent_figure(subject, wanted, &orbits)),
    );
    let stopped =
        orbits.outputs().flat_map(|part| &part.stops).filter(|stop| **stop != StopReason::End).count();
    let plates = [
        desk.plate(ORBIT, "Orbit diagram", &orbits, maxima, || Some(orbit_table(wanted, &orbits))),
        desk.plate(EXPONENT, "Largest Lyapunov exponent", &orbits, exponent, || {
            Some(exponent_table(wanted, &orbits))
        }),
    ];
    let caution = format!(
        "{stopped} of the runs ended early: they blew up, became undefined or needed too many steps."
    );
    vec![
        Block::choices(wanted.selects(desk, &[ORBIT, EXPONENT])),
        Block::group("figures tower", plates.map(|plate| wanted.marked(plate).into()).to_vec()),
        if stopped > 0 { Block::note(&caution) } else { Block::Html(Default::default()) },
    ]
}

/// Each value's maxima, or its resting level if it has none.
fn heights(orbits: &Arrived<Orbits>) -> impl Iterator<Item = Point> {
    orbits.outputs().flat_map(|part| {
        (0..part.values.len()).flat_map(move |k| {
            let resting =
                (part.maxima[k].is_empty() && part.stops[k] == StopReason::End).then_some(part.last[k]);
            part.maxima[k]
                .iter()
                .rev()
                .take(300)
                .copied()
                .chain(resting)
                .map(move |height| [part.values[k], height])
        })
    })
}

fn orbit_figure(subject: &Subject, swept: &Swept, i: usize, orbits: &Arrived<Orbits>) -> Figure {
    let dots: Vec<Point> = heights(orbits).collect();
    let mut figure = Figure::new(
        swept.axis(subject),
        Axis::fitting(format!("maxima of {}", subject.label(i)), dots.iter().map(|dot| dot[1])),
    );
    let [low, high] = figure.y.range.map(|end| number(end, 3));
    figure.description = format!(
        "Orbit diagram: the {} range from {low} to {high} as {} varies.",
        figure.y.label, figure.x.label
    );
    figure.add(Layer::Dots(dots, subject.ink(i), 0.9));
    figure
}

fn exponents(orbits: &Arrived<Orbits>) -> Vec<[f64; 3]> {
    let rows = orbits.outputs().flat_map(|part| {
        (0..part.lyapunov.len()).map(move |k| [part.values[k], part.lyapunov[k], part.errors[k]])
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    rows
}

fn exponent_figure(subject: &Subject, swept: &Swept, orbits: &Arrived<Orbits>) -> Figure {
    let line: Vec<Point> =
        exponents(orbits).into_iter().map(|[value, exponent, _]| [value, exponent]).collect();
    let [low, high] = extent(line.iter().map(|point| point[1]).chain([0.0]));
    // Strong contraction would flatten the part above zero, which is the point of the figure.
    let floor = if high > 0.02 * -low { low.max(-2.0 * high) } else { low };
    let mut figure = Figure::new(swept.axis(subject), Axis::fitting("exponent", [floor, high]));
    figure.description = format!(
        "The largest Lyapunov exponent ranges from {} to {} as {} varies.",
        number(low, 3),
        number(high, 3),
        figure.x.label
    );
    figure.layers = vec![
        Layer::Horizontal(0.0, Stroke::new(Ink::Muted, 1.0).dashed(Dash::Dashed)),
        Layer::Line(line, Stroke::new(Ink::Text, 1.0)),
    ];
    figure
}

fn orbit_table(swept: &Swept, orbits: &Arrived<Orbits>) -> Table {
    let (mut table, mut dots) =
        (Table::new(&[&swept.parameter, "maximum"], &[], &[]), heights(orbits).collect::<Vec<_>>());
    dots.sort_by(|a, b| a[0].total_cmp(&b[0]));
    dots.into_iter().for_each(|dot| table.push(&[], dot, &[]));
    table
}

fn exponent_table(swept: &Swept, orbits: &Arrived<Orbits>) -> Table {
    let mut table = Table::new(&[&swept.parameter, "largest exponent", "standard error"], &[], &[]);
    exponents(orbits).into_iter().for_each(|row| table.push(&[], row, &[]));
    table
}

fn convergence(found: &Lyapunov) -> Figure {
    // The axis fits the first two, since the others can be a hundred times as large.
    let settled =
        found.history.iter().skip(found.history.len() / 40).flat_map(|row| row.iter().take(2).copied());
    let mut figure = Figure::new(
        Axis::exact("length of the run", [0.0, found.stop.t]),
        Axis::fitting("estimate", settled.chain([0.0])),
    );
    let named = |j: usize| {
        let symbol = format!(
            "λ{}",
            (j + 1)
                .to_string()
                .chars()
                .filter_map(|digit| char::from_u32(0x2050 + u32::from(digit)))
                .collect::<String>()
        );
        (format!("{symbol} = {} ± {}", number(found.exponents[j], 3), number(found.errors[j], 1)), symbol)
    };
    figure.add(Layer::Horizontal(0.0, Stroke::new(Ink::Muted, 1.0).faded(0.5)));
    for j in 0..found.exponents.len() {
        let stroke = Stroke::new(if j == 0 { Ink::Text } else { Ink::Muted }, 1.8)
            .dashed([Dash::Solid, Dash::Dashed, Dash::Dotted][j.min(2)]);
        let line: Vec<Point> = found.times.iter().zip(&found.history).map(|(&t, row)| [t, row[j]]).collect();
        figure.add(Layer::Label(vec![line[line.len() * 9 / 10]], named(j).1, Ink::Text));
        figure.add(Layer::Line(line, stroke));
        figure.explain(Key::Line(stroke), named(j).0);
    }
    let all = list((0..found.exponents.len()).map(|j| named(j).0));
    figure.description = format!(
        "The estimates settle to {all}. The Kaplan–Yorke dimension is {}.",
        number(found.kaplan_yorke, 3)
    );
    figure
}

fn spectrum_table(found: &Lyapunov) -> Table {
    let names: Vec<String> = (1..=found.exponents.len()).map(|j| format!("exponent {j}")).collect();
    let mut table = Table::new(&["t"], &names, &[]);
    found
        .times
        .iter()
        .zip(&found.history)
        .for_each(|(&t, row)| table.push(&[t.into()], row.iter().copied(), &[]));
    table
}

fn section_plate(desk: &Desk) -> Plate {
    let (subject, n) = (&desk.subject, desk.subject.dimension());
    let crossed = subject.chosen_variable(desk.options, CROSSED, usize::MAX);
    let job = |spans: f64| {
        let mut options = SectionOptions::default();
        (options.variable, options.t_end) =
            (Some(subject.model.variables[crossed].name.clone()), Some(spans * subject.t_end));
        Crossings(subject.request.clone(), options)
    };
    let sections = desk.stream([10.0, 100.0].into_iter().filter(|_| desk.shows(SECTION)).map(job));
    let table = || {
        let names: Vec<String> = subject.model.variables.iter().map(|it| it.name.clone()).collect();
        let (section, mut table) = (sections.last()?, Table::new(&["t"], &names, &[]));
        section
            .times
            .iter()
            .zip(&section.states)
            .for_each(|(&t, state)| table.push(&[t.into()], state.iter().copied(), &[]));
        Some(table)
    };
    let choices = subject.model.variables.iter().map(|it| (it.name.clone(), it.symbol.clone())).collect();
    let select =
        Control::select("Variable that is crossed", CROSSED, choices, &subject.model.variables[crossed].name)
            .unzooming(&[SECTION]);
    let figure = sections.last().map(|section| section_figure(subject, section));
    Plate {
        tools: if n > 1 { vec![select] } else { Vec::new() },
        ..desk.plate(SECTION, "Poincaré section", &sections, figure, table)
    }
}

/// Two of the other variables; or if there is only one, each crossing against the one before.
fn section_figure(subject: &Subject, section: &Section) -> Figure {
    let crossed = subject.index_of(&section.variable).unwrap_or(0);
    let others: Vec<usize> = (0..subject.dimension()).filter(|&i| i != crossed).collect();
    let (points, labels): (Vec<Point>, _) = match others[..] {
        [a, b, ..] => (
            section.states.iter().map(|state| [state[a], state[b]]).collect(),
            [subject.label(a), subject.label(b)],
        ),
        _ => {
            let only = others.first().copied().unwrap_or(crossed);
            let pairs = section.states.windows(2).map(|pair| [pair[0][only], pair[1][only]]);
            (pairs.collect(), [subject.label(only), format!("next {}", subject.symbol(only))])
        }
    };
    // A cycle's single point must not be magnified into a cloud of rounding errors.
    let axis = |k: usize| {
        Axis::fitting(&labels[k], points.iter().flat_map(|point| [0.995 * point[k], 1.005 * point[k]]))
    };
    let (mut figure, dot) = (Figure::new(axis(0), axis(1)), Marker::solid(Shape::Circle, Ink::Text, 2.5));
    let what = format!("{} rises through {}", subject.symbol(crossed), number(section.level, 4));
    figure.explain(
        Key::Marker(dot),
        if points.is_empty() { "no crossings: nothing oscillates".to_owned() } else { what.clone() },
    );
    figure.description = format!("Poincaré section of {} points where {what}.", points.len());
    let [across, up] = [&figure.x, &figure.y].map(|axis| axis.range[1] - axis.range[0]);
    let distinct: std::collections::BTreeMap<_, _> = points
        .iter()
        .map(|&[x, y]| (((150.0 * x / across) as i64, (150.0 * y / up) as i64), [x, y]))
        .collect();
    match distinct.len() {
        ..40 => figure.layers.extend(distinct.into_values().map(|point| Layer::Marker(point, dot))),
        _ => figure.add(Layer::Dots(points, Ink::Text, 1.0)),
    }
    figure
}
