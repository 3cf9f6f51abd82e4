//! Typesetting as MathML Core. Names hold only letters, digits and `_`, so nothing needs escaping.

use super::names::base_and_subscript;
use super::syntax::{Definition, Expr, Form, Relation, Role};

/// A definition as pieces of MathML between which a line may break: the left side with “=”, then each term.
pub fn definition(definition: &Definition) -> Vec<String> {
    let symbol = name(&definition.name);
    let left = match &definition.role {
        Role::Rate => {
            let d = "<mi mathvariant=\"normal\">d</mi>";
            format!("<mfrac><mrow>{d}{symbol}</mrow><mrow>{d}<mi>t</mi></mrow></mfrac>")
        }
        Role::Start => symbol + &bracket("<mn>0</mn>"),
        Role::Value => symbol,
        Role::Function(arguments) => symbol + &list(arguments.iter().map(|argument| name(argument))),
    };
    let mut pieces = vec![left + &infix("=")];
    pieces.extend(terms(&definition.body));
    pieces
}

/// Wraps pieces as one `<math>` element.
pub fn element(content: &str) -> String {
    format!("<math xmlns=\"http://www.w3.org/1998/Math/MathML\" displaystyle=\"true\">{content}</math>")
}

fn name(name: &str) -> String {
    let (base, subscript) = base_and_subscript(name);
    match subscript.chars().next() {
        None => format!("<mi>{base}</mi>"),
        Some('0'..='9') => format!("<msub><mi>{base}</mi><mn>{subscript}</mn></msub>"),
        Some(_) => format!("<msub><mi>{base}</mi><mi>{subscript}</mi></msub>"),
    }
}

fn is_scientific(value: f64) -> bool {
    value != 0.0 && !(1e-4..1e6).contains(&value.abs())
}

fn number(value: f64) -> String {
    let plain = |digits: &str| format!("<mn>{}</mn>", digits.replace('-', "−"));
    match format!("{value:e}").split_once('e').filter(|_| is_scientific(value)) {
        Some((digits, power)) => {
            format!("{}<mo>×</mo><msup><mn>10</mn>{}</msup>", plain(digits), plain(power))
        }
        None => plain(&value.to_string()),
    }
}

fn infix(sign: &str) -> String {
    format!("<mo form=\"infix\">{sign}</mo>")
}

fn bracket(content: &str) -> String {
    // Stretched brackets around one line of text come out too tall in most fonts.
    let stretchy = content.contains("<mfrac>") || content.contains("<mtable");
    format!("<mrow><mo stretchy=\"{stretchy}\">(</mo>{content}<mo stretchy=\"{stretchy}\">)</mo></mrow>")
}

fn list(items: impl Iterator<Item = String>) -> String {
    bracket(&items.collect::<Vec<_>>().join("<mo>,</mo>"))
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Any,
    All,
    Comparison,
    Sum,
    Negative,
    Product,
    Power,
    Atom,
}

fn binding(expr: &Expr) -> Binding {
    match &expr.form {
        Form::Any(_) => Binding::Any,
        Form::All(_) => Binding::All,
        Form::Comparison(..) => Binding::Comparison,
        Form::Call(name, _) if name == "if" => Binding::Sum,
        Form::Sum(..) => Binding::Sum,
        Form::Negative(_) => Binding::Negative,
        Form::Product(first, _) if binding(first) == Binding::Negative => Binding::Negative,
        Form::Product(..) => Binding::Product,
        Form::Number(value) if is_scientific(*value) => Binding::Product,
        Form::Power(..) => Binding::Power,
        _ => Binding::Atom,
    }
}

/// The expression, in brackets if it binds more loosely than `least`.
fn operand(expr: &Expr, least: Binding) -> String {
    if binding(expr) < least { bracket(&print(expr)) } else { print(expr) }
}

fn terms(expr: &Expr) -> Vec<String> {
    let Form::Sum(first, rest) = &expr.form else { return vec![print(expr)] };
    let later = rest
        .iter()
        .map(|(minus, term)| infix(if *minus { "−" } else { "+" }) + &operand(term, Binding::Product));
    std::iter::once(operand(first, Binding::Negative)).chain(later).collect()
}

