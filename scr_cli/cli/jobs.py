"""`scr --help` lists the commands by the job that they do."""

from typing import Any

from typer.core import TyperGroup

JOBS = {
    "Start": ("init", "check"),
    "Close and file": ("run", "calibrate", "generate-scenarios", "run-alm", "standard-formula", "report"),
    "Explain and steer": ("change", "sensitivities", "what-if", "ratio-proxy", "compare"),
    "Plan": ("orsa", "optimise"),
    "Take your own view": ("calibrate-history", "adaptive", "risks"),
    "Research methods": ("nested", "accelerate", "anneal", "lsmc", "aggregate", "calibration-study"),
}


class CommandsByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        listed = {name for names in JOBS.values() for name in names}
        others = tuple(name for name in self.commands if name not in listed)
        width = max(map(len, self.commands))
        for job, names in (JOBS | {"Other commands": others}).items():
            if names:
                with formatter.section(job):
                    formatter.write_dl([(name.ljust(width), self.commands[name].help) for name in names])
