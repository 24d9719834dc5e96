"""Defines a wandb dashboard for the trainer's runs, and saves it to your project.

Needs the `dashboard` extra and `wandb login`.
"""

import argparse
import os
import sys
from typing import Any

import wandb_workspaces.reports.v2 as panels
import wandb_workspaces.workspaces as workspaces

from induce._cli.exit_status import exit_status
from induce._errors import InduceError
from induce._training.tracking.mode import choose_mode


def dashboard(entity: str, project: str) -> workspaces.Workspace:
    learning = [
        _curves("Objective", "objective"),
        _curves("Dev UAS", "dev_uas"),
        _curves("Gradient norm", "gradient_norm", log_y=True),
        _curves("Words a second", "words_per_second"),
    ]
    scores = [
        panels.BarPlot(title="Dev UAS, mean over treebanks", metrics=["mean/dev_uas"]),
        panels.BarPlot(
            title="Test UAS and the chains, mean over treebanks",
            metrics=["mean/test_uas", "mean/baselines_next_word", "mean/baselines_previous_word"],
        ),
    ]
    constraints = [
        panels.ScatterPlot(
            title=f"Dev UAS by {key}",
            x=panels.Config(f"constraints.{key}"),
            y=panels.SummaryMetric("mean/dev_uas"),
        )
        for key in ("depth", "relaxation", "length_bias")
    ]
    sections: dict[str, list[Any]] = {
        "Learning": learning,
        "Final scores": scores,
        "Constraints": constraints,
    }
    return workspaces.Workspace(
        entity=entity,
        project=project,
        name="Grammar induction",
        sections=[
            workspaces.Section(name=name, panels=each, is_open=True) for name, each in sections.items()
        ],
    )


def _curves(title: str, measure: str, log_y: bool = False) -> panels.LinePlot:
    """One line for each treebank of each run."""
    return panels.LinePlot(title=title, x="iteration", metric_regex=f"^{measure}/", log_y=log_y)


def _save(entity: str, project: str) -> None:
    try:
        choose_mode("online", os.environ)
    except InduceError:
        raise InduceError("saving needs a wandb key: run `wandb login`, or set WANDB_API_KEY") from None
    print(dashboard(entity, project).save().url)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entity", help="your wandb user or team")
    parser.add_argument("--project", default="induce", help="as in wandb.project (default: %(default)s)")
    arguments = parser.parse_args()
    sys.exit(exit_status(lambda: _save(arguments.entity, arguments.project)))
