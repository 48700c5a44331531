//! Reads and writes the S-expressions of Wooldridge's Simplify. Names are in capitals, or else between bars.

use super::kit::{Outcome, Primitive};
use crate::algebra::rational::numerator_and_denominator;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, Number, Symbol, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("from_sexpr(text)", "The value of an S-expression such as \"(PLUS A 1)\".", from_sexpr),
    Primitive::new(
        "to_sexpr(u)",
        "u as an S-expression, with one RECIP for each denominator.",
        |machine, a| to_sexpr(machine, &a[0], true),
    ),
    Primitive::new(
        "to_sexpr(u, reciprocals)",
        "The same; with false, negative exponents stay.",
        |machine, a| match a[1].as_symbol() {
            Some(truth @ (sym::TRUE | sym::FALSE)) => to_sexpr(machine, &a[0], truth == sym::TRUE),
            _ => Err(Halt::error("the second argument of `to_sexpr` must be true or false")),
        },
    ),
];

/// The operators that are nodes of ours under another name.
const OPERATORS: [(&str, Symbol); 10] = [
    ("plus", sym::ADD),
    ("times", sym::MUL),
    ("expt", sym::POW),
    ("list", sym::LIST),
    ("aref", sym::SUBSCRIPT),
    ("equal", sym::EQUATION),
    ("lessp", sym::LESS),
    ("leq", sym::LESS_EQUAL),
    ("greaterp", sym::GREATER),
    ("geq", sym::GREATER_EQUAL),
];

enum Form<'a> {
    Atom(&'a str),
    List(Vec<Form<'a>>),
}

fn from_sexpr(machine: &mut Machine, arguments: &[Expr]) -> Outcome {
    let text = arguments[0].as_str().ok_or_else(|| Halt::error("`from_sexpr` needs a string"))?;
    machine.budget.spend(text.len() as u64)?;
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " ");
    let mut open: Vec<Vec<Form>> = Vec::new();
    let mut forms = Vec::new();
    for token in spaced.split_whitespace() {
        match token {
            "(" => open.push(std::mem::take(&mut forms)),
            ")" => {
                let outer = open.pop().ok_or_else(|| Halt::error("the S-expression has a `)` too many"))?;
                let list = Form::List(std::mem::replace(&mut forms, outer));
                forms.push(list);
            }
            _ => forms.push(Form::Atom(token)),
        }
        machine.budget.check_depth(open.len())?;
    }
    match &forms[..] {
        _ if !open.is_empty() => Err(Halt::error("the S-expression lacks a `)`")),
        [form] => machine.evaluate(&read(form)?).map(Some),
        _ => Err(Halt::error(format!("`from_sexpr` needs one S-expression, not {}", forms.len()))),
    }
}

fn read(form: &Form) -> Result<Expr, Halt> {
    let (head, forms) = match form {
        Form::Atom(atom) => return read_number(atom).map_or_else(|| read_name(atom).map(Expr::Sym), Ok),
        Form::List(forms) => match forms.split_first() {
            Some((Form::Atom(head), forms)) => (*head, forms),
            _ => return Err(Halt::error("a list in an S-expression must begin with a name")),
        },
    };
    let call = |name, operands: &[Expr]| Expr::call(Symbol::new(name), operands.iter().cloned());
    let substitute = |u, old, new| call("substitute", &[u, Expr::equation(old, new)]);
    let name = head.to_lowercase();
    if let ("sublis", [Form::List(pairs), body]) = (name.as_str(), forms) {
        return pairs.iter().rev().try_fold(read(body)?, |body, pair| match pair {
            Form::List(pair) if pair.len() == 2 => Ok(substitute(body, read(&pair[0])?, read(&pair[1])?)),
            _ => Err(Halt::error("`SUBLIS` needs a list of pairs, such as ((X 1) (Y 2))")),
        });
    }
    let operands: Vec<Expr> = forms.iter().map(read).collect::<Result<_, _>>()?;
    let operator = OPERATORS.iter().find(|(own, _)| *own == name).map(|(_, operator)| *operator);
    Ok(match (name.as_str(), operator, &operands[..]) {
        (_, Some(operator @ (sym::ADD | sym::MUL | sym::LIST)), _) | (_, Some(operator), [_, _]) => {
            Expr::call(operator, operands)
        }
        ("minus", _, [u]) => -u,
        ("recip", _, [u]) => u.recip(),
        ("difference", _, [u, v]) => u - v,
        ("quotient", _, [u, v]) => u / v,
        ("poly", _, [_, ..]) => call("from_poly", &[call("poly", &operands)]),
        ("diff", _, [x, u]) => Expr::call(sym::DIFF, [u.clone(), x.clone()]),
        ("subst", _, [new, old, u]) => substitute(u.clone(), old.clone(), new.clone()),
        ("print", _, [u]) => call("remark", &[u.clone(), Expr::string("PRINT: "), u.clone()]),
        ("undefined", ..) => Expr::UNDEFINED,
        (_, None, _) if !SPECIAL_FORMS.contains(&name.as_str()) => Expr::call(read_name(head)?, operands),
        _ => return Err(Halt::error(format!("`{head}` cannot take {} such operands", operands.len()))),
    })
}

