//! Fragments from `macro_rules!` keep their grouping, and work wherever Rust allows them.

/// `pasted! { (matcher) (arguments) items }` writes the items from a macro that is given the arguments.
macro_rules! pasted {
    (($($matcher:tt)*) ($($arguments:tt)*) $($items:tt)*) => {
        macro_rules! paste { ($($matcher)*) => { $($items)* }; }
        paste! { $($arguments)* }
    };
}

#[test]
fn expressions() {
    pasted! {
        ($x:ident, $sum:expr, $not:expr, $cast:expr, $test:expr, $f:expr, $closure:expr, $make:expr, $point:expr,
         $exit:expr, $choice:expr, $text:expr, $least:expr)
        (x, x / 2 + 1, !x, x as u16, x < 3 || x > 9, half, |p| p.0, Some, Point { x, y: 2 },
         return 7, if x > 3 { 1 } else { 2 }, "text", 128)
        twice! {
            #[derive(PartialEq)]
            pub struct Point { x: u8, y: u8 }
            fn half(n: u8) -> u8 { n / 2 }
            fn apply<A>(f: impl Fn(A) -> u8, a: A) -> u8 { f(a) }
            pub fn operands($x: u8) -> (u8, u8, bool, bool, i8) { ($sum / 2, $not.min(9), $cast < 7, $test && $x > 1, -$least) }
            pub fn callees($x: u8) -> (u8, u8, Option<u8>, u8) { ($f($x), apply($closure, ($x, 1)), $make($x), apply($f, $x)) }
            pub fn conditions($x: u8) -> u8 {
                if $point == (Point { x: 1, y: 2 }) { return $point.y; }
                if let true = $test && $x > 200 { $exit }
                match $point { Point { x: 5, .. } => $choice, _ if $test => 1 + $choice * 2, _ => $choice.max(0) }
            }
            pub fn texts($x: u8) -> (String, String, bool) { ($text.to_string(), String::from($text), matches!($sum, 3 | 4 if $test)) }
        }
    }
    assert_same!(|x| operands(x), callees(x), conditions(x), texts(x));
}

#[test]
fn patterns_and_literals() {
    pasted! {
        ($y:ident, $or:pat, $bound:pat, $lead:pat, $range:pat_param, $name:pat, $rest:pat, $pair:pat_param, $both:pat,
         $low:literal, $high:expr, $top:path, $text:literal)
        (y, 1 | 2, y @ 3 | y @ 5..=6, | 7 | 8, 10.., y, .., (y, _), Ok(y) | Err(y), -4, -1, i8::MAX, "text")
        twice! {
            pub fn arms(x: u8) -> u8 {
                match x { z @ $or => z + 10, z @ $bound if $y > 3 => z + $y, 0 | $lead => 3, z @ $range => z, _ => 4 }
            }
            pub fn bindings($name: u8) -> u8 {
                let ($rest, $pair) = (1, 2, ($y / 2, 4));
                let either = |$both: Result<u8, u8>| $y;
                let ($both) = if $y > 3 { Ok(either(Err($y))) } else { Err(1) };
                let Some($or) = Some($y) else { return $y };
                matches!($y, $or | $lead) as u8
            }
            pub fn ends(x: u8) -> i8 {
                match x as i8 { $low..$high => $low, $high => 3 - $low, 100..=$top => i8::abs($low), ..$low => -$low, _ => 0 }
            }
            pub fn message(x: u8) -> bool { if x < x { panic!($text) } else { matches!("text", $text) } }
        }
    }
    assert_same!(|x| arms(x), bindings(x), ends(x), message(x));
}

