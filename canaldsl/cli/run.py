"""canaldsl run"""

from argparse import Namespace

from attrs import asdict

from ..render.measures import run_report
from ..render.tables import vessel_rows, write_csv
from ..study.records import vessels
from ..study.runs import run_system
from .common import check_output, load, show, show_json, warn
from .progress import showing_progress


def execute(arguments: Namespace) -> int:
    system = load(arguments).system
    check_output(arguments.vessels, arguments.model)
    with showing_progress("running") as progress:
        result = run_system(system, progress)
    if arguments.vessels:
        write_csv(arguments.vessels, vessel_rows(vessels(system, run) for run in range(system.runs)))
    if arguments.json:
        show_json(**asdict(result, filter=lambda field, _: field.name != "samples"))
    else:
        show(run_report(system, result))
    warn(result.warnings)
    return 0
