//! Numbers as a textbook prints them.

/// `value` to this many significant digits, without trailing zeros: 0.747, −12, 1.5×10⁻⁷.
pub fn number(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return (if value.is_nan() {
            "undefined"
        } else if value > 0.0 {
            "∞"
        } else {
            "−∞"
        })
        .to_owned();
    }
    let rounded = format!("{:.*e}", digits.max(1) - 1, value + 0.0);
    let (mantissa, exponent) = rounded.split_once('e').unwrap_or((&rounded, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let shortest = |text: &str| text.parse::<f64>().unwrap_or(value).to_string().replace('-', "−");
    match shortest(mantissa).as_str() {
        _ if (-4..6).contains(&exponent) => shortest(&rounded),
        "1" => power_of_ten(exponent),
        mantissa => format!("{mantissa}×{}", power_of_ten(exponent)),
    }
}

pub fn power_of_ten(exponent: i32) -> String {
    format!("10{}", superscript(exponent))
}

pub fn superscript(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    exponent.to_string().chars().map(raised).collect()
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `rough`.
pub fn round_step(rough: f64) -> f64 {
    let decade = 10f64.powf(rough.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= 0.999 * rough).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_significant_digits() {
        let cases =
            [(0.74746, "0.747"), (-12.0, "−12"), (1.5e-7, "1.5×10⁻⁷"), (999_999.0, "10⁶"), (-0.0, "0")];
        for (value, text) in cases {
            assert_eq!(number(value, 3), text);
        }
    }
}
