import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scr_cli.numerics.expressions import DEEPEST, LONGEST, Expression, Operation, evaluate

VARIABLES = {"a": np.array([-1.0, 0, 2]), "b": np.array([3.0, 0, 1])}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a if a > b else b", [3, 0, 2]),
        ("if(a >= b, 1, 2)", [2, 1, 1]),
        ("2 * if (a != b, if(a < 0, 5, 6), 7)", [10, 14, 12]),
        ("1 if (a == 0 or a == 2) and not b > 0 else 0", [0, 1, 0]),
        ("if(-1 < a <= 2, 1, 0)\n + 1", [1, 2, 2]),
        ("-a^2", [-1, 0, -4]),
    ],
)
def test_conditionals(text, expected):
    assert Expression(text)(VARIABLES).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a^2 + __import__('os')", "at character 18 .* is not allowed"),
        ("a^2^2 + b.real", r"at character 9 \('b.real'\), this is not allowed"),
        ("é + open(a)", "at character 5 .*there is no function open"),
        ("1 + max(a)", "at character 5 .*max takes 2 arguments"),
        ("if(a, 1, 2)", "at character 4 .*a condition is needed"),
        ("1 + (a < b)", "at character 6 .*a condition stands where a number is needed"),
        ("a * 5%", "at character 6 .*'%' is not allowed"),
        ("a + * b", "at character 5 "),
        ("a +", "it ends too soon"),
        ("a # b", "at character 3 "),
        ("1e999", "too large"),
        ("a" + " " * LONGEST + "+ b", f"the limit is {LONGEST:,}"),
        ("abs(" * (DEEPEST + 1) + "a" + ")" * (DEEPEST + 1), f"more than {DEEPEST} deep"),
        ("(" * 400 + "a" + ")" * 400, f"more than {DEEPEST} deep"),
        ("if(" + "not " * 200 + "a < b, 1, 2)", f"more than {DEEPEST} deep"),
    ],
)
def test_a_refusal_gives_the_place(text, message):
    with pytest.raises(ValueError, match=message):
        Expression(text)


def test_the_limits_themselves_are_allowed():
    assert Expression("abs(" * DEEPEST + "a" + ")" * DEEPEST)(VARIABLES).tolist() == [1, 0, 2]
    assert Expression("a" + " " * (LONGEST - 4) + "+ b")(VARIABLES).tolist() == [2, 0, 3]


WORDS = "a b 1 2.5 1e3 if else and or not in is lambda for await min exp True None 1j"
WORDS += " + - * / ^ ( ) ( ) , < == . [ ] : ' @ é \0 \\"


@settings(max_examples=1_500)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=9), st.sampled_from(["", " "]))
def test_any_text_becomes_known_operations_or_is_refused_with_its_place(words, gap):
    text = gap.join(words)
    try:
        expression = Expression(text)
    except ValueError as error:
        place = re.match(r"at character (\d+)|it ends too soon", str(error))
        assert place
        assert int(place[1] or 0) <= len(text)
        return
    assert isinstance(expression.tree, float | str | Operation)
    with np.errstate(all="ignore"):
        assert np.isrealobj(evaluate(expression.tree, dict.fromkeys(expression.names, VARIABLES["a"])))


@pytest.mark.parametrize("text", ["if(x > 0 and sqrt(x) > 1, 1, 0)", "if(x <= 0 or sqrt(x) <= 1, 0, 1)"])
def test_a_condition_guards_the_one_that_follows_it(text):
    assert Expression(text)({"x": np.array([-1, 0.5, 4])}).tolist() == [0, 0, 1]
