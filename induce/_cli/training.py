"""The training command: checks the settings, hands them to Hydra, and reports."""

import sys
from pathlib import Path

import hydra
from hydra._internal.utils import get_args_parser
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from induce._cli.composing import CONFIG_FOLDER, Composer
from induce._cli.configuration import Plan, make_plan, quote_text_values, settings_of
from induce._cli.exiting import exit_status
from induce._cli.sweeping import sweep
from induce._console import say
from induce._corpus.reading import read_sentences
from induce._corpus.tags import upos_tags
from induce._errors import InduceError
from induce._reporting.drawing import draw_tree
from induce._reporting.terminal import results_table, show
from induce._training.checks import check_folder, check_resources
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
    arguments = get_args_parser().parse_intermixed_args()
    if arguments.multirun and (arguments.cfg or arguments.info):
        raise InduceError("--cfg and --info show one job, so leave out -m")
    if not (arguments.help or arguments.hydra_help or arguments.shell_completion):
        composer = Composer(arguments.config_path, arguments.config_dir, arguments.config_name)
        plan = make_plan(arguments.overrides, arguments.multirun, composer)
        if not (arguments.cfg or arguments.info):
            folder = _folder(plan, composer)
            for _, settings in plan.jobs:
                check_resources(settings)
            if plan.sweeping:
                if folder is None:
                    raise InduceError("hydra.sweep.dir must be known before any job starts")
                return sweep(plan, folder, composer.loader)
    sys.argv[1:] = quote_text_values(sys.argv[1:], arguments.multirun)
    if arguments.config_path:
        # Hydra would look for it from this file's folder.
        sys.argv.append(f"--config-path={Path(arguments.config_path).absolute()}")
    return hydra.main(str(CONFIG_FOLDER), "config", version_base="1.3")(_job)()


def _folder(plan: Plan, composer: Composer) -> Path | None:
    """None for a name that draws on Hydra's own state, which is known only once a job starts."""
    overrides = plan.jobs[0][0]
    typed = {each.partition("=")[0] for each in overrides}
    # An experiment can be a sweep with no -m, and its user may then name the folder as for a run.
    is_sweep_dir = plan.sweeping and ("hydra.sweep.dir" in typed or "hydra.run.dir" not in typed)
    key = "hydra.sweep.dir" if is_sweep_dir else "hydra.run.dir"
    name = OmegaConf.select(composer.whole(overrides), key, throw_on_resolution_failure=False)
    if not name:
        return None
    check_folder(key, Path(str(name)))
    return Path(str(name)).absolute()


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
