//! Copies marks to a canvas through plotters-canvas. That takes whole numbers only, so it is given
//! sixteenths of a pixel and the canvas is scaled back.

use std::f64::consts::FRAC_PI_2;

use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend};
use plotters_canvas::CanvasBackend;
use trophic_figure::{Anchor, Colour, FONT, Mark, Point, Text};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

const FINE: f64 = 16.0;

fn fine([x, y]: Point) -> BackendCoord {
    ((FINE * x).round() as i32, (FINE * y).round() as i32)
}

fn backend_colour([red, green, blue, opacity]: Colour) -> BackendColor {
    BackendColor { alpha: f64::from(opacity) / 255.0, rgb: (red, green, blue) }
}

/// A colour and a width in pixels.
struct Brush(Colour, f64);

impl BackendStyle for Brush {
    fn color(&self) -> BackendColor {
        backend_colour(self.0)
    }

    fn stroke_width(&self) -> u32 {
        (FINE * self.1).round() as u32
    }
}

/// Not through plotters-canvas, which has the browser parse the font again for every label.
fn letter(context: &CanvasRenderingContext2d, text: &Text, last_size: &mut f64) -> Result<(), JsValue> {
    if std::mem::replace(last_size, text.size) != text.size {
        context.set_font(&format!("{}px {FONT}", FINE * text.size));
    }
    set_fill(context, text.colour);
    context.set_text_align(match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "center",
        Anchor::End => "end",
    });
    let [x, y] = text.at.map(|it| FINE * it);
    if !text.turned {
        return context.fill_text(&text.text, x, y);
    }
    context.rotate(-FRAC_PI_2)?;
    context.fill_text(&text.text, -y, x).and(context.rotate(FRAC_PI_2))
}

fn set_fill(context: &CanvasRenderingContext2d, colour: Colour) {
    context.set_fill_style_str(&format!("#{:08x}", u32::from_be_bytes(colour)));
}

/// The style of a short solid path, such as an arrow of a direction field.
fn tick_style(mark: &Mark) -> Option<(Colour, f64)> {
    match mark {
        Mark::Path { points, colour, width, dashes: None } if points.len() < 8 => Some((*colour, *width)),
        _ => None,
    }
}

/// One stroke for hundreds of paths, where plotters-canvas would set the style again for each.
fn stroke_together(context: &CanvasRenderingContext2d, marks: &[Mark], colour: Colour, width: f64) {
    context.set_stroke_style_str(&format!("#{:08x}", u32::from_be_bytes(colour)));
    context.set_line_width(FINE * width);
    context.begin_path();
    for points in
        marks.iter().filter_map(|mark| if let Mark::Path { points, .. } = mark { Some(points) } else { None })
    {
        for (k, [x, y]) in points.iter().enumerate() {
            if k == 0 { context.move_to(FINE * x, FINE * y) } else { context.line_to(FINE * x, FINE * y) }
        }
    }
    context.stroke();
}

fn context(canvas: &HtmlCanvasElement) -> Option<CanvasRenderingContext2d> {
    Some(canvas.get_context("2d").ok()??.unchecked_into())
}

pub fn clear(canvas: &HtmlCanvasElement) {
    if let Some(context) = context(canvas) {
        let _ = context.reset_transform();
        context.clear_rect(0.0, 0.0, canvas.width().into(), canvas.height().into());
    }
}

/// `density` is canvas pixels to a pixel of the scene. A mark that fails to draw is skipped.
pub fn paint(
    canvas: &HtmlCanvasElement,
    marks: &[Mark],
    size: [f64; 2],
    density: f64,
    paper: Option<Colour>,
) {
    let [width, height] = size.map(|side| (side * density).round() as u32);
    if [canvas.width(), canvas.height()] != [width, height] {
        canvas.set_width(width);
        canvas.set_height(height);
    }
    clear(canvas);
    let (Some(context), Some(mut backend)) =
        (context(canvas), CanvasBackend::with_canvas_object(canvas.clone()))
    else {
        return;
    };
    if let Some(paper) = paper {
        let _ = backend.draw_rect((0, 0), (width as i32, height as i32), &Brush(paper, 0.0), true);
    }
    let _ = context.scale(density / FINE, density / FINE);
    context.set_line_join("round");
    context.set_line_cap("round");
    let set_dashes = |lengths: &[f64]| {
        _ = context.set_line_dash(
            &lengths.iter().map(|length| JsValue::from(FINE * length)).collect::<js_sys::Array>(),
        );
    };
    context.set_text_baseline("middle");
    let mut font_size = 0.0;
    for run in marks.chunk_by(|a, b| tick_style(a).is_some() && tick_style(a) == tick_style(b)) {
        let _ = match &run[0] {
            Mark::Path { colour, width, .. } if run.len() > 1 => {
                stroke_together(&context, run, *colour, *width);
                Ok(())
            }
            Mark::Path { points, colour, width, dashes } => {
                dashes.inspect(|lengths| set_dashes(lengths));
                let drawn = backend.draw_path(points.iter().copied().map(fine), &Brush(*colour, *width));
                dashes.inspect(|_| set_dashes(&[]));
                drawn
            }
            Mark::Polygon { points, colour } => {
                backend.fill_polygon(points.iter().copied().map(fine), &Brush(*colour, 0.0))
            }
            Mark::Disc { centre, radius, colour } => {
                backend.draw_circle(fine(*centre), (FINE * radius).round() as u32, &Brush(*colour, 0.0), true)
            }
            // plotters-canvas would set the colour again for each of many thousands.
            Mark::Blocks { rects, colour } => {
                set_fill(&context, *colour);
                for rect in rects {
                    let [left, top, right, bottom] = [rect.left, rect.top, rect.right, rect.bottom]
                        .map(|edge| (edge * density).round() * FINE / density);
                    context.fill_rect(left, top, right - left, bottom - top);
                }
                Ok(())
            }
            Mark::Text(text) => {
                _ = letter(&context, text, &mut font_size);
                Ok(())
            }
        };
    }
}
