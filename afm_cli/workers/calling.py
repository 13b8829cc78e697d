"""Where the command makes the calls of a run."""

from typing import NamedTuple

from afm_cli.calls.drivers import Driver
from afm_cli.search.core.options import Options
from afm_cli.workers.code import Code


class Calling(NamedTuple):
    timeout: float | None = None  # of each call
    scheduler: str | None = None  # if the calls go to a cluster

    def driver(self, code: Code, options: Options) -> Driver:
        if self.scheduler:
            from afm_cli.workers.cluster_calls import ClusterDriver

            return ClusterDriver(self.scheduler, code, options.parallel, self.timeout)
        if self.timeout or options.parallel > 1 or options.on_error == "skip":
            from afm_cli.workers.call_processes import ProcessDriver

            return ProcessDriver(code, options.parallel, self.timeout)
        return Driver(code.functions())
