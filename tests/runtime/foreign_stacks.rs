//! Calls on stacks that other code has switched to, and frees afterwards. An overflow kills the process.

use std::cell::Cell;
use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::system::{count_segments, hide_stack, misplace_mappings};
use crate::{DEEP, SMALL_STACK, descend, on_thread, use_promised_stack};

fn shallow() {
    descend(2, use_promised_stack, || ());
}

fn deep() {
    let (mapped, _) = count_segments(|| descend(DEEP, use_promised_stack, || ()));
    assert!(mapped > 0);
}

/// The second segment ends where the first did, so the first's addresses cover it and the gap below it.
fn long_segment_then_short() {
    stacker::grow(8 << 20, shallow);
    stacker::grow(2 << 20, deep);
}

#[test]
fn a_short_segment_after_a_long_one() {
    on_thread(2 << 20, long_segment_then_short);
    on_thread(SMALL_STACK, long_segment_then_short);
    on_thread(2 << 20, || {
        hide_stack();
        long_segment_then_short();
    });
}

#[test]
fn the_same_inside_a_closure() {
    on_thread(2 << 20, || descend(3, || (), long_segment_then_short));
    on_thread(2 << 20, || descend(DEEP, || (), long_segment_then_short));
    on_thread(SMALL_STACK, || descend(3, || (), long_segment_then_short));
}

#[test]
fn the_same_after_a_panic() {
    on_thread(2 << 20, || {
        assert!(catch_unwind(|| stacker::grow(8 << 20, || descend(3, || (), || resume_unwind(Box::new(()))))).is_err());
        stacker::grow(2 << 20, deep);
    });
}

/// Seeded choices.
struct Choices(Cell<u64>);

impl Choices {
    fn pick<T: Copy>(&self, options: &[T]) -> T {
        self.0.set(self.0.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
        options[(self.0.get() >> 33) as usize % options.len()]
    }

    /// Three steps in a row, each of which may have more inside it.
    fn run(&self, nesting: u32) {
        for _ in 0..3 {
            let inner = || {
                if nesting > 0 {
                    self.run(nesting - 1)
                }
            };
            match self.pick(&["switch", "switch", "call", "call", "unwind"]) {
                "switch" => stacker::grow(self.pick(&[64 << 10, 400 << 10, 1 << 20, 3 << 20, 8 << 20]), inner),
                "call" => descend(self.pick(&[0, 5, 500, 15_000]), use_promised_stack, inner),
                _ => {
                    let last = || {
                        inner();
                        resume_unwind(Box::new(()))
                    };
                    let job = || stacker::grow(self.pick(&[1 << 20, 8 << 20]), || descend(5, || (), last));
                    assert!(catch_unwind(AssertUnwindSafe(job)).is_err_and(|payload| payload.is::<()>()));
                }
            }
        }
    }
}

#[test]
fn any_sequence_and_nesting() {
    for seed in 0..12 {
        let job = || {
            if seed % 3 == 0 {
                hide_stack();
            }
            count_segments(|| Choices(Cell::new(seed)).run(3))
        };
        let (mapped, unmapped) = on_thread(if seed % 2 == 0 { SMALL_STACK } else { 2 << 20 }, job);
        assert!(mapped > 0 && mapped <= unmapped + 1, "seed {seed}");
    }
}

#[test]
fn a_closure_that_grows_the_stack_itself() {
    fn recurse(levels: u32) -> u32 {
        stacker::maybe_grow(64 << 10, 1 << 20, || {
            let frame = black_box([1_u8; 4096]);
            if levels == 0 { 0 } else { recurse(levels - 1) + u32::from(black_box(&frame)[0]) }
        })
    }
    let call = || descend(1, || (), || assert_eq!(recurse(5000), 5000));
    on_thread(SMALL_STACK, call);
    // On a segment above the thread's stack, `stacker` would count all that lies between as room.
    on_thread(SMALL_STACK, || {
        misplace_mappings();
        call();
    });
}

/// A coroutine's stack is one that `stacker` knows nothing about. The first here is part of another thread's.
#[test]
fn a_coroutine_above_or_below_its_thread() {
    #[repr(align(16))]
    struct Memory([u8; 64 << 10]);
    fn run_on(memory: &mut Memory) {
        let job = || catch_unwind(deep).is_ok();
        // SAFETY: the memory is aligned and borrowed for the call, which does not unwind.
        assert!(unsafe { psm::on_stack(memory.0.as_mut_ptr(), memory.0.len(), job) });
    }
    let mut memory = Memory([0; 64 << 10]);
    on_thread(2 << 20, || {
        shallow();
        run_on(&mut memory);
        run_on(&mut Box::new(Memory([0; 64 << 10])));
        descend(DEEP, || (), || run_on(&mut Box::new(Memory([0; 64 << 10]))));
    });
}
