"""The side conditions of the kernel, for `fuzz/mutants kernel`.

Each entry has the name of a condition, its file under core/kernel/src, an expression there, and what takes that expression's
place. Where the expression alone is ambiguous, it stands between ⟦ and ⟧ in its surroundings.
"""
MUTANTS = [
    ('a measure falls strictly', 'theorem', 'Formula::lt(after, before)', 'Formula::le(after, before)'),
]
