//! Conversion from and to native values.

use crate::rules::m::{self, List, Nat, Point, Shape};
use crate::rules::{Color, other};
use crate::{normalize, parse};
use sized_rules::{Draft, Term};

#[test]
fn values_become_terms_and_come_back() {
    let circle = Shape::Circle { center: Point { x: -1, y: 2 }, radius: 3 };
    let painted = Shape::Painted(Color("red"), 7, Color("blue"), "a".to_owned(), 'b', 0.5, vec![1]);
    let shapes: List<Shape> = [Shape::Dot, circle, painted].into_iter().collect();
    let term = Term::from(&shapes);
    assert_eq!(
        term.to_string(),
        "Cons(Shape::Dot, Cons(Circle { center: Point { x: -1, y: 2 }, radius: 3 }, \
         Cons(Painted(Color(\"red\"), 7, Color(\"blue\"), \"a\", 'b', 0.5, [1]), Nil)))"
    );
    assert_eq!(List::try_from(&term), Ok(shapes));
    assert_eq!(m::system().build(&Draft::from(&term)), Ok(term));
}

#[test]
fn imported_types_can_be_type_arguments() {
    let colors = List::Cons(Color("red"), List::Nil);
    assert_eq!(List::try_from(&normalize("Cons(red(), Nil)")), Ok(colors.clone()));
    assert_eq!(Term::from(&colors), normalize("Cons(red(), Nil)"));
}

#[test]
fn built_in_types_convert_around_the_module_s_own() {
    let value = (Some(Nat::from(u64::MAX)), Err::<(), _>("no"), u128::MAX);
    assert_eq!(Term::from(&value).to_string(), format!("(Some({}), Err(\"no\"), {})", u64::MAX, u128::MAX));
    assert_eq!(TryFrom::try_from(&Term::from(&value)), Ok(value));
    assert_eq!(other::system().normalize(&Term::from(&Some(true))).to_string(), "Some(true)");
}

#[test]
fn only_a_value_of_the_type_converts() {
    assert_eq!(Nat::try_from(&parse("3")), Ok(3.into()));
    assert_eq!(u8::try_from(&parse("3")), Ok(3));
    assert!(u8::try_from(&parse("300")).is_err() && u8::try_from(&parse("3u16")).is_err());
    assert!(Nat::try_from(&parse("Less(Top)")).is_err() && List::<bool>::try_from(&parse("Cons(Z, Nil)")).is_err());
    assert!(other::Nat::try_from(&parse("S(Z)")).is_err());
    assert!(Nat::try_from(&parse("S(n)")).unwrap_err().to_string().ends_with("constructors and constants alone"));
}

#[test]
#[should_panic(expected = "cannot hold the data of two modules")]
fn a_value_of_two_modules_is_refused() {
    let _ = Term::from(&(Nat::Z, other::Nat::Z));
}
