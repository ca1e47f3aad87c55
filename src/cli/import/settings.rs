//! The statements of a Cactus parameter file. A value that is not understood is an error only once it is needed.

use super::tokens::{Kind, Token, tokens};
use super::value::{Lookup, Outcome, Value, evaluate};
use crate::error::{Error, Result};
use crate::problem::Place;
use std::collections::BTreeMap;

pub struct Setting {
    /// The name, as it is typed.
    pub typed: String,
    place: Place,
    value: Outcome,
}

impl Setting {
    pub fn error(&self, fault: &str, help: &str) -> Error {
        self.place.error(format!("`{}` {fault}", self.typed), Some(help).filter(|help| !help.is_empty()))
    }

    pub fn read<T>(&self, convert: impl Fn(&Value) -> Outcome<T>) -> Result<T> {
        let value = self.value.as_ref().map_err(String::clone).and_then(convert);
        value.map_err(|reason| self.error(&format!("is not understood: {reason}"), ""))
    }
}

/// By names such as `thorn::parameter[0]`, in lower case, and `$variable`.
pub type Settings = BTreeMap<String, Setting>;

/// A statement ends with its line, unless a bracket is open or an operator joins the next line to it.
fn statements<'a>(words: &[Token<'a>]) -> Vec<Vec<Token<'a>>> {
    let (mut statements, mut depth) = (Vec::<Vec<Token<'a>>>::new(), 0);
    let lines = words.split(|token| token.kind == Kind::LineEnd);
    // `!` begins a description, or an old comment.
    for line in lines.filter(|line| line.first().is_some_and(|first| first.text != "!")) {
        let assigns = line.iter().skip(1).any(|token| token.text == "=");
        let is_loose = |token: Option<&Token<'_>>| token.is_some_and(|token| token.kind == Kind::Operator);
        match statements.last_mut() {
            Some(last) if !assigns && (depth > 0 || is_loose(last.last()) || is_loose(line.first())) => {
                last.extend_from_slice(line);
            }
            _ => {
                depth = 0;
                statements.push(line.to_vec());
            }
        }
        for token in line {
            depth += i32::from(token.kind == Kind::Opening) - i32::from(token.kind == Kind::Closing);
        }
    }
    statements
}

/// The name that the words begin by assigning to, and the number of words up to the value.
fn target(words: &[Token<'_>]) -> Option<(String, usize)> {
    let first = words.first()?;
    let text = |n: usize| words.get(n).map_or("", |token| token.text);
    let is_name = matches!(first.kind, Kind::Parameter | Kind::Variable) || first.name() == "activethorns";
    match [1, 2, 3, 4, 5].map(text) {
        ["=", next, ..] if is_name && next != "=" => Some((first.name(), 2)),
        ["[", index, "]", "=", next] if is_name && next != "=" => {
            Some((format!("{}[{}]", first.name(), index.parse::<usize>().ok()?), 5))
        }
        _ => None,
    }
}

/// One value, or one for each entry of a list.
fn values(name: &str, words: &[Token<'_>], lookup: Lookup<'_>) -> Vec<(String, Outcome)> {
    match words {
        [first, entries @ .., last] if (first.text, last.text) == ("[", "]") => {
            let entries = entries.split(|token| token.text == ",").enumerate();
            entries.map(|(n, entry)| (format!("{name}[{n}]"), evaluate(entry, lookup))).collect()
        }
        _ => vec![(name.into(), evaluate(words, lookup))],
    }
}

/// `default` gives the value of a parameter that another refers to before it is set.
pub fn read(path: &str, text: &str, default: impl Fn(&str) -> Option<Value>) -> Result<Settings> {
    let (file, words, mut settings) = (Place::new(path, text), tokens(text), Settings::new());
    if let Some(quote) = words.iter().find(|token| token.kind == Kind::Other && token.text.starts_with('"')) {
        return Err(file
            .at(quote.span.start..quote.span.start + 1)
            .error("this quote is never closed", None));
    }
    for statement in statements(&words) {
        let mut rest = &statement[..];
        while !rest.is_empty() {
            let span = |first: usize, last: usize| rest[first].span.start..rest[last].span.end;
            let Some((name, start)) = target(rest) else {
                let help = "a statement is Thorn::parameter = value; run an .rpar script first, and import what it writes";
                return Err(file.at(span(0, rest.len() - 1)).error("this is not a statement", Some(help)));
            };
            let end = (start..rest.len()).find(|&n| target(&rest[n..]).is_some()).unwrap_or(rest.len());
            let lookup = |name: &str| match settings.get(name) {
                Some(setting) => setting.value.clone(),
                None if name == "$pi" => Ok(Value::Real(std::f64::consts::PI)),
                None => default(name).ok_or(format!("`{name}` is not set above")),
            };
            for (name, mut value) in values(&name, &rest[start..end], &lookup) {
                let is_same = |old: &Outcome| match (old, &value) {
                    (Ok(old), Ok(new)) => {
                        old == new
                            || old.number().is_ok_and(|old| new.number() == Ok(old))
                            || old.boolean().is_ok_and(|old| new.boolean() == Ok(old))
                    }
                    _ => value.is_err(),
                };
                if !name.starts_with('$') && settings.get(&name).is_some_and(|old| !is_same(&old.value)) {
                    value = Err("it is set twice, to different values".into());
                }
                let (typed, place) = (text[span(0, start - 2)].to_owned(), file.at(span(0, end - 1)));
                settings.insert(name, Setting { typed, place, value });
            }
            rest = &rest[end..];
        }
    }
    Ok(settings)
}
