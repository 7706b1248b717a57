"""Random formulas, each with a meaning in mpmath that owes nothing to the checker's parser."""

import operator

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120
NOISE = mp.mpf(10) ** -85

CONSTANTS = {str(n): mp.mpf(n) for n in (0, 1, 2, 3, 4, 6, 8, -1, -2)}
CONSTANTS |= {"1/2": mp.mpf(0.5), "pi": +mp.pi, "E": +mp.e, "sqrt(2)": mp.sqrt(2)}
EXPONENTS = ["2", "3", "0.5", "1.5", "0.37", "-1", "-2", "-0.5", "0", "1"]
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class NoValue(Exception):
    """The formula is undefined there."""


class Unreliable(Exception):
    """Rounding could decide the answer, so this case has no oracle."""


def clear(x):
    if 0 < abs(x) < NOISE or abs(x) > 1e20:
        raise Unreliable
    return x


def divide(x, y):
    if not clear(y):
        raise NoValue
    return x / y


def power(x, y):
    if (not clear(x) and clear(y) <= 0) or (x < 0 and clear(y - mp.nint(y))):
        raise NoValue
    return x ** moderate(y)


def log(x):
    if clear(x) <= 0:
        raise NoValue
    return mp.log(x)


def moderate(x):
    if abs(x) > 40:
        raise Unreliable
    return x


BINARY = {"({}) + ({})": operator.add, "({}) - ({})": operator.sub, "({})*({})": operator.mul}
BINARY |= {"({})/({})": divide}
RARE = {"({})^({})": power, "Min({}, {})": min, "Max({}, {})": max}
UNARY = {"log": log, "Abs": abs, "-": operator.neg, "sqrt": lambda x: power(x, mp.mpf(0.5))}
UNARY |= {
    name: lambda x, name=name: getattr(mp, name)(moderate(x))
    for name in ("exp", "atan", "tanh", "sinh", "asinh", "sin", "cos")
}


def formula(draw, depth):
    """The text of a formula in `s`, and a function that evaluates it."""
    if depth == 0 or draw.random() < 0.1:
        text = "s" if draw.random() < 0.55 else draw.choice(list(CONSTANTS))
        return text, lambda s: CONSTANTS.get(text, s)
    (left, f), (right, g), kind = formula(draw, depth - 1), formula(draw, depth - 1), draw.random()
    if kind < 0.6:
        template, op = draw.choice(list((BINARY if kind < 0.5 else RARE).items()))
        return template.format(left, right), lambda s: clear(op(f(s), g(s)))
    if kind < 0.75:
        exponent = draw.choice(EXPONENTS)
        return f"({left})^{exponent}", lambda s: clear(power(f(s), mp.mpf(exponent)))
    if kind < 0.93:
        name = draw.choice(list(UNARY))
        return f"{name}({left})", lambda s: clear(UNARY[name](f(s)))
    (tested, h), sign = formula(draw, 1), draw.choice(list(COMPARISONS))
    return (
        f"Piecewise(({left}, {tested} {sign} 2), ({right}, True))",
        lambda s: (f if COMPARISONS[sign](clear(h(s) - 2), 0) else g)(s),
    )


def real(x):
    """A rational in mpmath."""
    return mp.mpf(int(x.numerator)) / int(x.denominator)


def holds(ball, value):
    """Whether an arb ball holds `value`, up to the oracle's own rounding."""
    middle, radius = (mp.ldexp(*map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))
    return abs(middle - value) <= radius + NOISE * (1 + abs(value))
