//! Reading and printing text.

use crate::properties::{Generator, Sort};
use crate::rules::m;
use crate::{normalize, parse};

#[test]
fn printed_text_reads_back_as_written() {
    for text in [
        "(a,)",
        "()",
        "a - (b - c) * -d",
        "(a + b).min(-1) as u8",
        "(a as u8) < b",
        "(a < b) == c",
        "-(5) + (-5).abs() + -5.abs()",
        "!(p && q) || r",
        "p.0.1",
        "p.x + 1",
        "Circle { center: Point { x: 1, y: y }, radius: 2 }",
        "if (Point { x: 1, y: 2 }) == p { Shape::Dot } else if q { s } else { t }",
        "match s { Circle { center: _, radius: r @ (1..=5 | 9..) } if r != 2 => r, _ => 0 }",
        "match c { 'a'..='z' | '\\n' => \"\\\"\\u{301}\", ..='0' => \"\" }",
        "(if p { 1 } else { 2 }) + 3",
        "{ let x = 1; let y = x; (x, y) }",
        "(|x| S(x))(1)",
        "fold(|x, y| plus(y, x), 0, l)",
        "|| 1",
        "r#type(λ, 数)",
        "(usize::MAX, isize::MIN, isize::MAX, -1.5, 1e300)",
        "340282366920938463463374607431768211455",
        "(200u8 + 50) * 2",
    ] {
        assert_eq!(parse(text).to_string(), text);
    }
}

#[test]
fn text_may_be_written_as_people_type_it() {
    for (typed, printed) in [
        ("\u{feff}plus(\r\n\t1, // one\r\t/* a /* nested */ comment */ n,\n)", "plus(1, n)"),
        ("List::Cons(0x_ff, Nil).clone()", "Cons(255, Nil)"),
        ("(Nil: List<Option<(u8, bool)>>)", "Nil"),
        ("Point { y, x: 1_000i32, }", "Point { x: 1000, y: y }"),
        ("matches!(l, Cons(..))", "match l { Cons(_, _) => true, _ => false }"),
        ("match n { 1..5 => { 1 } u8::MAX => { 2 } _ => b'a' }", "match n { 1..=4 => 1, 255 => 2, _ => 97 }"),
        ("move |(a, b): (Nat, Nat), _| -> Nat { a }", "|x, x1| match x { (a, b) => a }"),
        ("|x| { if x > 1 { return 1; } x }", "|x| if x > 1 { 1 } else { x }"),
        ("|o| { let Some(x) = o else { return 0 }; x }", "|o| match o { Some(x) => x, _ => 0 }"),
        ("|o| { let x: u8 = o?; Some(x) }", "|o| match o { Some(x) => Some(x), None => None }"),
        ("let x = (r: Result)?; Ok(x)", "match r { Ok(x) => Ok(x), Err(error) => Err(error) }"),
        ("r#\"a\"b\"#", "\"a\\\"b\""),
    ] {
        assert_eq!(parse(typed).to_string(), printed);
    }
}

#[test]
fn a_numeral_takes_the_type_of_its_place() {
    let convertible = |left, right| m::system().convertible(&parse(left), &parse(right));
    assert!(convertible("plus(2, 1)", "3") && convertible("triangle(2)", "1 + 2"));
    assert!(!convertible("(3: Nat)", "(3: u8)"));
    assert_eq!(normalize("match 2 { S(n) => n, Z => 9 }").to_string(), "1");
    assert_eq!(normalize("1.abs_diff(255) + 2u8").to_string(), "254u8 + 2");
}

