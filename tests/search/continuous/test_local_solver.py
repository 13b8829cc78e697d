import signal

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.presolve.catalogue import presolve
from afm_cli.search.continuous.completion import Completion
from afm_cli.search.continuous.parameters import ContinuousParameters, NlpParameters
from afm_cli.search.continuous.program import NonlinearProgram
from tests.helpers import array, posix, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")


def relaxed(size):
    file = {
        "variables": {"x": array(size, 0, 9) | {"type": "real"}},
        "minimize": "sum((k + 1) * v^2 for k, v in enumerate(x))",
        "constraints": "sum(x) == 6",
    }
    presolved = presolve(afm.load(file))
    space = space_of(presolved.problem)
    point = Completion(space, ContinuousParameters()).as_written.relaxed(space.start)
    return presolved.original_of(tuple(point))


@pytest.mark.parametrize("size", [5, 2000])
def test_a_load_is_shared_in_inverse_proportion_to_the_weights(size):
    shares = 1 / np.arange(1, size + 1)
    assert relaxed(size) == pytest.approx(6 * shares / shares.sum(), abs=1e-5)


@posix
def test_ctrl_c_during_a_solve_is_not_lost(monkeypatch):
    def interrupted(*_):
        signal.raise_signal(signal.SIGINT)
        return 0.0

    monkeypatch.setattr(NonlinearProgram, "cost", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            relaxed(5)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_solve_that_ends_off_its_rows_goes_on_without_the_cost():
    file = {
        "variables": {"x": array(2, -9, 9) | {"type": "real"}},
        "minimize": "exp(3*x[0]) - 40*x[1]^3",
        "constraints": "x[0]^2 + x[1]^4 == 4",
    }
    space = space_of(file)
    hurried = ContinuousParameters(nlp=NlpParameters(iterations=5))
    x, y = Completion(space, hurried).as_written.relaxed(np.array([3.0, 2.0]))
    assert x**2 + y**4 == pytest.approx(4, abs=1e-6)
