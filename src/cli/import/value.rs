//! The right-hand side of a statement, with Cactus's arithmetic.

use super::tokens::{Kind, Token, tokens};

const MOST_DEPTH: usize = 64;
type Function = fn(f64) -> f64;
const FUNCTIONS: [(&str, Function); 13] = [
    ("sqrt", f64::sqrt),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("abs", f64::abs),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("real", |x| x),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Real(f64),
    /// Typed without a point, which matters in a division.
    Whole(f64),
    Text(String),
}

/// A value, or why there is none.
pub type Outcome<T = Value> = Result<T, String>;
/// The value of a parameter or a variable, by its name.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Outcome;

impl Value {
    pub fn number(&self) -> Outcome<f64> {
        match self {
            Self::Real(x) | Self::Whole(x) if x.is_finite() => Ok(*x),
            Self::Text(text) => Err(format!("`{text}` is not a number")),
            _ => Err("it is not finite".into()),
        }
    }

    pub fn boolean(&self) -> Outcome<bool> {
        match self {
            Self::Text(text) if ["yes", "true", "y", "t"].contains(&text.as_str()) => Ok(true),
            Self::Text(text) if ["no", "false", "n", "f"].contains(&text.as_str()) => Ok(false),
            Self::Whole(x) if [0.0, 1.0].contains(x) => Ok(*x == 1.0),
            _ => Err("it must be yes or no".into()),
        }
    }

    fn combine(&self, operator: &str, other: &Self) -> Outcome {
        let (a, b) = (self.number()?, other.number()?);
        let value = match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            _ => a / b,
        };
        match (self, other) {
            (Self::Whole(_), Self::Whole(_)) if value.fract().abs() > 0.0 => {
                Err(format!("Cactus drops the remainder of {a}/{b}; write {a:.1}/{b}, or the whole number"))
            }
            (Self::Whole(_), Self::Whole(_)) => Ok(Self::Whole(value)),
            _ => Ok(Self::Real(value)),
        }
    }
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    lookup: Lookup<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, texts: &[&str]) -> Option<&'a str> {
        let (first, rest) = self.rest.split_first().filter(|(first, _)| texts.contains(&first.text))?;
        self.rest = rest;
        Some(first.text)
    }

    fn unexpected<T>(&self) -> Outcome<T> {
        Err(self
            .rest
            .first()
            .map_or("it ends too early".into(), |next| format!("`{}` is unexpected", next.text)))
    }

    fn chain(&mut self, operators: &[&str], operand: fn(&mut Self) -> Outcome) -> Outcome {
        let mut value = operand(self)?;
        while let Some(operator) = self.take(operators) {
            value = value.combine(operator, &operand(self)?)?;
        }
        Ok(value)
    }

    fn sum(&mut self) -> Outcome {
        self.chain(&["+", "-"], |parser| parser.chain(&["*", "/"], Self::power))
    }

    /// What stands between a bracket that was opened and its `closing` one.
    fn enclosed(&mut self, closing: &str) -> Outcome {
        if self.depth == MOST_DEPTH {
            return Err("its brackets are nested too deeply".into());
        }
        self.depth += 1;
        let value = self.sum()?;
        self.depth -= 1;
        self.take(&[closing]).map_or_else(|| self.unexpected(), |_| Ok(value))
    }

    fn power(&mut self) -> Outcome {
        let is_negated = self.rest.first().is_some_and(|sign| sign.text == "-");
        let base = self.signed()?;
        match self.take(&["**", "^"]) {
            None => Ok(base),
            Some(_) if is_negated => Err("Cactus takes -a**b as (-a)**b; write that, or -(a**b)".into()),
            Some(_) => Ok(Value::Real(base.number()?.powf(self.signed()?.number()?))),
        }
    }

    fn signed(&mut self) -> Outcome {
        match self.take(&["+", "-"]) {
            Some(sign) => Value::Whole(0.0).combine(sign, &self.atom()?),
            None => self.atom(),
        }
    }

    fn atom(&mut self) -> Outcome {
        let before = self.rest;
        let Some((token, rest)) = before.split_first() else { return self.unexpected() };
        self.rest = rest;
        match token.kind {
            Kind::Number => {
                let number = token.text.replace(['d', 'D'], "e").parse().map_err(|_| "it is not a number")?;
                Ok(if token.text.contains(['.', 'e', 'E', 'd', 'D']) {
                    Value::Real(number)
                } else {
                    Value::Whole(number)
                })
            }
            Kind::Parameter if self.take(&["["]).is_some() => {
                let index = self.enclosed("]")?.number()?;
                (self.lookup)(&format!("{}[{index}]", token.name()))
            }
            Kind::Parameter | Kind::Variable => (self.lookup)(&token.name()),
            Kind::Word if self.take(&["("]).is_some() => {
                let function = FUNCTIONS.iter().find(|(name, _)| *name == token.name());
                let (_, function) = function.ok_or(format!("the function `{}` is not known", token.text))?;
                Ok(Value::Real(function(self.enclosed(")")?.number()?)))
            }
            Kind::Opening if token.text == "(" => self.enclosed(")"),
            Kind::Word => Ok(Value::Text(token.name())),
            _ => {
                self.rest = before;
                self.unexpected()
            }
        }
    }
}

/// Quotes round a whole value change nothing, but what they hold need not be arithmetic.
pub fn evaluate(words: &[Token<'_>], lookup: Lookup<'_>) -> Outcome {
    if let [Token { kind: Kind::Quoted, text, .. }] = words {
        let text = &text[1..text.len() - 1];
        let words: Vec<_> = tokens(text).into_iter().filter(|token| token.kind != Kind::LineEnd).collect();
        let is_text = words.first().is_none_or(|first| first.kind == Kind::Word) && !text.contains('(');
        return if is_text { Ok(Value::Text(text.trim().to_lowercase())) } else { evaluate(&words, lookup) };
    }
    let mut parser = Parser { rest: words, lookup, depth: 0 };
    let value = parser.sum()?;
    if parser.rest.is_empty() { Ok(value) } else { parser.unexpected() }
}
