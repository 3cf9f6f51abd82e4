//! Small pieces of English.

use trophic_core::ComplexNumber;
use trophic_figure::number;

/// "a", "a and b", "a, b and c".
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().collect();
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// Capitalises a sentence, unless it starts with one of the model's symbols.
pub fn sentence(text: &str) -> String {
    text.strip_prefix("the ").map_or_else(|| text.to_owned(), |rest| format!("The {rest}"))
}

/// `one` if the count is 1, else `many`.
pub fn plural<'a>(count: usize, one: &'a str, many: &'a str) -> &'a str {
    if count == 1 { one } else { many }
}

/// "(0.747, 0, 4.04)", or a bare number for one variable.
pub fn tuple(values: &[f64], digits: usize) -> String {
    let inside = values.iter().map(|&value| number(value, digits)).collect::<Vec<_>>().join(", ");
    if values.len() == 1 { inside } else { format!("({inside})") }
}

/// Each real number and each conjugate pair once: "−0.0078 ± 0.22i, −0.11".
pub fn spectrum(values: &[ComplexNumber], digits: usize) -> String {
    let written = values.iter().filter(|value| value.im >= 0.0).map(|value| match (value.re, value.im) {
        (re, 0.0) => number(re, digits),
        (0.0, im) => format!("±{}i", number(im, digits)),
        (re, im) => format!("{} ± {}i", number(re, digits), number(im, digits)),
    });
    written.collect::<Vec<_>>().join(", ")
}

/// A monic polynomial in λ, given highest power first.
pub fn polynomial(coefficients: &[f64], digits: usize) -> String {
    let term = |(k, &coefficient): (usize, &f64)| {
        let power = match coefficients.len() - 1 - k {
            0 => String::new(),
            1 => "λ".to_owned(),
            degree => format!("λ{}", trophic_figure::superscript(degree as i32)),
        };
        match coefficient {
            _ if k == 0 => power,
            0.0 => String::new(),
            _ => format!(
                " {} {} {power}",
                if coefficient < 0.0 { '−' } else { '+' },
                number(coefficient.abs(), digits)
            ),
        }
    };
    coefficients.iter().enumerate().map(|each| term(each).trim_end().to_owned()).collect()
}

/// A number as it is shown in a box for editing.
pub fn editable(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Reads what was typed in a number box: `0.5`, `0,5`, `1e-3` or `3/104`.
pub fn read_number(typed: &str) -> Result<f64, String> {
    if let Some((whole, part)) = typed.trim().split_once(',')
        && part.len() == 3
        && !whole.trim_start_matches(['0', '-', '−']).is_empty()
    {
        return Err(format!("Write {whole}.{part} or {whole}{part}: the comma could mean either."));
    }
    let model = trophic_core::Request::text(&format!("x' = 0\nvalue = {}", typed.replace(',', ".")));
    let value = trophic_core::describe(&model).ok().and_then(|model| Some(model.parameters.first()?.value));
    value.ok_or_else(|| "Type a number, such as 0.5 or 3/104.".to_owned())
}
