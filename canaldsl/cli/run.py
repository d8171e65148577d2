"""canaldsl run"""

from argparse import Namespace

from attrs import asdict

from ..model.errors import mistake
from ..render.measures import run_report, steady_report
from ..render.tables import vessel_rows, write_csv
from ..study.records import vessels
from ..study.runs import RunResult, run_system
from ..study.steady import steady_state
from .common import foreman_for, load, show, show_json, warn
from .outputs import plot_run
from .progress import showing_progress


def execute(arguments: Namespace) -> int:
    source = load(arguments)
    system = source.system
    if arguments.steady and arguments.runs:
        raise mistake(None, "--steady makes one long run, so it cannot go with --runs", "Set its length with --until.")
    with foreman_for(arguments, source) as foreman, showing_progress("running") as progress:
        result = steady_state(system, progress) if arguments.steady else run_system(system, foreman, progress)
    if arguments.vessels:
        runs = range(1 if arguments.steady else system.runs)
        write_csv(arguments.vessels, vessel_rows(vessels(system, run) for run in runs))
    plot_run(arguments.plot, system)
    if arguments.json:
        show_json(**asdict(result, filter=lambda field, _: field.name != "samples"))
    else:
        show(run_report(system, result) if isinstance(result, RunResult) else steady_report(system, result))
    warn(result.warnings)
    return 0
