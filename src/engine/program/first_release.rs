//! The public functions of the first release. Every later one yields to a program's own of that name.

/// Never add to this: a program written before a name was shipped must keep its own meaning for it.
const NAMES: &str = "\
    Chi Ci EVAL Ei QUOTE Shi Si abbreviate abs acos acosh acot acoth acsc acsch agrees all any apart \
    appell_f1 append apply arg asec asech asin asinh atan atan2 atanh attempt base bessel_i bessel_j \
    bessel_k bessel_y beta binomial bring_over ceiling change_derivatives change_part coefficient \
    coefficients collect collect_sums conjugate constant_factor_of constant_term_of cos cosh cot coth \
    count_roots csc csch degree denominator depends diff differential digamma discriminant \
    drop_derivatives dsolve elliptic_e elliptic_f elliptic_k elliptic_pi equivalent erf erfc erfi error \
    even exp expand expand_definitions expint exponent exponent_step extended_gcd factor factor_list \
    factor_out factor_terms factorial factors first first_integral floor fold fraction free fresh \
    fresnel_c fresnel_s from_poly from_sexpr gamma gamma_simplify gamma_upper gcd group has hashcode head \
    held_diff held_integral held_sum holds hypergeometric im integer integrate inverse_mod is_call \
    is_equation is_known is_list is_power is_product is_string is_sum isolate join kernels lambert_w last \
    lcm leading_coefficient length lhs li limit locate log log_combine log_expand log_gamma long_division \
    looks_negative low_degree map match max member min mod multiply_through names_in natural negative \
    nesting nice_root nonnegative nonpositive nonzero number numbered numerator numeric numeric_factor odd \
    operands part parts plot polygamma polylog polynomial positive primed principal_value product provided \
    pull_powers quadrature quadrature_agrees quietly quotient radical_simplify range rational re real \
    rearrange release remainder remark replace replace_operand replace_part residue rest resultant reverse \
    rewrite rhs root_intervals root_sum roots rules_used sec sech second_order_solution select series \
    series_compose series_power series_product series_sum sign simplify sin sinh size slope_agrees solve \
    solve_linear solved sort split_derivatives split_terms sqrt square_free subresultants substitute sum \
    swap_sides symbol symbols tan tanh terms times_each_term to_exp to_log to_poly to_sexpr to_sin_cos \
    together trig_expand trig_reduce trig_simplify truncate undetermined unique unprimed verified warn \
    write_out_sums written_operands zero zeta";

pub fn has(name: &str) -> bool {
    NAMES.split(' ').any(|known| known == name)
}
