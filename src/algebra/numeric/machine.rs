//! Runs a formula at one point and one precision.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::formula::{Binder, Binding, Block, Instruction, Operation};
use super::range::End;
use super::{Ball, Context, Formula, Point, Real, Size};
use crate::expr::{Symbol, sym};

/// How far from the first point where it is asked for an indefinite integral has a value.
const ANTIDERIVATIVE_REACH: f64 = 1e-2;

pub struct Machine<'a, R: Real> {
    context: &'a Context<'a, R>,
    formula: &'a Formula,
    registers: Vec<Ball<R>>,
    /// For each indefinite integral, the point at which it equals its constant of integration.
    anchors: Vec<(u64, Ball<R>)>,
}

/// A fixed number between 1/4 and 5/4.
fn invented_constant(seed: u64, place: (usize, usize)) -> f64 {
    0.25 + (FxBuildHasher.hash_one(FxBuildHasher.hash_one((seed, place))) % 4096) as f64 / 4096.0
}

impl<'a, R: Real> Machine<'a, R> {
    /// A variable that the point lacks has no value.
    pub fn run(formula: &'a Formula, point: &Point, context: &'a Context<'a, R>) -> Self {
        let mut registers = vec![context.unknown(); formula.registers];
        for (variable, register) in &formula.inputs {
            if let Some((_, z)) = point.iter().find(|(name, _)| name == variable) {
                let re = context.number(&z.re);
                registers[*register] = if z.im.is_zero() { re } else { re + context.number(&z.im).times_i() };
            }
        }
        let mut machine = Machine { context, formula, registers, anchors: Vec::new() };
        machine.execute(&formula.main);
        machine
    }

    pub fn result(&self, index: usize) -> &Ball<R> {
        &self.registers[self.formula.main.results[index]]
    }

    pub fn has_guessed(&self) -> bool {
        self.context.guessed.get()
    }

    /// The most binary places between 1 and a number that went into the result.
    pub fn span(&self) -> f64 {
        let values = self.formula.main.instructions.iter().map(|step| &self.registers[step.output]);
        let sized = values.filter(|value| value.is_known() && !value.may_be_zero());
        sized.map(|value| value.size().log2().abs()).fold(0.0, f64::max)
    }

    /// Whether no part has overflowed or underflowed, which would hide a tiny value among the zeros.
    pub fn is_in_range(&self) -> bool {
        let is_exponential = |step: &&Instruction| match step.operation {
            Operation::Call(place) => matches!(
                Context::<R>::FUNCTIONS[place].0,
                "exp" | "erfc" | "bessel_k" | "gamma_upper" | "expint"
            ),
            _ => false,
        };
        let mut values = self
            .formula
            .main
            .instructions
            .iter()
            .filter(is_exponential)
            .map(|step| &self.registers[step.output]);
        values.all(|value| value.is_known() && !value.may_be_zero())
    }

    fn execute(&mut self, block: &Block) {
        for steps in block.instructions.chunks(32) {
            if !self.context.spend(4 * steps.len() as u64) {
                return;
            }
            for step in steps {
                let value = self.step(step);
                if self.context.bits > f64::MANTISSA_DIGITS && self.has_lost_a_part(step, &value) {
                    self.context.guessed.set(true);
                }
                self.registers[step.output] = self.context.settled(value);
            }
        }
    }

    /// Whether a real or imaginary part cancelled, which more bits might show to be only rounding.
    fn has_lost_a_part(&self, step: &Instruction, value: &Ball<R>) -> bool {
        let mut inputs = step.inputs.iter().map(|&input| &self.registers[input]);
        (value.re.is_zero() || value.im.is_zero()) && inputs.any(|z| !z.re.is_zero() && !z.im.is_zero())
    }

