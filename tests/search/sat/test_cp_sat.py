"""CP-SAT as a subsolver: what it may claim, and its process."""

import subprocess
from itertools import permutations, product

import psutil
import pytest

import afm_cli as afm
from afm_cli.search.core.report import CONTRADICTED
from afm_cli.search.external.servers import servers_kept
from afm_cli.search.sat.translation import Translation, translated
from tests.claims import CHECKS
from tests.helpers import AFM, array, solved_by, space_of, without_times

COINS = {
    "variables": {"x": array(3, 0, 99)},
    "minimize": "sum(x)",
    "constraints": "0.7*x[0] + 1.1*x[1] + 2.3*x[2] == 15",
}
FEWEST_COINS = min(
    a + b + c for a, b, c in product(range(22), repeat=3) if 7 * a + 11 * b + 23 * c == 150
)
# A market split problem, on which CP-SAT searches for a very long time.
HARD = {
    "variables": {"x": array(50, 0, 1)},
    "minimize": "sum(abs(sum((i + 3)^3 * (j + 7)^2 % 101 * x[j] for j in range(50)) - 1201)"
    " for i in range(6))",
}


@pytest.fixture(scope="class")
def one_process():
    with servers_kept():
        yield


@pytest.mark.usefixtures("one_process")
class TestClaims:
    def test_it_proves_a_model_with_decimals(self):
        result = solved_by("CP-SAT", COINS)
        assert (result.status, result.objective) == ("optimal", FEWEST_COINS)
        assert result.to_dict()["proved_by"] == "CP-SAT"

    def test_it_proves_that_pigeons_do_not_fit(self):
        file = {
            "variables": {"x": {"size": [6, 5], "type": "binary"}},
            "constraints": [
                "sum(x[p]) >= 1 for p in range(6)",
                "sum(x[:, h]) <= 1 for h in range(5)",
            ],
        }
        result = solved_by("CP-SAT", file)
        assert (result.status, result.proved_by) == ("infeasible", "CP-SAT")

    @pytest.mark.parametrize("legs", [5, 6])
    def test_a_tour_is_a_circuit(self, legs):
        km = [[(3 * i + 7 * j * j + i * j) % 19 for j in range(6)] for i in range(6)]
        problem = afm.load(
            {
                "parameters": {"km": km},
                "variables": {"t": array(6, 0, 5)},
                "minimize": f"sum(km[t[i], t[(i + 1) % 6]] for i in range({legs})) + t[2]",
                "constraints": "alldifferent(t)",
            }
        )
        best = min(
            t[2] + sum(km[t[i]][t[(i + 1) % 6]] for i in range(legs))
            for t in permutations(range(6))
        )
        result = solved_by("CP-SAT", problem)
        assert "circuit" in translated(space_of(problem)).text
        assert (result.status, result.objective) == ("optimal", best)

    def test_it_only_proposes_for_a_model_that_was_rounded(self):
        result = solved_by("CP-SAT", COINS | {"minimize": "sum(sqrt(v + 1) for v in x)"})
        assert (result.status, result.proved_by) == ("feasible", None)

    def test_it_only_proposes_for_a_model_whose_numbers_outgrow_32_bits(self):
        cost = "6.6*z - y + 7*x*y*z + 0.9*x - 1.000000001*z + 7*y*z + 8*z"
        file = {
            "variables": dict.fromkeys("xyz", "binary"),
            "minimize": f"round(({cost}) * (z if y <= x else y))",
        }
        result = solved_by("CP-SAT", file)
        assert result.proved_by != "CP-SAT"
        assert result.bound <= -1  # at (0, 1, 0)

    def test_a_bound_that_a_checked_point_beats_is_dropped(self, monkeypatch):
        monkeypatch.setattr(Translation, "true_cost", lambda _, total: total + 1)
        result = solved_by("CP-SAT", COINS)
        assert (result.status, result.warnings) == ("feasible", (CONTRADICTED,))
        assert result.bound <= result.objective == FEWEST_COINS

    @pytest.mark.parametrize(("kind", "count"), [("cp-sat", 150), ("cp-sat-plans", 40)])
    def test_no_claim_is_false_on_random_problems(self, kind, count):
        assert len(set(map(CHECKS[kind], range(count)))) > 1


def test_a_problem_that_is_solved_in_a_moment_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("one was started"))
    result = afm.solve(afm.load(COINS))
    assert (result.status, result.proved_by) == ("optimal", "afm")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_fixes_the_steps_and_no_process_is_left(threads):
    """CP-SAT's own count of its work varies a little between processes, and so may the total."""
    before = psutil.Process().children()
    runs = [afm.solve(afm.load(HARD), threads=threads, seed=1, stats=True) for _ in range(2)]
    assert "CP-SAT" in {each.name for each in runs[0].stats}
    uncounted = {"stats": None, "evaluations": None}
    first, second = (without_times(each.to_dict() | uncounted) for each in runs)
    assert first == second
    assert psutil.Process().children() == before


def test_afm_goes_on_without_it_and_says_so(monkeypatch, tmp_path):
    (tmp_path / "ortools.py").write_text("raise ImportError('broken')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    result = solved_by("CP-SAT", HARD, stats=True)
    assert "'CP-SAT' failed" in result.warnings[0] and result.stats[0].work == 0
    assert "without CP-SAT" in subprocess.check_output([*AFM, "--version"], text=True)
