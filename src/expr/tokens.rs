//! The words of an expression.

use logos::Logos;
use std::ops::Range;

/// A mistake in an expression, and the bytes of the text where it is.
#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    pub span: Range<usize>,
    pub help: Option<String>,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\u{200b}\u{feff}]+")]
pub(super) enum Token {
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+\-−–]?[0-9]+)?")]
    Number,
    #[regex(r"[\p{L}_][\p{L}0-9_]*")]
    Name,
    #[token("+")]
    Plus,
    #[regex("[-−–‐‑]")]
    Minus,
    #[regex("[*×·⋅∗]")]
    Times,
    #[regex("[/÷∕]")]
    Over,
    #[regex(r"\^|\*\*")]
    Power,
    #[regex("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")]
    Superscript,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
}

/// Whether `text` is one name that an expression could use.
pub fn is_name(text: &str) -> bool {
    Token::lexer(text).spanned().eq([(Ok(Token::Name), 0..text.len())])
}

pub(super) fn stray_character(text: &str, start: usize) -> SyntaxError {
    let character = text[start..].chars().next().unwrap_or_default();
    let help = match character {
        ',' => Some(
            "decimals take a point, as in `0.5`; only `min`, `max`, `diff`, `atan2` and `Y` take several arguments",
        ),
        '[' | ']' | '{' | '}' => Some("group with round brackets"),
        '|' => Some("write `abs(x)`"),
        '√' => Some("write `sqrt(x)`"),
        _ => None,
    };
    SyntaxError {
        message: format!("unexpected character `{}`", character.escape_debug()),
        span: start..start + character.len_utf8(),
        help: help.map(str::to_owned),
    }
}