    #[inline]
    fn step(&mut self, step: &Instruction) -> Ball<R> {
        let context = self.context;
        let first = || &self.registers[step.inputs[0]];
        let inputs = step.inputs.iter().map(|&input| &self.registers[input]);
        match &step.operation {
            Operation::Number(number) => context.number(number),
            Operation::Add if step.inputs.len() == 2 => first() + &self.registers[step.inputs[1]],
            Operation::Multiply if step.inputs.len() == 2 => first() * &self.registers[step.inputs[1]],
            Operation::Add => inputs.skip(1).fold(first().clone(), |sum, term| sum + term),
            Operation::Multiply => inputs.skip(1).fold(first().clone(), |product, factor| product * factor),
            Operation::Power(exponent) => first().powi(*exponent),
            Operation::Choose => {
                let mut pieces = step.inputs.chunks(2).map(|piece| (piece[0], &self.registers[piece[1]]));
                let chosen =
                    pieces.find(|(_, truth)| !truth.is_exactly_zero()).filter(|(_, truth)| truth.is_known());
                chosen.map_or_else(|| context.unknown(), |(value, _)| self.registers[value].clone())
            }
            _ if !inputs.clone().all(Ball::is_known) => context.unknown(),
            Operation::Call(place) if step.inputs.len() == 1 => {
                Context::FUNCTIONS[*place].2(context, std::slice::from_ref(first()))
            }
            operation => {
                let z: SmallVec<[Ball<R>; 4]> = inputs.cloned().collect();
                self.general_step(operation, &z)
            }
        }
    }

    fn general_step(&mut self, operation: &Operation, z: &[Ball<R>]) -> Ball<R> {
        match (operation, z) {
            (Operation::Call(place), _) => Context::FUNCTIONS[*place].2(self.context, z),
            (Operation::Hypergeometric(count), [parameters @ .., z]) => {
                self.context.hypergeometric(&parameters[..*count], &parameters[*count..], z)
            }
            (Operation::Compare(relation), [difference]) => self.compared(*relation, difference),
            (Operation::Invented { seed, orders }, _) => self.invented(*seed, orders, z),
            (Operation::Bind(binding), _) => self.bind(binding, z),
            _ => self.context.unknown(),
        }
    }

    fn compared(&self, relation: Symbol, difference: &Ball<R>) -> Ball<R> {
        let (context, is_zero) = (self.context, self.context.is_zero(difference));
        let holds = match relation {
            _ if is_zero => matches!(relation, sym::EQUATION | sym::LESS_EQUAL | sym::GREATER_EQUAL),
            _ if difference.may_be_zero() => return context.unknown(),
            sym::EQUATION => false,
            _ if !difference.is_real() => return context.unknown(),
            _ => difference.re.is_negative() == matches!(relation, sym::LESS | sym::LESS_EQUAL),
        };
        context.exact(f64::from(u8::from(holds)))
    }

    /// A derivative of a sum of exponentials that the seed fixes. It takes both signs on the real line.
    fn invented(&self, seed: u64, orders: &[i64], arguments: &[Ball<R>]) -> Ball<R> {
        let context = self.context;
        let mut sum = context.exact(0.0);
        for (term, (weight, spread)) in [(1.0, 0.75), (-1.0, -0.5), (0.5, 0.25)].into_iter().enumerate() {
            let mut factor = context.exact(weight * invented_constant(seed, (term, 0)));
            let mut exponent = context.exact(0.0);
            for (place, (argument, &order)) in arguments.iter().zip(orders).enumerate() {
                let rate = context.exact(spread * invented_constant(seed, (term, place + 1)));
                factor = factor * rate.powi(order);
                exponent = exponent + rate * argument;
            }
            sum = sum + factor * context.exp(&exponent);
        }
        sum
    }

    fn at(&mut self, block: &Block, value: Ball<R>) -> Ball<R> {
        self.registers[block.variable] = self.context.settled(value);
        self.execute(block);
        block.results.first().map_or_else(|| self.context.unknown(), |&result| self.registers[result].clone())
    }

