"""Decides which runs of a batch a results file holds already."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from afm_cli.formats.sources import Source
from afm_cli.runs.tasks import Task
from afm_cli.studies.outcomes import Outcome, Saved, parameters_text

_DIGITS = 24


class Resumption(NamedTuple):
    kept: str  # the text with which the file begins again
    outdated: str  # finished runs that this batch makes anew, as something has changed
    finished: dict[str, Outcome]  # by fingerprint


def fingerprinted(tasks: Iterable[Task]) -> Iterator[Task]:
    """Marks each task with a hash of all that its result depends on."""
    source, of_source = None, ""
    for task in tasks:
        if task.source is not source:
            source, of_source = task.source, _of_source(task)
        options = task.options
        if options.time_limit is not None:  # the default depends on the machine and on -j
            options = replace(options, threads=1)
        yield task._replace(fingerprint=_hash(of_source, options, task.calling.timeout))


def _of_source(task: Task) -> str:
    source = task.source
    contents = (
        (source.content, sorted(source.attached.items())) if isinstance(source, Source) else ()
    )
    code = task.code and task.code.fingerprint
    return _hash(task.file, contents, sorted(task.parameters.items()), task.start, code)


def _hash(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:_DIGITS]


def resumption(saved: Saved, early: Saved, tasks: Iterable[Task]) -> Resumption:
    """Runs of other problems, methods or seeds stay. Errors and interrupted runs are made again.

    `early` has runs that had ended before their turn. Some may have reached the file since.
    """
    fingerprints, places = set(), set()
    for task in tasks:
        fingerprints.add(task.fingerprint)
        places.add((task.file, parameters_text(task.swept), task.options.method, task.options.seed))
    kept, outdated, finished = [saved.header], [], {}
    known = {outcome.fingerprint for outcome in saved.outcomes}
    waiting = [
        each for each in zip(early.outcomes, early.texts) if each[0].fingerprint not in known
    ]
    for outcome, text in (*zip(saved.outcomes, saved.texts), *waiting):
        is_finished = outcome.status != "error" and outcome.stop_reason != "interrupted"
        if outcome.fingerprint in fingerprints:
            if is_finished:
                finished[outcome.fingerprint] = outcome
                kept.append(text)
        elif (outcome.file, outcome.parameters, outcome.method, outcome.seed) not in places:
            kept.append(text)
        elif is_finished:
            outdated.append(text)
    return Resumption("".join(kept), "".join(outdated), finished)
