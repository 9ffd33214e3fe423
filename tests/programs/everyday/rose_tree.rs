#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Json {
        Null,
        Number(i64),
        Text(String),
        Array(List<Json>),
        Object(List<(String, Json)>),
    }

    #[decreases(l)]
    pub fn fold<A, B>(f: fn(B, A) -> B, start: B, l: List<A>) -> B {
        match l {
            Nil => start,
            Cons(x, rest) => fold(f, f(start, x), rest),
        }
    }

    #[decreases(l)]
    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>;
    rules! {
        map(_, Nil) => Nil;
        map(f, Cons(x, l)) => Cons(f(x), map(f, l));
    }

    #[decreases(json)]
    pub fn depth(json: Json) -> u32 {
        match json {
            Null | Number(_) | Text(_) => 0,
            Array(items) => 1 + fold(|most: u32, item| most.max(depth(item)), 0, items),
            Object(fields) => 1 + fold(|most: u32, (_, value)| most.max(depth(value)), 0, fields),
        }
    }

    #[decreases(json)]
    pub fn redact(json: Json) -> Json {
        match json {
            Text(_) => Null,
            Array(items) => Array(map(redact, items)),
            Object(fields) => Object(map(|(key, value)| (key, redact(value)), fields)),
            other => other,
        }
    }
}

#[test]
fn runs() {
    use m::Json;
    let inner = Json::Array([Json::Number(1), Json::Text("secret".into())].into_iter().collect());
    let json = Json::Object([("a".to_string(), inner)].into_iter().collect());
    assert_eq!(m::depth(json.clone()), 2);
    assert_eq!(
        format!("{:?}", m::redact(json)),
        r#"Object(Cons(("a", Array(Cons(Number(1), Cons(Null, Nil)))), Nil))"#
    );
}
