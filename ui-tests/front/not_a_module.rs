#[sized_rules::sized_rules]
fn f() {}

fn main() {}
