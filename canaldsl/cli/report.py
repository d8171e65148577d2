"""canaldsl report"""

import shlex
from argparse import Namespace

from attrs import asdict

from ..language.source import Source
from ..model.errors import mistake, printable
from ..render.report import experiment_report
from ..render.terminal import heading
from ..study.experiments import conduct
from ..study.progress import part_of
from .common import load, show, show_json, warn
from .progress import showing_progress


def execute(arguments: Namespace) -> int:
    source = load(arguments)
    names = [arguments.experiment] if arguments.experiment else source.experiment_names
    if not names:
        advice = "Add one, as in: experiment waits { estimate = wait.mean; designs = independent, antithetic }"
        raise mistake(None, f"{arguments.model} has no experiment to report on", advice)
    experiments = [source.experiment(name) for name in names]
    with showing_progress("experiments") as progress:
        results = [conduct(e, part_of(progress, index, len(experiments))) for index, e in enumerate(experiments)]
    system = source.system
    warnings = _overruled(source, names) + [warning for result in results for warning in result.warnings]
    if arguments.json:
        show_json(unit=system.unit.name, seed=system.seed, warnings=warnings, experiments=list(map(asdict, results)))
    else:
        show([heading(system.title)])
        for experiment, result in zip(experiments, results, strict=True):
            show(experiment_report(experiment, result))
        show(["", f"Seed {system.seed}. To reproduce: {_command(arguments, system.seed)}"], wrap=False)
    warn(warnings)
    return 0


def _overruled(source: Source, names: list[str]) -> list[str]:
    return [
        f"{name}: its options set {setting.path} themselves, so your value has no effect there"
        for name in names
        for setting in source.overrides
        if (options := source.root.children[name].children.values())
        and all(setting.path.removeprefix(".") in option.settings for option in options)
    ]


def _command(arguments: Namespace, seed: int) -> str:
    words = ["canaldsl", "report", str(arguments.model), "--seed", str(seed)]
    for flag in ("experiment", "scenario", "until"):
        words += [f"--{flag}", value] if (value := getattr(arguments, flag)) else []
    return printable(shlex.join(words + [word for setting in arguments.set for word in ("--set", setting)]))
