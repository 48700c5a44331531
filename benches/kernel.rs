//! The matcher, the simplifier, polynomials and loading: `cargo bench --bench kernel`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use symrule::Engine;

/// Times the statement on an engine that has run the set-up.
fn time(criterion: &mut Criterion, name: &str, set_up: &str, statement: &str) {
    let mut engine = Engine::new();
    engine.eval(&format!("{set_up}\n{statement}")).expect("the benchmark runs");
    criterion.bench_function(name, |bencher| bencher.iter(|| engine.eval(black_box(statement))));
}

fn matcher(criterion: &mut Criterion) {
    let quadratic = "vars A, B: coeffpt, free(x)\nvars C: coeffp, free(x)\nlet u = expand((x + a + b)^2)";
    time(criterion, "matcher/quadratic", quadratic, "sum(length(match(u, A*x^2 + B*x + C)), k, 1, 1000)");
    let pair = "vars a, b\nvars rest: coeffp\nrule: pair(f(a) + f(b) + rest) -> a if a == b + 39\nlet u = sum(f(k), k, 1, 40)";
    time(criterion, "matcher/backtracking", pair, "pair(u)");
    let fibonacci = "vars n\nrule: fib(0) -> 0\nrule: fib(1) -> 1\nrule: fib(n) -> fib(n - 1) + fib(n - 2)";
    time(criterion, "matcher/plain rules", fibonacci, "fib(20)");
}

fn simplifier(criterion: &mut Criterion) {
    time(criterion, "simplifier/long sum", "", "sum(k*x^mod(k, 100)*y^mod(k, 7), k, 1, 10000)");
    time(criterion, "simplifier/derivative", "", "diff(exp(sin(x))/(1 + x^2), x, 5)");
}

fn polynomials(criterion: &mut Criterion) {
    let (power, product) =
        ("let f = expand((1 + x + y + z)^10)", "let p = expand((x^2 + y*z + 3)^3*(x*y + z^2 + 1)^2)");
    time(criterion, "polynomials/expand", power, "expand(f*(f + 1))");
    time(criterion, "polynomials/factor", product, "factor(p)");
    time(criterion, "polynomials/gcd", product, "gcd(p, diff(p, x))");
}

fn loading(criterion: &mut Criterion) {
    let first_integral = || Engine::new().eval("integrate(x*sin(x), x)");
    criterion.bench_function("loading/first integral", |bencher| bencher.iter(first_integral));
    let table: String = (0..1000).map(|k| format!("rule: look(f{k}(?u)) -> {k}*?u\n")).collect();
    criterion.bench_function("loading/1000 rules", |bencher| {
        bencher.iter(|| Engine::new().load_rules("table.sym", &table))
    });
}

criterion_group!(benches, matcher, simplifier, polynomials, loading);
criterion_main!(benches);
