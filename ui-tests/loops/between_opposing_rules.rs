#[sized_rules::sized_rules]
mod m {
    pub enum Op { Reg(u8), Mask(Op), Extend(Op) }

    pub fn lower(op: Op) -> Op;
    rules! {
        lower(Reg(r)) => Reg(r);
        lower(Mask(x)) => lower(Extend(x));
        lower(Extend(x)) => lower(Mask(x));
    }
}

fn main() {}