/// The other heads that do not stand for a function of the same name and arguments.
const SPECIAL_FORMS: [&str; 8] =
    ["minus", "recip", "difference", "quotient", "diff", "subst", "sublis", "print"];

/// An integer, a ratio such as `-3/4` or a decimal such as `0.25`.
fn read_number(atom: &str) -> Option<Expr> {
    let integer = |digits: &str| digits.parse::<num_bigint::BigInt>().ok().map(|n| Expr::Num(n.into()));
    match (atom.split_once('/'), atom.split_once('.')) {
        (Some((over, under)), _) => Some(&integer(over)? / &integer(under)?),
        (_, Some((whole, part))) if part.bytes().all(|digit| digit.is_ascii_digit()) => {
            Some(&integer(&format!("{whole}{part}"))? / &integer(&format!("1{}", "0".repeat(part.len())))?)
        }
        _ => integer(atom),
    }
}

fn read_name(atom: &str) -> Result<Symbol, Halt> {
    let name = match atom.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) {
        Some(exact) => exact.to_owned(),
        None if atom == "I" => return Ok(sym::I),
        None => atom.to_lowercase(),
    };
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.trim_end_matches('\'').chars().all(|own| own.is_alphanumeric() || own == '_');
    let symbol = is_name.then(|| Symbol::new(&name)).filter(|symbol| !symbol.is_operator());
    symbol.ok_or_else(|| Halt::error(format!("`{atom}` in the S-expression is neither a number nor a name")))
}

fn to_sexpr(machine: &Machine, u: &Expr, reciprocals: bool) -> Outcome {
    machine.budget.spend(u.size() as u64 * 8)?;
    let mut writer = Writer { text: String::new(), reciprocals };
    writer.write(u)?;
    Ok(Some(Expr::string(writer.text)))
}

struct Writer {
    text: String,
    /// The memo's RECIPMODE.
    reciprocals: bool,
}

impl Writer {
    fn write(&mut self, u: &Expr) -> Result<(), Halt> {
        let head = match u {
            Expr::Num(_) | Expr::Sym(_) => {
                self.text += &u.as_symbol().map_or_else(|| u.to_string(), spelling);
                return Ok(());
            }
            Expr::Node(node) => node.head,
            _ => return Err(Halt::error(format!("`{u}` has no S-expression"))),
        };
        let (coefficient, factors) = u.split_coefficient();
        if *coefficient == Number::MINUS_ONE {
            return self.write_list("MINUS", &[-u]);
        }
        if self.reciprocals {
            let (over, under) = numerator_and_denominator(&Expr::with_coefficient(Number::ONE, factors));
            if !under.is_one() {
                return self.write_fraction(&over.scaled(coefficient), under);
            }
        }
        match (OPERATORS.iter().find(|(_, own)| *own == head), u.operands()) {
            (Some((name, _)), operands) => self.write_list(&name.to_uppercase(), operands),
            (_, [u, x]) if head == sym::DIFF => self.write_list("DIFF", &[x.clone(), u.clone()]),
            _ if head.is_operator() => Err(Halt::error(format!("`{u}` has no S-expression"))),
            (_, operands) => {
                let is_taken = OPERATORS
                    .iter()
                    .map(|(name, _)| name)
                    .chain(&SPECIAL_FORMS)
                    .any(|name| *name == head.name());
                self.write_list(&if is_taken { format!("|{head}|") } else { spelling(head) }, operands)
            }
        }
    }

    fn write_fraction(&mut self, over: &Expr, under: Expr) -> Result<(), Halt> {
        if over.is_one() {
            return self.write_list("RECIP", &[under]);
        }
        let reciprocal = Expr::raw(sym::POW, [under, Expr::MINUS_ONE].into());
        self.write_list("TIMES", &[over.factors(), &[reciprocal]].concat())
    }

    fn write_list(&mut self, head: &str, operands: &[Expr]) -> Result<(), Halt> {
        self.text.push('(');
        self.text += head;
        for operand in operands {
            self.text.push(' ');
            self.write(operand)?;
        }
        self.text.push(')');
        Ok(())
    }
}

fn spelling(symbol: Symbol) -> String {
    let capitals = symbol.name().to_uppercase();
    if read_name(&capitals).is_ok_and(|read| read == symbol) { capitals } else { format!("|{symbol}|") }
}
