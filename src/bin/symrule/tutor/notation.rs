//! SYMDIP's FORTRAN notation, to and from ours.

use std::iter::Peekable;
use std::vec;

/// Deeper brackets are refused, so that the stack is safe.
const DEEPEST: usize = 200;

/// What a formula is for. Each allows more than SYMDIP's own notation did, as little as it needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Function,
    /// `INF` is allowed.
    Point,
    /// `ABS` and `CONSTANT` are allowed.
    Answer,
}

pub struct Formula {
    /// In upper case, without blanks.
    pub written: String,
    /// In our language.
    pub plain: String,
    pub first_letter: Option<char>,
}

/// Runs of letters, runs of digits, `**` and single characters.
fn tokens(text: &str) -> Vec<&str> {
    let mut rest = text;
    let next = || {
        let first = rest.chars().next()?;
        let alike = |c: char| {
            first.is_ascii_digit() && c.is_ascii_digit()
                || first.is_ascii_alphabetic() && (c.is_ascii_alphabetic() || c == '_')
        };
        let run = rest.len() - rest.trim_start_matches(alike).len();
        let token;
        (token, rest) = rest.split_at(if rest.starts_with("**") { 2 } else { run.max(first.len_utf8()) });
        Some(token)
    };
    std::iter::from_fn(next).collect()
}

/// No letter is reserved, so `E` must not become our `e`.
pub fn plain_letter(letter: char) -> char {
    if letter == 'E' { letter } else { letter.to_ascii_lowercase() }
}

fn is_function(name: &str, role: Role) -> bool {
    let direct = name.strip_prefix('A').unwrap_or(name);
    matches!(direct.strip_suffix('H').unwrap_or(direct), "SIN" | "COS" | "TAN" | "COT" | "SEC" | "CSC")
        || matches!(name, "EXP" | "SQRT" | "LN" | "LOG")
        || name == "ABS" && role == Role::Answer
}

fn is_operator(token: &str) -> bool {
    matches!(token, "+" | "-" | "*" | "/" | "**")
}

/// The error names the first fault. `text` is in upper case.
pub fn read(text: &str, role: Role) -> Result<Formula, String> {
    let written: String = text.split_whitespace().collect();
    let tokens = tokens(&written);
    let is_legal = |token: &str| {
        is_operator(token) || token.starts_with(|c: char| c.is_ascii_alphanumeric() || "()".contains(c))
    };
    if let Some(illegal) = tokens.iter().find(|token| !is_legal(token)) {
        let advice = match *illegal {
            "^" => "; write a power with **",
            "." => "; write a decimal as a fraction",
            "[" | "]" | "{" | "}" => "; all brackets are round",
            _ => "",
        };
        return Err(format!("illegal character `{}`{advice}", illegal.escape_debug()));
    }
    let first_letter =
        tokens.iter().filter_map(|token| token.parse::<char>().ok()).find(char::is_ascii_alphabetic);
    let mut reader = Reader { tokens: tokens.into_iter().peekable(), previous: "", role, depth: 0 };
    let plain = reader.sum()?;
    if reader.tokens.peek().is_some() {
        return Err("unbalanced brackets: a `)` has no `(`".to_owned());
    }
    Ok(Formula { written, plain, first_letter })
}

