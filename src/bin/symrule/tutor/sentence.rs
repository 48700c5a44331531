//! Cuts a text into problems, and each problem into its clauses.

use super::notation::{self, Formula, Role};

/// The words of one problem, in upper case.
pub struct Sentence {
    pub line: usize,
    pub words: Vec<String>,
}

pub enum Task {
    Derivative { at: Option<Formula> },
    Integral { ends: Option<[Formula; 2]> },
}

pub struct Problem {
    pub task: Task,
    pub function: Formula,
    pub variable: char,
    /// The student's own.
    pub answer: Option<Formula>,
    /// What was passed over.
    pub notice: Option<String>,
}

pub fn is_command(word: &str) -> bool {
    matches!(word, "DIFFERENTIATE" | "DIFF" | "INTEGRATE" | "INT")
}

fn opens_clause(word: &str) -> bool {
    matches!(word, "WITH" | "W.R.T." | "W.R.T" | "WRT" | "FROM" | "AT" | "ANSWER")
}

/// A problem goes on until the next command word, on whatever line that is.
pub fn split(text: &str) -> Vec<Sentence> {
    let mut sentences: Vec<Sentence> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        for word in line.split_whitespace().map(str::to_ascii_uppercase) {
            match sentences.last_mut() {
                Some(sentence) if !is_command(&word) => sentence.words.push(word),
                _ => sentences.push(Sentence { line: number, words: vec![word] }),
            }
        }
    }
    sentences
}

impl Sentence {
    pub fn problem(&self) -> Result<Problem, String> {
        let mut clauses = self.words.chunk_by(|_, next| !opens_clause(next));
        let Some([command, function @ ..]) = clauses.next().filter(|first| is_command(&first[0])) else {
            return Err("unrecognisable problem: it must start with DIFFERENTIATE, DIFF, INTEGRATE or INT, and a blank".to_owned());
        };
        let function = notation::read(&function.concat(), Role::Function)?;
        let task = if command.starts_with('D') {
            Task::Derivative { at: None }
        } else {
            Task::Integral { ends: None }
        };
        let variable = function.first_letter.unwrap_or('X');
        let mut problem = Problem { task, function, variable, answer: None, notice: None };
        clauses.try_for_each(|clause| {
            problem.add_clause(&clause.iter().map(String::as_str).collect::<Vec<&str>>())
        })?;
        Ok(problem)
    }
}

impl Problem {
    fn add_clause(&mut self, clause: &[&str]) -> Result<(), String> {
        let read = |words: &[&str], role| match words.concat().as_str() {
            "" => Err(format!("something is missing after {}", clause[0])),
            text => notation::read(text, role).map_err(|fault| format!("after {}: {fault}", clause[0])),
        };
        match (clause, &mut self.task) {
            (["FROM", rest @ ..], Task::Integral { ends: ends @ None }) => {
                let middle = rest.iter().position(|word| *word == "TO").ok_or("FROM needs a TO")?;
                *ends = Some([read(&rest[..middle], Role::Point)?, read(&rest[middle + 1..], Role::Point)?]);
            }
            (["AT", rest @ ..], Task::Derivative { at: at @ None }) => {
                let point = rest.concat();
                let named = point.split_once('=').filter(|(name, _)| name.parse() == Ok(self.variable));
                *at = Some(read(&[named.map_or(&point[..], |(_, value)| value)], Role::Function)?);
            }
            (["ANSWER", rest @ ..], _) if self.answer.is_none() => {
                self.answer = Some(read(rest, Role::Answer)?)
            }
            ([word @ ("FROM" | "AT" | "ANSWER"), ..], _) => {
                return Err(format!(
                    "{word} is out of place: an integral takes one FROM, a derivative one AT, and either one ANSWER"
                ));
            }
            (["WITH", "RESPECT", "TO", name] | ["W.R.T." | "W.R.T" | "WRT", name], _)
                if matches!(name.as_bytes(), [b'A'..=b'Z']) =>
            {
                self.variable = name.as_bytes()[0].into();
            }
            _ => {
                let (words, variable) = (clause.join(" "), self.variable);
                self.notice = Some(format!(
                    "`{words}` names no variable of one letter, so the variable is {variable}."
                ));
            }
        }
        Ok(())
    }

    /// The problem as understood, or a like one with another function, as a sentence.
    pub fn echo(&self, function: &str) -> String {
        let (command, last) = match &self.task {
            Task::Derivative { at: None } => ("DIFFERENTIATE", String::new()),
            Task::Derivative { at: Some(point) } => ("DIFFERENTIATE", format!(" AT {}", point.written)),
            Task::Integral { ends: None } => ("INTEGRATE", String::new()),
            Task::Integral { ends: Some([a, b]) } => {
                ("INTEGRATE", format!(" FROM {} TO {}", a.written, b.written))
            }
        };
        format!("{command} {function} WITH RESPECT TO {}{last}", self.variable)
    }

    /// The problem in our language.
    pub fn statement(&self, function: &str) -> String {
        let x = notation::plain_letter(self.variable);
        match &self.task {
            Task::Derivative { at: None } => format!("diff({function}, {x})"),
            Task::Derivative { at: Some(point) } => {
                format!("derivative_at({function}, {x}, {})", point.plain)
            }
            Task::Integral { ends: None } => format!("integrate({function}, {x})"),
            Task::Integral { ends: Some([a, b]) } => {
                format!("integrate({function}, {x}, {}, {})", a.plain, b.plain)
            }
        }
    }
}
