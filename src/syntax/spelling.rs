//! Other people's spellings of names, and near misses.

use crate::expr::{Symbol, sym};

/// The constant that a word or sign stands for.
pub fn constant(spelling: &str) -> Option<Symbol> {
    Some(match spelling {
        "π" | "%pi" | "Pi" | "PI" => sym::PI,
        "∞" | "oo" | "Inf" | "infinity" | "Infinity" => sym::INF,
        "%e" => sym::E,
        "%i" => sym::I,
        "%gamma" => sym::EULER_GAMMA,
        _ => return None,
    })
}

/// Our name for a function, in lower case: `asin` for `ArcSin`.
pub fn function(spelling: &str) -> String {
    let lower = spelling.to_lowercase();
    let inverted = lower.strip_prefix("arc").or(lower.strip_prefix("ar").filter(|rest| rest.ends_with('h')));
    match (lower.as_str(), inverted) {
        (_, Some(direct)) if is_circular_or_hyperbolic(direct) => format!("a{direct}"),
        ("ln", _) => "log".into(),
        ("cosec", _) => "csc".into(),
        ("sgn" | "signum", _) => "sign".into(),
        ("ceil", _) => "ceiling".into(),
        ("γ", _) if spelling == "Γ" => "gamma".into(),
        _ => lower,
    }
}

/// What we call a function of another system, which may take its arguments differently.
pub fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "taylor" => "series",
        "int" | "integral" => "integrate",
        "derivative" | "deriv" | "differentiate" => "diff",
        "lim" => "limit",
        "ode2" | "desolve" => "dsolve",
        "subs" | "subst" => "substitute",
        "ratsimp" | "cancel" | "normal" => "together",
        "partfrac" => "apart",
        "trigsimp" => "trig_simplify",
        "evalf" | "float" | "bfloat" => "numeric",
        "nintegrate" | "quad" => "quadrature",
        "log10" | "lg" => "log(u, 10)",
        "log2" => "log(u, 2)",
        "cbrt" => "u^(1/3)",
        _ => return None,
    })
}

fn is_circular_or_hyperbolic(name: &str) -> bool {
    matches!(name.strip_suffix('h').unwrap_or(name), "sin" | "cos" | "tan" | "cot" | "sec" | "csc")
}

/// Whether this names a function that print sets without brackets, as in "sin x".
pub fn is_elementary(spelling: &str) -> bool {
    let name = function(spelling);
    matches!(name.as_str(), "sqrt" | "exp" | "log" | "abs")
        || is_circular_or_hyperbolic(name.strip_prefix('a').unwrap_or(&name))
}

/// The known name that this one is probably a slip for.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let most_slips = match name.chars().count() {
        0..=3 => return None,
        4..=7 => 1,
        _ => 2,
    };
    let alike =
        known.into_iter().filter(|known| *known != name && known.len().abs_diff(name.len()) <= most_slips);
    let (slips, nearest) = alike.map(|known| (strsim::osa_distance(name, known), known)).min()?;
    (slips <= most_slips).then_some(nearest)
}
