//! From text to postfix steps, by precedence climbing.

use super::expression::{Expression, Step};
use super::functions::{FOLDS, FUNCTIONS, Fold, HARMONIC, PAIRS, UNRESERVED};
use super::tokens::{SyntaxError, Token, stray_character};
use crate::real::{Dd, parse_decimal};
use crate::spelling::nearest_name;
use logos::Logos;
use std::ops::Range;

/// The deepest nesting of brackets, signs and powers.
pub const MAX_NESTING: usize = 200;

impl Expression {
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = Vec::new();
        for (token, span) in Token::lexer(text).spanned() {
            tokens.push((token.map_err(|()| stray_character(text, span.start))?, span));
        }
        let mut parser = Parser { text, tokens, next: 0, steps: Vec::new() };
        parser.expression(0, 0)?;
        match parser.peek() {
            None => Ok(Self(parser.steps)),
            Some(Token::Comma) => Err(stray_character(text, parser.span().start)),
            Some(_) => Err(parser.error("this `)` closes nothing", None)),
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    steps: Vec<Step>,
}

/// Precedences. A sign binds less than a power, so that −v² is −(v²).
const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const POWER: u8 = 3;

impl Parser<'_> {
    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.next).map(|(token, _)| *token)
    }

    fn span(&self) -> Range<usize> {
        self.tokens.get(self.next).map_or(self.text.len()..self.text.len(), |(_, span)| span.clone())
    }

    fn error(&self, message: impl Into<String>, help: Option<String>) -> SyntaxError {
        SyntaxError { message: message.into(), span: self.span(), help }
    }

    /// An operand and the operators after it that bind more strongly than `above`.
    fn expression(&mut self, above: u8, depth: usize) -> Result<(), SyntaxError> {
        if depth > MAX_NESTING {
            return Err(self.error(format!("the expression is nested more than {MAX_NESTING} deep"), None));
        }
        self.operand(depth)?;
        loop {
            let (precedence, step) = match self.peek() {
                None | Some(Token::Close | Token::Comma) => return Ok(()),
                Some(Token::Plus) => (SUM, Step::Fold(|a, b| a + b)),
                Some(Token::Minus) => (SUM, Step::Fold(|a, b| a - b)),
                Some(Token::Times) => (PRODUCT, Step::Fold(|a, b| a * b)),
                Some(Token::Over) => (PRODUCT, Step::Fold(|a, b| a / b)),
                Some(Token::Power) => (POWER, Step::Fold(|a, b| a.pow(b))),
                Some(Token::Superscript) => {
                    self.superscript();
                    continue;
                }
                Some(Token::Number | Token::Name | Token::Open) => return Err(self.missing_operator()),
            };
            if precedence <= above {
                return Ok(());
            }
            self.next += 1;
            // Powers group to the right.
            self.expression(precedence.min(PRODUCT), if precedence == POWER { depth + 1 } else { depth })?;
            self.steps.push(step);
        }
    }

    fn superscript(&mut self) {
        let digit = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|d| d == c).unwrap_or_default() as f64;
        let exponent = self.text[self.span()].chars().fold(0.0, |sum, c| 10.0 * sum + digit(c));
        self.steps.extend([Step::Number(Dd::new(exponent)), Step::Fold(|a, b| a.pow(b))]);
        self.next += 1;
    }

    fn missing_operator(&self) -> SyntaxError {
        let (before, after) = (&self.text[self.tokens[self.next - 1].1.clone()], &self.text[self.span()]);
        self.error(
            format!("an operator is missing between `{before}` and `{after}`"),
            Some(format!("for a product, write `{before}*{after}`")),
        )
    }

    fn operand(&mut self, depth: usize) -> Result<(), SyntaxError> {
        let span = self.span();
        let text = &self.text[span.clone()];
        match self.peek() {
            Some(Token::Number) => {
                let value = parse_decimal(&text.replace(['−', '–'], "-").replace(['d', 'D'], "e"))
                    .filter(|value| value.hi.is_finite());
                let value = value.ok_or_else(|| self.error("this number is not finite in float64", None))?;
                self.steps.push(Step::Number(value));
                self.next += 1;
            }
            Some(Token::Name) => return self.name_or_call(depth),
            Some(Token::Open) => return self.bracket(depth),
            Some(sign @ (Token::Plus | Token::Minus)) => {
                self.next += 1;
                self.expression(PRODUCT, depth + 1)?;
                self.steps.extend((sign == Token::Minus).then_some(Step::Call(|x| -x)));
            }
            Some(_) => {
                return Err(self.error(format!("expected a number, a name or `(`, found `{text}`"), None));
            }
            None if self.tokens.is_empty() => return Err(self.error("the expression is empty", None)),
            None => return Err(self.error("the expression ends too early", None)),
        }
        Ok(())
    }

    fn name_or_call(&mut self, depth: usize) -> Result<(), SyntaxError> {
        let span = self.span();
        let name = &self.text[span.clone()];
        if matches!(self.tokens.get(self.next + 1), Some((Token::Open, _))) {
            return self.call(name, depth);
        }
        if FUNCTIONS.iter().any(|(known, _)| *known == name) {
            let help = format!("write `{name}(x)`, or `{name}(x)^2` for its square");
            return Err(self.error(format!("the function `{name}` needs brackets"), Some(help)));
        }
        self.steps.push(Step::Name(name.to_owned(), span));
        self.next += 1;
        Ok(())
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<(), SyntaxError> {
        let functions = || FUNCTIONS.into_iter().chain(UNRESERVED);
        if let Some((_, function)) = functions().find(|(known, _)| *known == name) {
            self.next += 1;
            self.bracket(depth)?;
            self.steps.push(Step::Call(function));
            return Ok(());
        }
        if let Some(&(_, fold)) = FOLDS.iter().find(|(known, _)| *known == name) {
            self.next += 1;
            return self.arguments(name, fold, depth);
        }
        if let Some(&(_, function, example)) = PAIRS.iter().find(|(known, ..)| *known == name) {
            return self.pair(name, function, example, depth);
        }
        let known = functions().map(|(known, _)| known).chain(FOLDS.map(|(known, _)| known));
        let known = known.chain(PAIRS.map(|(known, ..)| known));
        let help = match nearest_name(&name.replace("arc", "a"), known) {
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("for a product, write `{name}*(`"),
        };
        Err(self.error(format!("unknown function `{name}`"), Some(help)))
    }

    /// Two or more arguments in brackets.
    fn arguments(&mut self, name: &str, fold: Fold, depth: usize) -> Result<(), SyntaxError> {
        let opening = self.span();
        self.next += 1;
        self.expression(0, depth + 1)?;
        if self.peek() == Some(Token::Close) {
            let example = if name == "diff" { "f, v" } else { "a, b" };
            let message = format!("`{name}` needs at least two arguments");
            return Err(self.error(message, Some(format!("write `{name}({example})`"))));
        }
        while self.peek() == Some(Token::Comma) {
            self.next += 1;
            if name == "diff" {
                self.variable()?
            } else {
                self.expression(0, depth + 1)?
            }
            self.steps.push(Step::Fold(fold));
        }
        self.close(opening)
    }

    /// A name, and just two arguments in brackets.
    fn pair(&mut self, name: &str, function: Fold, example: &str, depth: usize) -> Result<(), SyntaxError> {
        let call = self.span();
        self.next += 1;
        let opening = self.span();
        for wrong in [Token::Close, Token::Comma] {
            self.next += 1;
            self.expression(0, depth + 1)?;
            if self.peek() == Some(wrong) {
                let help = format!("write `{name}({example})`");
                return Err(self.error(format!("`{name}` takes two arguments"), Some(help)));
            }
        }
        self.steps.push(if name == HARMONIC { Step::Harmonic(call) } else { Step::Fold(function) });
        self.close(opening)
    }

    fn variable(&mut self) -> Result<(), SyntaxError> {
        let following = self.tokens.get(self.next + 1).map(|(token, _)| *token);
        if self.peek() != Some(Token::Name) || !matches!(following, None | Some(Token::Comma | Token::Close))
        {
            let help = "name the coordinate once for each derivative, as in `diff(f, v, v)`";
            return Err(self.error("`diff` needs the name of a coordinate here", Some(help.into())));
        }
        self.steps.push(Step::Variable(self.text[self.span()].to_owned(), self.span()));
        self.next += 1;
        Ok(())
    }

    fn bracket(&mut self, depth: usize) -> Result<(), SyntaxError> {
        let opening = self.span();
        self.next += 1;
        self.expression(0, depth + 1)?;
        self.close(opening)
    }

    fn close(&mut self, opening: Range<usize>) -> Result<(), SyntaxError> {
        match self.peek() {
            None => {
                Err(SyntaxError { message: "this `(` is never closed".into(), span: opening, help: None })
            }
            Some(Token::Comma) => Err(stray_character(self.text, self.span().start)),
            Some(_) => {
                self.next += 1;
                Ok(())
            }
        }
    }
}