    fn bind(&mut self, Binding { binder, body }: &Binding, inputs: &[Ball<R>]) -> Ball<R> {
        let context = self.context;
        match (binder, inputs) {
            (Binder::Substitute, [value]) => self.at(body, value.clone()),
            (Binder::Derivative(order), [x]) => self.derivative(body, x, *order),
            (Binder::Antiderivative { seed }, [x]) => self.antiderivative(body, x, *seed),
            (Binder::Sum | Binder::Product, [from, to]) => {
                match (context.as_integer(from), context.as_integer(to)) {
                    (Some(from), Some(to)) if to + 1 >= from => {
                        let indices = (from..=to).take_while(|_| context.spend(1));
                        let terms = indices.map(|k| self.at(body, context.exact(k as f64)));
                        match binder {
                            Binder::Sum => terms.fold(context.exact(0.0), |sum, term| sum + term),
                            _ => terms.fold(context.exact(1.0), |product, factor| product * factor),
                        }
                    }
                    _ => context.unknown(),
                }
            }
            (Binder::Series, [from]) => match context.as_integer(from) {
                Some(from) => context.series(|k| self.at(body, context.exact(from as f64 + k))),
                None => context.unknown(),
            },
            (Binder::RootSum { polynomial, degree }, _) => {
                let roots = context.roots(*degree, |t| self.at(polynomial, t));
                roots.into_iter().fold(context.exact(0.0), |sum, root| sum + self.at(body, root))
            }
            (Binder::Integral { is_infinite, switches, oscillates }, [a, b]) => {
                let ends = [(a, is_infinite[0]), (b, is_infinite[1])].map(|(at, far)| End::new(at, far));
                let pieces = context.pieces(ends, &mut |x| {
                    self.at(switches, x.clone());
                    switches.results.iter().map(|&result| self.registers[result].clone()).collect()
                });
                let integrand = &mut |x: &Ball<R>| self.at(body, x.clone());
                if *oscillates {
                    context.integrate_waves(integrand, pieces)
                } else {
                    context.integrate(integrand, pieces)
                }
            }
            _ => context.unknown(),
        }
    }

    /// A central difference, whose step balances rounding against truncation.
    fn derivative(&mut self, body: &Block, x: &Ball<R>, order: u32) -> Ball<R> {
        /// How much larger than the derivative its own second derivative may be.
        const CURVATURE: f64 = 16.0;
        let context = self.context;
        let relative = context.exact(0.5).powi((context.bits / (self.formula.differences + 2)).into());
        let scale = if x.may_be_zero() { 1.0 } else { x.norm().clamp(1e-30, 1.0).log2().round().exp2() };
        let step = (&relative * scale).centre();
        let (order, mut weight, mut sum) = (f64::from(order), 1.0, context.exact(0.0));
        for k in context.turns(0, 4).take_while(|&k| k <= order) {
            sum = sum + self.at(body, x + &step * (order - 2.0 * k)) * weight;
            weight = weight * (k - order) / (k + 1.0);
        }
        let slope = sum / (step * 2.0).powi(order as i64);
        let truncation = slope.size() * relative.square().size().times(CURVATURE);
        slope.widened(truncation)
    }

    /// Only the slope of an indefinite integral is known, so it has values near one point alone.
    fn antiderivative(&mut self, body: &Block, x: &Ball<R>, seed: u64) -> Ball<R> {
        let place = self.anchors.iter().position(|anchor| anchor.0 == seed).unwrap_or_else(|| {
            self.anchors.push((seed, x.centre()));
            self.anchors.len() - 1
        });
        let way = x - &self.anchors[place].1;
        if way.norm() > ANTIDERIVATIVE_REACH * x.norm().max(1.0) {
            return way.unknown();
        }
        self.at(body, x - &way * 0.5) * way + invented_constant(seed, (0, 0))
    }
}