#[test]
fn errors_have_a_place_and_a_reason() {
    for (text, message) in [
        ("", "line 1, column 1: expected a term, found the end of the text"),
        ("plus(1, 2", "line 1, column 10: expected `)`, found the end of the text"),
        ("\u{feff}plus(é,\r\n\r  Nil)", "line 3, column 3: mismatched types: expected `Nat`, found `List<_>`"),
        ("plus(1)", "line 1, column 1: `plus` takes 2 arguments, not 1"),
        ("Succ(1)", "line 1, column 1: cannot find constructor `Succ`"),
        ("secret(1)", "line 1, column 1: function `secret` is private"),
        ("Dot", "line 1, column 1: several types have a `Dot`: write it as in `Shape::Dot`"),
        ("(plus(x, x), x + 1)", "line 1, column 14: mismatched types: expected an integer, found `Nat`"),
        (
            "Cons(S, Nil)",
            "line 1, column 6: mismatched types: expected a value that is not a function, found `fn(Nat) -> Nat`",
        ),
        (
            "(l: List<List<bool>>) == Cons(Cons(Z, Nil), Nil)",
            "line 1, column 26: mismatched types: expected `List<List<bool>>`, found `List<List<Nat>>`",
        ),
        ("positive_part((1, 128))", "line 1, column 19: 128 is out of range for `i8`"),
        ("plus(-1, n)", "line 1, column 6: -1 is out of range for `Nat`"),
        ("Mark::Dot < m", "line 1, column 1: `Mark` does not implement `PartialOrd`"),
        ("(p.0, norm(p))", "line 1, column 12: no field `0` on `Point`"),
        ("Point { x: 1 }", "line 1, column 1: `y` is missing among the fields"),
        ("match p { (x, x) => x }", "line 1, column 15: `x` is bound twice in one pattern"),
        ("a < b < c", "line 1, column 7: comparisons do not chain: use parentheses or `&&`"),
        ("1 # 2", "line 1, column 3: expected a term, found the character '#'"),
    ] {
        assert_eq!(m::system().parse(text).unwrap_err().to_string(), message);
    }
}

#[test]
fn terms_that_could_loop_or_have_no_meaning_are_refused() {
    for text in [
        "(|x| x(x))(|x| x(x))",
        "x == Cons(x, Nil)",
        "(S, 1)",
        "if p { S } else { S }",
        "|x| |y| x",
        "map(hidden, l)",
        "-(1: u8)",
        "S(return 1)",
        "Some(o?)",
        "let Some(x) = o; x",
        "match p { (x, 0) | (0, _) => 1 }",
        "larger(Mark::Dot, Dash)",
        "if p { 1 }",
        "loop {}",
    ] {
        assert!(m::system().parse(text).is_err(), "{text}");
    }
}

/// Mutates generated terms. What is accepted must print as text that reads back, and rewrite without a panic.
#[test]
fn no_text_makes_the_parser_panic() {
    const PIECES: &str = "( ) { } , ; : :: . .. ..= | || && => -> = == < > >> - ! ? @ _ ' \" \\ /* // r# \r \u{feff} é 0 1.5 0x 255u8 \
        x l Nil S Cons Point Circle Some Dot List u8 usize::MAX fn let if else match return as panic! matches! .0 .x .abs() \
        340282366920938463463374607431768211456 twice pred shout |x| {x:1,y} (x,y) Point{x,..} 'a' \"s\" (x:Nat)";
    let (system, pieces): (_, Vec<_>) = (m::system(), PIECES.split(' ').collect());
    let mut accepted = 0;
    for seed in 0..crate::properties::cases(10_000) {
        let mut generator = Generator::new(seed, true);
        let text = generator.term(Sort::ALL[seed as usize % 4], 3).text;
        let mut words: Vec<_> = text.split_inclusive(|character: char| !character.is_alphanumeric()).collect();
        for _ in 0..=generator.below(2) {
            let (place, piece) = (generator.below(words.len() + 1), pieces[generator.below(pieces.len())]);
            let end = words.len().min(place + generator.below(3));
            words.splice(place..end, Some(piece).filter(|_| generator.below(4) > 0));
        }
        let text = words.concat();
        match system.parse(&text) {
            Ok(term) => {
                accepted += 1;
                assert_eq!(system.parse(&term.to_string()).as_ref(), Ok(&term), "{text}");
                let _ = system.normalize_within(&term, 1000).map(|normal| normal.view() == normal.view());
            }
            Err(error) => assert!(text.is_char_boundary(error.offset()), "{text}"),
        }
    }
    assert!(accepted > 200, "only {accepted} texts were accepted");
}
