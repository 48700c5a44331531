use crate::expr::{Expr, Number, Symbol, sym};

/// Builds an expression from postfix words, such as `x 2 ^ sin:1`.
pub(super) fn postfix(words: &str) -> Expr {
    let mut stack: Vec<Expr> = Vec::new();
    for word in words.split(' ') {
        let mut take = |count: usize| stack.split_off(stack.len() - count);
        let next = match (word, word.split_once(':')) {
            ("+" | "*" | "^", _) => Expr::call(Symbol::new(word), take(2)),
            ("-", _) => take(2).into_iter().reduce(|a, b| &a - &b).unwrap(),
            ("/", _) => take(2).into_iter().reduce(|a, b| &a / &b).unwrap(),
            (_, Some((head, count))) => Expr::call(Symbol::new(head), take(count.parse().unwrap())),
            _ => word.parse().map_or_else(|_| Expr::symbol(word), Expr::int),
        };
        stack.push(next);
    }
    stack.remove(0)
}

#[test]
fn text_is_as_people_write_it() {
    for (words, text) in [
        ("x 3 ^ 3 / 1 x / -", "x^3/3 - 1/x"),
        ("c b x * + a x 2 ^ * +", "a*x^2 + b*x + c"),
        ("1 x 2 ^ -", "1 - x^2"),
        ("x 3 sqrt:1 / atan:1 3 sqrt:1 /", "atan(x/sqrt(3))/sqrt(3)"),
        ("x sin:1 x exp:1 * x * pi * 2 *", "2*pi*x*exp(x)*sin(x)"),
        ("x 3 ^ O:1 x 2 ^ + x - 1 +", "1 - x + x^2 + O(x^3)"),
        ("a b c + 2 * /", "a/(2*(b + c))"),
        ("1 x / sqrt:1 -1 x * exp:1 *", "sqrt(1/x)*exp(-x)"),
        ("n x f_:2", "f[n](x)"),
        ("-1 a b + *", "-(a + b)"),
        ("-2 x ^ n 1 + factorial:1 /", "(-2)^x/(n + 1)!"),
        ("?u 1 ?u 0 >:2 if:1 ->:3 u []:1 u 1 + fn:2 []:2", "[?u -> 1 if ?u > 0, fn(u) => u + 1]"),
    ] {
        assert_eq!(postfix(words).to_string(), text);
    }
}

#[test]
fn decimals_are_rounded_to_their_digits() {
    for (top, bottom, digits, text) in [
        (2, 3, 4, "0.6667"),
        (-9999, 1000, 3, "-10.0"),
        (1, 800, 2, "0.0013"),
        (123_456, 1, 3, "1.23e5"),
        (1, 30_000_000, 1, "3.0e-8"),
    ] {
        let decimal = Expr::call(sym::DECIMAL, [Number::ratio(top, bottom).into(), Expr::int(digits)]);
        assert_eq!(decimal.to_string(), text);
    }
}

#[test]
fn deep_expressions_print() {
    let deep = (0..20_000).fold(Expr::symbol("x"), |inner, _| &Expr::call(sym::SIN, [inner]) + &Expr::ONE);
    assert_eq!(deep.to_string().len(), 1 + 20_000 * "sin() + 1".len());
}
