//! The table of the functions that have numerical values.

use super::{Ball, Context, Real};

type Function<R> = fn(&Context<R>, &[Ball<R>]) -> Ball<R>;

const ANY: usize = usize::MAX;

/// The place in the table of the function with this name and number of arguments.
pub fn find(name: &str, arity: usize) -> Option<usize> {
    Context::<f64>::FUNCTIONS.iter().position(|entry| (entry.1 == arity || entry.1 == ANY) && entry.0 == name)
}

/// Whether calls with this name can have a numerical value.
pub fn is_numeric_function(name: &str) -> bool {
    name == "hypergeometric" || Context::<f64>::FUNCTIONS.iter().any(|entry| entry.0 == name)
}

pub fn is_unary_function(name: &str) -> bool {
    Context::<f64>::FUNCTIONS.iter().any(|entry| entry.1 == 1 && entry.0 == name)
}

impl<R: Real> Context<'_, R> {
    pub const FUNCTIONS: &'static [(&'static str, usize, Function<R>)] = &[
        ("exp", 1, |c, z| c.exp(&z[0])),
        ("sqrt", 1, |c, z| c.sqrt(&z[0])),
        ("^", 2, |c, z| c.power(&z[0], &z[1])),
        ("log", 1, |c, z| c.log(&z[0])),
        ("log", 2, |c, z| c.log(&z[0]) / c.log(&z[1])),
        ("sin", 1, |c, z| c.sin_cos(&z[0]).0),
        ("cos", 1, |c, z| c.sin_cos(&z[0]).1),
        ("tan", 1, |c, z| c.tan(&z[0])),
        ("cot", 1, |c, z| c.cot(&z[0])),
        ("sec", 1, |c, z| c.sin_cos(&z[0]).1.reciprocal()),
        ("csc", 1, |c, z| c.sin_cos(&z[0]).0.reciprocal()),
        ("asin", 1, |c, z| c.asin(&z[0])),
        ("acos", 1, |c, z| c.acos(&z[0])),
        ("atan", 1, |c, z| c.atan(&z[0])),
        ("acot", 1, |c, z| c.acot(&z[0])),
        ("asec", 1, |c, z| c.acos(&z[0].reciprocal())),
        ("acsc", 1, |c, z| c.asin(&z[0].reciprocal())),
        ("atan2", 2, |c, z| c.atan2(&z[0], &z[1])),
        ("sinh", 1, |c, z| c.sinh_cosh(&z[0]).0),
        ("cosh", 1, |c, z| c.sinh_cosh(&z[0]).1),
        ("tanh", 1, |c, z| c.tanh(&z[0])),
        ("coth", 1, |c, z| c.tanh(&z[0]).reciprocal()),
        ("sech", 1, |c, z| c.sinh_cosh(&z[0]).1.reciprocal()),
        ("csch", 1, |c, z| c.sinh_cosh(&z[0]).0.reciprocal()),
        ("asinh", 1, |c, z| c.asinh(&z[0])),
        ("acosh", 1, |c, z| c.acosh(&z[0])),
        ("atanh", 1, |c, z| c.atanh(&z[0])),
        ("acoth", 1, |c, z| c.acoth(&z[0])),
        ("asech", 1, |c, z| c.acosh(&z[0].reciprocal())),
        ("acsch", 1, |c, z| c.asinh(&z[0].reciprocal())),
        ("pi", 0, |c, _| c.pi()),
        ("e", 0, |c, _| c.exp(&c.exact(1.0))),
        ("I", 0, |c, _| c.complex(0.0, 1.0)),
        ("euler_gamma", 0, |c, _| c.euler_gamma()),
        ("catalan", 0, |c, _| c.catalan()),
        ("abs", 1, |_, z| z[0].abs()),
        ("sign", 1, |c, z| c.sign(&z[0])),
        ("heaviside", 1, |c, z| if z[0].is_real() { (c.sign(&z[0]) + 1.0) * 0.5 } else { c.unknown() }),
        ("mod", 2, |c, z| &z[0] - &z[1] * c.floor(&(&z[0] / &z[1]))),
        ("floor", 1, |c, z| c.floor(&z[0])),
        ("ceiling", 1, |c, z| -c.floor(&-&z[0])),
        ("re", 1, |_, z| z[0].real_part()),
        ("im", 1, |_, z| z[0].imaginary_part()),
        ("arg", 1, |c, z| c.arg(&z[0])),
        ("conjugate", 1, |_, z| z[0].conjugate()),
        ("max", ANY, |c, z| c.max(z)),
        ("min", ANY, |c, z| -c.max(&z.iter().map(|z| -z).collect::<Vec<_>>())),
        ("factorial", 1, |c, z| c.gamma(&(&z[0] + 1.0))),
        ("binomial", 2, |c, z| c.binomial(&z[0], &z[1])),
        ("gamma", 1, |c, z| c.gamma(&z[0])),
        ("log_gamma", 1, |c, z| c.log_gamma(&z[0])),
        ("gamma_upper", 2, |c, z| c.gamma_upper(&z[0], &z[1])),
        ("beta", 2, |c, z| c.beta(&z[0], &z[1])),
        ("digamma", 1, |c, z| c.digamma(&z[0])),
        ("polygamma", 2, |c, z| c.polygamma(&z[0], &z[1])),
        ("zeta", 1, |c, z| c.zeta(&z[0])),
        ("zeta", 2, |c, z| c.hurwitz_zeta(&z[0], &z[1])),
        ("polylog", 2, |c, z| c.polylog(&z[0], &z[1])),
        ("erf", 1, |c, z| c.erf(&z[0])),
        ("erfc", 1, |c, z| c.erfc(&z[0])),
        ("erfi", 1, |c, z| c.erf(&z[0].times_i()).over_i()),
        ("fresnel_s", 1, |c, z| c.fresnel(&z[0]).0),
        ("fresnel_c", 1, |c, z| c.fresnel(&z[0]).1),
        ("Ei", 1, |c, z| c.ei(&z[0])),
        ("expint", 2, |c, z| c.expint(&z[0], &z[1])),
        ("li", 1, |c, z| c.li(&z[0])),
        ("Si", 1, |c, z| c.shi(&z[0].times_i()).over_i()),
        ("Ci", 1, |c, z| c.cosine_integral(&z[0], &z[0].times_i())),
        ("Shi", 1, |c, z| c.shi(&z[0])),
        ("Chi", 1, |c, z| c.cosine_integral(&z[0], &z[0])),
        ("lambert_w", 1, |c, z| c.lambert_w(&z[0], 0)),
        ("lambert_w", 2, |c, z| c.as_integer(&z[1]).map_or_else(|| c.unknown(), |k| c.lambert_w(&z[0], k))),
        ("bessel_j", 2, |c, z| c.bessel_j(&z[0], &z[1])),
        ("bessel_y", 2, |c, z| c.bessel_y(&z[0], &z[1])),
        ("bessel_i", 2, |c, z| c.bessel_i(&z[0], &z[1])),
        ("bessel_k", 2, |c, z| c.bessel_k(&z[0], &z[1])),
        ("elliptic_k", 1, |c, z| c.elliptic_f(None, &z[0])),
        ("elliptic_f", 2, |c, z| c.elliptic_f(Some(&z[0]), &z[1])),
        ("elliptic_e", 1, |c, z| c.elliptic_e(None, &z[0])),
        ("elliptic_e", 2, |c, z| c.elliptic_e(Some(&z[0]), &z[1])),
        ("elliptic_pi", 2, |c, z| c.elliptic_pi(&z[0], None, &z[1])),
        ("elliptic_pi", 3, |c, z| c.elliptic_pi(&z[0], Some(&z[1]), &z[2])),
        ("appell_f1", 6, |c, z| c.appell_f1([&z[0], &z[1], &z[2], &z[3], &z[4], &z[5]])),
    ];
}
