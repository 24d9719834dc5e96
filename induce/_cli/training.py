"""The training command: checks the settings, hands them to Hydra, and reports."""

import sys
from pathlib import Path

import hydra
from hydra._internal.utils import get_args_parser
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from induce._cli.configuration import CONFIG_FOLDER, check_overrides, quote_text_values, settings_of
from induce._cli.exiting import exit_status
from induce._console import say
from induce._corpus.reading import read_sentences
from induce._corpus.tags import upos_tags
from induce._reporting.drawing import draw_tree
from induce._reporting.terminal import results_table, show
from induce._training.checks import check_resources
from induce._training.processes import Place
from induce._training.run import run

_DRAWN_LENGTHS = range(9, 13)


def main() -> int:
    return exit_status(_take_part)


def _take_part() -> None:
    place = Place.here()
    if place.size == 1:
        return _launch()
    from induce._training import group

    if place.rank:
        sys.exit(group.follow())
    with group.leading():
        return _launch()


def _launch() -> None:
    sweeping = get_args_parser().parse_intermixed_args().multirun
    sys.argv[1:] = quote_text_values(sys.argv[1:], sweeping)
    arguments = get_args_parser().parse_intermixed_args()
    own_config = arguments.config_dir or arguments.config_path or arguments.config_name
    if not (arguments.help or arguments.hydra_help or arguments.shell_completion or own_config):
        for settings in check_overrides(arguments.overrides, sweeping):
            if not (arguments.cfg or arguments.info):
                check_resources(settings)
    hydra.main(str(CONFIG_FOLDER), "config", version_base="1.3")(_job)()


def _job(config: DictConfig) -> None:
    # Hydra would print a traceback for our errors.
    if status := exit_status(lambda: _run_and_report(config)):
        sys.exit(status)


def _run_and_report(config: DictConfig) -> None:
    settings, folder = settings_of(config), Path(HydraConfig.get().runtime.output_dir)
    results = run(settings, folder)
    show(results_table(results))
    if settings.data.is_demo:
        _draw_a_parse(folder / next(iter(results["treebanks"])) / "test.conllu")
    say(f"Models, parses and results.json are in {folder}")


def _draw_a_parse(parses: Path) -> None:
    sentence = next(each for each in read_sentences(parses) if len(each) in _DRAWN_LENGTHS)
    tree = draw_tree(sentence.forms, upos_tags(sentence), sentence.gold_heads())
    show(f"  A synthetic test sentence, as the grammar parses it:\n\n{tree}\n")
