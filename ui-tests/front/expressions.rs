#[sized_rules::sized_rules]
mod m {
    pub fn sum(n: u32) -> u32 {
        let mut total = 0;
        for i in 0..n {}
        total += 1;
        total
    }

    pub fn others(n: u32, text: String) -> u32 {
        assert!(n > 0);
        let length = text.len();
        let first = [1, 2][0];
        let copy = &n;
        panic!("{n} is wrong")
    }

    pub fn choose(first: bool, f: fn(u32) -> u32) -> u32 {
        let g = if first { f } else { |n| n };
        g(1)
    }
}

fn main() {}