fn print(expr: &Expr) -> String {
    let joined = |items: &[Expr], word: &str| {
        let parts: Vec<String> = items.iter().map(|item| operand(item, Binding::Comparison)).collect();
        parts.join(&format!("<mtext>&#160;{word}&#160;</mtext>"))
    };
    match &expr.form {
        Form::Number(value) => number(*value),
        Form::Name(text) => name(text),
        Form::Call(function, arguments) => call(function, arguments),
        Form::Negative(inner) => negated(&operand(inner, Binding::Product)),
        Form::Sum(..) => terms(expr).concat(),
        Form::Product(first, rest) => match &first.form {
            Form::Negative(inner) => negated(&product(inner, rest)),
            _ => product(first, rest),
        },
        Form::Power(base, exponent) => {
            format!(
                "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
                operand(base, Binding::Atom),
                print(exponent)
            )
        }
        Form::Comparison(first, rest) => {
            rest.iter().fold(operand(first, Binding::Sum), |so_far, (relation, item)| {
                let sign = match relation {
                    Relation::Less => "&lt;",
                    Relation::AtMost => "≤",
                    Relation::Greater => "&gt;",
                    Relation::AtLeast => "≥",
                    Relation::Equal => "=",
                    Relation::Unequal => "≠",
                };
                so_far + &infix(sign) + &operand(item, Binding::Sum)
            })
        }
        Form::All(items) => joined(items, "and"),
        Form::Any(items) => joined(items, "or"),
    }
}

fn negated(content: &str) -> String {
    format!("<mrow><mo form=\"prefix\">−</mo>{content}</mrow>")
}

/// `a x y/(1 + x) z` is the fraction of `a x y` over `1 + x`, times `z`. `a/b/c` has `b c` below.
fn product(first: &Expr, rest: &[(bool, Expr)]) -> String {
    let mut groups = vec![(vec![first], Vec::new())];
    for (divides, factor) in rest {
        match groups.last_mut() {
            Some((_, below)) if *divides => below.push(factor),
            Some((above, below)) if below.is_empty() => above.push(factor),
            _ => groups.push((vec![factor], Vec::new())),
        }
    }
    let side = |factors: &[&Expr]| if let [only] = factors { print(only) } else { juxtaposed(factors) };
    let mut printed = String::new();
    for (above, below) in &groups {
        if !printed.is_empty() {
            printed += times(above[0]);
        }
        printed += &if below.is_empty() {
            juxtaposed(above)
        } else {
            format!("<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>", side(above), side(below))
        };
    }
    printed
}

fn juxtaposed(factors: &[&Expr]) -> String {
    let printed = factors.iter().enumerate().map(|(i, factor)| {
        (if i == 0 { "" } else { times(factor) }).to_owned() + &operand(factor, Binding::Product)
    });
    printed.collect()
}

/// A visible dot before a digit, where a bare space would run two numbers together.
fn times(next: &Expr) -> &'static str {
    match &next.form {
        Form::Number(_) => "<mo>⋅</mo>",
        Form::Power(first, _) | Form::Product(first, _) => times(first),
        _ => "<mo lspace=\"0.06em\" rspace=\"0.06em\">&#x2062;</mo>",
    }
}

fn call(function: &str, arguments: &[Expr]) -> String {
    match (function, arguments) {
        ("sqrt", [inner]) => format!("<msqrt>{}</msqrt>", print(inner)),
        ("abs", [inner]) => format!("<mrow><mo>|</mo>{}<mo>|</mo></mrow>", print(inner)),
        ("if", [condition, yes, no]) => format!(
            "<mrow><mo>{{</mo><mtable><mtr><mtd>{}</mtd><mtd><mtext>if&#160;</mtext>{}</mtd></mtr>\
             <mtr><mtd>{}</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable></mrow>",
            print(yes),
            print(condition),
            print(no)
        ),
        _ => name(function) + &list(arguments.iter().map(print)),
    }
}