struct Reader<'a> {
    tokens: Peekable<vec::IntoIter<&'a str>>,
    previous: &'a str,
    role: Role,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, wanted: impl Fn(&str) -> bool) -> Option<&'a str> {
        self.tokens.next_if(|token| wanted(token)).inspect(|token| self.previous = token)
    }

    /// Up to a `)` or the end. Our operators bind as FORTRAN's do, except that SYMDIP grouped powers to the left.
    fn sum(&mut self) -> Result<String, String> {
        let mut plain = self.take(|token| matches!(token, "+" | "-")).unwrap_or_default().to_owned();
        loop {
            let mut power = self.operand()?;
            while self.take(|token| token == "**").is_some() {
                power = format!("({power}^{})", self.operand()?);
            }
            plain += &power;
            match self.take(is_operator) {
                Some(operator) => plain += operator,
                None => return self.missing_operator().map_or(Ok(plain), Err),
            }
        }
    }

    fn missing_operator(&mut self) -> Option<String> {
        let (before, after) = (self.previous, *self.tokens.peek().filter(|token| **token != ")")?);
        let fault = match (before, after) {
            (")", _) => format!("`){after}` has no operator"),
            (_, "(") => format!("`{before}` stands before `(` but is no function"),
            _ => format!("a digit touches a letter in `{before}{after}`"),
        };
        Some(format!("{fault}; for a product, write {before}*{after}"))
    }

    fn operand(&mut self) -> Result<String, String> {
        let before = self.previous;
        let token = self.take(|_| true).unwrap_or_default();
        match (before, token) {
            ("", "") => Err("the function is empty".to_owned()),
            ("(", ")") => Err("the brackets `()` are empty".to_owned()),
            ("(", "") => Err("unbalanced brackets: a `(` has no `)`".to_owned()),
            ("", ")") => Err("unbalanced brackets: a `)` has no `(`".to_owned()),
            (_, "" | ")") => Err(format!("misplaced operator: nothing follows `{before}`")),
            ("" | "(", _) if is_operator(token) => {
                Err(format!("misplaced operator: nothing comes before `{token}`"))
            }
            (_, "+" | "-") => Err(format!(
                "misplaced operator: `{token}` follows `{before}`; put a signed term in brackets"
            )),
            _ if is_operator(token) => Err(format!("misplaced operator: `{token}` follows `{before}`")),
            (_, "(") => self.bracketed(),
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => Ok(token.to_owned()),
            _ => self.name(token),
        }
    }

    /// What follows a `(`, with its brackets.
    fn bracketed(&mut self) -> Result<String, String> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("the brackets are nested more than {DEEPEST} deep"));
        }
        let inside = self.sum()?;
        self.take(|token| token == ")").ok_or("unbalanced brackets: a `(` has no `)`")?;
        self.depth -= 1;
        Ok(format!("({inside})"))
    }

    fn name(&mut self, name: &str) -> Result<String, String> {
        if let Ok(letter) = name.parse() {
            return Ok(plain_letter(letter).to_string());
        }
        match (name, self.role) {
            ("PI", _) => return Ok("pi".to_owned()),
            ("INF" | "INFINITY", Role::Point) => return Ok("inf".to_owned()),
            ("CONSTANT", Role::Answer) => return Ok("constant".to_owned()),
            _ => {}
        }
        match (is_function(name, self.role), self.take(|token| token == "(").is_some()) {
            (true, true) => Ok(match (name, self.bracketed()?) {
                ("LN", argument) => format!("log{argument}"),
                ("LOG", argument) => format!("(log{argument}/log(10))"),
                (_, argument) => name.to_lowercase() + &argument,
            }),
            (true, false) => Err(format!("the function `{name}` needs its argument in brackets")),
            (false, true) => Err(format!("unknown function `{name}`")),
            (false, false) => {
                Err(format!("`{name}` is no constant, which is one letter; write a product with *"))
            }
        }
    }
}

/// Our text in the tutor's notation.
pub fn write(plain: String) -> String {
    let spelled = |token: &str| match token {
        "^" => "**".to_owned(),
        "log" => "LN".to_owned(),
        "e" => "EXP(1)".to_owned(),
        "I" => "SQRT(-1)".to_owned(),
        _ => token.to_uppercase(),
    };
    tokens(&plain).into_iter().map(spelled).collect()
}

/// Our text with the letter `E` in lower case too, unless the base of the logarithms is in it.
pub fn in_lower_case(plain: &str) -> String {
    let tokens = tokens(plain);
    let is_free = !tokens.contains(&"e");
    tokens.into_iter().map(|token| if token == "E" && is_free { "e" } else { token }).collect()
}