#[test]
fn statements_and_blocks() {
    pasted! {
        ($x:ident, $body:block, $exit:block, $($step:stmt);*)
        (x, { x / 3 }, { return None }, let x = x / 2; let x: u8 = x + 1; small(x)?; if x == 3 { return None };
         let 2.. = x else { return Some((0, 0)) }; nothing(x))
        twice! {
            fn small(x: u8) -> Option<()> { if x < 99 { Some(()) } else { None } }
            fn nothing(_: u8) {}
            pub fn with_semicolons($x: u8) -> Option<(u8, u8)> { $($step;)* Some(($x, 1)) }
            pub fn without($x: u8) -> Option<(u8, u8)> { Some({ $($step)* ($x, 1) }) }
            pub fn whole($x: u8) -> u8 $body
            pub fn parts($x: u8) -> Option<u8> {
                let 1.. = $x else $exit;
                if $x == 5 $exit
                if match $x { 4 => true, _ => false } $exit else { nothing($x) }
                let f = |$x: u8| $body;
                Some(match $x { 7 => $body 8 => $exit _ => 1 + if $x > 9 $body else $body + f($x) })
            }
        }
    }
    assert_same!(|x| with_semicolons(x), without(x), whole(x), parts(x));
}

#[test]
fn types_and_paths() {
    pasted! {
        ($int:ty, $option:ty, $string:ty, $str:ty, $function:ty, $some:path, $wrap:path, $named:path, $bound:path, $life:lifetime, $t:ty)
        (u8, Option<u8>, String, &str, impl Fn(u8) -> u8, Option<u8>::Some, Wrap<u8>, Named<u8>, PartialOrd, 'static, T)
        twice! {
            pub struct Wrap<T>(T);
            pub struct Named<T> { field: T, other: $option }
            type Alias = $option;
            const TEXT: $str = "text";
            const TOP: $int = <$int>::MAX - 1;
            fn less<T: $bound>(a: $t, b: $t) -> bool where $t: $bound { a < b }
            fn apply(f: $function, x: $int) -> $int { f(x) }
            pub fn members(x: $int) -> ($int, $option, Alias, $string, &$life str) {
                (<$int>::min(x, <$int>::MAX / 2), <$option>::Some(x), <Alias>::None, <$string>::new(), TEXT)
            }
            pub fn casts(x: $int) -> bool { x as $int < 3 || less::<$int>(apply(|n: $int| n as $int << 1, x), 9) }
            pub fn constructors(x: $int) -> $int {
                let $wrap(x) = $wrap(x);
                let $named { field, other } = Named { field: x, other: $some(x / 2) };
                match (field, other) { (TOP..=<$int>::MAX, $some(y)) => y, (y, <$option>::None) => y, _ => 0 }
            }
        }
    }
    assert_same!(|x| members(x), casts(x), constructors(x));
}

#[test]
fn items_attributes_and_rules() {
    pasted! {
        ($vis:vis, $none:vis, $option:meta, $derive:meta, $sig:meta, $trait:path, $lint:meta, $doc:expr, $import:path, $list:ty, $int:ty,
         $size:expr, $formula:expr, $measure:expr, $one:literal, $f:path, $left:pat, $or:pat, $guard:expr, $right:expr, $($item:item)*)
        (pub(crate), , sync, derive(PartialOrd), sig(fn(u8[a]) -> u8[<= a / 2]), Hash, unreachable_patterns, concat!("A ", "list."),
         std::rc::Rc, List<u8>, u8, a + 1, b == 0 || b > 1, a - 1, 1, pick, pick(0, _), 1 | 2, n > 9 || n > 8, n - 3,
         pub fn length(list: List<u8>) -> u8 { match list { Nil => 0, Cons(_, rest) => 1 + length(rest) } }
         pub const TWO: u8 = 2;
         pub fn zero() -> u8;
         rules! { zero() => 0; })
        #[sized_rules::sized_rules($option)]
        #[allow(dead_code, unused_imports)]
        mod m {
            $none use $import;
            #[doc = $doc]
            #[$derive]
            #[derive($trait)]
            pub enum List<T> { Nil, Cons(T, List<T>) }
            $vis struct Fields { $vis open: $list, $none closed: ($int, $int) }
            $vis struct Tuple($vis $int, $none $int);
            $($item)*

            #[$sig]
            $none fn half(n: u8) -> u8 { n / 2 }

            #[sig(fn($list[a], $int[b]) -> $list[2 * $size] requires $formula && b != 0 && a == 0 ensures b > $one)]
            $vis fn two(list: $list, n: u8) -> $list { Cons(n, Cons(n, list)) }

            #[sig(fn(u8[a]) -> _)]
            #[decreases($one + $measure, $one)]
            #[allow($lint)]
            #[deny(deprecated)]
            $vis fn down(n: u8) -> u8 { match n { 0 => 0, _ => down(half(n)), 1 => 1 } }

            #[partial]
            $vis fn pick(x: u8, y: u8) -> u8;
            rules! {
                $left => $one;
                $f(x @ $or, n) if $guard && n < 20 => $right * x;
            }
        }
    }
    fn shared<T: Send + std::hash::Hash + PartialOrd>(value: T) -> T {
        value
    }
    assert_eq!(m::length(shared(m::two(m::List::Nil, 2))), m::TWO);
    assert_eq!((m::zero(), m::down(9), m::pick(0, 0), m::pick(2, 10)), (0, 0, 1, 14));
    assert!(std::panic::catch_unwind(|| m::pick(2, 30)).is_err());
}

#[test]
fn fragments_inside_fragments() {
    macro_rules! inner {
        ($x:ident, $e:expr, $p:pat, $s:stmt, $item:item) => {
            twice! { $item pub fn nested($x: u8) -> u8 { $s; match $x { y @ $p => y, _ => $e / 2 } } }
        };
    }
    macro_rules! outer {
        ($x:ident, $e:expr, $p:pat, $s:stmt, $b:block) => {
            inner!($x, $e, $p, $s, #[inline] pub fn item($x: u8) -> u8 $b);
        };
    }
    macro_rules! outermost {
        ($x:ident, $e:expr, $p:pat) => {
            outer!($x, $e % 7 + 2, $p | 9, let $x = $e / 3, { $e % 5 });
        };
    }
    outermost!(x, x / 2 + 1, 1 | 2);
    assert_same!(|x| nested(x), item(x));
}

#[test]
fn trusted_bodies_reach_rustc_as_they_were_written() {
    macro_rules! functions {
        ($(#[$attribute:meta])?; $v:ident, $deref:expr, $sum:expr, $field:expr, $or:pat, $let:stmt, $ty:ty, $cast:ty, $body:block) => {
            macro_rules! kind { (1 + 2) => { "tokens" }; ($e:expr) => { "an expression" }; }
            module! {
                $(#[$attribute])?
                pub fn values(x: u8) -> (u8, u8, u8, u8, bool) {
                    let array = [1, x];
                    let $v = &array;
                    let index = $deref[1];
                    $let
                    let shown: &$ty = &x;
                    (index, $sum * 2, $field(), match x { y @ $or => y, _ => 0 }, x as $cast < 3 && format!("{shown:?}").len() == 1)
                }
                $(#[$attribute])?
                pub fn texts() -> (&'static str, &'static str) { (stringify!($sum * 2), kind!($sum)) }
                $(#[$attribute])?
                pub fn whole() -> u8 $body
            }
        };
    }
    macro_rules! call {
        ($sum:expr; $($attribute:tt)*) => {
            functions!($($attribute)*; v, *v, 1 + 2, v.0, 1 | 2, let v = (|| 4,), dyn std::fmt::Debug + Send, u8, { $sum * 2 });
        };
    }
    macro_rules! module { ($($items:tt)*) => { #[sized_rules::sized_rules] mod checked { $($items)* } }; }
    call!(2 + 3; #[trusted]);
    {
        macro_rules! module { ($($items:tt)*) => { mod plain { $($items)* } }; }
        call!(2 + 3;);
        assert_same!(|x| values(x), texts(), whole());
    }
}
