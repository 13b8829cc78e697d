"""The methods one point at a time, in plain Python: the truth that the engine is held to."""

import math
from itertools import pairwise


class Box:
    def __init__(self, function, bounds):
        self.function, self.bounds, self.evaluations = function, bounds, 0

    def neighbours(self, x):
        for step in (1, -1):
            for i, (low, high) in enumerate(self.bounds):
                if low <= x[i] + step <= high:
                    yield (*x[:i], x[i] + step, *x[i + 1 :])

    def evaluate(self, x):
        self.evaluations += 1
        return self.function(x)

    def local_search(self, score, x):
        value = score(x)
        while True:
            best, best_value = None, value
            for y in self.neighbours(x):
                y_value = score(y)
                if y_value < value and y_value <= best_value:
                    best, best_value = y, y_value
            if best is None:
                return x, value
            x, value = best, best_value

    def is_vertex(self, x):
        return all(a in ends for a, ends in zip(x, self.bounds))


def squared_distance(x, y):
    return sum((a - b) ** 2 for a, b in zip(x, y))


def auxiliary(function, star, f_star):
    """Pairs that sort as AF does, without its rounding."""

    def af(x):
        value = function(x)
        return (0, value) if value < f_star else (1, -squared_distance(x, star))

    return af


def algorithm_5_1(function, bounds, start):
    """Each minimiser as (point, F, count at the end of its step), and the final count."""
    box = Box(function, bounds)
    star, f_star = box.local_search(box.evaluate, tuple(start))
    steps = []
    while True:
        steps.append((star, f_star, box.evaluations))
        af = auxiliary(box.evaluate, star, f_star)
        ends = [box.local_search(af, x) for x in box.neighbours(star)]
        better = [(x, value) for x, (side, value) in ends if side == 0]
        if not better:
            return steps, box.evaluations
        star, f_star = min(better, key=lambda end: end[1])


def dfma(y, squared, mu, rho):
    return y * (mu * (0.5 * ((1 - mu / 2) / (mu - mu / 2)) ** -y + 0.5)) - rho * math.sqrt(squared)


def dfmb(y, squared, mu, rho):
    return max(-y, 0) - rho * squared + mu * max(y, 0) ** 2


def filled_function_method(filled, function, bounds, start):
    box, mu, rho = Box(function, bounds), 0.1, 0.1

    def g(x, value):
        return filled(value - f_star, squared_distance(x, star), mu, rho)

    def walk(x):
        nonlocal mu
        value = box.evaluate(x)
        while True:
            polled = [(y, box.evaluate(y)) for y in box.neighbours(x)][::-1]  # ties go last
            if min(f for _, f in polled) < f_star:
                return min(polled, key=lambda move: move[1])[0]
            if box.is_vertex(x):
                return None
            lower = [(y, f) for y, f in polled if g(y, f) < g(x, value)]
            if both := [(y, f) for y, f in lower if f < value]:
                x, value = min(both, key=lambda move: move[1] + g(*move))
            elif lower:
                x, value = min(lower, key=lambda move: g(*move))
            else:
                mu *= 0.1

    star, f_star = box.local_search(box.evaluate, tuple(start))
    steps = [(star, f_star, box.evaluations)]
    while rho > 0.005:
        if better := next(filter(None, map(walk, box.neighbours(star))), None):
            star, f_star = box.local_search(box.evaluate, better)
            steps.append((star, f_star, box.evaluations))
        else:
            rho *= 0.1
    return steps, box.evaluations


def _p1(x):
    feasible = (x[0] - 5) ** 2 + (x[1] - 5) ** 2 >= 100 and x[0] >= 10 and x[1] >= 5
    return (x[0] - 10) ** 3 + (x[1] - 20) ** 3 if feasible else math.inf


def _p2(x):
    return -16 * math.prod(x) / 1e8 if sum(a * a for a in x) == 10_000 else math.inf


def _p3(x):
    a, b, c, d, e, f = x
    if (c - 3) ** 2 + d < 4 or (e - 3) ** 2 + f < 4 or e > 5:
        return math.inf
    if a - 3 * b > 2 or b - a > 2 or not 2 <= a + b <= 6:
        return math.inf
    return -25 * (a - 2) ** 2 - sum(t * t for t in (b - 2, c - 1, d - 4, e - 1, f - 4))


def _p4(x):
    a, b, c, d = x
    valleys = 100 * (b - a * a) ** 2 + (1 - a) ** 2 + 90 * (d - c * c) ** 2 + (1 - c) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def _p5(x):
    a, b = x[0] / 1000, x[1] / 1000
    g = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b)
    h = 30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b)
    return g * h


def _p6(x):
    a, b = x[0] / 1000, x[1] / 1000
    return (1.5 - a * (1 - b)) ** 2 + (2.25 - a * (1 - b * b)) ** 2 + (2.625 - a * (1 - b**3)) ** 2


def _p7(x):
    return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in pairwise(x))


# F, its box, and the grid steps in one unit.
PAPER_PROBLEMS = {
    "p1": (_p1, [(0, 100)] * 2, 1),
    "p2": (_p2, [(0, 100)] * 4, 1),
    "p3": (_p3, [(0, 6), (0, 8), (0, 5), (0, 6), (0, 10), (0, 10)], 1),
    "p4": (_p4, [(-10, 10)] * 4, 1),
    "p5": (_p5, [(-2000, 2000)] * 2, 1000),
    "p6": (_p6, [(-10_000, 10_000)] * 2, 1000),
    "p7": (_p7, [(-5, 5)] * 25, 1),
}
