"""The check for cycles finds each kind, and nothing in a sound tree."""

import sys

import pytest
from conftest import ROOT

SOUND = {
    "lib.rs": "mod high; mod low; pub use high::Top;",
    "low/mod.rs": "mod a; mod b; pub use a::A; pub use b::B;",
    "low/a.rs": '// crate::high::Top\nconst S: &str = "super::b::B";\n'
    "#[cfg(test)]\nmod tests {\n    use crate::high::Top;\n}\n",
    "low/b.rs": "use super::a::A;",
    "low/c.rs": "",
    "low/tests.rs": "use crate::high::Top;",
    "high/mod.rs": "mod top; pub use top::Top;",
    "high/top.rs": "use crate::low::{A, B};",
    "high/other.rs": "",
}


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, []),
        ({"low/a.rs": "fn f() { super::b::g() }"}, ["low::a", "low::b"]),
        ({"low/b.rs": "use super::A;"}, ["low", "low::b"]),
        ({"low/a.rs": "use crate::{\n    low::{c, b::{self, B}},\n};"}, ["low::a", "low::b"]),
        ({"low/c.rs": "use crate::high::other::X;"}, ["high", "low"]),
    ],
)
def test_a_cycle_is_named(run, tmp_path, changes, named):
    for name, text in (SOUND | changes).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    done = run(sys.executable, ROOT / "scripts" / "cycles.py", tmp_path, status=int(bool(named)))
    assert sorted(set(done.stdout.split()) - {"cycle:", "->"}) == named
